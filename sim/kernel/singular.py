"""Passing through singular positions, such as a parallelogram lying flat.

The motion through one is smooth, but only exactly on the constraints, and the reactions have a pole. Ordinary
steps would close in on it for ever. So it is seen coming, and taken in one *leap*: a step that has it in the
middle, with every stage projected. A leap stands only if its error is small, like any step.
"""

from __future__ import annotations

import numpy as np

from sim.kernel import stepper
from sim.kernel.data import Data
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import higher_of, highest, magnitude, spread
from sim.kernel.pointers import lanes_of

_NUDGE = 1e-10  # of each coordinate's reach
_NUDGED = np.array([[0.0] + [1.0] * 7])
_ALARM = 6.0  # times the usual sway
_LEAP_ROUNDING = 1000 * stepper.ROUNDING  # the stages nearest the pole, and the error estimate, magnify it further


@compiled
def close_step(d: Data, end: float) -> bool:
    """Project `y_new`, and measure its sway in the spare lanes. Returns whether the step may end there."""
    stepper.hold(d, d.y_new, end)
    stepper.perturb(d, spread(0.0), lanes_of(_NUDGED, 0) * (_NUDGE / d.tolerance))
    misfit = stepper.correct(d)
    moved, fastest = spread(0.0), d.most_speed
    for i in range(d.coordinates, 2 * d.coordinates):
        moved = higher_of(moved, magnitude(d.state[i] - d.state[i][0]))
        fastest = max(fastest, abs(d.y_new[i]))
    d.sway_new = max(highest(moved) / (_NUDGE * fastest + 1e-300), 1.0)
    closed = (misfit < stepper.CLOSED and d.sway_new < stepper.SWAYING) or stepper.project(d, 1)
    stepper.keep(d, d.y_new)
    return closed and not (d.sway and d.sway_new > (3.0 if d.leaping else _ALARM) * max(d.sway, stepper.SWAYING))


@inlined
def leap_length(d: Data) -> float:
    """Twice the time to a singular position that is near, or else 0. The sway grows as 1 over that time."""
    if d.sway < _ALARM * d.sway_usual or d.sway < 1.05 * d.sway_old or not d.sway_old:
        return 0.0
    d.sway_usual = 2 * d.sway / _ALARM  # should this leap fail, the next is tried from half as far
    return 2 * d.h_old * d.sway_old / (d.sway - d.sway_old)


@inlined
def allowance(d: Data) -> tuple[float, float]:
    """The error that a leap may make in any position and any velocity, beyond the tolerance.

    Rounding is magnified there by the square of the sway. It lies across the constraints, so projection removes it.
    """
    if not d.leaping:
        return 0.0, 0.0
    farthest = 0.0
    for i in range(d.coordinates):
        farthest = max(farthest, abs(d.y[i]))
    share = d.tolerance + min(_LEAP_ROUNDING * (1 + farthest) * d.sway**2, 1e-4)
    return share * d.most_travel, share * d.most_speed


@inlined
def move_on(d: Data, whole_step: bool) -> None:
    d.sway_old, d.sway = d.sway, d.sway_new if whole_step else 0.0
    d.sway_usual = min(1.05 * d.sway_usual, d.sway_new) or d.sway_new
    d.leaping = 0
