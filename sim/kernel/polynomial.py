"""Polynomials of degree 7 on -1..1, held as `Lanes`: the points that fix them, fitting, and roots."""

from __future__ import annotations

from math import comb
from typing import Any

import numpy as np

from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import Lanes, lowest, muladd, spread
from sim.kernel.pointers import lanes_of

# The eight Gauss-Lobatto points are the ends, and the turning points of the Legendre polynomial of degree 7.
# Gauss-Lobatto quadrature on them is exact to degree 13.
_INNER = np.array([0.20929921790247887, 0.5917001814331423, 0.8717401485096066, 1.0])
_INNER_WEIGHTS = np.array([0.4124587946587039, 0.34112269248350436, 0.21070422714350603, 1 / 28])
POINTS = np.concatenate([-_INNER[::-1], _INNER])
FRACTIONS = (POINTS + 1) / 2
"""The points, as fractions of a step."""
WEIGHTS = np.concatenate([_INNER_WEIGHTS[::-1], _INNER_WEIGHTS]) / 2
_RULE = np.array([FRACTIONS, WEIGHTS])

# Each table turns the values at the points into something else; row j is what the value at point j adds.
_K = np.arange(8)
TO_POWERS = np.linalg.inv(POINTS[:, None] ** _K).T.copy()
END_SLOPES = TO_POWERS @ np.column_stack([-_K * (-1.0) ** _K, _K])
_TO_BERNSTEIN = np.linalg.inv([comb(7, k) * FRACTIONS**k * (1 - FRACTIONS) ** (7 - k) for k in range(8)])

NO_ROOT = 2.0


@inlined
def fractions() -> Lanes:
    return lanes_of(_RULE, 0)


@inlined
def weights() -> Lanes:
    return lanes_of(_RULE, 1)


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
    return _transform(TO_POWERS, values)


@inlined
def hull(values: Lanes) -> Lanes:
    """Bernstein's coefficients. The polynomial stays between them, and turns no more often than they do."""
    return _transform(_TO_BERNSTEIN, values) + values[0]


@inlined
def tails(last: Any, before: Any) -> Any:
    """Chebyshev's last term, from the sizes of the last two powers: a cautious measure of the fit's error.

    A fraction of the term before it is added, because the last one vanishes for a symmetric bump.
    """
    return last * (1 / 64) + before * (0.03 / 32)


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


@compiled
def first_below(p: Lanes, level: float, start: float, end: float) -> float:
    """The first x from `start` to `end` at which p falls below `level`, or NO_ROOT.

    A stretch is passed once its hull is above the level, searched once its hull only falls, and else halved.
    """
    width = end - start
    while start < end:
        stop = min(start + width, end)
        bounds = hull(at(p, muladd(fractions(), stop - start, start))) - level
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
