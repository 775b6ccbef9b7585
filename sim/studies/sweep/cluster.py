"""A sweep on a Dask cluster. The scheduler runs a lost worker's cases again on another."""

from __future__ import annotations

import asyncio
import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from typing import Any

from sim.errors import InputError, SimulationError
from sim.model import Model
from sim.studies.sweep.block import Block
from sim.studies.sweep.job import Job, Values
from sim.studies.sweep.sources import is_package, source_code, source_files
from sim.studies.sweep.work_queue import Chunk, WorkQueue
from sim.studies.sweep.worker_main import pickled

_CONNECT_TIMEOUT = 10  # seconds
_POLL_INTERVAL = 2.0  # seconds between counts of the cluster's threads
_WAIT = 0.2  # seconds for which Ctrl-C may go unnoticed
_CHUNKS_PER_THREAD = 2


def run_on_cluster(
    job: Job, queue: WorkQueue, address: str, report: Callable[[], None], notify: Callable[[str], None]
) -> None:
    with _without_client_log(), _connect(address) as client:
        try:
            _feed(client, job, queue, report, notify)
        except _ClusterError as error:
            raise SimulationError(
                f"The cluster at {address} could not go on ({error}). Each of its workers needs this "
                "version of cyclodyn, and the model. Run the same sweep again to go on from here"
            ) from None


class _ClusterError(Exception):
    pass


@contextmanager
def _without_client_log() -> Iterator[None]:
    """Dask's client logs a traceback when it loses its scheduler, which is reported in words here."""
    log = logging.getLogger("distributed.client")
    was_off, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = was_off


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('needs Dask; install cyclodyn with its extra, "cyclodyn[dask]"', "scheduler") from None
    try:
        return Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError):
        problem = f"no Dask scheduler answers at {address}; give the address that it printed as it started"
        raise InputError(problem, "scheduler") from None


def _remotely(call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Dask tells of a lost scheduler, or of a task that kills its workers, by errors of many kinds."""
    try:
        return call(*arguments, **options)
    except Exception as error:
        raise _ClusterError(f"{type(error).__name__}: {error}".partition("\n")[0]) from error


def _feed(client: Any, job: Job, queue: WorkQueue, report: Callable[[], None], notify: Callable[[str], None]) -> None:
    chunks: dict[Future[Block], Chunk] = {}
    sent, release = pickled(job), _release(type(job.scenario.model))
    threads, due = -1, 0.0
    try:
        while queue.remaining:
            if time.monotonic() > due:
                before, threads = threads, sum(_remotely(client.nthreads).values())
                due = time.monotonic() + _POLL_INTERVAL
                if before and not threads:
                    notify("The cluster has no workers. The sweep waits for one.")
            while len(chunks) < _CHUNKS_PER_THREAD * threads and (chunk := queue.take(threads)):
                task = _remotely(client.submit, _run_chunk, sent, release, tuple(chunk.values), pure=False)
                chunks[asyncio.run_coroutine_threadsafe(_fetch(task), client.loop.asyncio_loop)] = chunk
            if not chunks:
                time.sleep(_WAIT)
            for fetched in wait(chunks, _WAIT, FIRST_COMPLETED).done:
                queue.complete(chunks.pop(fetched), _remotely(fetched.result))
                report()
    finally:
        for unfinished in chunks:
            unfinished.cancel()


async def _fetch(task: Any) -> Block:
    """On the client's own event loop, so that neither a slow transfer nor a lost worker needs a time limit."""
    return await task


def _release(model: type[Model]) -> str:
    """The version, and a hash of the packages' code. A model from a script needs none, as it is sent whole."""
    digest = sha256(b"".join(map(source_code, filter(is_package, source_files(model)))))
    return f"{version('cyclodyn')} (code {digest.hexdigest()[:8]})"


# Reading the code takes 20 ms, and a worker never loads it again.
_worker_release: Callable[[type[Model]], str] = cache(_release)


def _run_chunk(pickled_job: bytes, release: str, values: Values) -> Block:
    job = pickle.loads(pickled_job)
    if (own := _worker_release(type(job.scenario.model))) != release:
        raise RuntimeError(f"a worker has cyclodyn {own}, and this machine {release}")
    return job.run(values)
