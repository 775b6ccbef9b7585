"""Which of a drawing's loops may be parts, which are their holes, and which part a point chooses."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import shapely

from sim.outlines.dxf.loops import Loop
from sim.outlines.outline import Outline, Points
from sim.outlines.pieces import Chain
from sim.outlines.regions import polygon, widest_place

_NEARLY_CLOSED = 0.1  # of its length: the most that is missing from an open loop which encloses no other


class Region(NamedTuple):
    """A loop with what it encloses."""

    loop: Loop
    points: Points
    inside: Any


class Candidate(NamedTuple):
    rim: Region
    holes: tuple[Region, ...]


def regions_of(loops: list[Loop], gap: float) -> list[Region]:
    """From the largest down, without doubles, specks, and stray lines that only happen to lie in a ring."""
    regions = []
    for loop in loops:
        outline = Outline((loop.pieces,))
        (points,) = outline.flattened(max(gap / 8, 1e-7 * outline.size))
        regions.append(Region(loop, points, polygon(points)))
    regions = sorted((one for one in regions if one.inside.area > 4 * gap**2), key=lambda one: -one.inside.area)
    closed = shapely.STRtree([one.inside for one in regions if not one.loop.openings])

    def is_meant(one: Region) -> bool:
        missing = sum(abs(piece.end - piece.start) for piece in one.loop.openings)
        return (
            missing <= _NEARLY_CLOSED * one.inside.length
            or not len(closed)
            or closed.query(one.inside, "contains").size
        )

    regions = list(filter(is_meant, regions))
    covered = _within(regions, gap)
    doubles = {
        b for a in covered for b in covered[a] if a in covered.get(b, ()) and _rank(regions, a) < _rank(regions, b)
    }
    return [one for index, one in enumerate(regions) if index not in doubles]


def _rank(regions: list[Region], index: int) -> tuple[bool, int]:
    return bool(regions[index].loop.openings), index


def candidates(regions: list[Region], gap: float) -> list[Candidate]:
    """Each loop that is not a plain hole. A hole with loops in it may as well be a part within a sheet's frame."""
    enclosed, covered = _within(regions, -gap), _within(regions, gap)
    within_others = set().union(*enclosed.values())
    found = []
    for index, rim in enumerate(regions):
        inner = enclosed.get(index, set())
        holes = sorted(inner.difference(*(covered.get(other, ()) for other in inner)))
        if holes or index not in within_others:
            found.append(Candidate(rim, tuple(regions[other] for other in holes)))
    return found


def _within(regions: list[Region], margin: float) -> dict[int, set[int]]:
    """For each region, the others that lie within it once it has grown by `margin`."""
    insides = np.array([one.inside for one in regions], object)
    found = defaultdict(set)
    for outer, inner in shapely.STRtree(insides).query(shapely.buffer(insides, margin), "contains").T.tolist():
        if outer != inner:
            found[outer].add(inner)
    return dict(found)


def choose(among: list[Candidate], point: complex, gap: float) -> Candidate:
    """The smallest that encloses the point; or else the nearest, and of several as near, the largest."""
    distances = shapely.distance([one.rim.inside for one in among], shapely.Point(point.real, point.imag))
    if distances.min() <= gap:
        return among[np.flatnonzero(distances <= gap)[-1]]
    return among[np.flatnonzero(distances <= distances.min() + gap)[0]]


def may_be_counterbore(among: list[Candidate], part: Candidate, point: complex) -> bool:
    """Whether the point is in a hole of the part, and the part is itself a hole in another candidate."""
    in_hole = any(shapely.contains_xy(hole.inside, point.real, point.imag) for hole in part.holes)
    return in_hole and any(part.rim is hole for other in among for hole in other.holes)


def choosing_point(among: list[Candidate], index: int, gap: float, unit: float) -> complex:
    """A point, of few digits in this unit of length, that chooses this candidate."""
    rim = among[index].rim.inside
    smaller = [one.rim.inside.buffer(gap) for one in among[index + 1 :] if one.rim.inside.intersects(rim)]
    own = rim.difference(shapely.union_all(smaller + [hole.inside for hole in among[index].holes]))
    if own.is_empty:  # lines divide it into smaller ones
        others = [one.rim.inside.buffer(40 * gap) for one in among if not rim.buffer(gap).covers(one.rim.inside)]
        ring = rim.buffer(20 * gap).difference(rim.buffer(2 * gap))
        own = ring.difference(shapely.union_all(others)) or ring
    point, radius = widest_place(own)
    digits = max(math.ceil(-math.log10(radius / unit / 4)), 0)
    return unit * complex(round(point.real / unit, digits) + 0.0, round(point.imag / unit, digits) + 0.0)


def crossing(regions: list[Region], part: Candidate, gap: float) -> complex | None:
    """A place where a loop that is no hole of the part runs through its material."""
    own = [part.rim, *part.holes]
    material = part.rim.inside.difference(shapely.union_all([hole.inside for hole in part.holes])).buffer(-2 * gap)
    for other in regions:
        if all(other is not one for one in own) and (met := other.inside.boundary.intersection(material)):
            return complex(*met.representative_point().coords[0])
    return None


def loose_end_round(strays: list[Chain], part: Candidate, gap: float) -> complex | None:
    """An end among stray lines that meet each other and surround the part: it may be a hole in an unfinished rim."""
    lines = []
    for chain in strays:
        points = np.append(Outline((chain,)).flattened(gap)[0], chain[-1].end)
        lines.append(shapely.LineString(np.column_stack([points.real, points.imag])))
    clear = [line.buffer(gap, 1) for line in lines if line.distance(part.rim.inside) > gap]
    for group in shapely.get_parts(shapely.union_all(clear)):
        if group.convex_hull.contains(part.rim.inside):
            ends = shapely.get_coordinates(
                shapely.MultiLineString([one for one in lines if group.covers(one)]).boundary
            )
            return complex(*(ends[0] if len(ends) else group.exterior.coords[0]))
    return None
