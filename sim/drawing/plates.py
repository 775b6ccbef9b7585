"""The material of each body: its outlines, or else a band round its points, with its slots and faces."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import shapely
from shapely.geometry.polygon import orient
from shapely.ops import nearest_points

from sim.drawing.spots import Spots, arms_of, owner_of
from sim.drawing.symbols import HOLE, STEEL, STROKE, THIN, arc, path
from sim.figures.shapes import Label, Look, Moving, Shape, Sketch
from sim.mechanics.elements import Contact
from sim.mechanics.parts import Body, Ground

_GLASSY = "c8"  # a body's opacity, so that it hides no other
_FLATNESS = 2e-4  # of an outline's size: how far its polygon may stray from it
_BAND = 1.5  # half the width of a bar, in pin radii
_MOST_HATCHES = 150

Region = Any
"""A shapely geometry."""


def band(places: Iterable[complex], radius: float) -> Region:
    """The convex region within `radius` of some places and of all between them."""
    return shapely.MultiPoint(_xy(list(places))).convex_hull.buffer(radius)


def polygon(corners: Any) -> Region:
    return shapely.make_valid(shapely.Polygon(_xy(corners)))


def loops_of(region: Region) -> list[Any]:
    """An outline for each piece of a region: its rim and then its holes, with the pen lifted between."""
    pieces = [orient(each) for each in shapely.get_parts(shapely.get_parts(region)) if each.area]
    return [
        np.concatenate([[np.nan, *_points(ring)[:-1]] for ring in (piece.exterior, *piece.interiors)])[1:]
        for piece in pieces
    ]


class Plates:
    """Elements add to the bodies first, with places in the first frame. Then `sketch` draws them."""

    def __init__(self, ground: Ground, spots: Spots, looks: Mapping[str, Look]) -> None:
        self._ground, self._spots, self._looks = ground, spots, looks
        self._added: dict[str, list[Region]] = defaultdict(list)
        self._cut: dict[str, list[Region]] = defaultdict(list)

    def add(self, body: str, region: Region) -> None:
        self._added[body].append(shapely.transform(region, lambda xy: _xy(self._spots[body].local(_complex(xy)))))

    def cut(self, body: str, region: Region) -> None:
        self._cut[body].append(shapely.transform(region, lambda xy: _xy(self._spots[body].local(_complex(xy)))))

    def ground(self) -> Sketch:
        """The fixed outlines, hatched."""
        found: Sketch = []
        for region in self._outlined(self._ground, 0j):
            found += [Shape(outline, STEEL._replace(fill="#eeeeee")) for outline in loops_of(region)]
            found.append(Shape(_hatching(region, 1.2 * self._spots.size), THIN))
        return found

    def sketch(self) -> Sketch:
        """The bodies, the largest at the back. Each is named at a place where no other lies."""
        layers = {name: self._layers(name, body) for name, body in self._spots.bodies.items()}
        shown = {name: self._placed(name, shapely.union_all(own)) for name, own in layers.items()}
        tree = shapely.STRtree(list(shown.values()))
        found: Sketch = []
        for name in sorted(shown, key=lambda name: -shown[name].length):
            look, spot = self._looks[name], self._spots[name]
            glassy = look._replace(fill=look.fill + _GLASSY)
            found += [Shape(outline, glassy, *spot) for layer in layers[name] for outline in loops_of(layer)]
            others = [each for each in tree.geometries[tree.query(shown[name])] if each is not shown[name]]
            anchor = spot.local(self._clear_place(name, shown[name], others))
            found += [*self._marks(name), Label(name, spot.carried(anchor), strong=True, loose=True)]
        return found

    def nearest(self, end: str, other: str) -> Moving:
        """The place on an outline that is nearest another outline or a point at the start, as it moves."""
        at = _points(nearest_points(self._edge(end), self._edge(other))[0])[0]
        return self._spots[end].carried(self._spots[end].local(at))

    def _edge(self, end: str) -> Region:
        owner, _, name = end.partition(".")
        part = self._spots.bodies.get(owner, self._ground)
        if name not in part.outlines:
            return shapely.points(_xy(self._spots[end].place[0]))[0]
        outline, centre = part.outlines[name].outline(), complex(*getattr(part, "centre_of_mass", (0, 0)))
        loops = [_xy(np.append(loop, loop[0]) - centre) for loop in outline.flattened(_FLATNESS * outline.size)]
        return self._placed(owner, shapely.MultiLineString(loops))

    def _placed(self, name: str, region: Region) -> Region:
        place, turn = (each[0] for each in self._spots[name])
        return shapely.transform(region, lambda xy: _xy(place + _complex(xy) * np.exp(1j * turn)))

    def _layers(self, name: str, body: Body) -> list[Region]:
        """From back to front. A band holds together whatever the outlines leave apart."""
        size, arms = self._spots.size, arms_of(body)
        outlined = self._outlined(body, complex(*body.centre_of_mass))
        ends = [band([arm], self._half_width(f"{name}.{point}")) for point, arm in arms.items()]
        if not arms or (body.mass and not outlined):
            ends.append(band([0j], _BAND * size))
        bar = shapely.GeometryCollection(ends).convex_hull
        covers = [shapely.convex_hull(each) for each in outlined]
        apart = [cover.centroid for cover in covers if cover.disjoint(bar)]
        if apart or not all(any(end.intersects(cover) for cover in covers) for end in ends):
            bar = shapely.union_all([bar, *(shapely.shortest_line(bar, each).buffer(size) for each in apart)])
        else:
            bar = shapely.Polygon()
        for added in self._added[name]:
            held = shapely.union_all([bar, *outlined])
            bar = shapely.union_all(
                [bar, added, shapely.shortest_line(held, added).buffer(size * held.disjoint(added))]
            )
        cut = shapely.union_all(self._cut[name])
        return [each - cut if cut.area else each for each in (bar, *outlined) if each.area]

    def _half_width(self, point: str) -> float:
        """A body comes to a tip at a point that only touches. On a block, whose corners touch, so does a free one."""

        def touches(name: str) -> bool:
            users = self._spots.users.get(name, [])
            return bool(users) and all(isinstance(each, Contact) for each in users)

        corners = [name for name in self._spots.points_of(owner_of(point)) if touches(name)]
        is_tip = point in corners or (len(corners) > 1 and point not in self._spots.users)
        return self._spots.size * (0.02 if is_tip else _BAND)

    def _outlined(self, part: Body | Ground, centre: complex) -> list[Region]:
        """A region for each outline, the largest first. A hole that is in no other outline gets a rim."""
        solids: list[Region] = []
        holes: list[Region] = []
        for shape in part.outlines.values():
            rim, *inner = (_xy(loop - centre) for loop in shape.outline().flattened(_FLATNESS * shape.outline().size))
            (holes if shape.hole else solids).append(shapely.make_valid(shapely.Polygon(rim, inner)))
        bare = [hole for hole in holes if not any(hole.intersection(solid).area for solid in solids)]
        solids += [hole.buffer(_BAND * self._spots.size, join_style="mitre") for hole in bare]
        inside = [[hole for hole in holes if not hole.covers(solid)] for solid in solids]
        regions = [
            shapely.difference(solid, shapely.union_all(own)) if own else solid
            for solid, own in zip(solids, inside, strict=True)
        ]
        return sorted(regions, key=lambda region: -region.area)

    def _marks(self, name: str) -> Sketch:
        """A small ring at each point, and a cross at the centre of mass."""
        size = self._spots.size
        found: Sketch = [Shape(arc(0.35 * size), HOLE, self._spots[at].place) for at in self._spots.points_of(name)]
        if self._spots.bodies[name].mass or not found:
            found.append(Shape(0.7 * size * path(-1, 1, 0, 1j, -1j), STROKE, *self._spots[name]))
        return found

    def _clear_place(self, name: str, own: Region, others: list[Region]) -> complex:
        size = self._spots.size
        marks = [band([self._spots[at].place[0]], size) for at in (name, *self._spots.points_of(name))]
        unmarked = own - shapely.union_all(marks)
        choices = (
            each.buffer(-depth * size)
            for each in (unmarked - shapely.union_all(others), unmarked)
            for depth in (1.2, 0.25)
        )
        clear = next((each for each in choices if each.area), own)
        return complex(_points(nearest_points(clear, clear.centroid)[0])[0])


def _hatching(region: Region, spacing: float) -> Any:
    left, bottom, right, top = region.bounds
    height = top - bottom
    starts = np.arange(left - height, right, max(spacing, (right - left + height) / _MOST_HATCHES))
    lines = shapely.linestrings([[(x, bottom), (x + height, top)] for x in starts])
    pieces = shapely.get_parts(shapely.intersection(lines, region))
    return np.concatenate([[complex(left, bottom)], *([np.nan, *_points(piece)] for piece in pieces)])


def _xy(points: Any) -> Any:
    return np.column_stack([np.real(points), np.imag(points)])


def _complex(xy: Any) -> Any:
    return xy[:, 0] + 1j * xy[:, 1]


def _points(geometry: Region) -> Any:
    return _complex(shapely.get_coordinates(geometry))
