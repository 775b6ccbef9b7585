"""One Runge-Kutta step: its stages, its error, and the polynomial that runs through it."""

from __future__ import annotations

import math

import numpy as np

from sim.kernel.data import CLOCK, PROJECT, Data, Wide, flat, lanes_of
from sim.kernel.interpreter import run, run_slope
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import Lanes, higher_of, highest, lower_of, magnitude, muladd, spread, summed
from sim.kernel.tableau import DENSE, END, ERRORS, STAGES, TIMES, A

ROUNDING = 2.0**-52

# An error is measured against the reach of its own coordinate, but never against less than these: a part at
# rest must not be followed down to the rounding noise of the forces on it.
_LEAST_TRAVEL = 1e-6  # m or rad
_LEAST_SPEED = 1e-4  # m/s or rad/s
_LEAST_SHARE = 1e-3  # of the greatest reach of any coordinate
_MOST_TRAVEL = 1.0  # so that a shaft is followed as closely in its last turn as in its first

CLOSED = 1e-8  # from a misfit this small, one step of Newton's method reaches rounding
SWAYING = 10.0  # from this sway on, the velocities are given their second pass
_OPEN = 1e-7  # a misfit this great that Newton's method does not remove is no rounding

_TIMES = TIMES.reshape(2, 8)
_SECOND = np.array([next((j for j in range(1, s) if A[s, j]), s) for s in range(STAGES)])
"""Each stage uses the first slope, and then none before this one."""


@compiled
def _stages(d: Data, h: float, first: int, last: int) -> None:
    blocks, y, stage, slopes = d.blocks, d.y, d.stage, d.slopes
    for s in range(first, last):
        if s == first < 8 or s == 8:
            d.now[0] = muladd(lanes_of(_TIMES, s >> 3), h, d.t)
            run(d, CLOCK)
        for b in range(blocks):
            if s == END:
                stage[b], stage[blocks + b] = d.y_new[b], d.y_new[blocks + b]
            else:
                travel, gain = _blend(d, A, s, b, _SECOND[s], s)
                stage[b], stage[blocks + b] = muladd(travel, h, y[b]), muladd(gain, h, y[blocks + b])
        if d.leaping:
            hold(d, stage, d.t + h * TIMES[s])
            project(d, 2)
            keep(d, stage)
        run_slope(d, s & 7)
        for b in range(blocks):
            slopes[2 * blocks * s + b] = stage[blocks + b]
            slopes[2 * blocks * s + blocks + b] = d.accelerations[b]
    d.evaluations += last - first


@inlined
def _blend(d: Data, table: np.ndarray, row: int, b: int, second: int, last: int) -> tuple[Lanes, Lanes]:
    """A weighted sum of slopes, for one block of positions and the same block of velocities."""
    blocks, slopes = d.blocks, d.slopes
    if last == 0:
        return spread(0.0), spread(0.0)
    travel, gain = slopes[b] * table[row, 0], slopes[blocks + b] * table[row, 0]
    for j in range(second, last):
        travel = muladd(slopes[2 * blocks * j + b], table[row, j], travel)
        gain = muladd(slopes[2 * blocks * j + blocks + b], table[row, j], gain)
    return travel, gain


@inlined
def _extent(d: Data, y: Wide, b: int) -> Lanes:
    size = magnitude(y[b] - d.origin[b])
    return higher_of(d.reach[b], lower_of(size, _MOST_TRAVEL) if b < d.blocks else size)


@compiled
def attempt(d: Data, h: float, allowance: tuple[float, float]) -> float:
    """Step from `y` to `y_new`. Returns the error as a multiple of what is allowed."""
    _stages(d, h, 1 - d.stale, END)
    d.stale = 0
    fifth = third = check = spread(0.0)
    for b in range(d.blocks):
        change = _blend(d, A, END, b, 5, END)
        fine, coarse = _blend(d, ERRORS, 0, b, 5, END), _blend(d, ERRORS, 1, b, 5, END)
        for half in range(2):
            i = half * d.blocks + b
            d.y_new[i] = muladd(change[half], h, d.y[i])
            least = muladd(magnitude(d.y[i]), 4 * ROUNDING, allowance[half])
            scale = h / muladd(_extent(d, d.y_new, i), d.tolerance, least)
            fifth = higher_of(fifth, magnitude(fine[half] * scale))
            third = higher_of(third, magnitude(coarse[half] * scale))
            check += d.y_new[i]
    if not math.isfinite(summed(check)):
        return math.inf
    high, low = highest(fifth), highest(third)
    return high * high / math.sqrt(high * high + 0.01 * low * low) if high else 0.0


@compiled
def fit_dense(d: Data, h: float) -> None:
    _stages(d, h, END, STAGES)
    size, dense = 2 * d.blocks, d.dense
    for i in range(size):
        change, first, last = d.y_new[i] - d.y[i], d.slopes[i] * h, d.slopes[END * size + i] * h
        dense[i] = d.y[i]
        dense[size + i] = change
        dense[2 * size + i] = first - change
        dense[3 * size + i] = change + change - first - last
    for b in range(d.blocks):
        for k in range(4):
            travel, gain = _blend(d, DENSE, k, b, 5, STAGES)
            dense[(4 + k) * size + b], dense[(4 + k) * size + d.blocks + b] = travel * h, gain * h
    d.t_old, d.h_old = d.t, h


@compiled
def place(d: Data, share: Lanes) -> None:
    """Show the wide tapes eight instants of the last step."""
    d.now[0] = muladd(share, d.h_old, d.t_old)
    dense, size, rest = flat(d.dense), 16 * d.blocks, 1.0 - share
    for first in (0, 8 * d.blocks):
        for i in range(first, first + d.coordinates):
            value = spread(dense[7 * size + i])
            for k in range(6, -1, -1):
                value = muladd(value, rest if k & 1 else share, dense[k * size + i])
            d.state[i] = value


@compiled
def hold(d: Data, y: Wide, t: float) -> None:
    """Show the wide tapes one instant, in every lane."""
    d.now[0] = spread(t)
    for first in (0, 8 * d.blocks):
        for i in range(first, first + d.coordinates):
            d.state[i] = spread(flat(y)[i])


@compiled
def keep(d: Data, y: Wide) -> None:
    """Copy the state in the first lane to `y`."""
    for first in (0, 8 * d.blocks):
        for i in range(first, first + d.coordinates):
            flat(y)[i] = d.state[i][0]


@compiled
def correct(d: Data) -> float:
    """One step of Newton's method towards the constraints. Returns the greatest gap before it."""
    run(d, PROJECT)
    for first in (0, 8 * d.blocks):
        for i in range(first, first + d.coordinates):
            d.state[i] = d.projected[i]
    return highest(d.projected[16 * d.blocks])


@compiled
def project(d: Data, least_passes: int) -> bool:
    """Move the wide state to the nearest one that meets the constraints. Returns whether there is one.

    The first pass corrects the velocities by the Jacobian from before it. To be exact they need a second.
    """
    misfit = 0.0
    for count in range(5 * d.constrained):
        misfit = correct(d)
        if misfit < CLOSED and count + 1 >= (3 if d.leaping else least_passes):
            break
    return misfit < _OPEN


@compiled
def widen_reach(d: Data) -> float:
    """Take the present state into the reach of each coordinate. Returns the greatest speed so far."""
    greatest = 0.0
    for first, least in ((0, _LEAST_TRAVEL), (d.blocks, _LEAST_SPEED)):
        most = spread(0.0)
        for b in range(first, first + d.blocks):
            d.reach[b] = _extent(d, d.y, b)
            most = higher_of(most, d.reach[b])
        greatest = highest(most)
        for b in range(first, first + d.blocks):
            d.reach[b] = higher_of(d.reach[b], max(least, _LEAST_SHARE * greatest))
    return greatest


@compiled
def perturb(d: Data, by_rounding: Lanes, by_tolerance: Lanes) -> None:
    """Disturb the chosen lanes of the wide state by about as much as it is uncertain."""
    for first in (0, 8 * d.blocks):
        for i in range(first, first + d.coordinates):
            reach = flat(d.reach)[i]
            size = by_rounding * (magnitude(d.state[i]) + reach) * (8 * ROUNDING)
            d.state[i] += d.jitter[i] * muladd(by_tolerance, d.tolerance * reach, size)
    late = by_rounding * d.now[0] * (4 * ROUNDING) + by_tolerance * (0.01 * d.tolerance * d.h_old)
    d.now[0] += d.jitter[16 * d.blocks] * late
