"""A sweep on this machine's cores: this process is one worker, and each further one has a process of its own.

Threads would share the global interpreter lock, which a short case holds for about half of its time.
"""

from __future__ import annotations

import pickle
import subprocess
import threading
import time
from collections.abc import Callable
from typing import Any

from sim.engine.integration import load_kernel
from sim.studies.sweep.job import Job
from sim.studies.sweep.processes import end_worker, start_worker
from sim.studies.sweep.work_queue import Chunk, WorkQueue
from sim.studies.sweep.worker_main import pickled, send

_SURELY_LONG = 2_000  # cases, for which worker processes are started at once
_START_DELAY = 0.5  # seconds for which a shorter sweep tries to do without them


def run_locally(
    job: Job, queue: WorkQueue, workers: int, report: Callable[[], None], notify: Callable[[str], None]
) -> None:
    """Empty the queue. `report` is called between chunks, and only from this thread."""
    pool = _Pool(job, queue, workers, notify)
    try:
        if queue.remaining >= _SURELY_LONG:
            pool.start()
        load_kernel(notify)
        pool.compiled.set()
        began = time.monotonic()

        def start_if_slow(_: float = 0.0) -> None:
            if time.monotonic() > began + _START_DELAY:
                pool.start()

        while queue.remaining:
            if pool.fault:
                raise pool.fault
            if chunk := queue.take(workers):
                queue.complete(chunk, job.run(chunk.values, start_if_slow))
            else:
                time.sleep(0.005)
            start_if_slow()
            report()
    finally:
        pool.close()


class _Pool:
    """The worker processes, each with a thread that keeps it busy."""

    def __init__(self, job: Job, queue: WorkQueue, workers: int, notify: Callable[[str], None]) -> None:
        self._job, self._queue, self._workers, self._notify = job, queue, workers, notify
        self._processes: list[tuple[subprocess.Popen[bytes], threading.Thread]] = []
        self._started = False
        self._closed = threading.Event()
        self.compiled = threading.Event()
        """Set once the kernel is in the disk cache, so that no worker compiles it too."""
        self.fault: Exception | None = None

    def start(self) -> None:
        if self._started or self._workers == 1:
            return
        self._started = True
        try:
            job = pickled(self._job)
            for _ in range(min(self._workers - 1, self._queue.unassigned)):
                process = start_worker()
                thread = threading.Thread(target=self._feed, args=(process, job), daemon=True)
                thread.start()
                self._processes.append((process, thread))
        except Exception as error:  # no room for a process, or a model that cannot be sent to one
            self._notify(f"A worker could not be started ({error}); the sweep goes on with fewer.")

    def close(self) -> None:
        self._closed.set()
        self.compiled.set()
        for process, _ in self._processes:
            process.kill()
        for process, thread in self._processes:
            thread.join()
            end_worker(process)

    def _feed(self, process: subprocess.Popen[bytes], job: bytes) -> None:
        chunk: Chunk | None = None
        try:
            _ask(process, job)
            self.compiled.wait()
            _ask(process, "load the kernel")
            while not self._closed.is_set():
                if chunk := self._queue.take(self._workers):
                    self._queue.complete(chunk, _ask(process, chunk.values))
                else:
                    self._closed.wait(0.02)
        except (OSError, EOFError, pickle.UnpicklingError):
            if not self._closed.is_set():
                self._notify("A worker was lost; the others take over its cases.")
                self._queue.put_back(chunk.cases if chunk else range(0))
        except Exception as error:
            self.fault = error


def _ask(process: subprocess.Popen[bytes], message: Any) -> Any:
    """Send a message, and wait through the worker's heartbeats for its answer."""
    assert process.stdin and process.stdout
    send(process.stdin, message)
    while (answer := pickle.load(process.stdout)) is None:
        pass
    return answer
