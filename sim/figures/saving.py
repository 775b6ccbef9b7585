"""Turning figures into PNG, SVG or PDF."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from sim.files import PathName, write_bytes

DOTS_PER_INCH = 200
SETTINGS: Any = {"pdf.fonttype": 42, "svg.hashsalt": "cyclodyn", "agg.path.chunksize": 10_000}
"""TrueType in a PDF, as publishers ask. A line drawn in chunks loses a segment between each two, so a chunk
holds the whole of a thinned series."""
UNDATED: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
"""The formats, each with the metadata that makes one figure give the same bytes every time."""


@contextmanager
def drawing() -> Iterator[None]:
    """The settings under which a figure is drawn. A letter that the font lacks is no cause for a warning."""
    with matplotlib.rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def render(figure: Figure, format: str = "png", dots_per_inch: int | None = None) -> bytes:
    """The figure as a file's content."""
    buffer = io.BytesIO()
    with drawing():
        figure.savefig(buffer, format=format, dpi=dots_per_inch or DOTS_PER_INCH, metadata=UNDATED[format])
    return buffer.getvalue()


def save_figure(figure: Figure, path: PathName) -> Path:
    """Write a figure in the format that the ending of `path` names."""
    return write_bytes(path, render(figure, Path(path).suffix.removeprefix(".").lower()))
