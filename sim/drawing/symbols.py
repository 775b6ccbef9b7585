"""The draughtsman's symbols: bars, discs, walls, springs and arrows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import pi, tau
from typing import Any, NamedTuple

import numpy as np

from sim.drawing.fluids import cylinder
from sim.figures.shapes import Look, Moving, Shape, Sketch
from sim.figures.style import COLOURS, GREY, INK
from sim.mechanics.elements import Chamber, Clutch, Element, Force, Friction, Motor, Spring

STROKE = Look(INK)
THIN = Look(GREY, width=0.6)
AXIS = Look(GREY, width=0.7, dashed=True)
ROD = Look(INK, width=2.2)
HOLE = Look(INK, "#ffffff")
STEEL = Look(INK, "#dddddd")
RUBBER = Look(INK, "#555555")
DRIVE = Look(COLOURS[1], width=1.5)
FAULT = Look("#d00000", width=1.8, dashed=True)
FLASH = Look("#d00000", "#ff5a3c")
FORCE = Look("#c00050", width=1.8)
_TINTS = ("#b5d6ea", "#f3cdaf", "#b0e0d2", "#eed3e2", "#f7e0ad", "#d2d0ee")
_UP = np.nan  # lifts the pen


class End(NamedTuple):
    """One of the things that a coupling joins: its angle or position, and its colour."""

    value: Moving
    look: Look


def tints(names: Iterable[str]) -> dict[str, Look]:
    """A colour for each part."""
    return {name: Look(INK, _TINTS[k % len(_TINTS)]) for k, name in enumerate(names)}


def path(*points: complex) -> Any:
    return np.array(points, dtype=complex)


def arc(radius: float, start: float = 0.0, end: float = tau) -> Any:
    return radius * np.exp(1j * np.linspace(start, end, 49))


def box(half_width: float, half_height: float) -> Any:
    return path(1, -1, -1, 1).real * half_width + 1j * path(1, 1, -1, -1).real * half_height


def hull(centres: Sequence[complex], radii: Sequence[float]) -> Any:
    """A band stretched round some circles."""
    ways = arc(1.0)[:-1]
    ways = np.repeat(ways, 2) * np.exp(1e-6j * np.tile([-1, 1], len(ways)))
    rims = np.array(centres)[:, None] + np.array(radii)[:, None] * ways
    return rims[(rims / ways).real.argmax(axis=0), np.arange(len(ways))]


def between(outline: Any, look: Look, a: Moving, b: Moving) -> Shape:
    """An outline that runs from x = 0 to 1, stretched from `a` to `b`."""
    return Shape(outline, look, a, np.angle(b - a), np.abs(b - a))


def line(a: Moving, b: Moving, look: Look = STROKE) -> Shape:
    return between(path(0, 1), look, a, b)


def disc(radius: float, look: Look, place: Moving = 0j, turn: Moving = 0.0) -> Sketch:
    """With a spoke, to show how it turns."""
    return [Shape(arc(radius), look, place), Shape(path(0, radius), STROKE, place, turn)]


def cog(radius: float, teeth: int) -> Any:
    """A gear's outline, with its first tooth along +x."""
    height = min(2 / teeth, 0.12)
    angles = (np.arange(teeth)[:, None] + [-0.32, -0.14, 0.14, 0.32]) * tau / teeth
    return (radius * (1 + height * np.array([-1, 1, 1, -1])) * np.exp(1j * angles)).ravel()


def wall(half: float, depth: float, place: Moving, facing: Moving) -> Sketch:
    """A hatched face, whose normal points along the angle `facing`."""
    count = int(np.clip(2 * half / depth, 3, 60))
    heights = np.linspace(-half, half, count + 1)
    slant = min(depth, 2 * half / count)
    hatching = [point for y in heights[1:] for point in (1j * y, 1j * (y - slant) - depth, _UP)]
    face = Shape(path(-1j * half, 1j * half), Look(INK, width=1.4), place, facing)
    return [Shape(path(*hatching), THIN, place, facing), face]


def pedestal(size: float, place: Moving, heading: float) -> Sketch:
    """The fixed support of a pin, with its foot towards `heading`."""
    foot = wall(3 * size, size, place + 3.4 * size * np.exp(1j * heading), heading + pi)
    return [Shape(size * path(0, 3.4 + 2j, 3.4 - 2j), STEEL, place, heading), *foot]


def spiral(radius: float) -> Any:
    turns = np.linspace(0.0, 1.0, 90)
    return radius * (0.3 + 0.7 * turns) * np.exp(2.5j * tau * turns)


def ratchet_wheel(radius: float) -> Any:
    """It is free to turn counter-clockwise."""
    return radius * np.outer(np.exp(1j * tau * np.arange(11) / 10), [0.75, 1.0]).ravel()[:-1]


def turning_arrow(radius: float) -> Any:
    sweep = arc(radius, -0.2 * pi, 0.9 * pi)
    barbs = sweep[-1] + 0.35 * sweep[-1] * -1j * np.exp([0.35j, -0.65j])
    return np.append(sweep, [barbs[0], sweep[-1], barbs[1]])


def arrow(length: float, tip: Moving, heading: Moving) -> Shape:
    return Shape(length * path(-1, 0, -0.25 + 0.12j, 0, -0.25 - 0.12j), DRIVE, tip, heading)


def coil(a: Moving, b: Moving, half_width: float) -> Shape:
    zigzag = np.linspace(0.14, 0.86, 12) + 1j * half_width * (-1) ** np.arange(12)
    return between(path(0, 0.11, *zigzag, 0.89, 1), STROKE, a, b)


def link(element: Element, a: Moving, b: Moving, size: float) -> Sketch:
    """The symbol of an element that acts between two places. `size` is half its width."""
    if isinstance(element, Chamber):
        return cylinder(element, a, b, 1.5 * size)
    if isinstance(element, Spring) and (element.stiffness or not element.damping):
        return [coil(a, b, size)]
    middle, heading = (a + b) / 2, np.angle(b - a)
    if isinstance(element, Force):
        backwards = isinstance(element.value, float) and element.value < 0
        tip = middle + (-2 if backwards else 2) * size * np.exp(1j * heading)
        return [line(a, b, AXIS), arrow(4 * size, tip, heading + pi * backwards)]
    if isinstance(element, Motor):
        letter = 0.6 * size * path(-1 - 1j, -1 + 1j, -0.2j, 1 + 1j, 1 - 1j)
        return [
            line(a, b),
            Shape(arc(1.5 * size), DRIVE._replace(fill="#ffffff"), middle),
            Shape(letter, DRIVE, middle),
        ]
    if isinstance(element, Clutch):  # a pawl on ratchet teeth, which slide under it the way that is free
        teeth = path(-1.5, -1.5 + 0.6j, -0.5, -0.5 + 0.6j, 0.5, 0.5 + 0.6j, 1.5, 1.5 - 0.4j, -1.5 - 0.4j)
        teeth, pawl = (-each.conj() if element.reverse else each for each in (teeth, path(-0.55 + 0.15j, -1.9 + 1.5j)))
        return [line(a, b), Shape(size * teeth, STEEL, middle, heading), Shape(size * pawl, ROD, middle, heading)]
    if isinstance(element, Friction) and (element.static or element.kinetic):
        pads = [Shape(box(1.3 * size, 0.3 * size) + side * 0.4j * size, STEEL, middle, heading) for side in (1, -1)]
        return [line(a, b), *pads]
    pot = size * path(1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, _UP, 0.7j, -0.7j)
    return [
        line(a, middle - size * np.exp(1j * heading)),
        line(middle, b),
        Shape(pot, STROKE, middle, heading),
    ]


def flash(place: Moving, size: float) -> Shape:
    """Marks a contact that is closed."""
    return Shape(size * np.exp(1j * tau * np.arange(16) / 16) * np.tile([1.0, 0.45], 8), FLASH, place)
