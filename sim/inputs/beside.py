"""Finding the files that a scenario names, such as tables and drawings. They are read once, as it is loaded."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from sim.errors import InputError


@dataclass
class Folder:
    """Where a scenario's files are looked for, and what came of reading them."""

    path: Path
    confined: bool = False
    """Whether to refuse every file that is not within the folder."""
    found: dict[str, Path] = field(default_factory=dict)
    """The files so far, by their names as given."""
    notes: list[str] = field(default_factory=list)


_current: ContextVar[Folder | None] = ContextVar("folder", default=None)


@contextmanager
def files_in(path: str | os.PathLike[str], *, confined: bool = False) -> Iterator[Folder]:
    """Within this block, names start from that folder. An inner block stays confined if an outer one is."""
    outer = _current.get()
    folder = Folder(Path(path), confined or bool(outer and outer.confined))
    token = _current.set(folder)
    try:
        yield folder
    finally:
        _current.reset(token)


def locate(name: str | os.PathLike[str]) -> Path:
    """The file that a declaration names. Outside `files_in`, a name starts from the working folder."""
    folder = _current.get() or Folder(Path())
    given = os.fspath(name).replace("\\", "/")  # a scenario from Windows must work anywhere
    path = folder.path / given
    try:
        # The name is judged first, since Windows would go to the network to resolve //server/share.
        if folder.confined and (PureWindowsPath(given).anchor or not _is_within(path, folder.path)):
            raise InputError(f'"{given}" is outside the folder of the scenario; copy it there')
        exists = path.is_file()
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError):
        exists = False
    if not exists:
        where = "" if Path(given).is_absolute() else f" in {folder.path.absolute()}"
        raise InputError(f'there is no file "{given}"{where}; check the name and the folder')
    folder.found[given] = path
    return path


def note(path: Path, text: str) -> None:
    """Tell the user what was passed over or assumed in a file: among the scenario's warnings, or else as Python's."""
    folder, text = _current.get(), f"{path.name}: {text}"
    if folder is None:
        warnings.warn(text, stacklevel=2)
    elif text not in folder.notes:
        folder.notes.append(text)


def _is_within(path: Path, folder: Path) -> bool:
    return path.resolve().is_relative_to(folder.resolve())
