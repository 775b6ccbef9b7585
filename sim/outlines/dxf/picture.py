"""The picture that goes with a refusal: a drawing's candidates, numbered, with the key that chooses each."""

from __future__ import annotations

import io
import itertools
import tempfile
import warnings
from pathlib import Path

import numpy as np

from sim.errors import InputError, SimulationError
from sim.files import write_bytes
from sim.outlines.dxf.sheet import Candidate, Region
from sim.outlines.outline import Points

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")


def draw_candidates(
    drawing: Path, regions: list[Region], labelled: list[tuple[Candidate, complex, str]], unit: str, scale: float
) -> Path | None:
    """Write it beside the drawing, or else in the temporary folder. Each candidate has its place and its keys."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, max(6, 0.2 * len(labelled) + 1)), layout="constrained")
    sheet, legend = figure.subplots(1, 2, width_ratios=(3, 2))
    for region in regions:
        sheet.fill(region.points.real / scale, region.points.imag / scale, fill=False, color="#777777", linewidth=0.6)
    points = np.concatenate([region.points for region in regions]) / scale
    room = max(np.ptp(points.real), np.ptp(points.imag)) / 20
    labels: list[complex] = []
    for index, (part, place, keys) in enumerate(labelled):
        colour, rim = _COLOURS[index % len(_COLOURS)], part.rim.points / scale
        sheet.fill(rim.real, rim.imag, facecolor=(colour, 0.2), edgecolor=colour, linewidth=1.2)
        for hole in part.holes:
            sheet.fill(hole.points.real / scale, hole.points.imag / scale, facecolor="white", edgecolor=colour)
        box = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": colour}
        point = place / scale
        label = _free_place(point, labels, points, room)
        labels.append(label)
        sheet.plot([point.real, label.real], [point.imag, label.imag], ".-", color=colour, linewidth=0.8, markersize=3)
        sheet.text(label.real, label.imag, str(index + 1), ha="center", va="center", size=9, bbox=box)
        height = 1 - (index + 0.5) / max(len(labelled), 22)
        legend.text(0.04, height, str(index + 1), ha="center", va="center", size=9, bbox=box)
        legend.text(0.1, height, keys, va="center", size=9, family="monospace", parse_math=False)
    sheet.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    sheet.set_aspect("equal", adjustable="datalim")
    legend.set_axis_off()
    figure.suptitle(f"{drawing.name}: add the keys of the outline that you mean", parse_math=False)
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(content, format="png", dpi=120)
    for folder in (drawing.parent, Path(tempfile.gettempdir())):
        try:
            return write_bytes(folder / f"{drawing.stem}-candidates.png", content.getvalue())
        except (InputError, SimulationError):
            continue
    return None


def _free_place(point: complex, labels: list[complex], lines: Points, room: float) -> complex:
    """The first place on a spiral from the point at which a label hides no other, and no line's corner."""
    spiral = (point + room / 2 * step**0.5 * complex(np.exp(2.4j * step)) for step in itertools.count())
    clear = (place for place in spiral if all(abs(place - other) >= room for other in labels))
    return next(place for place in clear if abs(lines - place).min() >= room / 2)
