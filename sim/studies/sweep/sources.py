"""The code behind a model, by which a journal or a cluster's worker is known to give the same rows."""

from __future__ import annotations

import sys
from pathlib import Path

from sim.model import Model


def source_files(model: type[Model]) -> list[Path]:
    """The top file of each package or script that defines the model, `sim` included. A notebook has no real one."""
    names = sorted({cls.__module__.partition(".")[0] for cls in model.__mro__ if issubclass(cls, Model)})
    return [Path(getattr(sys.modules.get(name), "__file__", None) or "") for name in names]


def is_package(file: Path) -> bool:
    return file.name == "__init__.py"


def source_code(file: Path) -> bytes:
    """Of a script, or of a whole package. It is the same on every system, whatever the line endings."""
    files = sorted(file.parent.rglob("*.py"), key=lambda path: path.parts) if is_package(file) else [file]
    return b"".join(path.read_bytes() for path in files).replace(b"\r", b"")
