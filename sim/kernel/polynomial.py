"""Polynomials of degree 7 on -1..1, held as `Lanes`: fitting, integrating, extremes and roots."""

from __future__ import annotations

from math import comb

import numpy as np

from sim.kernel.data import lanes_of
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import Lanes, higher_of, lower_of, lowest, muladd, spread

# Lobatto's eight points are the ends and the turning points of Legendre's polynomial of degree 7. His rule
# on them is exact to degree 13. They are written out so that no library's rounding can move a result.
_INNER = np.array([0.20929921790247887, 0.5917001814331423, 0.8717401485096066, 1.0])
_INNER_WEIGHTS = np.array([0.4124587946587039, 0.34112269248350436, 0.21070422714350603, 1 / 28])
_X = np.concatenate([-_INNER[::-1], _INNER])
_SHARES = (_X + 1) / 2
_POINTS = np.array([_X, _SHARES, np.concatenate([_INNER_WEIGHTS[::-1], _INNER_WEIGHTS]) / 2])

# Each table turns the values at the points into something else; row j is what the value at point j adds.
_K = np.arange(8)
_TO_POWERS = np.linalg.inv(_X[:, None] ** _K).T.copy()
_TO_SLOPES = _TO_POWERS @ (_K * _X[:, None] ** np.maximum(_K - 1, 0)).T
_BERNSTEIN = np.array([comb(7, k) * _SHARES**k * (1 - _SHARES) ** (7 - k) for k in range(8)])
_TO_BERNSTEIN = np.linalg.inv(_BERNSTEIN)

NO_ROOT = 2.0


@inlined
def shares() -> Lanes:
    """The points, as shares of a step."""
    return lanes_of(_POINTS, 1)


@inlined
def weights() -> Lanes:
    """The weights of the points, which sum to 1."""
    return lanes_of(_POINTS, 2)


@inlined
def _transform(table: np.ndarray, values: Lanes) -> Lanes:
    """Taken from the first value, so that a constant gives exact zeros."""
    rises = values - values[0]
    result = lanes_of(table, 1) * rises[1]
    for j in range(2, 8):
        result = muladd(lanes_of(table, j), rises[j], result)
    return result


@inlined
def fit(values: Lanes) -> Lanes:
    """The ascending coefficients of the polynomial through `values`, less the first value."""
    return _transform(_TO_POWERS, values)


@inlined
def slopes(values: Lanes) -> Lanes:
    return _transform(_TO_SLOPES, values)


@inlined
def hull(values: Lanes) -> Lanes:
    """Bernstein's coefficients. The polynomial stays between them, and turns no more often than they do."""
    return _transform(_TO_BERNSTEIN, values) + values[0]


@inlined
def tail(p: Lanes) -> float:
    """The size of Chebyshev's last term: a cautious measure of how far the fit is from the truth.

    A share of the term before it is added, because the last one vanishes for a symmetric bump.
    """
    return abs(p[7]) / 64 + 0.03 * abs(p[6]) / 32


@inlined
def at(p: Lanes, x: Lanes) -> Lanes:
    value = spread(p[7])
    for k in range(6, -1, -1):
        value = muladd(value, x, p[k])
    return value


@inlined
def value_and_slope(p: Lanes, x: float) -> tuple[float, float]:
    value, slope = p[7], 0.0
    for k in range(6, -1, -1):
        value, slope = value * x + p[k], slope * x + value
    return value, slope


@inlined
def turning_points(p: Lanes) -> Lanes:
    """Newton's method for a zero slope, from all eight points at once.

    A lane with no turning point near it ends somewhere else in -1..1, and does no harm to an extreme.
    """
    x = lanes_of(_POINTS, 0)
    for _ in range(3):
        slope, bend = spread(7 * p[7]), spread(42 * p[7])
        for k in range(6, 1, -1):
            slope, bend = muladd(slope, x, k * p[k]), muladd(bend, x, k * (k - 1) * p[k])
        x = lower_of(1.0, higher_of(-1.0, x - muladd(slope, x, p[1]) / bend))
    return x


@compiled
def first_below(p: Lanes, level: float, start: float, end: float) -> float:
    """The first x from `start` to `end` at which p falls below `level`, or NO_ROOT.

    A stretch is passed once its hull is above the level, searched once its hull only falls, and else halved.
    """
    width = end - start
    while start < end:
        stop = min(start + width, end)
        bounds = hull(at(p, muladd(shares(), stop - start, start))) - level
        if bounds[0] < 0:
            return start
        falling = True
        for k in range(7):
            falling &= bounds[k + 1] <= bounds[k]
        if bounds[7] < 0 and (falling or width < 1e-13):
            return _root(p, level, start, stop, bounds[0] / (bounds[0] - bounds[7]))
        if not lowest(bounds) < 0 or width < 1e-13:
            start, width = stop, 2 * width
        else:
            width /= 2
    return NO_ROOT


@inlined
def _root(p: Lanes, level: float, above: float, below: float, guess: float) -> float:
    """Newton's method, kept within its bracket by bisection."""
    x = above + guess * (below - above)
    for _ in range(60):
        value, slope = value_and_slope(p, x)
        if value < level:
            below = x
        else:
            above = x
        better = x - (value - level) / slope
        if not above <= better <= below:
            better = (above + below) / 2
        elif abs(better - x) < 1e-8 * (below - above) or abs(better - x) < 1e-15:
            return better
        x = better
    return x
