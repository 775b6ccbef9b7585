"""Bodies, joints and what acts on them, to scale."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from math import pi
from typing import Any, NamedTuple

import numpy as np

from sim.drawing import symbols
from sim.drawing.symbols import AXIS, DRIVE, FAULT, HOLE, STEEL, STROKE, THIN, arc, box, line, path
from sim.figures.shapes import Label, Look, Motion, Moving, Shape, Sketch
from sim.mechanics.elements import Contact, Force, Motor, Pin, Slider, Spring
from sim.mechanics.layout import Layout
from sim.mechanics.parts import Body

_GLASSY = "c8"  # a body's opacity, so that it hides no other


class Spot(NamedTuple):
    """A point in each frame, with the angle of the body that carries it."""

    place: Moving
    turn: Moving


def ends_of(element: Any) -> tuple[str, ...]:
    """The parts, points or joints that an element names."""
    return element.between or (element.on,)


class Linkage:
    """Draws the bodies of a mechanism, and those of its `elements` that it is given."""

    def __init__(self, layout: Layout, elements: Mapping[str, Any], motion: Motion, looks: Mapping[str, Look]) -> None:
        self.elements, self.motion, self.looks = elements, motion, looks
        self.bodies = {name: part for name, part in layout.parts.items() if isinstance(part, Body)}
        still = np.zeros(len(motion.times))
        self.spots = {f"ground.{name}": Spot(complex(*xy) + still, still) for name, xy in layout.ground.points.items()}
        for name, body in self.bodies.items():
            centre, turn = motion(f"{name}.x") + 1j * motion(f"{name}.y"), motion(f"{name}.angle")
            self.spots[name] = Spot(centre, turn)
            for point, arm in _arms(body).items():
                self.spots[f"{name}.{point}"] = Spot(centre + arm * np.exp(1j * turn), turn)
        self.users: dict[str, list[Any]] = defaultdict(list)
        for element in elements.values():
            for end in ends_of(element):
                self.users[end].append(element)
        self.size = self._pin_radius()
        self.spots["ground"] = Spot(still + 0j, still)

    def _pin_radius(self) -> float:
        places = np.array([spot.place[0] for spot in self.spots.values()])
        radii = [radius for each in self.elements.values() for radius in getattr(each, "radii", None) or ()]
        extent = max(abs(complex(np.ptp(places.real), np.ptp(places.imag))), 2 * max(radii, default=0.0))
        travel = max(np.abs(spot.place - spot.place[0]).max() for spot in self.spots.values())
        reaches = [reach for body in self.bodies.values() if (reach := max(map(abs, _arms(body).values()), default=0))]
        return float(min(0.017 * (extent or travel or 1.0), 0.13 * np.median(reaches or [np.inf])))

    def sketch(self) -> Sketch:
        behind: Sketch = [*self._traces(), *self._fixed_points()]
        front: Sketch = []
        for name, element in self.elements.items():
            if isinstance(element, Pin):
                front += self._pin(name, element)
            elif isinstance(element, Slider):
                behind += self._slider(name, element)
            elif not any("." in end for end in ends_of(element)) and not _direction(element):
                front += self._on_a_measure(name, element)
            elif isinstance(element, Contact):
                surfaces, mark = self._contact(name, element)
                behind, front = behind + surfaces, front + mark
            else:
                front += self._between_points(name, element)
        by_size = sorted(self.bodies, key=lambda name: -sum(map(abs, _arms(self.bodies[name]).values())))
        return behind + [item for name in by_size for item in self._body(name)] + front

    def _traces(self) -> Sketch:
        """The path of each point that nothing acts on: it is there to be watched."""
        found: Sketch = []
        for name, (place, _) in self.spots.items():
            if "." in name and name not in self.users:
                found += [Shape(place, THIN), Label(name.partition(".")[2], place, loose=True)]
        return found

    def _fixed_points(self) -> Sketch:
        found: Sketch = []
        for name, (place, _) in self.spots.items():
            users = self.users.get(name, ())
            if name.startswith("ground.") and not all(isinstance(each, Slider | Contact) for each in users):
                found.append(Shape(self.size * path(0, 2 - 3.4j, -2 - 3.4j), STEEL, place))
                found += symbols.wall(3 * self.size, self.size, place - 3.4j * self.size, pi / 2)
        return found

    def _body(self, name: str) -> Sketch:
        body, (centre, turn), size = self.bodies[name], self.spots[name], self.size
        arms = _arms(body)
        users = [self.users.get(f"{name}.{point}", []) for point in arms]
        radii = [0.0 if some and all(isinstance(each, Contact) for each in some) else 1.5 * size for some in users]
        weighs = bool(body.mass) or not arms
        outline = symbols.hull([*arms.values(), *[0j] * weighs], [*radii, *[1.5 * size] * weighs])
        look = self.looks[name]
        found: Sketch = [Shape(outline, look._replace(fill=look.fill + _GLASSY), centre, turn)]
        found += [Shape(arc(0.35 * size), HOLE, centre + arm * np.exp(1j * turn)) for arm in arms.values()]
        if weighs:
            found.append(Shape(0.7 * size * path(-1, 1, 0, 1j, -1j), STROKE, centre, turn))
        middle = centre + np.mean([*arms.values()] or [0j]) * np.exp(1j * turn)
        return [*found, Label(name, middle, strong=True, loose=True)]

    def _pin(self, name: str, pin: Pin) -> Sketch:
        """A pin that is not closed shows as a red line between its two points."""
        a, b = (self.spots[end].place for end in pin.between)
        found: Sketch = [Shape(arc(0.8 * self.size), HOLE, b), Label(name, (a + b) / 2, loose=True)]
        if np.abs(b - a).max() > 0.1 * self.size:
            found = [line(a, b, FAULT), Shape(arc(0.8 * self.size), HOLE, a), *found]
        return found

    def _along(self, ends: tuple[str, ...], direction: tuple[float, float]) -> tuple[Spot, Moving, Moving]:
        """The first point, a direction in its frame, and the second point as seen along that direction."""
        a, b = (self.spots[end] for end in ends)
        way = np.exp(1j * (a.turn + np.angle(complex(*direction))))
        return a, way, (b.place - a.place) / way

    def _slider(self, name: str, slider: Slider) -> Sketch:
        a, way, seen = self._along(slider.between, slider.direction)
        size, rider = self.size, a.place + way * seen
        low, high = seen.real.min() - 4 * size, seen.real.max() + 4 * size
        middle = a.place + way * ((low + high) / 2 - 2.2j * size)
        found = symbols.wall((high - low) / 2, size, middle, np.angle(1j * way))
        found.append(line(a.place + way * min(low, 0.0), a.place + way * max(high, 0.0), AXIS))
        look = self.looks.get(slider.between[1].partition(".")[0], STEEL)
        found.append(
            Shape(arc(2.2 * size) if slider.turns else box(3.2 * size, 2.2 * size), look, rider, np.angle(way))
        )
        if np.abs(seen.imag).max() > 0.1 * size:
            found.append(line(rider, a.place + way * seen.real, FAULT))
        return [*found, Label(name, middle - 1j * way * size, loose=True)]

    def _contact(self, name: str, contact: Contact) -> tuple[Sketch, Sketch]:
        """The surfaces, and the mark that shows when they touch."""
        ends, sense = ends_of(contact), -1 if contact.reverse else 1
        first, second = contact.radii or (0.0, 0.0)
        first -= sense * contact.gap
        a, b = (self.spots[end] for end in ends)
        looks = [self.looks.get(end.partition(".")[0], STEEL) for end in ends]
        if contact.normal:
            _, way, seen = self._along(ends, contact.normal)
            named = a.place + way * (first + 0.5j * (seen.imag.min() + seen.imag.max()))
            half = np.ptp(seen.imag) / 2 + second + 5 * self.size
            surfaces = symbols.wall(half, 1.5 * self.size, named, np.angle(sense * way))
            named = named + 1j * way * half
        else:
            way, named = np.exp(1j * np.angle(b.place - a.place)), a.place + 1j * first
            surfaces = symbols.disc(first, STROKE if contact.reverse else looks[0], *a)
        surfaces += symbols.disc(second, looks[1], *b)
        touching = self.motion.while_closed(name, b.place - sense * second * way)
        return surfaces, [symbols.flash(touching, 1.8 * self.size), Label(name, named, loose=True)]

    def _between_points(self, name: str, element: Any) -> Sketch:
        a, b = (self.spots[end].place for end in element.between)
        if element.direction:
            _, way, seen = self._along(element.between, element.direction)
            a = b - way * (12 * self.size if isinstance(element, Force) else seen.real)
        return [*symbols.link(element, a, b, 1.6 * self.size), Label(name, (a + b) / 2, loose=True)]

    def _on_a_measure(self, name: str, element: Any) -> Sketch:
        """An element on a joint, on a contact, or on the angle between two bodies."""
        seat = self.elements.get(element.on)
        if isinstance(seat, Slider):
            return self._on_a_slider(name, element, seat)
        ends = ends_of(seat or element)
        place = self.spots[ends[0] if ends[1] == "ground" else ends[1]].place
        found: Sketch = [Label(name, place, loose=True)]
        if isinstance(element, Motor | Force):
            backwards = np.real(getattr(element, "speed", None) or getattr(element, "value", 0.0))
            sweep = symbols.turning_arrow(4 * self.size)
            found.append(Shape(sweep.conj() if isinstance(backwards, float) and backwards < 0 else sweep, DRIVE, place))
        elif isinstance(element, Spring):
            found.append(Shape(symbols.spiral(3.5 * self.size), STROKE, place, self.spots[ends[1]].turn))
        elif isinstance(element, Contact):
            found += self._peg(name, element, ends, place)
        return found

    def _peg(self, name: str, stop: Contact, ends: tuple[str, ...], pivot: Moving) -> Sketch:
        """A stop on an angle, where the second body's longest arm meets it."""
        owner, sense = ends[1].partition(".")[0], -1 if stop.reverse else 1
        own = [spot.place[0] - pivot[0] for key, spot in self.spots.items() if key.partition(".")[0] == owner]
        arm = np.angle(max(own, key=abs)) - self.spots[ends[1]].turn[0]
        way = np.exp(1j * (self.spots[ends[0]].turn + arm - sense * stop.gap))
        place = pivot + way * self.size * (6 - 2.5j * sense)
        return [
            Shape(arc(self.size), STEEL, place),
            symbols.flash(self.motion.while_closed(name, place), 1.8 * self.size),
        ]

    def _on_a_slider(self, name: str, element: Any, slider: Slider) -> Sketch:
        """Each element on a slider takes a line of its own beside the guide."""
        a, way, seen = self._along(slider.between, slider.direction)
        size, rider = self.size, a.place + way * seen
        if isinstance(element, Contact):
            sense = -1 if element.reverse else 1
            face = a.place - sense * way * (element.gap + 3.2 * size)
            mark = symbols.flash(self.motion.while_closed(name, face), 1.8 * size)
            return [
                *symbols.wall(3 * size, size, face, np.angle(sense * way)),
                mark,
                Label(name, face, loose=True),
            ]
        beside = [key for key, each in self.elements.items() if getattr(each, "on", None) == element.on]
        beside = [key for key in beside if not isinstance(self.elements[key], Contact)]
        aside = 1j * way * size * (5 + 4.5 * beside.index(name))
        anchor = a.place + way * (seen.real.min() - 10 * size) + aside
        return [
            line(rider + 2.2j * size * way, rider + aside),
            *symbols.link(element, anchor, rider + aside, 1.3 * size),
            *symbols.wall(2 * size, size, anchor, np.angle(way)),
            Label(name, anchor, loose=True),
        ]


def _direction(element: Any) -> Any:
    return getattr(element, "direction", None) or getattr(element, "normal", None)


def _arms(body: Body) -> dict[str, complex]:
    """From the centre of mass to each point, in the body's own frame."""
    return {name: complex(*place) - complex(*body.centre_of_mass) for name, place in body.points.items()}
