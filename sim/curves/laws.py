"""Motion laws: a(k) rises from 0 to 1 as k does. A law is a name, or a table of points for a spline."""

from __future__ import annotations

from difflib import get_close_matches
from functools import lru_cache
from math import pi
from typing import NamedTuple

import numpy as np

from sim.curves.curve import Curve, Piece
from sim.curves.tables import AT_REST, Rows, TableSpline, table_spline
from sim.errors import InputError

Table = Rows


class PeakFactors(NamedTuple):
    """The greatest |a'| and |a''|, known as B and C."""

    velocity: float
    acceleration: float


def _from_acceleration(*stretches: tuple[float, float, float, float, float]) -> list[Piece]:
    """The first half of a law whose acceleration goes as c + A sin(w u) + B cos(w u) over each stretch.

    A stretch is (length, c, A, B, w). The motion starts from rest, and is scaled to end at 1/2.
    """
    pieces = []
    value = slope = 0.0
    for length, level, a, b, w in stretches:
        wave = (-a / w**2, -b / w**2, w) if w else (0.0, 0.0, 0.0)
        pieces.append(Piece(length, (value - wave[1], slope - wave[0] * w, level / 2), wave))
        value, slope = (float(Curve.of(pieces[-1:])(length, order)) for order in (0, 1))
    return [piece.scaled(1.0, 0.5 / value) for piece in pieces]


def _mirrored(half: list[Piece]) -> list[Piece]:
    """The whole law from its first half: a(1 - k) = 1 - a(k)."""
    return half + [piece.between(piece.length, 0.0).scaled(1.0, -1.0, 1.0) for piece in reversed(half)]


_PIECES = {
    "harmonic": [Piece(1.0, (0.5,), (0.0, -0.5, pi))],
    "cycloidal": [Piece(1.0, (0.0, 1.0), (-0.5 / pi, 0.0, 2 * pi))],
    "constant-acceleration": _mirrored([Piece(0.5, (0.0, 0.0, 2.0))]),
    "3-4-5": [Piece(1.0, (0.0, 0.0, 0.0, 10.0, -15.0, 6.0))],
    "4-5-6-7": [Piece(1.0, (0.0, 0.0, 0.0, 0.0, 35.0, -84.0, 70.0, -20.0))],
    "modified-sine": _mirrored(_from_acceleration((1 / 8, 0, 1, 0, 4 * pi), (3 / 8, 0, 0, 1, 4 * pi / 3))),
    "modified-trapezoid": _mirrored(
        _from_acceleration((1 / 8, 0, 1, 0, 4 * pi), (1 / 4, 1, 0, 0, 0), (1 / 8, 0, 0, 1, 4 * pi))
    ),
    "quadratic-velocity": _mirrored([Piece(0.5, (0.0, 0.0, 0.0, 4.0))]),
    "cubic-velocity": _mirrored([Piece(0.5, (0.0, 0.0, 0.0, 0.0, 8.0))]),
}
NAMES = tuple(_PIECES)


@lru_cache(maxsize=256)
def motion_law(law: str | Table, end_slopes: tuple[float, float] = AT_REST) -> Curve:
    """a(k) for a name in NAMES, or the spline through a table.

    Only the shape of a table counts: it is scaled to run from (0, 0) to (1, 1), where it has `end_slopes`.
    """
    if isinstance(law, str):
        if law not in _PIECES:
            hint = "".join(f" Did you mean '{name}'?" for name in get_close_matches(law.lower(), NAMES, 1))
            raise InputError(
                f"there is no motion law '{law}'.{hint} Choose from {', '.join(NAMES)}, "
                "or give a table of points such as [[0, 0], [0.5, 0.4], [1, 1]]"
            )
        return Curve.of(_PIECES[law])
    return table_law(law, end_slopes).curve


@lru_cache(maxsize=256)
def table_law(law: Table, end_slopes: tuple[float, float] = AT_REST, smoothing: float = 0.0) -> TableSpline:
    """The spline of a table, scaled to run from (0, 0) to (1, 1). `smoothing` is a fraction of the whole lift."""
    points = np.array(law, dtype=float)
    if len(points) < 2 or not (points[-1] > points[0]).all():
        raise InputError("a law's table must end higher than it starts in both columns, also for a return")
    scaled = (points - points[0]) / (points[-1] - points[0])
    return table_spline(tuple(map(tuple, scaled.tolist())), end_slopes, smoothing)


def fastest_point(law: str | Table) -> float:
    """The k at which the law is fastest."""
    return 0.5 if isinstance(law, str) else motion_law(law).peak(lambda _, slope, __: slope)[0]


@lru_cache(maxsize=256)
def half_law(law: str | Table, first: bool) -> Curve:
    """The law up to its greatest speed, or from there on, stretched to run from (0, 0) to (1, 1) itself."""
    whole, cut = motion_law(law), fastest_point(law)
    start, end = (0.0, cut) if first else (cut, 1.0)
    low, high = whole([start, end]).tolist()
    if high <= low:
        raise InputError("this table cannot be halved: it must rise both before and after its greatest speed")
    up = 1 / (high - low)
    return Curve.of([piece.scaled(1 / (end - start), up, -low * up) for piece in whole.pieces(start, end)])


@lru_cache(maxsize=256)
def peak_factors(law: str | Table) -> PeakFactors:
    """B and C: a lift h in a time T has the peak speed B h / T and the peak acceleration C h / T^2."""
    curve = motion_law(law)
    return PeakFactors(curve.peak(lambda _, slope, __: abs(slope))[1], curve.peak(lambda _, __, bend: abs(bend))[1])
