"""Error control: what the error of a step is measured in, and against.

The *controlled quantities* are the entries of the state, and after them what the elements feel: their forces, and
the rates of their measures. So a small vibration on a fast shaft is followed as closely as on one at rest. Each has
an *error scale*, the size of its own motion so far, and may err by the tolerance times that.
"""

from __future__ import annotations

import math

import numpy as np

from sim.kernel.data import CLOCK, FELT, RHS, ROUNDING, Data
from sim.kernel.interpreter import run, run_at, run_rhs
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import Lanes, counting, highest, magnitude, spread, where
from sim.kernel.pointers import flat, lanes_of
from sim.kernel.state import broadcast, least_scale, perturb, uncertainty
from sim.kernel.stochastic import run_disturbed

# The lanes of `errors`: two estimates from the stepper, three samples of its noise, and three of the state's rounding.
_LANES = np.array([[0, 0, 1, 1, 1, 0, 0, 0], [0, 0, 0, 0, 0, 1, 1, 1], [0, 0, 1, 1, 1, 1, 1, 1]], dtype=float)
_NOISE, _ROUNDED, _FLOOR = range(3)
_NOISE_MARGIN = 3.0  # three samples may all be small, and an error estimate adds up the noise of many stages


@inlined
def _extent(d: Data, value: float, i: int) -> float:
    """The scale, with this value taken in."""
    return max(d.scale[i], min(abs(value - d.origin[i]), d.greatest_scale[i]))


@inlined
def set_errors(d: Data, i: int, first: float, second: float, noise: Lanes) -> None:
    """Give an entry of `y_new` the stepper's two estimates of its error, and the errors that `noise` makes in it."""
    d.state[i] = spread(d.y_new[i])
    rounding = d.jitter[i] * (ROUNDING * d.y_new[i])
    estimates = where(counting(), second, first)
    d.errors[i] = where(lanes_of(_LANES, _FLOOR), where(lanes_of(_LANES, _NOISE), noise, rounding), estimates)


@compiled
def norms(d: Data, lane: int) -> tuple[float, float]:
    """The two estimates beyond their noise floor, as multiples of what is allowed. CLOCK's `lane` is the step's end."""
    run_at(d, FELT, lane)
    # What has only begun to move may also err by its motion within the rounding of time.
    instant = 100 * ROUNDING * (d.t + d.least_time) / d.h_new
    first = second = check = 0.0
    for i in range(d.size if d.stepping_over else d.controlled):
        errors, extent = magnitude(d.errors[i]), _extent(d, d.state[i][0], i)
        floor = max(highest(errors * lanes_of(_LANES, _FLOOR)), d.noise_floor[i])
        allowed = d.tolerance * max(extent, least_scale(d, i))
        allowed += instant * (extent - d.scale[i])
        if d.stepping_over:
            allowed += d.unit[i] * (d.position_allowance if i < d.velocities else d.speed_allowance)
        weight = 1 / (allowed + 1e-290)
        first, second = max(first, (errors[0] - floor) * weight), max(second, (errors[1] - floor) * weight)
        check += errors[0] + d.state[i][0]
    return (min(first, 1e100), min(second, 1e100)) if math.isfinite(check) else (math.inf, math.inf)


@inlined
def near_noise(d: Data) -> bool:
    """Whether an error that is too great may be noise which has grown since it was measured."""
    near = False
    for i in range(d.controlled):
        near |= uncertainty(d, i) < abs(d.errors[i][0]) < 1e3 * d.noise_floor[i]
    return near


@compiled
def measure_noise(d: Data) -> None:
    """A part at rest is moved by the rounding of the forces on it, and no step follows that. Sample that noise."""
    broadcast(d, d.y, d.t + d.h_new)  # `y_new` may be far off, in a step that is unstable
    run(d, CLOCK)
    noise = flat(d.noise)
    for lane in range(1, 5):
        for i in range(d.size):
            d.stage[i] = d.state[i][lane]
        if lane > 1:
            run_disturbed(d, RHS, lane)
        else:
            run_rhs(d, lane)
            perturb(d, spread(0.125), spread(0.0))
            run_disturbed(d, CLOCK, 0)
        for i in range(d.size):
            noise[8 * i + lane] = d.stage[i + (d.velocities if i < d.velocities else d.derivatives)]
    d.evaluations += 4
    for i in range(d.size):
        d.noise[i] = (d.noise[i] - d.noise[i][1]) * lanes_of(_LANES, _NOISE) * _NOISE_MARGIN


@inlined
def end_noise(d: Data, confirmed: bool) -> None:
    """The noise that a step passes with joins the noise floors. That of a step too long would be too great."""
    for i in range(d.size):
        d.noise[i] = spread(0.0)
    for i in range(d.controlled if confirmed else 0):
        d.noise_floor[i] = max(d.noise_floor[i], highest(magnitude(d.errors[i]) * lanes_of(_LANES, _NOISE)))


@compiled
def update_scales(d: Data, whole_step: bool) -> None:
    """Take `y` into the error scales. After a whole step, `norms` has left what is felt there too."""
    for i in range(d.controlled if whole_step else d.size):
        value = d.y[i] if i < d.size else d.state[i][0]
        scale = _extent(d, value, i)
        if scale > d.scale[i]:
            d.scale[i], d.group_scale[d.group[i]] = scale, max(d.group_scale[d.group[i]], scale)
            d.most_travel = max(d.most_travel, scale if i < d.velocities else 0.0)
            d.most_speed = max(d.most_speed, scale if d.velocities <= i < d.first_order else 0.0)
        if i >= d.size:  # note how far it swings beyond its rounding
            d.first_felt[i] = d.first_felt[i] if d.rounding[i] else value
            d.rounding[i] = max(d.rounding[i], highest(magnitude(d.errors[i]) * lanes_of(_LANES, _ROUNDED)))
            swing = abs(value - d.first_felt[i])
            if swing > d.swing[i]:
                d.swing[i], d.clearest[i] = swing, max(d.clearest[i], swing / d.rounding[i])
