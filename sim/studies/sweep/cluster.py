"""A sweep on a Dask cluster. The scheduler runs a lost worker's cases again on another."""

from __future__ import annotations

import logging
import pickle
import queue
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from importlib.metadata import version
from typing import Any

from sim.errors import InputError, SimulationError
from sim.studies.sweep.backlog import Backlog, Lot
from sim.studies.sweep.block import Block
from sim.studies.sweep.helper import packed
from sim.studies.sweep.job import Job, Values

_CONNECTING = 10  # seconds
_CENSUS = 2.0  # seconds between counts of the cluster's threads
_LOTS_PER_THREAD = 2


def work_on_cluster(
    job: Job, backlog: Backlog, address: str, tick: Callable[[], None], notify: Callable[[str], None]
) -> None:
    with _hushed(), _connect(address) as client:
        try:
            _feed(client, packed(job), backlog, tick, notify)
        except _ClusterError as error:
            raise SimulationError(
                f"The cluster at {address} could not go on ({error}). Each of its workers needs this "
                "version of cyclodyn, and the model. Run the same sweep again to go on from here"
            ) from None


class _ClusterError(Exception):
    pass


@contextmanager
def _hushed() -> Iterator[None]:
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
        return Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError):
        problem = f"no Dask scheduler answers at {address}; give the address that it printed as it started"
        raise InputError(problem, "scheduler") from None


def _remotely(call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Dask tells of a lost scheduler, or of a task that kills its workers, by errors of many kinds."""
    try:
        return call(*arguments, **options)
    except Exception as error:
        raise _ClusterError(f"{type(error).__name__}: {error}".partition("\n")[0]) from error


def _feed(client: Any, job: bytes, backlog: Backlog, tick: Callable[[], None], notify: Callable[[str], None]) -> None:
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    lots: dict[Any, Lot] = {}
    threads, due, release = -1, 0.0, version("cyclodyn")
    while backlog.left:
        if time.monotonic() > due:
            before, threads = threads, sum(_remotely(client.nthreads).values())
            due = time.monotonic() + _CENSUS
            if before and not threads:
                notify("The cluster has no workers. The sweep waits for one.")
        while len(lots) < _LOTS_PER_THREAD * threads and (lot := backlog.take(threads)):
            future = _remotely(client.submit, _run_lot, job, release, tuple(lot.values), pure=False)
            lots[future] = lot
            future.add_done_callback(ended.put)
        try:
            future = ended.get(timeout=0.2)
        except queue.Empty:
            continue
        if block := _remotely(_fetch, future):
            backlog.hand_in(lots.pop(future), block)
            tick()
        else:
            future.add_done_callback(ended.put)


def _fetch(future: Any) -> Block | None:
    """None if the worker that held the result has just been lost, so that it is being made again."""
    try:
        return future.result(timeout=1)
    except TimeoutError:
        return None


@lru_cache(maxsize=4)
def _unpacked(job: bytes, release: str) -> Job:
    if version("cyclodyn") != release:
        raise RuntimeError(f"a worker has cyclodyn {version('cyclodyn')}, and this machine {release}")
    return pickle.loads(job)


def _run_lot(job: bytes, release: str, values: Values) -> Block:
    return _unpacked(job, release).run(values)
