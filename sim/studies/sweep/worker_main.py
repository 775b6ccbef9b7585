"""A worker process. It answers each message on its standard input, and ends when the sweep's process does."""

from __future__ import annotations

import os
import pickle
import sys
import time
from contextlib import suppress
from typing import IO, Any

from sim.engine.integration import load_kernel
from sim.studies.sweep.job import Job

_HEARTBEAT = 0.5  # seconds; a heartbeat that cannot be sent tells the worker that the sweep was killed


def pickled(job: Job) -> bytes:
    """A job for another process, with its model's class if that is defined in a script or a notebook."""
    import cloudpickle

    return cloudpickle.dumps(job)


def send(pipe: IO[bytes], message: Any) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve(inbox: IO[bytes], outbox: IO[bytes]) -> None:
    """The first message is the job, the second permission to load the kernel, and each further one a chunk."""
    due = 0.0

    def answer(message: Any) -> None:
        try:
            send(outbox, message)
        except OSError:
            os._exit(0)

    def heartbeat(_: float) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + _HEARTBEAT
            answer(None)

    job = pickle.loads(pickle.load(inbox))
    answer("ready")
    pickle.load(inbox)
    load_kernel(lambda _: None)
    answer("ready")
    while True:
        answer(job.run(pickle.load(inbox), heartbeat))


if __name__ == "__main__":
    answers = os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), 1)  # what a model prints must not get among the answers
    with suppress(EOFError, MemoryError):
        _serve(sys.stdin.buffer, answers)
