"""The smoothest curve that passes within a tolerance of measured points.

It is the quintic spline with the least integral of its squared third derivative, the jerk. Rounding leaves the true
curve within half a step of every point, so it is among the candidates. The quadratic programme for the B-spline
coefficients is solved by a primal-dual interior-point method.
"""

from __future__ import annotations

from math import factorial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.curves.curve import Array, Curve

_DEGREE = 5
_FIRST_INTERVALS = 8
_FITS = 1.4  # tolerances: a least-squares fit to rounded points may miss one by this much
_ITERATIONS = 80
_SOLVED = 1e-7  # of the tolerance, and of the jerk's integral

Indices = NDArray[np.intp]


def smoothest(
    x: Array, y: Array, tolerance: float, periodic: bool = False, end_slopes: tuple[float, float] | None = None
) -> Curve | None:
    """With `end_slopes`, it passes exactly through the end points, at those slopes. None if no curve is found.

    A periodic one joins itself smoothly, and gains the difference of the end values in each period.
    """
    length, last = x[-1] - x[0], len(x) - 1
    u, v = (x - x[0]) / length, (y - y[0]) / tolerance
    slopes = None if end_slopes is None else np.array(end_slopes) * length / tolerance
    knots = np.unique(np.linspace(0, last, _FIRST_INTERVALS + 1).round().astype(np.intp))
    while True:  # knots are added where the points need them: few keep the equations well conditioned
        missed = abs(_Problem(u, v, knots, periodic, slopes).least_squares_residual()) > _FITS
        finer = _halved(knots, np.maximum.reduceat(missed, knots[:-1]) | missed[knots[1:]])
        if len(finer) == len(knots):
            break
        knots = finer
    while True:
        knots = _halved(knots, np.ones(len(knots) - 1, bool))
        problem = _Problem(u, v, knots, periodic, slopes)
        coefficients = problem.least_jerk()
        if coefficients is not None:
            break
        if len(knots) == len(x):
            return None
    powers = problem.powers(coefficients) * tolerance / length ** np.arange(_DEGREE + 1)
    powers[:, 0] += y[0]
    return Curve(x[knots], powers, np.zeros((len(powers), 3)), periodic, float(y[-1] - y[0]) if periodic else 0.0)


def _halved(knots: Indices, chosen: NDArray[np.bool_]) -> Indices:
    return np.union1d(knots, ((knots[:-1] + knots[1:]) // 2)[chosen])


class _Problem:
    """The fit in scaled terms: u runs from 0 to 1, and the tolerance of v is 1."""

    def __init__(self, u: Array, v: Array, knots: Indices, periodic: bool, slopes: Array | None) -> None:
        from scipy import sparse

        self._v, self._breaks = v, u[knots]
        self._knots = np.pad(self._breaks, _DEGREE, mode="edge")
        self._values = self._basis(u, 0)
        nodes, weights = np.polynomial.legendre.leggauss(3)  # exact for the square of a quadratic
        widths = np.diff(self._breaks)[:, None]
        jerks = self._basis((self._breaks[:-1, None] + widths * (nodes + 1) / 2).ravel(), 3)
        self._jerk = jerks.T @ sparse.diags_array((widths * weights).ravel()) @ jerks
        self._jerk /= self._jerk.diagonal().min()

        ends = [self._basis(np.array([0.0, 1.0]), order).toarray() for order in range(_DEGREE)]
        rows, wanted = np.zeros((0, self._values.shape[1])), np.zeros(0)
        if periodic:
            rows, wanted = np.array([end - start for start, end in ends]), np.append(v[-1], np.zeros(_DEGREE - 1))
        elif slopes is not None:
            rows, wanted = np.vstack(ends[:2]), np.concatenate([v[[0, -1]], slopes])
        sizes = abs(rows).max(axis=1)
        self._ends, self._wanted = sparse.csr_array(rows / sizes[:, None]), wanted / sizes

    def _basis(self, u: Array, order: int) -> Any:
        """The sparse matrix that turns coefficients into this derivative at u."""
        from scipy import sparse
        from scipy.interpolate import BSpline

        knots, degree = self._knots, _DEGREE - order
        matrix = BSpline.design_matrix(u, knots[order : len(knots) - order], degree)
        for k in reversed(range(order)):  # de Boor: a derivative's coefficients are scaled differences
            inner = knots[k + 1 : len(knots) - k - 1]
            scale = (_DEGREE - k) / (inner[_DEGREE - k :] - inner[: k - _DEGREE])
            matrix = matrix @ sparse.diags_array([-scale, scale], offsets=[0, 1], shape=(len(scale), len(scale) + 1))
        return matrix

    def _solve(self, matrix: Any, right: Array, lacking: Array) -> Array:
        """The x that minimises x' matrix x / 2 - right' x, and makes up what the end conditions are `lacking`."""
        from scipy import sparse
        from scipy.sparse.linalg import splu

        ends = self._ends
        system = sparse.block_array([[matrix, ends.T], [ends, None]]) if len(lacking) else matrix
        return splu(system.tocsc()).solve(np.append(right, lacking))[: len(right)]

    def _least_squares(self) -> Array:
        """A trace of the jerk settles what too few points leave open."""
        values = self._values
        matrix = values.T @ values + 1e-6 / self._jerk.diagonal().max() * self._jerk
        return self._solve(matrix, values.T @ self._v, self._wanted)

    def least_squares_residual(self) -> Array:
        return self._values @ self._least_squares() - self._v

    def least_jerk(self) -> Array | None:
        """The coefficients, or None if these knots cannot bring the spline within the tolerance."""
        from scipy import sparse

        sides, limits = sparse.vstack([self._values, -self._values]).tocsr(), np.append(1 + self._v, 1 - self._v)
        coefficients = self._least_squares()
        jerk = self._jerk / max(coefficients @ self._jerk @ coefficients, 1.0)
        slack, dual = np.ones(len(limits)), np.full(len(limits), 1 / len(limits))
        for _ in range(_ITERATIONS):
            excess, gap = sides @ coefficients + slack - limits, slack @ dual
            if abs(excess).max() < _SOLVED and gap < 1e-4 * (coefficients @ jerk @ coefficients) + _SOLVED**2:
                break
            if gap > 1 / _SOLVED**2:  # the multipliers of a problem with no solution grow without bound
                return None
            centred, weights = 0.2 * gap / len(slack) / slack, dual / slack
            matrix = jerk + sides.T @ sparse.diags_array(weights) @ sides
            right = -jerk @ coefficients - sides.T @ (centred + weights * excess)
            try:
                step = self._solve(matrix, right, self._wanted - self._ends @ coefficients)
            except RuntimeError:  # singular, within rounding
                break
            to_slack = -excess - sides @ step
            to_dual = centred - dual - weights * to_slack
            length = 1 / max(1.0, (-to_slack / slack).max() / 0.99, (-to_dual / dual).max() / 0.99)
            coefficients, slack, dual = coefficients + length * step, slack + length * to_slack, dual + length * to_dual
        return coefficients if (sides @ coefficients - limits).max() < 1e-3 else None

    def powers(self, coefficients: Array) -> Array:
        """The polynomial of each interval, about its start."""
        starts = self._breaks[:-1]
        return np.column_stack([self._basis(starts, j) @ coefficients / factorial(j) for j in range(_DEGREE + 1)])
