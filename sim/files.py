"""Writing output files so that a kill or a full disk never damages an earlier one.

Every file is first written as a draft beside its place, and moved there in one step once it is whole. Windows
refuses that step while another program has the earlier file open, so it is tried again, and then under another name.
"""

from __future__ import annotations

import errno
import glob
import itertools
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TypeVar

from sim.errors import InputError, SimulationError

PathName = str | os.PathLike[str]
Outcome = TypeVar("Outcome")

RUN_TRACE = "trace.h5"
STEADY_TRACE = "steady.h5"
ABANDONED_AFTER = 24 * 3600.0
"""Seconds after which an untouched draft is removed, where its writer cannot be asked after."""
RETRY_DELAYS = (0.05, 0.1, 0.2, 0.4, 0.8)
"""Seconds between attempts on a locked file: long enough for a virus scanner or a preview to let go."""

_renamed: ContextVar[dict[Path, Path] | None] = ContextVar("renamed", default=None)


@contextmanager
def writing(path: PathName) -> Iterator[None]:
    """Turn what the system says about a failed write to `path` into an error with a remedy."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
            raise SimulationError(
                f"{path}: the disk is full, or the file is too large for it. Earlier results are untouched; "
                "free some space or write elsewhere"
            ) from error
        if isinstance(error, PermissionError) or error.errno == errno.EROFS:
            problem = "close it if another program such as Excel has it open, or choose a writable folder"
        elif isinstance(error, FileExistsError | NotADirectoryError):
            problem = "a file stands where a folder is needed; choose another name"
        else:
            problem = f"{error.strerror or error}; choose another place"
        raise InputError(f"cannot be written: {problem}", source=str(path)) from error


def _is_locked(error: OSError) -> bool:
    return isinstance(error, PermissionError) or error.errno == errno.EBUSY  # the last on a Windows share


def retrying(action: Callable[[], Outcome]) -> Outcome:
    """Do something to a file that another program may hold for a moment."""
    for delay in RETRY_DELAYS:
        try:
            return action()
        except OSError as error:
            if not _is_locked(error):
                raise
        time.sleep(delay)
    return action()


@contextmanager
def renaming_if_locked() -> Iterator[dict[Path, Path]]:
    """Within the block, a file that cannot replace a locked one is saved under another name, and is no error.

    The caller must tell the user: the dictionary gains the name that each such file was meant to have, and the one
    that it got. A script is better served by the error, as it would go on to read the earlier file.
    """
    renamed: dict[Path, Path] = {}
    token = _renamed.set(renamed)
    try:
        yield renamed
    finally:
        _renamed.reset(token)


def renamed_files() -> dict[Path, Path]:
    """Those of the enclosing `renaming_if_locked`, so far."""
    return _renamed.get() or {}


def saved_as(path: PathName) -> Path:
    """Where the file that was written to `path` really is."""
    return renamed_files().get(Path(path), Path(path))


def _free_name(path: Path) -> Path:
    """trace.new.h5, or else trace.new2.h5, and so on."""
    names = (path.with_stem(f"{path.stem}.new{number}") for number in itertools.chain([""], itertools.count(2)))
    return next(name for name in names if not name.exists())


def newer_version(path: Path) -> Path | None:
    """The latest file that was saved under another name because `path` was locked, unless `path` is later still."""
    with suppress(OSError):
        others = path.parent.glob(f"{glob.escape(path.stem)}.new*{glob.escape(path.suffix)}")
        latest = max([path, *others], key=lambda file: file.stat().st_mtime_ns)
        return None if latest == path else latest
    return None


class Draft:
    """An empty file beside `target`, which takes its place on `commit`. Missing folders are made."""

    def __init__(self, target: PathName) -> None:
        self.target = Path(target)
        with writing(target):
            if self.target.exists() and not self.target.is_file():
                raise InputError("is not an ordinary file; choose another name", source=str(target))
            place = self.target.resolve()
            place.parent.mkdir(parents=True, exist_ok=True)
            _remove_abandoned_drafts(place)
            self.path = place.with_name(f".{place.name}.{os.getpid()}.{os.urandom(4).hex()}.tmp")
            self.path.touch(exist_ok=False)

    def sync(self) -> None:
        """Wait until what has been written is on the disk."""
        with writing(self.target), retrying(lambda: self.path.open("r+b")) as file:
            os.fsync(file.fileno())

    def commit(self) -> None:
        self.sync()
        with writing(self.target):
            place = self.target.resolve()
            try:
                retrying(lambda: self.path.replace(place))
            except OSError as error:
                if (renamed := _renamed.get()) is None or not _is_locked(error):
                    raise
                other = _free_name(place if self.target.is_symlink() else self.target)
                retrying(lambda: self.path.replace(other))
                renamed[self.target] = other

    def discard(self) -> None:
        """Remove the draft, unless it has been committed."""
        with suppress(OSError):
            self.path.unlink()


def _remove_abandoned_drafts(target: Path) -> None:
    for draft in target.parent.glob(f".{glob.escape(target.name)}.*.*.tmp"):
        with suppress(OSError, ValueError, OverflowError):
            writer = int(draft.name.split(".")[-3])
            if _has_ended(writer) or time.time() - draft.stat().st_mtime > ABANDONED_AFTER:
                draft.unlink()


def _has_ended(process: int) -> bool:
    if os.name != "posix":  # on Windows, signal 0 is Ctrl-C and not a question
        return False
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return True
    return False


@contextmanager
def replacing(path: PathName) -> Iterator[Path]:
    """Give a temporary path to write to, which replaces `path` if the block ends without an error."""
    draft = Draft(path)
    try:
        with writing(path):
            yield draft.path
        draft.commit()
    finally:
        draft.discard()


def write_bytes(path: PathName, content: bytes) -> Path:
    with replacing(path) as draft:
        draft.write_bytes(content)
    return saved_as(path)


def write_text(path: PathName, text: str) -> Path:
    """Write UTF-8 with the same line ends on every system."""
    return write_bytes(path, text.encode("utf-8"))


def heading(name: str, unit: str) -> str:
    """A column's or an axis's name with its unit: "stroke (mm)"."""
    return f"{name} ({unit})" if unit else name


def trace_file(path: PathName) -> Path:
    """The file itself, or the trace that a run or a search for the steady cycle left in this folder."""
    path = Path(path)
    if not os.path.isdir(path):  # noqa: PTH112, as it raises for no name
        return path
    return next((file for file in (path / RUN_TRACE, path / STEADY_TRACE) if file.exists()), path / RUN_TRACE)
