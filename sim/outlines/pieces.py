"""One piece of an outline, and chains of them. Points are complex numbers x + iy."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sim.display import show


class Piece(NamedTuple):
    """A segment, an arc, or a span of a spline."""

    start: complex
    end: complex
    bulge: float = 0.0
    """Of an arc, as in DXF: the tangent of a quarter of the angle that it turns through, counter-clockwise."""
    controls: tuple[complex, ...] = ()
    """Of a spline: the four inner control points of a Bézier curve of degree 5."""

    @property
    def is_segment(self) -> bool:
        return not (self.bulge or self.controls)

    def reversed(self) -> Piece:
        return Piece(self.end, self.start, -self.bulge or 0.0, self.controls[::-1])

    def moved(self, shift: complex, turn: complex = 1) -> Piece:
        """Multiplied by `turn`, and then shifted."""
        controls = tuple(point * turn + shift for point in self.controls)
        return Piece(self.start * turn + shift, self.end * turn + shift, self.bulge, controls)

    def with_ends(self, start: complex, end: complex) -> Piece:
        """A spline's control points follow the nearer end, which so keeps its tangent and curvature."""
        shifts = (start - self.start,) * 2 + (end - self.end,) * 2
        return Piece(start, end, self.bulge, tuple(map(complex.__add__, self.controls, shifts)))


Chain = tuple[Piece, ...]


def reverse(chain: Sequence[Piece]) -> Chain:
    return tuple(piece.reversed() for piece in chain[::-1])


def circle(centre: complex, radius: float) -> Chain:
    return Piece(centre + radius, centre - radius, 1.0), Piece(centre - radius, centre + radius, 1.0)


def polyline(points: Sequence[complex], bulges: Sequence[float], closed: bool) -> Chain:
    """Each bulge is of the edge that leaves its point. A point that is given twice counts once."""
    edges = zip(points, [*points[1:], *points[:1]] if closed else points[1:], bulges, strict=False)
    return tuple(half for start, end, bulge in edges if start != end for half in _halves(Piece(start, end, bulge)))


def _halves(arc: Piece) -> Chain:
    """No arc turns through more than 180 degrees."""
    if abs(arc.bulge) <= 1 + 1e-9:
        return (arc,)
    middle = (arc.start + arc.end) / 2 - 0.5j * arc.bulge * (arc.end - arc.start)
    bulge = math.tan(math.atan(arc.bulge) / 2)
    return Piece(arc.start, middle, bulge), Piece(middle, arc.end, bulge)


def joined(pieces: Iterable[Piece], shortest: float = 0.0) -> Chain:
    """A closed loop, in which each piece starts exactly where the last one ends. A segment gives way to a curve."""
    loop = [piece for piece in pieces if abs(piece.end - piece.start) > shortest]
    for index in range(len(loop)):
        before, after = loop[index - 1], loop[index]
        if before.end != after.start and after.is_segment:
            loop[index] = after.with_ends(before.end, after.end)
        elif before.end != after.start:
            loop[index - 1] = before.with_ends(before.start, after.start)
    return tuple(loop)


def show_place(point: complex) -> str:
    """For a message; to a micrometre."""
    x, y = (show(round(value, 6) + 0.0, "m", 6) for value in (point.real, point.imag))
    return f"[{x}, {y}]"
