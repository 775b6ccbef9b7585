"""Passing through singular positions, such as a parallelogram lying flat.

The motion through one is smooth, but only exactly on the constraints, and the reactions have a pole. Ordinary
steps would close in on it for ever. So a condition estimate of the projection shows it coming, and one step goes over
it: a step that has it in the middle, with every stage projected. It stands only if its error is small, like any step.
"""

from __future__ import annotations

import numpy as np

from sim.kernel import projection, state
from sim.kernel.data import ROUNDING, Data
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import higher_of, highest, magnitude, spread
from sim.kernel.pointers import lanes_of

_NUDGE = 1e-10  # of each coordinate's error scale
_NUDGED = np.array([[0.0] + [1.0] * 7])
_ALARM = 6.0  # times the usual condition estimate
_AMPLIFIED_ROUNDING = 1000 * ROUNDING  # the stages nearest the pole, and the error estimate, magnify it further


@compiled
def close_step(d: Data, end: float) -> bool:
    """Project `y_new`, and estimate the condition in the spare lanes. Returns whether the step may end there."""
    state.broadcast(d, d.y_new, end)
    state.perturb(d, spread(0.0), lanes_of(_NUDGED, 0) * (_NUDGE / d.tolerance))
    residual = projection.correct(d)
    moved, fastest = spread(0.0), d.most_speed
    for i in range(d.velocities, d.first_order):
        moved = higher_of(moved, magnitude(d.state[i] - d.state[i][0]))
        fastest = max(fastest, abs(d.y_new[i]), state.uncertainty(d, i) / d.tolerance)
    d.condition_new = max(highest(moved) / (_NUDGE * fastest + 1e-300), 1.0)
    closed = (residual < projection.CLOSED and d.condition_new < projection.ILL_CONDITIONED) or projection.project(d, 1)
    state.extract(d, d.y_new)
    most = (3.0 if d.stepping_over else _ALARM) * max(d.condition, projection.ILL_CONDITIONED)
    return closed and not (d.condition and d.condition_new > most)


@inlined
def step_across(d: Data) -> float:
    """Twice the time to a singular position that is near, or else 0. The condition grows as 1 over that time."""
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
    farthest = 0.0
    for i in range(d.velocities):
        farthest = max(farthest, abs(d.y[i]))
    fraction = d.tolerance + min(_AMPLIFIED_ROUNDING * (1 + farthest) * d.condition**2, 1e-4)
    return fraction * d.most_travel, fraction * d.most_speed


@inlined
def move_on(d: Data, whole_step: bool) -> None:
    d.condition_old, d.condition = d.condition, d.condition_new if whole_step else 0.0
    d.condition_usual = min(1.05 * d.condition_usual, d.condition_new) or d.condition_new
    d.stepping_over = 0
