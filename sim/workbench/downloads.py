"""The files that the page offers, written as the commands write them."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Literal

from sim.files import writing
from sim.report.page import write_report
from sim.results.export import export_workbook
from sim.results.result import Result

Kind = Literal["report.html", "trace.h5", "workbook.xlsx"]
_WRITERS: dict[Kind, Callable[[Result, Path], object]] = {
    "report.html": write_report,
    "trace.h5": Result.save,
    "workbook.xlsx": export_workbook,
}


def download(result: Result, kind: Kind, results: Path) -> bytes:
    """The file's content. It is made in a passing folder within `results`, so that no earlier result is replaced."""
    is_new = not results.exists()
    try:
        with writing(results):
            results.mkdir(exist_ok=True)
            with tempfile.TemporaryDirectory(prefix=".workbench-", dir=results) as folder:
                _WRITERS[kind](result, Path(folder, kind))
                return Path(folder, kind).read_bytes()
    finally:
        if is_new:
            with suppress(OSError):
                results.rmdir()
