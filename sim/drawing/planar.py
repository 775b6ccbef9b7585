"""Bodies in the plane, to scale, with their joints and the elements between them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from itertools import count, takewhile
from typing import Any

import numpy as np

from sim.drawing import symbols
from sim.drawing.mounted import Mounted
from sim.drawing.plates import Plates, band, polygon
from sim.drawing.spots import Spots, ends_of, owner_of
from sim.drawing.symbols import AXIS, DRIVE, FAULT, HOLE, RUBBER, STEEL, STROKE, THIN, arc, box, line
from sim.figures.shapes import ContactForce, Label, Look, Motion, Moving, Shape, Sketch, in_frame
from sim.mechanics.elements import Bushing, Clutch, Contact, Force, Friction, Motor, Pin, Slider, Spring
from sim.mechanics.elements.couplings import Coupling
from sim.mechanics.layout import Layout

# In pin radii.
_BLOCK = 3.2 + 2.2j  # half the size of a slider's block
_STAR = 1.4


class Linkage:
    """Draws the bodies of a mechanism, and those of its `elements` that it is given.

    An element's method adds to `behind` or `front`, which lie behind and before the bodies.
    """

    def __init__(self, layout: Layout, elements: Mapping[str, Any], motion: Motion, looks: Mapping[str, Look]) -> None:
        self.elements, self.motion, self.looks = elements, motion, looks
        self.spots = Spots(layout, elements.values(), motion)
        self.size = self.spots.size
        self.plates = Plates(layout.ground, self.spots, looks)
        self.mounted = Mounted(layout, self.spots, self.plates, motion, looks)
        self.behind: Sketch = []
        self.front: Sketch = []
        self._arrows: Counter[tuple[str, ...]] = Counter()

    def sketch(self) -> Sketch:
        for name, element in sorted(self.elements.items(), key=lambda item: not isinstance(item[1], Coupling)):
            self._draw(name, element)
        return [*self.plates.ground(), *self._points(), *self.behind, *self.plates.sketch(), *self.front]

    def _draw(self, name: str, element: Any) -> None:
        ends = ends_of(element)
        if isinstance(element, Coupling):
            behind, front = self.mounted.sketch(name, element)
            self.behind += behind
            self.front += front
        elif isinstance(element, Pin):
            self._pin(name, element)
        elif isinstance(element, Bushing):
            self._bushing(name, element)
        elif isinstance(element, Slider):
            self._slider(name, element)
        elif self.spots.outlines.keys() & ends:
            self._outline_contact(name, element)
        elif not any("." in end for end in ends) and not _direction(element):
            self._on_a_measure(name, element)
        elif isinstance(element, Contact):
            self._contact(name, element)
        else:
            self._between_points(name, element)

    def _points(self) -> Sketch:
        """A pedestal for each fixed pin. A point that nothing acts on is there to be watched, and leaves its path."""
        found: Sketch = []
        for name, (place, _) in self.spots.items():
            users = self.spots.users.get(name, ())
            if "." not in name or name in self.spots.outlines:
                continue
            if not users:
                found += [Shape(place, THIN), Label(name.partition(".")[2], place, loose=True)]
            elif owner_of(name) == "ground" and (pins := [e for e in users if isinstance(e, Pin | Bushing)]):
                found += symbols.pedestal(self.size, place, self._free_side(place[0], pins))
        return found

    def _free_side(self, place: complex, pins: list[Pin | Bushing]) -> float:
        """The heading from a fixed pin in which neither its bodies nor other fixed points lie; down, if it can be."""
        bodies = {owner_of(end) for pin in pins for end in pin.between} - {"ground"}
        arms = [self.spots[at].place[0] - place for body in bodies for at in (body, *self.spots.points_of(body))]
        fixed = [spot.place[0] - place for name, spot in self.spots.items() if name.startswith("ground.")]
        arms += [arm for arm in fixed if abs(arm) < 10 * self.size]
        ways = [arm / abs(arm) for arm in arms if abs(arm) > 2 * self.size]
        return float(np.angle(min((-1j, 1j, -1, 1), key=lambda side: any((way / side).real > 0.8 for way in ways))))

    def _face(self, end: str, half: float, place: Moving, facing: Moving) -> None:
        """A flat face of the part that `end` names. Only the ground's is hatched."""
        if owner_of(end) == "ground":
            self.behind += symbols.wall(half, 1.2 * self.size, place, facing)
        else:
            plate = box(0.5 * self.size, half) - 0.5 * self.size
            self.plates.add(owner_of(end), polygon(place[0] + plate * np.exp(1j * in_frame(facing, 0))))

    def _name(self, name: str, place: Moving) -> None:
        self.front.append(Label(name, place, loose=True))

    def _touch(self, name: str, place: Moving, force: Moving = None) -> None:
        """The star of a closed contact, and its force on the second body."""
        touching = self.motion.while_closed(name, place)
        self.front.append(symbols.flash(touching, _STAR * self.size))
        self.front += [] if force is None else [ContactForce(touching, force)]

    def _pin(self, name: str, pin: Pin) -> None:
        """A pin that is not closed shows as a red line between its two points."""
        a, b = (self.spots[end].place for end in pin.between)
        if np.abs(b - a).max() > 0.1 * self.size:
            self.front += [line(a, b, FAULT), Shape(arc(0.8 * self.size), HOLE, a)]
        self.front.append(Shape(arc(0.8 * self.size), HOLE, b))
        self._name(name, (a + b) / 2)

    def _bushing(self, name: str, bushing: Bushing) -> None:
        """A ring of rubber at the first point, and the pin that it holds at the second."""
        a, b = (self.spots[end].place for end in bushing.between)
        self.front += [Shape(arc(1.6 * self.size), RUBBER, a), line(a, b), Shape(arc(0.7 * self.size), HOLE, b)]
        self._name(name, (a + b) / 2)

    def _slider(self, name: str, slider: Slider) -> None:
        """A block or a pin: on rails if the guide is fixed, and else in a slot of the guide's body."""
        guide, size = self.spots.line(slider.between, slider.direction), self.size
        body, rider = map(owner_of, slider.between)
        half = size * (1.3 + 1.3j if slider.turns else _BLOCK)
        low, high = guide.seen.real.min() - half.real - size, guide.seen.real.max() + half.real + size
        if body == "ground":
            for side in (1j, -1j) if slider.turns else (1j,):
                rail = guide.at((low + high) / 2 - side * half.imag)
                self.behind += symbols.wall((high - low) / 2, size, rail, np.angle(side * guide.way))
        else:
            slot = (low + high) / 2 + box((high - low) / 2, half.imag)
            slot = guide.start.place[0] + guide.way[0] * slot
            self.plates.add(body, band(slot, 0.9 * size))
            self.plates.cut(body, polygon(slot))
        self.behind.append(line(guide.at(min(low, 0.0)), guide.at(max(high, 0.0)), AXIS))
        outline = guide.at(guide.seen)[0] + guide.way[0] * (
            arc(half.real) if slider.turns else box(half.real, half.imag)
        )
        if slider.turns or rider == "ground":
            self.front.append(
                Shape(
                    outline - guide.at(guide.seen)[0], STEEL, guide.at(guide.seen), np.angle(guide.way / guide.way[0])
                )
            )
        else:
            self.plates.add(rider, polygon(outline))
        if np.abs(guide.seen.imag).max() > 0.1 * size:
            self.front.append(line(guide.at(guide.seen), guide.at(guide.seen.real), FAULT))
        further = low + size if guide.seen.real[0] > (low + high) / 2 else high - size
        self._name(name, guide.at(further - 1j * (half.imag + 0.5 * size)))

    def _contact(self, name: str, contact: Contact) -> None:
        """A point or a circle, against a line or a circle."""
        ends, sense = ends_of(contact), -1 if contact.reverse else 1
        first, second = contact.radii or (0.0, 0.0)
        first -= sense * contact.gap
        a, b = (self.spots[end] for end in ends)
        looks = [self.looks.get(owner_of(end), STEEL) for end in ends]
        if contact.normal:
            normal = self.spots.line(ends, contact.normal)
            sharing = [each for each in self.elements.values() if _flat_face(each) == _flat_face(contact)]
            way, across = normal.way, np.imag([self.spots.line(each.between, each.normal).seen for each in sharing])
            half, middle = np.ptp(across) / 2 + second + 3.5 * self.size, (across.min() + across.max()) / 2
            if contact is sharing[0]:
                self._face(ends[0], half, normal.at(first + 1j * middle), np.angle(sense * way))
            named = b.place if len(sharing) > 1 else normal.at(first + 1j * (middle + 0.85 * half))
        else:
            way, named = np.exp(1j * np.angle(b.place - a.place)), a.place + 1j * first
            self.behind += symbols.disc(first, STROKE if contact.reverse else looks[0], *a)
        self.behind += symbols.disc(second, looks[1], *b)
        frictions = self._frictions(name)
        force = way * (self.motion(f"{name}.force") - 1j * sum(self.motion(f"{key}.force") for key in frictions))
        self._touch(name, b.place - sense * second * way, force)
        for key in (name, *frictions):
            self._name(key, named)

    def _outline_contact(self, name: str, contact: Any) -> None:
        """A star and an arrow wherever its pair presses. It and its friction are named on the smaller one."""
        for point in takewhile(
            lambda point: f"{point}.x" in self.motion.samples, (f"{name}.point{n}" for n in count(1))
        ):
            place, force = (
                self.motion.nearest(f"{point}.{x}") + 1j * self.motion.nearest(f"{point}.{y}")
                for x, y in (("x", "y"), ("fx", "fy"))
            )
            place = np.where(force != 0, place, np.nan)
            self.front += [symbols.flash(place, 0.8 * _STAR * self.size), ContactForce(place, force)]
        smaller, larger = sorted(contact.between, key=lambda end: self.spots.outlines.get(end, 0.0))
        named = self.plates.nearest(smaller, larger)
        for key in (name, *self._frictions(name)):
            self._name(key, named)

    def _frictions(self, contact: str) -> list[str]:
        return [name for name, each in self.elements.items() if isinstance(each, Friction) and each.on == contact]

    def _between_points(self, name: str, element: Any) -> None:
        a, b = (self.spots[end].place for end in element.between)
        if direction := _direction(element):
            along = self.spots.line(element.between, direction)
            a = b - along.way * (10 * self.size if isinstance(element, Force) else along.seen.real)
        for end, own, other in zip(element.between, (a, b), (b, a), strict=True):
            if owner_of(end) == "ground" and not isinstance(element, Force):
                self._face(end, 2.5 * self.size, own, np.angle(other - own)[0])
        self.front += symbols.link(element, a, b, 1.3 * self.size)
        self._name(name, (a + b) / 2)

    def _on_a_measure(self, name: str, element: Any) -> None:
        """An element on a joint, or on the angle between two bodies. One on a contact is drawn with that."""
        joint = self.elements.get(getattr(element, "on", None) or "")
        if isinstance(joint, Slider):
            return self._on_a_slider(name, element, joint)
        if isinstance(joint, Contact):
            return None
        ends = ends_of(joint or element)
        (place, turn), size = self.spots[ends[0] if ends[1] == "ground" else ends[1]], self.size
        if isinstance(element, Motor | Force):
            amount = getattr(element, "speed", None) or getattr(element, "value", 0.0)
            backwards = (isinstance(amount, float) and amount < 0) ^ (ends[1] == "ground")
            sweep = symbols.turning_arrow((4 + 2 * self._arrows[ends]) * size)
            self._arrows[ends] += 1
            sweep = -sweep.conj() if backwards ^ bool(self.mounted.clockwise.intersection(ends)) else sweep
            self.front.append(Shape(sweep, DRIVE, place))
            place = place + sweep[len(sweep) // 3]
        elif isinstance(element, Spring):
            coil = symbols.spiral(3.5 * size)
            self.front.append(Shape(coil, STROKE, place, turn - turn[0]))
            place = place + coil[-12]
        elif isinstance(element, Clutch):
            teeth = symbols.ratchet_wheel(2.6 * size)
            self.front.append(Shape(teeth.conj() if element.reverse else teeth, STROKE, place, turn - turn[0]))
            place = place + teeth[1]
        elif isinstance(element, Contact):
            place = self._peg(name, element, ends, place)
        return self._name(name, place)

    def _peg(self, name: str, stop: Contact, ends: tuple[str, ...], pivot: Moving) -> Moving:
        """A stop on an angle, where the second body's longest arm meets it."""
        owner, sense = owner_of(ends[1]), -1 if stop.reverse else 1
        own = [spot.place[0] - pivot[0] for key, spot in self.spots.items() if owner_of(key) == owner]
        arm = np.angle(max(own, key=abs)) - self.spots[ends[1]].turn[0]
        way = np.exp(1j * (self.spots[ends[0]].turn + arm - sense * stop.gap))
        place = pivot + way * self.size * (6 - 2.5j * sense)
        self.front.append(Shape(arc(self.size), self.looks.get(owner_of(ends[0]), STEEL), place))
        self._touch(name, place)
        return place

    def _on_a_slider(self, name: str, element: Any, slider: Slider) -> None:
        """A stop stands across the guide. Each other element takes a line of its own beside it."""
        guide, size = self.spots.line(slider.between, slider.direction), self.size
        if isinstance(element, Contact):
            sense = -1 if element.reverse else 1
            along = -sense * (element.gap + _BLOCK.real * size)
            self._face(slider.between[0], 3 * size, guide.at(along), np.angle(sense * guide.way))
            self._touch(name, guide.at(along), guide.way * self.motion(f"{name}.force"))
            return self._name(name, guide.at(along + 2.5j * size))
        beside = [key for key, each in self.elements.items() if getattr(each, "on", None) == element.on]
        beside = [key for key in beside if not isinstance(self.elements[key], Contact)]
        aside = 1j * size * (5.5 + 4.5 * beside.index(name))
        held = guide.at(guide.seen + aside)
        anchor = guide.at(guide.seen.real.min() - 11 * size + aside)
        self.behind.append(line(guide.at(guide.seen), held))
        self.front += symbols.link(element, anchor, held, 1.2 * size)
        if not isinstance(element, Force):
            self._face(slider.between[0], 1.8 * size, anchor, np.angle(guide.way))
        return self._name(name, (anchor + held) / 2)


def _flat_face(element: Any) -> object:
    """The same for all contacts with one line."""
    if not (isinstance(element, Contact) and element.between and element.normal):
        return None
    return element.between[0], element.normal, element.reverse, element.gap, (element.radii or (0.0,))[0]


def _direction(element: Any) -> Any:
    return getattr(element, "direction", None) or getattr(element, "normal", None)
