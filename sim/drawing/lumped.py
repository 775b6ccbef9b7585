"""Masses and rotors as a diagram. Travel and angles are true; the parts' sizes and spacing are not."""

from __future__ import annotations

from collections.abc import Mapping
from math import pi
from typing import Any

import numpy as np

from sim.drawing import couplings, symbols
from sim.drawing.gears import is_stepped
from sim.drawing.grid import Grid
from sim.drawing.symbols import AXIS, ROD, STEEL, End, box, line, path
from sim.figures.shapes import ContactForce, Label, Look, Motion, Moving, Shape, Sketch, bounds, moved
from sim.mechanics.elements import Cam, Contact, Differential, Force, Motor
from sim.mechanics.elements.couplings import Coupling
from sim.results.result import Floats

# In units of the radius that a coupling's picture may take up.
_HALF_BLOCK = 0.5
_DIAL = 0.42
_BAY = 1.9
_STATION = 4.0 + 2.7j  # the bay and the row of a coupling between rotors
_TRAIN = 3.6 + 3.6j  # those of an epicyclic train, for each plane that it has


class Diagram:
    """`slides` says of each part, or joint that a coupling names, whether it slides or turns."""

    def __init__(
        self,
        slides: Mapping[str, bool],
        elements: Mapping[str, Any],
        motion: Motion,
        looks: Mapping[str, Look],
    ) -> None:
        self.slides, self.elements, self.motion = slides, elements, motion
        self.ends = {name: End(motion.coordinate(name), looks.get(name, STEEL)) for name in [*slides, "ground"]}
        self.joins = {name: [end for end in each.between if end != "ground"] for name, each in elements.items()}
        self.sides = {name: self._side(each) for name, each in elements.items() if len(self.joins[name]) == 1}
        self.grid = Grid(list(slides), self.joins, self.sides)
        self.travel = {name: float(np.ptp(self.ends[name].value)) * slides[name] for name in slides}
        self.unit = max(max(self.travel.values()) / 2, *map(self._needs, elements), 0.0) or 1.0
        self.down = self._rows()
        self.across, self.widths = self._columns()

    def _side(self, element: Any) -> int:
        """Of an element on the ground: -1 to stand left of its part, +1 right."""
        first, second = element.between
        part = second if first == "ground" else first
        if not self.slides[part]:
            follows = any(len(parts) > 1 and parts[-1] == part for parts in self.joins.values())
            return -1 if isinstance(element, Motor) or (isinstance(element, Force) and not follows) else 1
        return (-1 if first == "ground" else 1) * (-1 if getattr(element, "reverse", False) else 1)

    def _moves_a_mass(self, name: str) -> bool:
        return self.slides[self.joins[name][-1]]

    def _gap(self, name: str) -> Moving:
        contact = self.elements[name]
        first, second = (self.ends[end].value for end in contact.between)
        return self.motion(f"{name}.gap", contact.gap + (first - second if contact.reverse else second - first))

    def _needs(self, name: str) -> float:
        """The least unit in which what is drawn to scale has room."""
        element = self.elements[name]
        if isinstance(element, Coupling) and self._moves_a_mass(name):
            return couplings.reach(element)
        return float(self._gap(name).min()) if isinstance(element, Contact) and self._moves_a_mass(name) else 0.0

    def _rows(self) -> list[float]:
        """How far down each row's middle lies."""
        heights = np.full(max(self.grid.row.values()) + 1, 1.2 * self.unit)
        for name, row in self.grid.row.items():
            own = 1.8 if name in self.slides else self._room(name).imag * self._has_picture(name)
            heights[row] = max(heights[row], own * self.unit)
        return list(np.cumsum(heights) - heights / 2)

    def _room(self, name: str) -> complex:
        if isinstance(train := self.elements[name], Differential):
            return _TRAIN + (_TRAIN.real - 0.5) * is_stepped(train.ratio)
        return _STATION

    def _has_picture(self, name: str) -> bool:
        element = self.elements[name]
        return isinstance(element, Coupling) or (isinstance(element, Contact) and not self._moves_a_mass(name))

    def _radius(self, part: str) -> float:
        """Half a part's width. A crank or a cam that moves a mass is drawn over its rotor."""
        if self.slides[part]:
            return _HALF_BLOCK * self.unit
        drives = [name for name in self.grid.at[part] if self._moves_a_mass(name)]
        return max([_DIAL * self.unit, *map(self._needs, drives)])

    def _columns(self) -> tuple[Floats, Floats]:
        """The x of each column's middle, and its width."""
        count = max(self.grid.column.values()) + 1
        widths, bays = np.zeros(count), np.full(count + 1, _BAY * self.unit)
        for part, column in self.grid.column.items():
            widths[column] = max(widths[column], self.travel[part] + 2 * self._radius(part))
        for name, element in self.elements.items():
            for bay in self.grid.bays(name)[-1:]:
                if rod := getattr(element, "rod_length", None):
                    bays[bay] = max(bays[bay], rod - 2 * element.crank_radius)
                elif self._has_picture(name) and not self._moves_a_mass(name):
                    bays[bay] = max(bays[bay], self._room(name).real * self.unit)
        return np.cumsum(bays[:-1] + widths) - widths / 2, widths

    def _place(self, part: str, row: int) -> Moving:
        value = self.ends[part].value
        shift = (value - (value.min() + value.max()) / 2) * self.slides[part]
        return self.across[self.grid.column[part]] + shift - 1j * self.down[row]

    def _reach(self, part: str, row: int) -> Moving:
        """Where a part meets a row. A mass is as tall as its rows; a rotor's shaft only leads downwards."""
        return self._place(part, row if self.slides[part] else max(row, self.grid.row[part]))

    def sketch(self) -> Sketch:
        behind: Sketch = []
        front: Sketch = []
        for name, element in self.elements.items():
            if isinstance(element, Coupling) and self._moves_a_mass(name):
                rod, picture = self._drive(name)
            elif isinstance(element, Contact) and self._moves_a_mass(name):
                rod, picture = self._face(name)
            elif self._has_picture(name):
                rod, picture = self._station(name)
            else:
                rod, picture = self._link(name), []
            behind, front = behind + rod, front + picture
        return behind + [item for part in self.slides for item in self._part(part)] + front

    def _part(self, part: str) -> Sketch:
        rows, (value, look), unit = self.grid.rows_of(part), self.ends[part], self.unit
        top, bottom = self._place(part, min(rows)), self._place(part, max(rows))
        if self.slides[part]:
            outline = box(_HALF_BLOCK * unit, (top - bottom).imag[0] / 2 + 0.55 * unit)
            return [Shape(outline, look, (top + bottom) / 2), Label(part, top + 0.78j * unit, strong=True)]
        dial = self._place(part, self.grid.row[part])
        named = Label(part, dial + 1j * (self._radius(part) + 0.26 * unit), strong=True)
        if any(isinstance(self.elements[name], Cam) and self._moves_a_mass(name) for name in self.grid.at[part]):
            named = Label(
                part, dial - 0.3 * self._radius(part), strong=True, loose=True
            )  # a cam does not fill its circle
        return [line(dial, bottom, AXIS), *symbols.disc(_DIAL * unit, look, dial, value), named]

    def _stands(self, name: str, room: float) -> tuple[Moving, Moving]:
        """The two ends of an element. One on the ground stands `room` units clear of its part's travel."""
        row, parts = self.grid.row[name], self.joins[name]
        own = self._reach(parts[-1], row)
        if name not in self.sides:
            return self._reach(parts[0], row), own
        clear = self.travel[parts[0]] / 2 + self._radius(parts[0]) + room * self.unit
        return self.across[self.grid.column[parts[0]]] + self.sides[name] * clear + 1j * own.imag, own

    def _link(self, name: str) -> Sketch:
        element, unit, slides = self.elements[name], self.unit, self._moves_a_mass(name)
        a, b = self._stands(name, 1.3)
        way = np.sign((b - a).real[0]) or 1.0
        first, last = self.joins[name][0], self.joins[name][-1]
        start, end = a + way * self._radius(first) * (name not in self.sides), b - way * self._radius(last)
        found: Sketch = [line(a, start), line(end, b), Label(name, (start + end) / 2 - 0.52j * unit)]
        if isinstance(element, Force) and not slides:
            sweep = symbols.turning_arrow(0.3 * unit)
            backwards = isinstance(element.value, float) and element.value < 0
            turned = Shape(-sweep.conj() if backwards else sweep, symbols.DRIVE, (start + end) / 2)
            return [*found, line(start, end, AXIS), turned]
        forwards = element.between[-1] != "ground"  # a force drives its measure up
        left, right = (start, end) if way > 0 else (end, start)
        found += symbols.link(element, *((left, right) if forwards else (right, left)), 0.2 * unit)
        if name in self.sides:
            found += symbols.wall(0.35 * unit, 0.14 * unit, a, 0.0 if way > 0 else pi)
        return found

    def _face(self, name: str) -> tuple[Sketch, Sketch]:
        """A face that stands as far from the mass as the contact's gap is wide."""
        unit, (other, own) = self.unit, self._stands(name, 0.0)
        side = self.sides.get(name, 1 if self.elements[name].reverse else -1)
        face = own + side * (_HALF_BLOCK * unit + self._gap(name))
        if name in self.sides:
            found = symbols.wall(0.68 * unit, 0.25 * unit, face, 0.0 if side < 0 else pi)
            found.append(Label(name, face + 0.75 * side * unit))
        else:
            found = [line(other, face, ROD), Shape(unit * path(-0.3j, 0.3j), ROD, face)]
            found.append(Label(name, (other + own) / 2 - 0.52j * unit))
        touching = self.motion.while_closed(name, face)
        push = ContactForce(touching, -side * np.abs(self.motion(f"{name}.force")) + 0j)
        return found, [symbols.flash(touching, 0.2 * unit), push]

    def _drive(self, name: str) -> tuple[Sketch, Sketch]:
        element, (shaft, mass) = self.elements[name], self._stands(name, 0.0)
        picture, tip = couplings.drive(name, element, [self.ends[end] for end in element.between], self.motion)
        start = shaft + tip
        rod = line(start, mass.real + 1j * start.imag, ROD)
        pushes = isinstance(element, Cam) and not element.holds
        return [rod, line(mass, mass.real + 1j * start.imag, ROD)], [
            *moved(picture, shaft),
            *[ContactForce(start, self.motion(f"{name}.force") + 0j)] * pushes,
            Label(name, (shaft + 3 * start) / 4, loose=True),
        ]

    def _station(self, name: str) -> tuple[Sketch, Sketch]:
        element, unit, row = self.elements[name], self.unit, self.grid.row[name]
        picture, axis = couplings.station(name, element, [self.ends[end] for end in element.between], self.motion)
        (low, high), room = bounds(picture), self._room(name)
        scale = unit * min((room.real - 0.5) / (high - low).real, (room.imag / 2 - 0.25) / max(high.imag, -low.imag))
        other, own = self._stands(name, 1.2)
        before = (room.real * unit + self.widths[self.grid.column[self.joins[name][-1]]]) / 2
        centre = other[0] if name in self.sides else own[0] - before
        origin = centre - scale * (low + high).real / 2
        shafts: Sketch = []
        for part in self.joins[name]:
            start, end = self._reach(part, row)[0], origin + scale * axis * (part == self.joins[name][-1])
            shafts.append(Shape(path(start, complex(end.real, start.imag), end), AXIS))
        from_below = any(self.grid.row[part] > row for part in self.joins[name])
        named = Label(
            name, centre + 1j * (scale * high.imag + 0.25 * unit if from_below else scale * low.imag - 0.25 * unit)
        )
        return shafts, [*moved(picture, origin, scale), named]
