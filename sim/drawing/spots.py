"""Where the bodies of a planar mechanism, their points and their outlines are in each frame."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from sim.figures.shapes import Motion, Moving
from sim.mechanics.layout import Layout
from sim.mechanics.parts import Body, Ground


class Spot(NamedTuple):
    """A point in each frame, with the angle of the body that carries it."""

    place: Moving
    turn: Moving

    def local(self, place: Any) -> Any:
        """A place in the first frame, as seen from this point in its body's axes."""
        return (place - self.place[0]) * np.exp(-1j * self.turn[0])

    def carried(self, arm: complex) -> Moving:
        """The place in each frame of what lies at `arm` in those axes."""
        return self.place + arm * np.exp(1j * self.turn)


class Line(NamedTuple):
    """A line through a point, its direction in each frame, and a second point in the line's own axes."""

    start: Spot
    way: Moving
    seen: Moving

    def at(self, along: Moving) -> Moving:
        """The real part runs along the line, and the imaginary part to its left."""
        return self.start.place + self.way * along


def ends_of(element: Any) -> tuple[str, ...]:
    """The parts, points or joints that an element names."""
    return element.between or (element.on,)


def owner_of(end: str) -> str:
    return end.partition(".")[0]


def arms_of(body: Body) -> dict[str, complex]:
    """From the centre of mass to each point, in the body's own frame."""
    return {name: complex(*place) - complex(*body.centre_of_mass) for name, place in body.points.items()}


class Spots(dict[str, Spot]):
    """By name: the ground, each body's centre of mass, each point, and the middle of each outline."""

    def __init__(self, layout: Layout, elements: Iterable[Any], motion: Motion) -> None:
        self.bodies = {name: part for name, part in layout.parts.items() if isinstance(part, Body)}
        self.users: dict[str, list[Any]] = defaultdict(list)
        """The elements that name each spot."""
        self.outlines: dict[str, float] = {}
        """The size of each."""
        still = np.zeros(len(motion.times))
        self["ground"] = Spot(still + 0j, still)
        for name in self.bodies:
            self[name] = Spot(motion(f"{name}.x") + 1j * motion(f"{name}.y"), motion(f"{name}.angle"))
        owners: dict[str, Body | Ground] = {"ground": layout.ground, **self.bodies}
        for name, part in owners.items():
            arms = {point: complex(*place) for point, place in part.points.items()}
            for key, shape in part.outlines.items():
                boxes = shape.outline().boxes
                arms[key] = (complex(*boxes[:, :2].min(axis=0)) + complex(*boxes[:, 2:].max(axis=0))) / 2
                self.outlines[f"{name}.{key}"] = shape.outline().size
            centre = complex(*getattr(part, "centre_of_mass", (0, 0)))
            self |= {
                f"{name}.{key}": self[name]._replace(place=self[name].carried(arm - centre))
                for key, arm in arms.items()
            }
        sizes = list(self.outlines.values())
        for element in elements:
            sizes += [2 * radius for radius in getattr(element, "radii", None) or () if radius]
            sizes += [2 * follower.prime_radius] if (follower := getattr(element, "follower", None)) else []
            for end in ends_of(element):
                self.users[end].append(element)
        self.size = self._pin_radius(sizes)
        """The measure of every symbol."""

    def _pin_radius(self, sizes: Sequence[float]) -> float:
        """Small beside the whole picture, and beside a typical body."""
        places = np.array([spot.place for name, spot in self.items() if name != "ground"])
        extent = max(_diagonal(places[:, 0]), 0.7 * _diagonal(places), 1.5 * max(sizes, default=0.0))
        reaches = [max(map(abs, arms_of(body).values()), default=0.0) for body in self.bodies.values()]
        reaches = [reach for reach in (*reaches, *(size / 2 for size in sizes)) if reach > 0.03 * extent]
        return float(min(0.015 * (extent or 1.0), 0.13 * np.median(reaches or [np.inf])))

    def points_of(self, body: str) -> list[str]:
        return [f"{body}.{point}" for point in self.bodies[body].points]

    def line(self, ends: Sequence[str], direction: tuple[float, float]) -> Line:
        """Through the first of two points, along a direction in its frame."""
        a, b = (self[end] for end in ends)
        way = np.exp(1j * (a.turn + np.angle(complex(*direction))))
        return Line(a, way, (b.place - a.place) / way)


def _diagonal(places: Any) -> float:
    return abs(complex(np.ptp(places.real), np.ptp(places.imag)))
