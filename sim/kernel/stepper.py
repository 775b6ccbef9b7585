"""One Runge-Kutta step: its stages, its error, and the polynomial that runs through it."""

from __future__ import annotations

import math

import numpy as np

from sim.kernel.data import CLOCK, PROJECT, Data, Floats
from sim.kernel.interpreter import run, run_slope
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import Lanes, highest, magnitude, muladd, spread
from sim.kernel.pointers import flat, lanes_of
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

# Each slope is weighted into three `Lanes` of sums as soon as it is known: one lane for each later stage, then
# the two estimates of error, the four upper terms of the dense output, and the slopes at the two ends.
_WEIGHTS = np.vstack([A, ERRORS, DENSE, np.eye(STAGES)[[0, END]]]).T.reshape(-1, 8).copy()
_ERRORS, _DENSE, _ENDS = 16, 18, 22
_NEXT = np.append(A.diagonal(-1), 0.0)
_TIMES = TIMES.reshape(2, 8)


@compiled
def _stages(d: Data, h: float, first: int, last: int) -> None:
    n, y, stage, blends = d.coordinates, d.y, d.stage, d.blends
    for s in range(first, last):
        if s & 7 == 0:
            d.now[0] = muladd(lanes_of(_TIMES, s >> 3), h, d.t)
            run(d, CLOCK)
        if d.leaping:
            hold(d, stage, d.t + h * TIMES[s])
            project(d, 2)
            keep(d, stage)
        if s or d.stale:
            run_slope(d, s & 7)
            d.evaluations += 1
        if s in (0, END):
            ending = d.y_new if s else y
            for i in range(2 * n, 3 * n):
                ending[i] = stage[i]

        early, late, rest = (
            lanes_of(_WEIGHTS, 3 * s),
            lanes_of(_WEIGHTS, 3 * s + 1),
            lanes_of(_WEIGHTS, 3 * s + 2),
        )
        newest = h * _NEXT[s]
        for i in range(2 * n):  # a position's slope is its velocity, which this loop changes only afterwards
            slope = stage[n + i]
            stage[i] = (y[i] + flat(blends)[24 * i + s + 1]) + newest * slope
            if s < 6:
                blends[3 * i] = muladd(early, h * slope, blends[3 * i])
            blends[3 * i + 1] = muladd(late, h * slope, blends[3 * i + 1])
            blends[3 * i + 2] = muladd(rest, h * slope, blends[3 * i + 2])


@inlined
def _extent(d: Data, y: Floats, i: int) -> float:
    size = abs(y[i] - d.origin[i])
    return max(d.reach[i], min(size, _MOST_TRAVEL) if i < d.coordinates else size)


@compiled
def attempt(d: Data, h: float, allowance: tuple[float, float]) -> float:
    """Step from `y` to `y_new`. Returns the error as a multiple of what is allowed."""
    n, blends = d.coordinates, flat(d.blends)
    for i in range(3 * n):
        d.stage[i] = d.y[i]
        d.blends[2 * i] = d.blends[2 * i + 1] = spread(0.0)
    _stages(d, h, 0, END)
    d.stale = 0
    high = low = check = 0.0
    for i in range(2 * n):
        d.y_new[i] = d.y[i] + blends[24 * i + END]
        least = abs(d.y[i]) * (4 * ROUNDING) + (allowance[0] if i < n else allowance[1])
        scale = 1 / (_extent(d, d.y_new, i) * d.tolerance + least)
        high = max(high, abs(blends[24 * i + _ERRORS]) * scale)
        low = max(low, abs(blends[24 * i + _ERRORS + 1]) * scale)
        check += d.y_new[i]
    if not math.isfinite(check):
        return math.inf
    return high * high / math.sqrt(high * high + 0.01 * low * low) if high else 0.0


@compiled
def fit_dense(d: Data, h: float) -> None:
    for i in range(2 * d.coordinates):
        d.stage[i] = d.y_new[i]
    _stages(d, h, END, STAGES)
    dense, blends = flat(d.dense), flat(d.blends)
    for i in range(2 * d.coordinates):
        change, first, last = d.y_new[i] - d.y[i], blends[24 * i + _ENDS], blends[24 * i + _ENDS + 1]
        dense[8 * i], dense[8 * i + 1] = d.y[i], change
        dense[8 * i + 2], dense[8 * i + 3] = first - change, 2 * change - first - last
        for k in range(4):
            dense[8 * i + 4 + k] = blends[24 * i + _DENSE + k]
    d.t_old, d.h_old = d.t, h


@compiled
def place(d: Data, share: Lanes) -> None:
    """Show the wide tapes eight instants of the last step."""
    d.now[0] = muladd(share, d.h_old, d.t_old)
    dense, rest = flat(d.dense), 1.0 - share
    for i in range(2 * d.coordinates):
        value = spread(dense[8 * i + 7])
        for k in range(6, -1, -1):
            value = muladd(value, rest if k & 1 else share, dense[8 * i + k])
        d.state[i] = value


@compiled
def hold(d: Data, y: Floats, t: float) -> None:
    """Show the wide tapes one instant, in every lane."""
    d.now[0] = spread(t)
    for i in range(2 * d.coordinates):
        d.state[i] = spread(y[i])


@compiled
def keep(d: Data, y: Floats) -> None:
    """Copy the state in the first lane to `y`."""
    for i in range(2 * d.coordinates):
        y[i] = d.state[i][0]


@compiled
def correct(d: Data) -> float:
    """One step of Newton's method towards the constraints. Returns the greatest gap before it."""
    run(d, PROJECT)
    for i in range(2 * d.coordinates):
        d.state[i] = d.projected[i]
    return highest(d.projected[2 * d.coordinates])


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


@inlined
def _widen(d: Data, first: int, least: float) -> float:
    most = 0.0
    for i in range(first, first + d.coordinates):
        most = max(most, _extent(d, d.y, i))
    for i in range(first, first + d.coordinates):
        d.reach[i] = max(_extent(d, d.y, i), least, _LEAST_SHARE * most)
    return most


@compiled
def widen_reach(d: Data) -> None:
    """Take the present state into the reach of each coordinate."""
    d.most_travel, d.most_speed = _widen(d, 0, _LEAST_TRAVEL), _widen(d, d.coordinates, _LEAST_SPEED)


@compiled
def perturb(d: Data, by_rounding: Lanes, by_tolerance: Lanes) -> None:
    """Disturb the chosen lanes of the wide state by about as much as it is uncertain."""
    for i in range(2 * d.coordinates):
        size = by_rounding * (magnitude(d.state[i]) + d.reach[i]) * (8 * ROUNDING)
        d.state[i] += d.jitter[i] * muladd(by_tolerance, d.tolerance * d.reach[i], size)
    late = by_rounding * d.now[0] * (4 * ROUNDING) + by_tolerance * (0.01 * d.tolerance * d.h_old)
    d.now[0] += d.jitter[2 * d.coordinates] * late
