"""Fits with no clearance, such as a pin in a slot of its own width.

Rigid parts that are drawn so would jam on the rounding of their coordinates, and report forces that no real part
feels. So they get a little play, in proportion to that rounding.
"""

from __future__ import annotations

import numpy as np

from sim.mechanics.pairs.features import SMOOTH
from sim.outlines.outline import SEGMENT, Floats, Outline

_LEAST_PLAY, _MOST_PLAY = 1e-8, 5e-5  # of the pair's length; widths that differ by more than the second are no fit
_SHORTEST_ARC = 0.3  # rad; shorter ones stand for a curve, and match only by chance
_MOST_SEGMENTS = 300  # only the longest are compared


def play(first: Outline, second: Outline, length: float) -> float:
    """How far each may enter the other. It is 0 unless a hollow in one is as wide as some part of the other."""
    own, other = _widths(first), np.sort(-_widths(second))
    if not (len(own) and len(other)):
        return 0.0
    beside = np.clip(np.searchsorted(other, own)[:, None] - np.arange(2), 0, len(other) - 1)
    errors = abs(own[:, None] - other[beside])
    errors = errors[errors < _MOST_PLAY * length]
    return float(np.clip(10 * errors.max(), _LEAST_PLAY * length, _MOST_PLAY * length)) if len(errors) else 0.0


def _widths(outline: Outline) -> Floats:
    """The diameters of its arcs, and the distances between its parallel flats. Those of hollows are negative."""
    flats = np.flatnonzero(outline.kinds == SEGMENT)
    flats = flats[np.argsort(-outline.lengths[flats])[:_MOST_SEGMENTS]]
    along = outline.tangent(flats, 0.0)
    own, other = np.nonzero(abs(along[:, None] + along) < SMOOTH)
    across = (np.array([outline.starts, outline.ends])[:, flats[other]] - outline.starts[flats[own]]) / along[own]
    facing = (across[0].real > 0) & (across[1].real < outline.lengths[flats[own]])
    arcs = np.flatnonzero(abs(outline.sweeps) > _SHORTEST_ARC)
    return np.append(across.imag[:, facing], 2 / outline.curvature(arcs, 0.5))
