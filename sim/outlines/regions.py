"""Questions about the material within outlines, answered by Shapely on fine polygons."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
import shapely

from sim.errors import InputError
from sim.outlines.outline import Outline, Points
from sim.outlines.pieces import show_place

_FINE = 1e-6  # of an outline's size: how closely a polygon follows it
_TOUCHING = 1e-5  # of the smaller outline's size: less overlap than this is none


class Overlap(NamedTuple):
    place: complex
    depth: float
    """The diameter of the largest circle in both; of a point, its distance from the boundary."""


def polygon(points: Points) -> Any:
    """The inside of one flattened loop, even of one that crosses itself."""
    if len(points) < 3:
        return shapely.Polygon()
    return shapely.make_valid(shapely.Polygon(_pairs(points)), method="structure", keep_collapsed=False)


def material(outline: Outline, tolerance: float, everywhere: Any) -> Any:
    """`everywhere` is the polygon that stands for the whole plane, round an outline that is a hole."""
    rim, *holes = map(_pairs, outline.flattened(tolerance))
    inside = shapely.make_valid(shapely.Polygon(rim, holes), method="structure", keep_collapsed=False)
    return inside if outline.area > 0 else everywhere.difference(inside)


def box_round(*outlines: Outline) -> Any:
    boxes, margin = np.vstack([each.boxes for each in outlines]), max(each.size for each in outlines)
    return shapely.box(*boxes[:, :2].min(axis=0) - margin, *boxes[:, 2:].max(axis=0) + margin)


def check_simple(outline: Outline) -> None:
    """Refuse an outline that crosses or touches itself, or encloses nothing."""
    rim, *holes = loops = outline.flattened(_FINE * outline.size)
    if min(map(len, loops)) < 3:
        raise InputError("encloses no area; give at least 3 different points, or a bulge")
    reason = shapely.is_valid_reason(shapely.Polygon(_pairs(rim), list(map(_pairs, holes))))
    if found := re.search(r"\[(\S+) (\S+)\]", reason):
        place = show_place(complex(float(found[1]), float(found[2])))
        raise InputError(f"the outline crosses or touches itself at {place}; correct it there")


def overlap(first: Outline, second: Outline | complex) -> Overlap | None:
    """Where two placed outlines share material, or a point lies within one. To touch is not to overlap."""
    outlines = [first, second] if isinstance(second, Outline) else [first]
    least, everywhere = _TOUCHING * min(each.size for each in outlines), box_round(*outlines)
    if not isinstance(second, Outline):
        point = shapely.Point(second.real, second.imag)
        own = material(first, least / 4, everywhere.union(point.buffer(first.size)).envelope)
        depth = own.boundary.distance(point) if own.contains(point) else 0.0
        return Overlap(second, depth) if depth > least else None
    common = shapely.intersection(*(material(each, least / 4, everywhere) for each in outlines))
    core = common.buffer(-least / 2)
    if core.is_empty:
        return None
    centre, radius = widest_place(core)
    return Overlap(centre, 2 * radius + least)


def widest_place(region: Any) -> tuple[complex, float]:
    """The centre and the radius of the largest circle within a region."""
    radius = shapely.maximum_inscribed_circle(region, 0.01 * region.area / region.length)
    return complex(*radius.coords[0]), radius.length


def _pairs(points: Points) -> Any:
    return np.column_stack([points.real, points.imag])
