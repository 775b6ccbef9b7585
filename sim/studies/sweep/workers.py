"""A sweep on this machine's cores: this process is one worker, and each further one is a helper process.

Threads would share the interpreter's lock, which a short case needs for about a fifth of its time.
"""

from __future__ import annotations

import pickle
import subprocess
import threading
import time
from collections.abc import Callable
from typing import Any

from sim.engine.integration import load_kernel
from sim.studies.sweep.backlog import Backlog, Lot
from sim.studies.sweep.helper import packed, send
from sim.studies.sweep.job import Job
from sim.studies.sweep.processes import end_helper, start_helper

_SURELY_LONG = 2_000  # cases, for which helpers are started at once
_PATIENCE = 0.5  # seconds for which a shorter sweep tries to do without them


def work_here(
    job: Job, backlog: Backlog, workers: int, tick: Callable[[], None], notify: Callable[[str], None]
) -> None:
    """Empty the backlog. `tick` is called between lots, and only from this thread."""
    crew = _Crew(job, backlog, workers, notify)
    try:
        if backlog.left >= _SURELY_LONG:
            crew.start()
        load_kernel(notify)
        crew.compiled.set()
        began = time.monotonic()

        def call_for_help(_: float = 0.0) -> None:
            if time.monotonic() > began + _PATIENCE:
                crew.start()

        while backlog.left:
            if crew.fault:
                raise crew.fault
            if lot := backlog.take(workers):
                backlog.hand_in(lot, job.run(lot.values, call_for_help))
            else:
                time.sleep(0.005)
            call_for_help()
            tick()
    finally:
        crew.dismiss()


class _Crew:
    """The helper processes, each with a thread that keeps it busy."""

    def __init__(self, job: Job, backlog: Backlog, workers: int, notify: Callable[[str], None]) -> None:
        self._job, self._backlog, self._workers, self._notify = job, backlog, workers, notify
        self._members: list[tuple[subprocess.Popen[bytes], threading.Thread]] = []
        self._started = False
        self._dismissed = threading.Event()
        self.compiled = threading.Event()
        """Set once the kernel is in the disk cache, so that no helper compiles it too."""
        self.fault: Exception | None = None

    def start(self) -> None:
        if self._started or self._workers == 1:
            return
        self._started = True
        try:
            job = packed(self._job)
            for _ in range(min(self._workers - 1, self._backlog.untaken)):
                process = start_helper()
                thread = threading.Thread(target=self._attend, args=(process, job), daemon=True)
                thread.start()
                self._members.append((process, thread))
        except Exception as error:  # no room for a process, or a model that cannot be sent to one
            self._notify(f"A worker could not be started ({error}); the sweep goes on with fewer.")

    def dismiss(self) -> None:
        self._dismissed.set()
        self.compiled.set()
        for process, _ in self._members:
            process.kill()
        for process, thread in self._members:
            thread.join()
            end_helper(process)

    def _attend(self, process: subprocess.Popen[bytes], job: bytes) -> None:
        lot: Lot | None = None
        try:
            _ask(process, job)
            self.compiled.wait()
            _ask(process, "load the kernel")
            while not self._dismissed.is_set():
                if lot := self._backlog.take(self._workers):
                    self._backlog.hand_in(lot, _ask(process, lot.values))
                else:
                    self._dismissed.wait(0.02)
        except (OSError, EOFError, pickle.UnpicklingError):
            if not self._dismissed.is_set():
                self._notify("A worker was lost; the others take over its cases.")
                self._backlog.give_back(lot.cases if lot else range(0))
        except Exception as error:
            self.fault = error


def _ask(process: subprocess.Popen[bytes], message: Any) -> Any:
    """Send a message, and wait through the helper's signs of life for its answer."""
    assert process.stdin and process.stdout
    send(process.stdin, message)
    while (answer := pickle.load(process.stdout)) is None:
        pass
    return answer
