"""Error control: what the error of a step is measured in, and against.

The *controlled quantities* are the entries of the state, and after them what the elements feel: their forces, and
the rates of their measures. So a small vibration on a fast shaft is followed as closely as on one at rest. Each has
an *error scale*, the size of its own motion so far, and may err by the tolerance times that.
"""

from __future__ import annotations

import math

import numpy as np

from sim.kernel.data import CLOCK, FELT, RHS, ROUNDING, Data
from sim.kernel.interpreter import run, run_rhs
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import highest, magnitude, muladd, spread
from sim.kernel.pointers import flat, lanes_of
from sim.kernel.state import broadcast, least_scale, perturb
from sim.kernel.stochastic import run_disturbed

# The lanes of `errors`: two estimates from the stepper, three samples of its noise, and three of the state's rounding.
_LANES = np.array([[0, 0, 1, 1, 1, 0, 0, 0], [0, 0, 0, 0, 0, 1, 1, 1], [0, 0, 1, 1, 1, 1, 1, 1]], dtype=float)
_NOISE, _ROUNDED, _FLOOR = range(3)
_NOISE_MARGIN = 3.0  # three samples may all be small, and an error estimate adds up the noise of many stages


@inlined
def _extent(d: Data, value: float, i: int) -> float:
    """The scale, with this value taken in."""
    return max(d.scale[i], min(abs(value - d.origin[i]), d.greatest_scale[i]))


@compiled
def norms(d: Data) -> tuple[float, float]:
    """The stepper's two estimates in `errors`, beyond their noise floor, each as a multiple of what is allowed."""
    broadcast(d, d.y_new, d.t + d.h_new)
    for i in range(d.size):
        rounding = d.jitter[i] * (ROUNDING * d.y_new[i])
        d.errors[i] = muladd(lanes_of(_LANES, _ROUNDED), rounding, d.errors[i] * (1.0 - lanes_of(_LANES, _ROUNDED)))
    run(d, FELT)
    # What has only begun to move may also err by its motion within the rounding of time.
    instant = 100 * ROUNDING * (d.t + d.least_time) / d.h_new
    first = second = check = 0.0
    for i in range(d.size if d.stepping_over else d.controlled):
        errors, extent = magnitude(d.errors[i]), _extent(d, d.state[i][0], i)
        floor = max(highest(errors * lanes_of(_LANES, _FLOOR)), d.noise_floor[i])
        allowed = d.tolerance * max(extent, least_scale(d, i))
        allowed += instant * (extent - d.scale[i]) + (d.position_allowance if i < d.velocities else d.speed_allowance)
        first = max(first, (errors[0] - floor) / (allowed + 1e-290))
        second = max(second, (errors[1] - floor) / (allowed + 1e-290))
        check += errors[0] + d.state[i][0]
    return (min(first, 1e100), min(second, 1e100)) if math.isfinite(check) else (math.inf, math.inf)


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
def update_scales(d: Data) -> None:
    """Take the present state into the error scales, and note how far what is felt swings beyond its rounding."""
    broadcast(d, d.y, d.t)
    run(d, FELT)
    for i in range(d.controlled):
        d.scale[i] = scale = _extent(d, d.state[i][0], i)
        d.group_scale[d.group[i]] = max(d.group_scale[d.group[i]], scale)
        if i < d.velocities:
            d.most_travel = max(d.most_travel, scale)
        elif i < d.first_order:
            d.most_speed = max(d.most_speed, scale)
        elif i >= d.size:
            rounding = highest(magnitude(d.errors[i]) * lanes_of(_LANES, _ROUNDED))
            d.first_felt[i] = d.first_felt[i] if d.steps else d.state[i][0]
            d.swing[i] = max(d.swing[i], abs(d.state[i][0] - d.first_felt[i]))
            d.rounding[i] = max(d.rounding[i], rounding)
            d.clearest[i] = max(d.clearest[i], d.swing[i] / d.rounding[i] if rounding else 0.0)
