"""Contact forces as arrows, all to one scale."""

from __future__ import annotations

import math

import numpy as np

from sim.display import show, typeset
from sim.drawing.symbols import FORCE, line, path
from sim.figures.shapes import ContactForce, Label, Moving, Shape, Sketch, bounds

_LONGEST = 0.16  # of the drawing's diagonal
_HEAD = 0.13  # of the longest arrow
_LEAST = 0.01  # of the greatest force: a smaller one gets no arrow


def with_arrows(sketch: Sketch, frames: slice) -> Sketch:
    """Each contact force becomes an arrow from its place. The scale suits these frames, and a key below gives it."""
    forces = [item for item in sketch if isinstance(item, ContactForce)]
    drawn: Sketch = [item for item in sketch if not isinstance(item, ContactForce)]
    sizes = np.nan_to_num([np.abs(each.force + 0 * each.place) for each in forces])
    if not forces or not (peak := float(sizes[:, frames].max())) > _LEAST * sizes.max() + 1e-12:
        return drawn
    low, high = bounds(drawn, frames)
    longest = _LONGEST * abs(high - low)
    for each, size in zip(forces, sizes, strict=True):
        place = np.where(size > _LEAST * peak, each.place, np.nan)
        drawn += _arrow(place, np.nan_to_num(each.force) * longest / peak, _HEAD * longest)
    key, (low, high) = _round_below(peak), bounds(drawn, frames)
    length = longest * key / peak
    start = complex((low + high).real / 2, low.imag - 0.2 * longest)
    text = typeset(f"contact force {show(key, 'N', 1)}")
    return [*drawn, *_arrow(start, length + 0j, _HEAD * longest), Label(text, start, loose=True, side=-1)]


def _arrow(start: Moving, vector: Moving, head: float) -> Sketch:
    heading, shrunk = np.angle(vector), np.minimum(np.abs(vector) / head, 1.0)
    point = Shape(head * path(0, -1 + 0.3j, -1 - 0.3j), FORCE._replace(fill=FORCE.edge, width=0.5))
    shaft = line(0j, vector - head * shrunk * np.exp(1j * heading), FORCE)
    return [shaft._replace(place=start), point._replace(place=start + vector, turn=heading, stretch=shrunk)]


def _round_below(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    return max(step * decade for step in (1, 2, 5) if step == 1 or step * decade <= value)
