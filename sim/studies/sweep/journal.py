"""The cases that are done, kept on disk until all are, so that a stopped sweep can go on."""

from __future__ import annotations

import hashlib
import marshal
import os
import sqlite3
import sys
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from sim.errors import InputError, SimulationError
from sim.files import writing
from sim.studies.sweep.block import Block
from sim.studies.sweep.job import Job
from sim.studies.sweep.plan import Plan
from sim.studies.sweep.sources import source_code, source_files

_SET_UP = """
    PRAGMA locking_mode = EXCLUSIVE;
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    BEGIN EXCLUSIVE;
    CREATE TABLE IF NOT EXISTS blocks (start INTEGER PRIMARY KEY, stop INTEGER, checksum INTEGER, data BLOB);
    COMMIT;
"""


class Journal:
    """An SQLite file, which a kill or a power cut leaves whole. One thread at a time may use it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.obsolete = False
        """Set it once the rows are of no more use."""
        self._file = _connect(path)
        try:
            self._set_up()
        except sqlite3.OperationalError:
            self._file.close()
            raise
        except sqlite3.DatabaseError:  # damaged from outside, so its cases are run again
            self._remove()
            self._file = _connect(path)
            self._set_up()

    def _set_up(self) -> None:
        self._file.executescript(_SET_UP)
        self._file.create_function("crc", 1, lambda data: zlib.crc32(data) if type(data) is bytes else None)
        self._file.execute("DELETE FROM blocks WHERE checksum IS NOT crc(data) + start + stop")

    def add(self, start: int, block: Block) -> None:
        data, stop = marshal.dumps(tuple(block)), start + block.size
        checksum = zlib.crc32(data) + start + stop
        self._file.execute("INSERT INTO blocks VALUES (?, ?, ?, ?)", (start, stop, checksum, data))

    def missing(self, size: int) -> list[range]:
        """The cases that are still to be run, of so many."""
        gaps, reached = [], 0
        for start, stop in self._file.execute("SELECT start, stop FROM blocks ORDER BY start"):
            gaps += [range(reached, start)] if start > reached else []
            reached = stop
        return gaps + ([range(reached, size)] if size > reached else [])

    def blocks(self) -> Iterator[Block]:
        for (data,) in self._file.execute("SELECT data FROM blocks ORDER BY start"):
            yield Block(*marshal.loads(data))

    def close(self) -> None:
        """A journal that is `obsolete`, or holds nothing, is removed."""
        try:
            keep = not self.obsolete and self._file.execute("SELECT 1 FROM blocks").fetchone()
        finally:
            self._file.close()
        if not keep:
            self._remove()

    def _remove(self) -> None:
        self._file.close()
        for ending in ("-wal", ""):
            with suppress(OSError):  # a virus scanner may hold it, and it does no harm
                Path(f"{self.path}{ending}").unlink()


def _connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path, timeout=0, isolation_level=None, check_same_thread=False)


@contextmanager
def open_journal(folder: Path, job: Job, plan: Plan) -> Iterator[Journal]:
    """The journal of exactly this sweep. Whatever goes wrong with it raises an error with a remedy."""
    path = folder / f"sweep-{_fingerprint(job, plan)}.unfinished"
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    try:
        with closing(Journal(path)) as journal:
            yield journal
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorname", "")
        if code.startswith("SQLITE_BUSY"):
            raise InputError("the same sweep is running there already; wait for it", source=str(folder)) from None
        if code.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY")):
            raise InputError("cannot be written: choose a writable folder", source=str(folder)) from None
        raise SimulationError(
            f"{path}: cannot be written ({error}). Earlier results are untouched; free some space and "
            "run the same sweep again, which goes on from here"
        ) from None


def _fingerprint(job: Job, plan: Plan) -> str:
    """Changes with anything that could change a row, the program itself included."""
    sweep = (job.scenario.to_toml(), sorted(job.scenario.run_settings), job.columns, plan.axes)
    digest = hashlib.sha256(repr((sweep, plan.samples, plan.seed, sys.version_info[:2])).encode())
    for file in source_files(type(job.scenario.model)):
        digest.update(source_code(file) if file.is_file() else os.urandom(16))  # code with no file matches nothing
    return digest.hexdigest()[:16]
