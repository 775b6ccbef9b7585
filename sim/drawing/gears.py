"""Gear trains that give their ratios: pairs, and epicyclic trains. The driver's axis is at 0."""

from __future__ import annotations

from fractions import Fraction
from math import ceil, pi, sqrt
from typing import Any

import numpy as np

from sim.drawing.symbols import AXIS, HOLE, STROKE, End, arc, cog, hull, line, path
from sim.figures.shapes import Look, Moving, Shape, bounds, moved

_FEWEST_TEETH, _MOST_TEETH = 12, 200
_IDLER = Look("#222222", "#e8e8e8")
_PLAIN_PLANET = -0.6  # from this ratio up to 0, a planet of one size fits between sun and ring
_RIM = 1.22  # a ring gear's outside, over its pitch radius


def teeth_for(ratio: float) -> tuple[int, int]:
    """Two tooth counts, the second `ratio` times the first as nearly as may be drawn."""
    fraction = Fraction(min(ratio, 1 / ratio)).limit_denominator(60) or Fraction(1, 60)
    few, many = (ceil(_FEWEST_TEETH / fraction.numerator) * n for n in fraction.as_integer_ratio())
    return (few, min(many, _MOST_TEETH)) if ratio >= 1 else (min(many, _MOST_TEETH), few)


def wheel(radius: float, teeth: int, look: Look, turn: Moving, place: Moving = 0j, phase: float = 0.0) -> list[Shape]:
    """With a spoke. `phase` turns the teeth alone, to put them in mesh."""
    return [Shape(cog(radius, teeth), look, place, turn + phase), Shape(path(0, 0.75 * radius), STROKE, place, turn)]


def _ring(radius: float, teeth: int, look: Look, turn: Moving, place: Moving = 0j, phase: float = 0.0) -> list[Shape]:
    outline = np.concatenate([arc(_RIM * radius), [np.nan], cog(radius, teeth)[::-1]])
    return [Shape(outline, look, place, turn + phase), Shape(radius * path(1.1, _RIM), STROKE, place, turn)]


def pair(element: Any, driver: End, follower: End, flipped: bool = False) -> tuple[list[Shape], float]:
    """Two gears, and the x of the follower's axis. Those that turn the same way have an idler, a ring or a chain.

    `flipped` says that the follower's angle is given in the other sense than the element takes it.
    """
    given, internal = getattr(element, "ratio", None) or -1.0, getattr(element, "internal", False)
    ratio = element.teeth[1] / element.teeth[0] if element.teeth else abs(given)
    first, second = element.teeth if element.teeth and max(element.teeth) <= _MOST_TEETH else teeth_for(ratio)
    a, b = driver.value, follower.value
    driving = wheel(1.0, first, driver.look, a, phase=-a[0])
    if (internal or given > 0) == flipped:
        return driving + wheel(ratio, second, follower.look, b, 1 + ratio, pi + pi / second - b[0]), 1 + ratio
    if internal and ratio > 1.5:
        return _ring(
            ratio, second, follower.look, b, ratio - 1, pi - b[0] + pi * (first % 2) / second
        ) + driving, ratio - 1
    if internal:
        apart = 1.25 * (1 + ratio)
        links = Shape(hull([0, apart], [1.0, ratio]), HOLE._replace(width=2.0, dashed=True))
        return [links, *driving, *wheel(ratio, second, follower.look, b, apart)], apart
    idler = _FEWEST_TEETH / first
    between = wheel(idler, _FEWEST_TEETH, _IDLER, (a[0] - a) / idler, 1 + idler, pi / _FEWEST_TEETH)
    apart = 1 + 2 * idler + ratio
    return driving + between + wheel(ratio, second, follower.look, b, apart, pi - b[0]), apart


def stages(ratio: float) -> tuple[float, float]:
    """Of an epicyclic train with this ratio: the sun's radius over its planet's, and the second planet's over the
    output's. A positive ratio takes a stepped planet between two suns; a negative one makes the output a ring."""
    if not is_stepped(ratio):
        first = -2 * ratio / (1 + ratio)
    elif ratio < 0:
        first = -3 * ratio
    else:
        first = float(Fraction(sqrt(ratio)).limit_denominator(3)) or sqrt(ratio)
    return first, abs(ratio) / first


def is_stepped(ratio: float) -> bool:
    return not _PLAIN_PLANET <= ratio < 0


def epicyclic(ratio: float, sun: End, carrier: End, output: End) -> tuple[list[Shape], float]:
    """Seen along its axis, with two planets at the radius 1; and the x of the output's axis.

    The two planes of a stepped planet are drawn side by side, with a dashed line for its shaft.
    """
    first, second = stages(ratio)
    arm = carrier.value + pi / 2
    planets = [np.exp(1j * arm), -np.exp(1j * arm)]
    spin = arm - first * (sun.value - arm - (sun.value - arm)[0]) - pi / 2

    def plane(end: End, radius: float) -> list[Shape]:
        """A sun or a ring with its planets, in mesh in the first frame."""
        size, ring = abs(1 - radius), radius > 1
        own, teeth = teeth_for(size / radius)
        found = (_ring if ring else wheel)(radius, own, end.look, end.value, phase=(arm - end.value)[0])
        for side, place in enumerate(planets):
            gap = arm[0] + pi * (side + (not ring)) + pi / teeth * (1 + side * own) * (not ring)
            found += wheel(size, teeth, _IDLER, spin, place, gap - spin[0])
        pins = [Shape(arc(0.05), HOLE, place) for place in (0j, *planets)]
        return [*found, Shape(hull([-1, 1], [0.11, 0.11]), carrier.look, 0j, arm), *pins]

    near = plane(sun, first / (1 + first))
    if not is_stepped(ratio):
        own, teeth = teeth_for(1 / first)
        phase = (arm - output.value)[0] + pi * (1 - teeth % 2) / (own + 2 * teeth)
        return _ring(1 / (1 - second), own + 2 * teeth, output.look, output.value, phase=phase) + near, 0.0
    far = plane(output, 1 / (1 + second) if ratio > 0 else 1 / (1 - second))
    apart = 0.2 + sum(bounds(list(each))[1].imag for each in (near, far))
    shafts = [line(place, place + apart, AXIS) for place in planets]
    return shafts + near + moved(far, apart), apart
