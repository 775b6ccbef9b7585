"""Starting and ending worker processes. This imports nothing heavy, so that a command can start one first.

They are not started by `multiprocessing`, which on Windows would run a user's script again in each. Nor by
loky, whose workers outlive a killed sweep, and whose whole pool fails when one of them is lost.
"""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

# A worker is detached from the console, so that Ctrl-C reaches only this process.
if sys.platform == "win32":
    _DETACHED: dict[str, Any] = {"creationflags": subprocess.CREATE_NO_WINDOW}
else:
    _DETACHED: dict[str, Any] = {"start_new_session": True}

_waiting: list[subprocess.Popen[bytes]] = []


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def start_worker() -> subprocess.Popen[bytes]:
    with suppress(IndexError):
        return _waiting.pop()
    command = [sys.executable, "-P", "-m", "sim.studies.sweep.worker_main"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, **_DETACHED)


def end_worker(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    with suppress(OSError), process:  # closes its pipes, and waits for it
        pass


@contextmanager
def head_start(workers: int | None) -> Iterator[None]:
    """Let the first worker load its modules while this process loads its own."""
    if (workers or cores()) > 1:
        with suppress(OSError):  # the sweep will try again, and say what went wrong
            _waiting.append(start_worker())
    try:
        yield
    finally:
        while _waiting:
            end_worker(_waiting.pop())
