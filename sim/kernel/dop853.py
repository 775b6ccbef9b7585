"""Dormand and Prince's explicit Runge-Kutta method of order 8, under the contract of `stepper`.

Where the tapes have machine code of their own, the stages have too: see `unrolled`.
"""

from __future__ import annotations

import math

import numpy as np

from sim.kernel import accuracy
from sim.kernel.data import ATTEMPT, CLOCK, DENSE_OUTPUT, Data
from sim.kernel.interpreter import run, run_rhs, run_specialised
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import fused, muladd, spread
from sim.kernel.pointers import flat, lanes_of
from sim.kernel.projection import project
from sim.kernel.state import broadcast, extract
from sim.kernel.tableau import DENSE, END, ERRORS, STAGES, TIMES, A

# Each slope is weighted into three `Lanes` of sums as soon as it is known: one lane for each later stage, then
# the two estimates of error, the four upper terms of the dense output, and the slopes at the two ends.
_WEIGHTS = np.vstack([A, ERRORS, DENSE, np.eye(STAGES)[[0, END]]]).T.reshape(-1, 8).copy()
_ERRORS, _DENSE, _ENDS = 16, 18, 22
_NEXT = np.append(A.diagonal(-1), 0.0)
_TIMES = TIMES.reshape(2, 8)
# The ratio of the two estimates grows with the step times the eigenvalue that governs the error. It passes this at
# 2 to 3, which accuracy alone never allows: a test of stiffness that costs nothing.
_STIFF = 0.035


@compiled
def _stages(d: Data, h: float, first: int, last: int) -> None:
    y, stage, sums = d.y, d.stage, d.stage_sums
    size, velocities, derivatives = d.size, d.velocities, d.derivatives
    for s in range(first, last):
        if s & 7 == 0:
            d.now[0] = muladd(lanes_of(_TIMES, s >> 3), h, d.t)
            run(d, CLOCK)
        if d.stepping_over:
            broadcast(d, stage, d.t + h * TIMES[s])
            project(d, 2)
            extract(d, stage)
        if s or d.stale:
            run_rhs(d, s & 7)
            d.evaluations += 1
        if s in (0, END):
            ending = d.y_new if s else y
            for i in range(size, size + derivatives):
                ending[i] = stage[i]

        early, late, rest = lanes_of(_WEIGHTS, 3 * s), lanes_of(_WEIGHTS, 3 * s + 1), lanes_of(_WEIGHTS, 3 * s + 2)
        newest = h * _NEXT[s]
        for i in range(size):  # a position's slope is its velocity, which this loop changes only afterwards
            slope = stage[i + (velocities if i < velocities else derivatives)]
            stage[i] = fused(newest, slope, y[i] + flat(sums)[24 * i + s + 1])
            if s < 6:
                sums[3 * i] = muladd(early, h * slope, sums[3 * i])
            sums[3 * i + 1] = muladd(late, h * slope, sums[3 * i + 1])
            sums[3 * i + 2] = muladd(rest, h * slope, sums[3 * i + 2])


@inlined
def _solve(d: Data, h: float) -> None:
    """Find `y_new` and the estimates of its error."""
    d.unrolled = d.specialised[DENSE_OUTPUT] != 0 and not d.stepping_over
    if d.unrolled:
        d.span[0], d.span[1] = d.t, h
        run_specialised(d, ATTEMPT, d.stale)
        d.evaluations += END - 1 + d.stale
        return
    sums = flat(d.stage_sums)
    for i in range(d.size + d.derivatives):
        d.stage[i] = d.y[i]
    for i in range(3 * d.size):
        d.stage_sums[i] = spread(0.0)
    _stages(d, h, 0, END)
    for i in range(d.size):
        d.y_new[i] = d.y[i] + sums[24 * i + END]
        d.estimates[i], d.estimates[d.size + i] = sums[24 * i + _ERRORS], sums[24 * i + _ERRORS + 1]


@inlined
def attempt(d: Data, h: float) -> float:
    _solve(d, h)
    d.stale = 0
    for i in range(d.size):
        noise = muladd(d.noise[i + d.velocities], h, d.noise[i]) if i < d.velocities else d.noise[i]
        accuracy.set_errors(d, i, d.estimates[i], d.estimates[d.size + i], noise * h)
    high, low = accuracy.norms(d, END & 7)
    if not 0 < high < math.inf:
        return high
    d.stiff_steps = max(d.stiff_steps + (1 if high > _STIFF * low else -1), 0)
    return high * high / math.sqrt(high * high + 0.01 * low * low)


@compiled
def dense_output(d: Data, h: float) -> None:
    if d.unrolled:
        run_specialised(d, DENSE_OUTPUT, 0)
        d.evaluations += STAGES - END
        return
    for i in range(d.size):
        d.stage[i] = d.y_new[i]
    _stages(d, h, END, STAGES)
    dense, sums = flat(d.dense), flat(d.stage_sums)
    for i in range(d.size):
        change, first, last = d.y_new[i] - d.y[i], sums[24 * i + _ENDS], sums[24 * i + _ENDS + 1]
        dense[8 * i], dense[8 * i + 1] = d.y[i], change
        dense[8 * i + 2], dense[8 * i + 3] = first - change, 2 * change - first - last
        for k in range(4):
            dense[8 * i + 4 + k] = sums[24 * i + _DENSE + k]
