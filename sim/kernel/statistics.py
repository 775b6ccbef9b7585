"""Statistics of the signals for the window, for each cycle and slice, and the samples that are stored."""

from __future__ import annotations

import math

from sim.kernel.data import FINAL, HIGH, HIGH_AT, LOW, LOW_AT, OBSERVE, SQUARES, SUM, WINDOW_COLUMNS, Data, Floats
from sim.kernel.interpreter import run
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import (
    below,
    counting,
    lower_of,
    spread,
    where,
)
from sim.kernel.pointers import flat
from sim.kernel.projection import project
from sim.kernel.signals import replace_outliers
from sim.kernel.state import broadcast, interpolate


@inlined
def _merge(table: Floats, row: int, low: float, low_at: float, high: float, high_at: float) -> None:
    if low < table[row + LOW]:
        table[row + LOW], table[row + LOW_AT] = low, low_at
    if high > table[row + HIGH]:
        table[row + HIGH], table[row + HIGH_AT] = high, high_at


@inlined
def _open_cycle(d: Data) -> int:
    return d.cycle_count * (2 + 3 * d.cycle_signals)


@compiled
def fold_extremes(d: Data) -> None:
    """Pass the running extremes on to the window, the cycle and the slice. No result depends on when."""
    extremes, cycle = flat(d.extremes), _open_cycle(d) + 2
    for k in range(d.signals):
        row = 32 * (k >> 3) + (k & 7)
        low, low_at, high, high_at = (
            extremes[row + 8 * LOW],
            extremes[row + 8 * LOW_AT],
            extremes[row + 8 * HIGH],
            extremes[row + 8 * HIGH_AT],
        )
        extremes[row + 8 * LOW], extremes[row + 8 * HIGH] = math.inf, -math.inf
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
        integral = flat(d.sums)[k] + d.impulses[k][0]
        d.window[WINDOW_COLUMNS * k + SUM] += integral
        d.window[WINDOW_COLUMNS * k + SQUARES] += flat(d.squares)[k]
        flat(d.sums)[k], flat(d.squares)[k], d.impulses[k] = 0.0, 0.0, spread(0.0)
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
def store_finals(d: Data) -> None:
    broadcast(d, d.y, d.t)
    run(d, OBSERVE)
    if d.remaining:
        replace_outliers(d, spread((d.t - d.t_old) / d.h_old))
    for k in range(d.signals):
        d.window[WINDOW_COLUMNS * k + FINAL] = d.signal_values[k][0]


@compiled
def store_samples(d: Data) -> bool:
    """Store the samples that fall in the last step, eight at a time. Returns False if room ran out first."""
    last = d.sample_count if d.t >= d.t_stop else min(int(d.t * d.sample_rate) + 1, d.sample_count - 1)
    while d.next_sample < last:
        count = min(8, last - d.next_sample)
        if d.sample_fill + count > d.sample_room:
            return False
        times = (counting() + float(d.next_sample)) / d.sample_rate
        times = lower_of(lower_of(times, (last - 1) / d.sample_rate), d.t_stop)
        if last == d.sample_count and d.next_sample + count == last:
            times = where(below(counting(), count - 1.0), times, d.t_stop)
        fraction = (times - d.t_old) / d.h_old
        interpolate(d, fraction)
        d.now[0] = times
        project(d, 1)
        run(d, OBSERVE)
        if d.constrained and d.observed:
            replace_outliers(d, fraction / d.observed)
        for k in range(d.signals + 1):
            source = flat(d.now) if k == d.signals else flat(d.signal_values)
            first = 0 if k == d.signals else 8 * k
            for lane in range(count):
                d.samples[k * d.sample_room + d.sample_fill + lane] = source[first + lane]
        d.sample_fill += count
        d.next_sample += count
    return True
