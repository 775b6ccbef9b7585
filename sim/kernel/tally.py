"""Measuring the continuous solution: integrals, extremes, cycles, and the samples that are stored.

Each step adds to running values lane by lane. They are folded across the lanes only now and then.
"""

from __future__ import annotations

import math

import numpy as np

from sim.kernel import polynomial
from sim.kernel.data import (
    FINAL,
    HIGH,
    HIGH_AT,
    LOW,
    LOW_AT,
    SQUARES,
    SUM,
    WATCH,
    WINDOW_COLUMNS,
    Data,
    Floats,
    flat,
    lanes_of,
)
from sim.kernel.interpreter import run
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import Lanes, below, higher_of, highest, lower_of, lowest, muladd, spread, summed, where
from sim.kernel.stepper import SWAYING, hold, place, project

_COUNTING = np.arange(8.0).reshape(1, 8)


@inlined
def _note_extremes(d: Data, k: int, values: Lanes, times: Lanes) -> None:
    extremes, row = d.extremes, 4 * k
    extremes[row + LOW_AT] = where(below(values, extremes[row + LOW]), times, extremes[row + LOW_AT])
    extremes[row + LOW] = lower_of(extremes[row + LOW], values)
    extremes[row + HIGH_AT] = where(below(extremes[row + HIGH], values), times, extremes[row + HIGH_AT])
    extremes[row + HIGH] = higher_of(extremes[row + HIGH], values)


@compiled
def add_step(d: Data) -> None:
    """Take in the observed part of the last step."""
    span = d.observed * d.h_old
    weights, times = polynomial.weights() * span, muladd(polynomial.shares(), span, d.t_old)
    for k in range(d.signals):
        values = d.watched[d.guards + k]
        d.sums[k] = muladd(weights, values, d.sums[k])
        d.squares[k] = muladd(weights * values, values, d.squares[k])
        _note_extremes(d, k, values, times)
        slopes = polynomial.slopes(values)
        if lowest(slopes) < 0 < highest(slopes):
            shape = d.shapes[d.guards + k]
            x = polynomial.turning_points(shape)
            _note_extremes(d, k, polynomial.at(shape, x) + values[0], muladd(x + 1.0, span / 2, d.t_old))
    for k in range(d.powers):
        d.totals[k] += summed(weights * d.watched[d.guards + d.signals + k])


@inlined
def _merge(record: Floats, row: int, low: float, low_at: float, high: float, high_at: float) -> None:
    if low < record[row + LOW]:
        record[row + LOW], record[row + LOW_AT] = low, low_at
    if high > record[row + HIGH]:
        record[row + HIGH], record[row + HIGH_AT] = high, high_at


@inlined
def _open_cycle(d: Data) -> int:
    return d.cycle_count * (2 + 3 * d.cycle_signals)


@compiled
def fold_extremes(d: Data) -> None:
    """Pass the running extremes on to the window, the cycle and the slice. No result depends on when."""
    extremes, cycle = d.extremes, _open_cycle(d) + 2
    for k in range(d.signals):
        row = 4 * k
        low, high = lowest(extremes[row + LOW]), highest(extremes[row + HIGH])
        low_at = lowest(where(below(low, extremes[row + LOW]), math.inf, extremes[row + LOW_AT]))
        high_at = lowest(where(below(extremes[row + HIGH], high), math.inf, extremes[row + HIGH_AT]))
        extremes[row + LOW], extremes[row + HIGH] = spread(math.inf), spread(-math.inf)
        _merge(d.window, WINDOW_COLUMNS * k, low, low_at, high, high_at)
        if d.slices:
            _merge(d.peaks, 4 * (d.slice * d.signals + k), low, low_at, high, high_at)
        if k < d.cycle_signals:
            d.cycles[cycle + 3 * k] = min(d.cycles[cycle + 3 * k], low)
            d.cycles[cycle + 3 * k + 1] = max(d.cycles[cycle + 3 * k + 1], high)


@compiled
def fold(d: Data) -> None:
    fold_extremes(d)
    cycle = _open_cycle(d) + 2
    for k in range(d.signals):
        integral = summed(d.sums[k])
        d.window[WINDOW_COLUMNS * k + SUM] += integral
        d.window[WINDOW_COLUMNS * k + SQUARES] += summed(d.squares[k])
        d.sums[k] = d.squares[k] = spread(0.0)
        if k < d.cycle_signals:
            d.cycles[cycle + 3 * k + 2] += integral


@compiled
def open_window(d: Data) -> None:
    for k in range(d.signals):
        row = WINDOW_COLUMNS * k
        d.window[row + LOW], d.window[row + HIGH] = math.inf, -math.inf
        d.window[row + SUM] = d.window[row + SQUARES] = 0.0


@compiled
def open_cycle(d: Data) -> None:
    row = _open_cycle(d)
    d.cycles[row] = d.t
    for k in range(d.cycle_signals):
        column = row + 2 + 3 * k
        d.cycles[column], d.cycles[column + 1], d.cycles[column + 2] = math.inf, -math.inf, 0.0


@compiled
def close_cycle(d: Data) -> None:
    fold(d)
    d.cycles[_open_cycle(d) + 1] = d.t
    d.cycle_count = min(d.cycle_count + 1, d.cycle_room)
    d.cycles_done += 1
    open_cycle(d)


@compiled
def note_finals(d: Data) -> None:
    hold(d, d.y, d.t)
    run(d, WATCH)
    for k in range(d.signals):
        d.window[WINDOW_COLUMNS * k + FINAL] = d.watched[d.guards + k][0]


@compiled
def store_samples(d: Data) -> bool:
    """Store the samples that fall in the last step, eight at a time. Returns False if room ran out first."""
    last = d.sample_count if d.t >= d.t_stop else min(int(d.t * d.sample_rate) + 1, d.sample_count - 1)
    while d.next_sample < last:
        count = min(8, last - d.next_sample)
        if d.sample_fill + count > d.sample_room:
            return False
        times = (lanes_of(_COUNTING, 0) + float(d.next_sample)) / d.sample_rate
        times = lower_of(lower_of(times, (last - 1) / d.sample_rate), d.t_stop)
        if last == d.sample_count and d.next_sample + count == last:
            times = where(below(lanes_of(_COUNTING, 0), count - 1.0), times, d.t_stop)
        place(d, (times - d.t_old) / d.h_old)
        d.now[0] = times
        project(d, 1 if d.sway < SWAYING else 2)
        run(d, WATCH)
        for k in range(d.signals + 1):
            source = flat(d.now) if k == d.signals else flat(d.watched)
            first = 0 if k == d.signals else 8 * (d.guards + k)
            for lane in range(count):
                d.samples[k * d.sample_room + d.sample_fill + lane] = source[first + lane]
        d.sample_fill += count
        d.next_sample += count
    return True
