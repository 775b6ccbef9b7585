"""Passing through singular positions, such as a parallelogram lying flat.

The motion through one is smooth, but only exactly on the constraints, and the reactions have a pole. Ordinary
steps would close in on it for ever. So a condition estimate of the projection shows it coming, and one step goes over
it: a step that has it in the middle, with every stage projected. It stands only if its error is small, like any step.

Nothing can be evaluated at the position itself. So if the run ends within that step, or its window opens, or a cycle
ends, the step is taken in part by part, from the polynomials of the whole.
"""

from __future__ import annotations

import numpy as np

from sim.kernel import detection, polynomial, projection, signals, state
from sim.kernel.data import NEW_CYCLE, NOTHING, OFF, ROUNDING, Data, Floats
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import higher_of, highest, magnitude, muladd, spread
from sim.kernel.pointers import lanes_of

_PERTURBATION = 1e-10  # of each coordinate's error scale
_PROBES = np.array([[0.0] + [1.0] * 7, [0.0] * 2 + [1.0] * 6])  # the lanes that probe, and those that are perturbed
_ALARM = 6.0  # times the usual condition estimate
_AMPLIFIED_ROUNDING = 1000 * ROUNDING  # the stages nearest the pole, and the error estimate, magnify it further


@inlined
def _greatest(d: Data, first: int, last: int, y: Floats) -> float:
    """Of these entries, in their units."""
    greatest = 0.0
    for i in range(first, last):
        if d.unit[i]:
            greatest = max(greatest, abs(y[i]) / d.unit[i])
    return greatest


@compiled
def close_step(d: Data, end: float) -> bool:
    """Project `y_new`, and estimate the condition in the spare lanes. Returns whether the step may end there."""
    state.broadcast(d, d.y_new, end)
    state.perturb(d, spread(0.0), lanes_of(_PROBES, 1) * (_PERTURBATION / d.tolerance))
    d.probing[0] = lanes_of(_PROBES, 0)
    residual = projection.correct(d)
    d.probing[0] = spread(0.0)
    moved, fastest = spread(0.0), 0.0
    for i in range(d.velocities, d.first_order):
        if d.unit[i]:
            moved = higher_of(moved, magnitude(d.state[i] - d.state[i][1]) * lanes_of(_PROBES, 1) / d.unit[i])
            fastest = max(fastest, max(abs(d.y_new[i]), state.uncertainty(d, i) / d.tolerance) / d.unit[i])
    d.condition_new = max(highest(moved) / (_PERTURBATION * fastest + 1e-300), 1.0)
    closed = (residual < projection.CLOSED and d.condition_new < projection.ILL_CONDITIONED) or projection.project(d, 1)
    state.extract(d, d.y_new)
    most = (3.0 if d.stepping_over else _ALARM) * max(d.condition, projection.ILL_CONDITIONED)
    return closed and not (d.condition and d.condition_new > most)


@inlined
def step_across(d: Data) -> float:
    """Twice the time to a singular position that is near, or else 0. The condition grows as 1 over that time."""
    if d.across:
        across, d.across, d.condition = d.across, 0.0, _ALARM * projection.ILL_CONDITIONED
        return across
    if d.condition < _ALARM * d.condition_usual or d.condition < 1.05 * d.condition_old or not d.condition_old:
        return 0.0
    d.condition_usual = 2 * d.condition / _ALARM  # should this step fail, the next is tried from half as far
    return 2 * d.h_old * d.condition_old / (d.condition - d.condition_old)


@inlined
def allowance(d: Data) -> tuple[float, float]:
    """The error that a step over a singularity may make in any position and velocity, beyond the tolerance.

    Rounding is magnified there by the condition squared. It lies across the constraints, so projection removes it.
    """
    if not d.stepping_over:
        return 0.0, 0.0
    farthest = _greatest(d, 0, d.velocities, d.y)
    fraction = d.tolerance + min(_AMPLIFIED_ROUNDING * (1 + farthest) * d.condition**2, 1e-4)
    travel, speed = _greatest(d, 0, d.velocities, d.scale), _greatest(d, d.velocities, d.first_order, d.scale)
    return fraction * travel, fraction * speed


@inlined
def in_parts(d: Data) -> bool:
    """Whether the step is to be taken in part by part. If so, the end of a cycle does not cut it short.

    An easy motion may pass a singular position in an ordinary step, and a cycle may end just there.
    """
    parts, near = d.stepping_over != 0, d.stepping_over != 0 or max(d.condition, d.condition_new) > 1
    for k in range(d.guards if near else 0):
        if d.effects[k] == NEW_CYCLE and d.guard_values[k][7] < 0:
            d.guard_values[k], parts = spread(OFF), True
    return parts


@compiled
def take_part(d: Data, limit: float) -> int:
    """Move on within the step, as far as `limit` or the end of a cycle. Returns that cycle's switch, or NOTHING."""
    began, switch = d.t_old, NOTHING
    first, last = (d.t - began) / d.h_old, min((limit - began) / d.h_old, 1.0)
    d.stepping_over = 1
    detection.observe(d, 1.0)
    for k in range(d.guards):
        values = d.guard_values[k]
        if d.effects[k] == NEW_CYCLE and values[7] < 0:
            root = polynomial.first_below(polynomial.fit(values), -values[0], 2 * first - 1, 2 * last - 1)
            if root != polynomial.NO_ROOT:
                last, switch = (root + 1) / 2, k
    points = muladd(polynomial.fractions(), 2 * (last - first), 2 * first - 1)
    for k in range(8 * d.banks + d.guards + d.powers):
        d.signal_values[k] = polynomial.at(polynomial.fit(d.signal_values[k]), points) + d.signal_values[k][0]
    if d.t >= 0:  # what leads up to a start does not count
        signals.fit_error(d)
        d.t_old, d.observed = d.t, last - first
        signals.add_step(d)
    d.t_old, d.t = began, min(began + last * d.h_old, limit) if switch >= 0 or last == 1 else limit
    detection.observe(d, 1.0)  # samples are checked against the whole step
    signals.fit_error(d)
    d.remaining, d.stepping_over = int(last < 1), 0
    stand_within(d)
    return switch


@compiled
def stand_within(d: Data) -> None:
    state.interpolate(d, spread((d.t - d.t_old) / d.h_old))
    state.extract(d, d.y)
    d.stale = 1


@inlined
def move_on(d: Data, whole_step: bool) -> None:
    d.condition_old, d.condition = d.condition, d.condition_new if whole_step else 0.0
    d.condition_usual = min(1.05 * d.condition_usual, d.condition_new) or d.condition_new
    d.stepping_over = 0
