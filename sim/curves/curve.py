"""A function made of pieces, each a polynomial plus one sinusoid: enough for every motion law and table."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import comb, cos, perm, sin
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.errors import InputError

Array = NDArray[np.float64]

_SEARCH_POINTS = np.linspace(0.0, 1.0, 65)
_SEARCH_ROUNDS = 5  # each narrows the search 32 times, and the error of a smooth peak falls with the square
_ROUNDING = 1e-9  # a step smaller than this share of the curve's size is rounding, not a jump


class Piece(NamedTuple):
    """sum(powers[j] u^j) + A sin(w u) + B cos(w u) for 0 <= u <= length, with wave = (A, B, w)."""

    length: float
    powers: tuple[float, ...]
    wave: tuple[float, float, float] = (0.0, 0.0, 0.0)

    def scaled(self, along: float, up: float, offset: float = 0.0) -> Piece:
        """offset + up * f(u / along)."""
        constant, *rest = (up * power / along**j for j, power in enumerate(self.powers))
        a, b, w = self.wave
        return Piece(self.length * along, (constant + offset, *rest), (up * a, up * b, w / along))

    def between(self, start: float, end: float) -> Piece:
        """The part from u = start to u = end, with u counted from the new start. It may run backwards."""
        sense = 1.0 if end >= start else -1.0
        powers = tuple(
            sense**j * sum(comb(n, j) * p * start ** (n - j) for n, p in enumerate(self.powers) if n >= j)
            for j in range(len(self.powers))
        )
        a, b, w = self.wave
        s, c = sin(w * start), cos(w * start)
        return Piece(abs(end - start), powers, (sense * (a * c - b * s), a * s + b * c, w))


@dataclass(frozen=True, eq=False)
class Curve:
    """Piece i covers breaks[i] <= x < breaks[i + 1], in terms of u = x - breaks[i].

    A periodic curve repeats, `gain` higher each time; any other holds its end values outside its breaks.
    The value and the slope may jump from one piece to the next.
    """

    breaks: Array  # (n + 1,), increasing
    powers: Array  # (n, d), ascending coefficients in u
    waves: Array  # (n, 3), (A, B, w) of A sin(w u) + B cos(w u)
    periodic: bool = False
    gain: float = 0.0
    datum: float = 0.0  # the value from which heights are measured, such as a cam's lowest lift

    @classmethod
    def of(cls, pieces: Sequence[Piece], start: float = 0.0, periodic: bool = False, gain: float = 0.0) -> Curve:
        """The pieces laid end to end from x = start."""
        width = max(len(piece.powers) for piece in pieces)
        powers = [piece.powers + (0.0,) * (width - len(piece.powers)) for piece in pieces]
        breaks = np.cumsum([start, *(piece.length for piece in pieces)])
        waves = [piece.wave for piece in pieces]
        return cls(breaks, np.array(powers, dtype=float), np.array(waves, dtype=float), periodic, gain)

    @property
    def period(self) -> float:
        """The distance from the first break to the last."""
        return float(self.breaks[-1] - self.breaks[0])

    def pieces(self, start: float = -np.inf, end: float = np.inf) -> list[Piece]:
        """The pieces between the first break and the last, cut to start <= x <= end."""
        rows = zip(pairwise(self.breaks.tolist()), self.powers.tolist(), self.waves.tolist(), strict=True)
        sliver = 1e-14 * self.period
        return [
            Piece(right - left, tuple(powers), tuple(wave)).between(max(start - left, 0.0), min(end, right) - left)
            for (left, right), powers, wave in rows
            if left < end - sliver and right > start + sliver
        ]

    def __call__(self, x: ArrayLike, order: int = 0) -> Any:
        """The value at x, or its derivative of this order: a number for a number, an array for an array."""
        x = np.asarray(x, dtype=float)
        first, last = self.breaks[0], self.breaks[-1]
        turns = np.floor((x - first) / self.period) if self.periodic else np.zeros_like(x)
        inside = np.clip(x - turns * self.period, first, last)
        index = np.minimum(np.searchsorted(self.breaks, inside, side="right"), len(self.powers)) - 1
        value = self.on_piece(index, inside - self.breaks[index], order)
        if order == 0:
            return (value + turns * self.gain)[()]
        return np.where(self.periodic | (inside == x), value, 0.0)[()]

    def on_piece(self, index: ArrayLike, u: ArrayLike, order: int = 0) -> Array:
        """A derivative of the given pieces at u. This tells the two sides of a break apart."""
        return self._derivatives(index, u, [order])[0]

    def _derivatives(self, index: ArrayLike, u: ArrayLike, orders: Sequence[int]) -> list[Array]:
        index, u = np.asarray(index), np.asarray(u, dtype=float)
        powers, (a, b, w) = self.powers.T[:, index], self.waves.T[:, index]
        sine, cosine = np.sin(w * u), np.cos(w * u)
        found = []
        for order in range(max(orders) + 1):
            if order in orders:
                polynomial = np.zeros(u.shape)
                for j in reversed(range(order, len(powers))):
                    polynomial = polynomial * u + perm(j, order) * powers[j]
                found.append(polynomial + a * sine + b * cosine)
            a, b = -w * b, w * a
        return found

    def peak(self, of: Callable[[Array, Array, Array], Array]) -> tuple[float, float]:
        """Where of(value, slope, second derivative) is greatest, and its value there.

        Every piece is searched up to both its ends, so a peak beside a jump is found too.
        """
        index = np.arange(len(self.powers))[:, None]
        low, high = np.zeros(index.shape), np.diff(self.breaks)[:, None]
        for _ in range(_SEARCH_ROUNDS):
            u = low + (high - low) * _SEARCH_POINTS
            values = of(*self._derivatives(index, u, [0, 1, 2]))
            piece, point = np.unravel_index(values.argmax(), values.shape)
            found = float(self.breaks[index[piece, 0]] + u[piece, point]), float(values[piece, point])
            # Between its points a piece cannot rise by more than their whole range.
            (rivals,) = np.nonzero(~(values.max(axis=1) + np.ptp(values, axis=1) < found[1]))
            best = values.argmax(axis=1)[rivals]
            low, high = (u[rivals, np.clip(best + side, 0, u.shape[1] - 1), None] for side in (-1, 1))
            index = index[rivals]
        return found

    def jumps(self, order: int = 0) -> Array:
        """The step in a derivative at the end of each piece; exactly 0 where it is continuous."""
        index = np.arange(len(self.powers))
        lengths = np.diff(self.breaks)
        before, middle, after = self.on_piece(index, np.outer([1.0, 0.5, 0.0], lengths), order)
        beyond = after[0] + (0.0 if order else self.gain) if self.periodic else before[-1]
        steps = np.append(after[1:], beyond) - before
        return np.where(abs(steps) > _ROUNDING * np.abs([before, middle, after]).max(), steps, 0.0)

    @cached_property
    def kinks(self) -> Array:
        """The jump of the slope at each break. Beyond the ends of a curve that does not repeat, the slope is 0."""
        steps = self.jumps(1)
        if self.periodic:
            return np.append(steps[-1], steps)
        slopes = self.on_piece(np.arange(len(steps)), np.outer([0.0, 0.5, 1.0], np.diff(self.breaks)), 1)
        ends = np.array([slopes[0, 0], -slopes[-1, -1]])
        first, last = np.where(abs(ends) > _ROUNDING * abs(slopes).max(), ends, 0.0)
        return np.concatenate([[first], steps[:-1], [last]])


def polyline(xs: ArrayLike, ys: ArrayLike, periodic: bool = False) -> Curve:
    """Straight lines through the points. An x that is given twice makes a step."""
    x, y = checked_columns(xs, ys)
    if (np.diff(x) < 0).any() or (periodic and x[0] == x[-1]):
        raise InputError("the first column must increase from row to row; repeat a value only to make a step")
    if not periodic:  # a step at either end needs a level piece beyond it, whose value is then held
        reach = x[-1] - x[0] or 1.0
        if x[0] == x[1]:
            x, y = np.append(x[0] - reach, x), np.append(y[0], y)
        if x[-1] == x[-2]:
            x, y = np.append(x, x[-1] + reach), np.append(y, y[-1])
    kept = np.flatnonzero(np.diff(x))
    powers = np.column_stack([y[kept], np.diff(y)[kept] / np.diff(x)[kept]])
    return Curve(np.append(x[kept], x[-1]), powers, np.zeros((len(kept), 3)), periodic)


def spline(
    xs: ArrayLike, ys: ArrayLike, periodic: bool = False, end_slopes: tuple[float, float] | None = None
) -> Curve:
    """The cubic spline through the points, with the given slopes at its ends if there are any.

    A periodic spline joins itself smoothly, and gains the difference of its end values in each period.
    """
    from scipy.interpolate import CubicSpline

    x, y = checked_columns(xs, ys)
    if (np.diff(x) <= 0).any():
        raise InputError("the first column must increase from row to row")
    gain = float(y[-1] - y[0]) if periodic else 0.0
    trend = gain / (x[-1] - x[0])
    level = y - trend * (x - x[0])
    if periodic:
        level[-1] = level[0]
    clamped = [(1, slope) for slope in end_slopes] if end_slopes else "not-a-knot"
    powers = CubicSpline(x, level, bc_type="periodic" if periodic else clamped).c[::-1].T.copy()
    powers[:, 0] = y[:-1]
    powers[:, 1] += trend
    return Curve(x, powers, np.zeros((len(powers), 3)), periodic, gain)


def checked_columns(xs: ArrayLike, ys: ArrayLike) -> tuple[Array, Array]:
    x, y = np.array(xs, dtype=float), np.array(ys, dtype=float)
    if x.ndim != 1 or x.shape != y.shape or len(x) < 2:
        raise InputError("a table needs at least two rows, of two values each")
    if not np.isfinite([x, y]).all():
        raise InputError("every value in a table must be a finite number")
    return x, y
