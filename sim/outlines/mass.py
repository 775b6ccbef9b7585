"""A body's mass, centre and inertia, and how they follow from its outlines."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from sim.errors import InputError
from sim.outlines.outline import Outline

_FINE = 3e-8  # of an outline's size: how closely a polygon follows it, where outlines overlap


class MassProperties(NamedTuple):
    mass: float
    centre: complex
    inertia: float
    """About the centre."""
    doubts: tuple[str, ...] = ()


def plate(outlines: tuple[Outline, ...], mass_per_area: float) -> MassProperties:
    """A plate of all that is within any solid outline, counted once, and within no outline that is a hole."""
    area, centre, polar = _section(outlines)
    return MassProperties(mass_per_area * area, centre, mass_per_area * polar)


@lru_cache(maxsize=64)
def _section(outlines: tuple[Outline, ...]) -> tuple[float, complex, float]:
    """The area, the centroid, and the polar second moment about it."""
    about = outlines[0].pieces[0].start
    moments = np.sum([each.moments(about) for each in outlines], axis=0) + _overlaps(outlines, about)
    area, first, polar = float(moments[0].real), complex(moments[1]), float(moments[2].real)
    if area <= 1e-5 * max(abs(each.area) for each in outlines):
        raise InputError("the outlines leave no material; one of them must enclose the body, without hole = true")
    return area, about + first / area, polar - abs(first) ** 2 / area


def _overlaps(outlines: tuple[Outline, ...], about: complex) -> Any:
    """What the plain sum of moments lacks. It is found on polygons, and is 0 unless outlines overlap."""
    import shapely

    from sim.outlines.regions import box_round, material

    everywhere = box_round(*outlines)
    regions = [material(each, _FINE * each.size, everywhere) for each in outlines]
    solids = [region for region, each in zip(regions, outlines, strict=True) if each.area > 0]
    holes = [everywhere.difference(region) for region, each in zip(regions, outlines, strict=True) if each.area < 0]
    whole = shapely.union_all(solids).difference(shapely.union_all(holes))

    def moments(region: Any) -> Any:
        total = np.zeros(3, complex)
        for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(region))):
            points = shapely.get_coordinates(ring) @ [1, 1j] - about
            a, b = points[:-1], points[1:]
            twice, inner = (a.conjugate() * b).imag, (a.conjugate() * b).real
            total += [twice.sum() / 2, twice @ (a + b) / 6, twice @ (abs(a) ** 2 + inner + abs(b) ** 2) / 12]
        return total

    return moments(whole) - sum(map(moments, solids)) + sum(map(moments, holes))
