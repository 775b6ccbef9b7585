"""The implicit Runge-Kutta method Radau IIA with seven stages, of order 13, under the contract of `stepper`.

It is collocation: the dense output is the polynomial that meets the equations at seven nodes. Each node is a lane
of `increments`, which is how far the state has moved there. The eighth lane is a point between the nodes, where the
polynomial's defect gives the error. Simplified Newton iterations solve for the nodes, in the eigenvectors of the
differentiation matrix, as in Hairer and Wanner, Solving Ordinary Differential Equations II.
"""

from __future__ import annotations

import numpy as np

from sim.kernel import accuracy, iteration_matrix
from sim.kernel.data import CLOCK, Data
from sim.kernel.interpreter import run, run_rhs
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import Lanes, below, counting, muladd, spread, where
from sim.kernel.pointers import flat, lanes_of
from sim.kernel.state import broadcast, interpolate

_MOST_ITERATIONS = 8
_CONVERGED = 0.01  # of the error that is allowed
_DIVERGED = 1e3  # stands for the error of a step that Newton's method does not solve; it cuts the step to about a third


def _tables() -> tuple[np.ndarray, ...]:
    """Row j of a table is what lane j adds to each lane of a result."""
    roots = np.sort(np.polynomial.legendre.legroots([0] * 6 + [-1, 1]).real)  # newer NumPy gives them as complex
    nodes = np.concatenate([[0], (roots[:-1] + 1) / 2, [1]])
    between = (nodes[3] + nodes[4]) / 2
    apart = nodes[:, None] - nodes + np.eye(8)
    barycentric = 1 / apart.prod(axis=1)
    slopes = barycentric / barycentric[:, None] / apart - np.eye(8)
    slopes -= np.diag(slopes.sum(axis=1))
    at_between = barycentric / (between - nodes) / (barycentric / (between - nodes)).sum()

    values, vectors = np.linalg.eig(slopes[1:, 1:])
    chosen = np.tile(np.argsort(values.imag)[3:], 2)  # the real one, and one of each conjugate pair
    forward, back = np.linalg.inv(vectors)[chosen].T, vectors[:, chosen[:4]] * [1, 2, 2, 2]
    back = np.vstack([back, at_between[1:] @ back]).T

    nested = np.cumprod([np.ones(8), *[nodes, 1 - nodes] * 3, nodes], axis=0)  # the terms of the dense output
    tables = (np.vstack([slopes[1:], at_between @ slopes]).T[1:], np.linalg.inv(nested)[1:], forward.real, forward.imag)
    constants = np.array([[*nodes[1:], between], values[chosen].real, values[chosen].imag])
    rest = (np.vstack([back.real, -back.imag]), constants, at_between[1:])
    return tuple(np.ascontiguousarray(table) for table in (*tables, *rest))


_SLOPES, _TO_DENSE, _FORWARD_REAL, _FORWARD_IMAGINARY, _BACK, _CONSTANTS, _AT_BETWEEN = _tables()
_TIMES, _REAL, _IMAGINARY = range(3)
_END, _BETWEEN = 6, 7


@inlined
def _apply(table: np.ndarray, values: Lanes) -> Lanes:
    result = lanes_of(table, 0) * values[0]
    for j in range(1, 7):
        result = muladd(lanes_of(table, j), values[j], result)
    return result


@compiled
def _defects(d: Data, h: float, first: int, last: int) -> None:
    """In these lanes of `defects`, put the right-hand side less the polynomial's slope."""
    d.now[0] = muladd(lanes_of(_CONSTANTS, _TIMES), h, d.t)
    for i in range(d.size):
        d.state[i] = d.increments[i] + d.y[i]
        d.defects[i] = _apply(_SLOPES, d.increments[i]) / -h
    run(d, CLOCK)
    for lane in range(first, last):
        for i in range(d.size):
            d.stage[i] = flat(d.state)[8 * i + lane]
        run_rhs(d, lane)
        for i in range(d.size):
            flat(d.defects)[8 * i + lane] += d.stage[i + (d.velocities if i < d.velocities else d.derivatives)]
    d.evaluations += last - first


@inlined
def _guess(d: Data, h: float) -> None:
    """Carry the last step's polynomial on, unless a switch has ended it or this step is much longer."""
    smooth = d.error_old > 0 and h < 2 * d.h_old
    if smooth:
        interpolate(d, muladd(lanes_of(_CONSTANTS, _TIMES), h, d.t - d.t_old) / d.h_old)
    else:
        broadcast(d, d.y, d.t)
    for i in range(d.size):
        between = 0.0
        for j in range(7):
            between += _AT_BETWEEN[j] * (d.state[i][j] - d.y[i])
        d.increments[i] = where(below(counting(), 6.5), d.state[i] - d.y[i], between)


@inlined
def _iterate(d: Data, h: float) -> float:
    """One step of Newton's method. Returns the size of its correction, as a multiple of the error that is allowed."""
    _defects(d, h, 0, _BETWEEN)
    for i in range(d.size):
        d.solution[2 * i] = _apply(_FORWARD_REAL, d.defects[i])
        d.solution[2 * i + 1] = _apply(_FORWARD_IMAGINARY, d.defects[i])
    iteration_matrix.solve(d)
    for i in range(d.size):
        change = spread(0.0)
        for k in range(8):
            change = muladd(lanes_of(_BACK, k), d.solution[2 * i + (k >> 2)][k & 3], change)
        d.increments[i] += change
        d.y_new[i] = d.y[i] + d.increments[i][_END]
        accuracy.set_errors(d, i, change[_END], change[_BETWEEN], d.errors[i])
    at_the_end, between = accuracy.norms(d, _END)
    return max(at_the_end, between)


@compiled
def _filter_errors(d: Data) -> None:
    """Turn the defect, and the noise, into errors of the state. A stiff part damps them, and the others add them up."""
    for i in range(d.size):
        d.solution[2 * i] = where(below(counting(), 0.5), 4 * d.defects[i][_BETWEEN], 10.0 * d.noise[i])
        d.solution[2 * i + 1] = spread(0.0)
    iteration_matrix.solve(d)
    for i in range(d.size):
        accuracy.set_errors(d, i, d.solution[2 * i][0], 0.0, d.solution[2 * i])


@compiled
def attempt(d: Data, h: float) -> float:
    iteration_matrix.factorise(d, lanes_of(_CONSTANTS, _REAL) / h, lanes_of(_CONSTANTS, _IMAGINARY) / h)
    _filter_errors(d)
    _guess(d, h)
    before = 0.0
    for count in range(_MOST_ITERATIONS):
        size = _iterate(d, h)
        rate = size / before if count else 0.5
        if size * rate < _CONVERGED * (1 - rate):
            _defects(d, h, _BETWEEN, 8)
            _filter_errors(d)
            return accuracy.norms(d, _END)[0]
        if not rate < 1 and count != 1:  # the first correction may hide a stiff part that the second shows
            break
        before = size
    return _DIVERGED


@compiled
def dense_output(d: Data) -> None:
    for i in range(d.size):
        d.dense[i] = _apply(_TO_DENSE, d.increments[i])
        flat(d.dense)[8 * i], flat(d.dense)[8 * i + 1] = d.y[i], d.y_new[i] - d.y[i]
