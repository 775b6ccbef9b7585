"""Finding room for the labels of a drawing or a plot. Lengths here are points, on the figure.

Each label in turn tries places on rings about its anchor, and takes the cheapest. The cost is its distance, what it
would cover of the drawing and of the labels before it, and what its leader line would cross. In a film it keeps one
offset from its anchor, so the costs of several frames are averaged.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from PIL import Image, ImageDraw

from sim.figures.saving import drawing
from sim.figures.shapes import SMALL, Label, Shape, in_frame, strokes

MOST_LABELS = 60
"""More would hide the picture. Beyond this only the parts are named, and then nothing."""
LONGEST_LABEL = 24
_CELL = 1.5  # the size of a cell of the raster on which the drawing is measured
_WAYS = np.exp(2j * np.pi * np.arange(16) / 16)
_CLEARANCES = np.array([3.0, 8, 13, 18, 24, 31, 40, 50, 62, 76])
_MOST_RASTERS = 6
_NEEDS_LEADER = 5.0
_ALONG_LEADER = np.linspace(0.15, 1.0, 12)
# Costs, in points of distance.
_PER_INKED_CELL, _PER_FILLED_CELL = 15.0, 0.25
_PER_LEADER, _PER_CROSSING, _PER_STRUCK_TEXT = 4.0, 3.0, 25.0
_CLASH = 5000.0


class Placed(NamedTuple):
    """From a label's anchor: to its middle, and to the end of its leader line, which is 0 if it needs none."""

    offset: complex
    leader: complex


def legible(labels: Sequence[Label]) -> list[Label]:
    """As many as can be read, in the order of placing. Names of the same place are joined."""
    strong = [label for label in labels if label.strong]
    kept: dict[object, Label] = {}
    for index, label in enumerate(next(some for some in (labels, strong, []) if len(some) <= MOST_LABELS)):
        text = label.text[: LONGEST_LABEL - 1] + "…" if len(label.text) > LONGEST_LABEL else label.text
        key: object = (np.round(label.place, 7) + 0j).tobytes() if label.loose and not label.strong else index
        if key in kept and len(kept[key].text) + len(text) > LONGEST_LABEL:
            key = index
        kept[key] = label._replace(text=f"{kept[key].text}, {text}" if key in kept else text)
    return sorted(kept.values(), key=lambda label: (label.loose, not label.strong))


def half_size(label: Label) -> complex:
    font = FontProperties(size=SMALL, weight="bold" if label.strong else "normal")
    with drawing():
        width = text_to_path.get_text_width_height_descent(label.text, font, ismath=False)[0]
    return complex(width / 2 + 1.5, 0.62 * SMALL)


def place_labels(
    shapes: Sequence[Shape], labels: Sequence[Label], frames: Sequence[int], room: complex
) -> list[Placed]:
    """For shapes and labels in points, within a rectangle from 0 to `room`."""
    sheet = _Occupancy(shapes, frames, room)
    return [sheet.place(label) for label in labels]


class _Occupancy:
    """What is on the sheet so far. The arrays have a row for each candidate or label, and a column for each frame."""

    def __init__(self, shapes: Sequence[Shape], frames: Sequence[int], room: complex) -> None:
        self._frames, self._room = frames, room
        self._rastered = slice(None, None, -(-len(frames) // _MOST_RASTERS))
        self._rasters = [_Raster(shapes, frame, room) for frame in frames[self._rastered]]
        self._middles = self._leaders = np.empty((0, len(frames)), complex)
        self._halves = np.empty((0, 1), complex)

    def place(self, label: Label) -> Placed:
        """A part's name may stand on the part, and then needs no leader."""
        anchors = np.array([in_frame(label.place, frame) for frame in self._frames], complex)
        half, first = half_size(label), self._rasters[0]
        offsets, ends = _candidates(half)
        middles = offsets[:, None] + anchors
        own = first.fill_at(anchors[0]) if label.strong else 0
        on_own = (own > 0) & (first.fill_at(middles[:, 0]) == own)
        led = (abs(ends) > _NEEDS_LEADER) & ~on_own
        leaders = ends[:, None, None] * _ALONG_LEADER[:, None] + anchors

        clashes = self._clashes(middles, half)
        cost = np.where(on_own, 0.3 * abs(offsets), abs(ends)) + abs(np.sign(ends) - label.side)
        cost += _CLASH * clashes + self._covered(middles, half, own) + led * self._crossed(leaders)
        if label.loose and not label.strong:
            cost[0] = np.inf  # it would hide what it names
        best = int(cost.argmin()) if label.loose or clashes[0] else 0

        self._middles, self._halves = np.vstack([self._middles, middles[best]]), np.vstack([self._halves, half])
        if led[best]:
            self._leaders = np.vstack([self._leaders, leaders[best]])
        return Placed(complex(offsets[best]), complex(ends[best] * led[best]))

    def _clashes(self, middles: Any, half: complex) -> Any:
        """How often a label would overlap another, or the sheet's edge."""
        others = _within(middles[:, None] - self._middles, half + self._halves).sum(axis=1)
        return (others + ~_within(middles - self._room / 2, self._room / 2 - half)).mean(axis=1)

    def _covered(self, middles: Any, half: complex, own: int) -> Any:
        places = zip(self._rasters, middles.T[self._rastered], strict=True)
        drawn = np.mean([raster.covered(at, half, own) for raster, at in places], axis=0)
        return drawn + _PER_STRUCK_TEXT * _within(middles[:, None] - self._leaders, half).sum(axis=1).mean(axis=1)

    def _crossed(self, leaders: Any) -> Any:
        texts = _within(leaders[:, :, None] - self._middles, self._halves).sum(axis=(1, 2)).mean(axis=1)
        return (
            _PER_LEADER
            + _PER_STRUCK_TEXT * texts
            + _PER_CROSSING * self._rasters[0].inked_at(leaders[:, :, 0]).sum(axis=1)
        )


def _candidates(half: complex) -> tuple[Any, Any]:
    """The offsets to try, of which the first is 0; and for each the point of the label that is nearest the anchor."""
    ends = (_CLEARANCES[:, None] * _WAYS).ravel()
    ways = np.tile(_WAYS, len(_CLEARANCES))
    offsets = ends + np.clip(1.5 * ways.real, -1, 1) * half.real + 1j * np.clip(1.5 * ways.imag, -1, 1) * half.imag
    return np.append(0j, offsets), np.append(0j, ends)


def _within(offset: Any, half: Any) -> Any:
    return (abs(offset.real) < half.real) & (abs(offset.imag) < half.imag)


class _Raster:
    """One frame of a drawing, as cells: which have a line through them, and which shape fills each."""

    def __init__(self, shapes: Sequence[Shape], frame: int, room: complex) -> None:
        size = int(room.real / _CELL) + 1, int(room.imag / _CELL) + 1
        ink, fills = Image.new("1", size), Image.new("I", size)
        pen, brush = ImageDraw.Draw(ink), ImageDraw.Draw(fills)
        for number, shape in enumerate(shapes, 1):
            filled = shape.look.fill != "none"
            for index, stroke in enumerate(strokes(shape.points(frame) / _CELL, closed=filled)):
                xy = np.clip(stroke.view(float), -1e5, 1e5).tolist()
                pen.line(xy, fill=1)
                if filled and len(stroke) > 2:
                    brush.polygon(xy, fill=0 if index else number)  # the loops after the first are holes
        self._ink, self._fills = np.array(ink).T, np.array(fills).T
        self._costs = _summed(_PER_INKED_CELL * self._ink + _PER_FILLED_CELL * (self._fills > 0))

    def _cell(self, place: Any) -> tuple[Any, Any]:
        place, (width, height) = np.nan_to_num(place) / _CELL, self._ink.shape
        return np.clip(place.real, 0, width - 1).astype(int), np.clip(place.imag, 0, height - 1).astype(int)

    def fill_at(self, place: Any) -> Any:
        return self._fills[self._cell(place)]

    def inked_at(self, place: Any) -> Any:
        return self._ink[self._cell(place)]

    def covered(self, middles: Any, half: complex, own: int) -> Any:
        """The cost of what a box about each middle hides. The fill with the number `own` is free."""
        sums = self._costs - _PER_FILLED_CELL * _summed(self._fills == own) if own else self._costs
        (left, bottom), (right, top) = self._cell(middles - half), self._cell(middles + half)
        return sums[right + 1, top + 1] - sums[left, top + 1] - sums[right + 1, bottom] + sums[left, bottom]


def _summed(cells: Any) -> Any:
    """A summed-area table, from which four entries give the sum over any box."""
    return np.pad(cells.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
