"""Turning figures into PNG, SVG or PDF."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from sim.files import PathName, write_bytes

DOTS_PER_INCH = 200
SETTINGS: Any = {"pdf.fonttype": 42, "svg.hashsalt": "cyclodyn", "agg.path.chunksize": 500}
"""TrueType in a PDF, as publishers ask; and dense curves drawn piece by piece, in little memory."""
UNDATED: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
"""The formats, each with the metadata that makes one figure give the same bytes every time."""


def render(figure: Figure, format: str = "png") -> bytes:
    """The figure as a file's content."""
    buffer = io.BytesIO()
    with matplotlib.rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(buffer, format=format, dpi=DOTS_PER_INCH, metadata=UNDATED[format])
    return buffer.getvalue()


def save_figure(figure: Figure, path: PathName) -> Path:
    """Write a figure in the format that the ending of `path` names."""
    return write_bytes(path, render(figure, Path(path).suffix.removeprefix(".").lower()))
