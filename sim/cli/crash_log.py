"""The log of an error that nothing foresaw, for the user to send with a report."""

from __future__ import annotations

import platform
import tempfile
import time
import traceback
from collections.abc import Mapping
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

_PACKAGES = ("cyclodyn", "numpy", "scipy", "numba", "llvmlite", "h5py", "pydantic", "matplotlib", "typer")
_SCENARIO_BYTES = 200_000


def report_crash(error: Exception, command: str, options: Mapping[str, Any]) -> tuple[str, str | None]:
    """Write the log in the first folder that takes it. Give a short message, and the log's path if there is one."""
    cause = " ".join(traceback.format_exception_only(error)[0].split())[:200]
    message = f"cyclodyn met an unforeseen fault ({cause})."
    text = _log(error, command, options)
    for folder in (None, Path()):  # None is the system's temporary folder
        with (
            suppress(OSError),
            tempfile.NamedTemporaryFile(
                prefix=time.strftime("cyclodyn-%Y%m%d-%H%M%S-"), suffix=".log", dir=folder, delete=False
            ) as file,
        ):
            file.write(text.encode("utf-8", "backslashreplace"))
            file.flush()
            return f"{message} Please report it, with the log file {file.name}", file.name
    return f"{message} No log file could be written. Please report it, with this message", None


def _log(error: Exception, command: str, options: Mapping[str, Any]) -> str:
    lines = [f"Command: {command}", *(f"  {name} = {value!r}" for name, value in options.items())]
    lines += ["", f"Python {platform.python_version()} on {platform.platform()}"]
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            lines.append(f"{package} {metadata.version(package)}")
    lines += ["", "".join(traceback.format_exception(error))]
    with suppress(KeyError, TypeError, OSError, ValueError), Path(options["scenario"]).open("rb") as file:
        lines += ["The scenario:", file.read(_SCENARIO_BYTES).decode("utf-8", "replace")]
    return "\n".join(lines)
