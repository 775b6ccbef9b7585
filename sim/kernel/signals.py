"""Measuring signals over a step: whether it resolves them, and their integrals and extremes.

Signals are taken in *banks* of eight, one in each lane. A bank's *columns* are its values at the eight points.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from sim.kernel import polynomial
from sim.kernel.data import HIGH, HIGH_AT, LOW, LOW_AT, OFF, Data
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import (
    Lanes,
    below,
    counting,
    higher_of,
    highest,
    lower_of,
    lowest,
    magnitude,
    muladd,
    root,
    spread,
    summed,
    transpose,
    where,
)
from sim.kernel.pointers import flat, lanes_of
from sim.kernel.polynomial import END_SLOPES, FRACTIONS, TO_POWERS, WEIGHTS

_LEAST_FRACTION = 1e-3  # of the greatest signal in its group, below which a signal is resolved no more finely
_FLAT = 1e-10  # of a signal's size: one that varies less in a step has only noise for turning points


class Extreme(NamedTuple):
    value: Lanes
    time: Lanes


@inlined
def _tail(d: Data, first: int) -> Lanes:
    columns, last, before = d.columns, spread(0.0), spread(0.0)
    for j in range(4):  # the last power is odd, and the one before it even
        a, b = columns[first + j], columns[first + 7 - j]
        last, before = muladd(a - b, TO_POWERS[j, 7], last), muladd(a + b, TO_POWERS[j, 6], before)
    return polynomial.tails(magnitude(last), magnitude(before))


@inlined
def _size(d: Data, bank: int) -> Lanes:
    ends = higher_of(magnitude(d.columns[8 * bank]), magnitude(d.columns[8 * bank + 7]))
    return higher_of(higher_of(d.signal_sizes[bank], magnitude(d.columns[8 * bank + 3])), ends)


@compiled
def fit_error(d: Data) -> float:
    """How far the signals are from being resolved, as a multiple of what is allowed.

    A magnitude does not count: its components do, and it is measured from them where it has a kink.
    """
    worst = check = spread(0.0)
    for bank in range(d.banks):
        transpose(d.signal_values, d.columns, 8 * bank)
        allowed = muladd(higher_of(_size(d, bank), d.signal_floors[bank]), d.detail, 1e-300)
        ratio = (_tail(d, 8 * bank) - d.signal_noise[bank]) / allowed
        d.kinked[bank] = where(d.magnitudes[bank], below(1.0, ratio), 0.0)
        worst, check = higher_of(worst, where(d.magnitudes[bank], 0.0, ratio)), check + ratio
    return highest(worst) if math.isfinite(summed(check)) else OFF


@inlined
def update_sizes(d: Data) -> None:
    for bank in range(d.banks):
        d.signal_sizes[bank] = higher_of(d.signal_sizes[bank], _size(d, bank))


@inlined
def take_for_noise(d: Data) -> None:
    """What the shortest step does not resolve is a jump of rounding. The margin lasts until the steps have grown."""
    for bank in range(d.banks):
        d.signal_noise[bank] = higher_of(d.signal_noise[bank], 1e3 * _tail(d, 8 * bank))


@compiled
def raise_floors(d: Data) -> None:
    """A signal that is tiny beside the others of its group, such as the motion of a pinned point, is mostly noise."""
    floors, sizes = flat(d.signal_floors), flat(d.signal_sizes)
    for k in range(d.signals):
        floors[d.signal_group[k]] = max(floors[d.signal_group[k]], _LEAST_FRACTION * sizes[k])
    for k in range(d.signals):
        floors[k] = floors[d.signal_group[k]]


@inlined
def _integrals(d: Data, first: int, span: float) -> tuple[Lanes, Lanes]:
    """Of each signal, and of its square."""
    plain = square = spread(0.0)
    for j in range(8):
        weighted = d.columns[first + j] * WEIGHTS[j]
        plain, square = plain + weighted, muladd(weighted, d.columns[first + j], square)
    return plain * span, square * span


@inlined
def _better(best: Extreme, other: Extreme, sense: float) -> Extreme:
    """The higher of two for a `sense` of 1, and the lower for -1."""
    wins = below(best.value, other.value) if sense > 0 else below(other.value, best.value)
    return Extreme(where(wins, other.value, best.value), where(wins, other.time, best.time))


@inlined
def _extremes(d: Data, first: int, start: Lanes, span: float, noise: Lanes) -> tuple[Extreme, Extreme]:
    """The lowest and highest of each signal: at an end, or else where it turns."""
    columns = d.columns
    begins, ends = Extreme(columns[first], start), Extreme(columns[first + 7], start + span)
    low, high = _better(begins, ends, -1.0), _better(begins, ends, 1.0)
    opening = closing = spread(0.0)
    for j in range(8):
        opening = muladd(columns[first + j], END_SLOPES[j, 0], opening)
        closing = muladd(columns[first + j], END_SLOPES[j, 1], closing)
    least, most = lower_of(opening, closing), higher_of(opening, closing)
    for j in range(7):
        rise = columns[first + j + 1] - columns[first + j]
        least, most = lower_of(least, rise), higher_of(most, rise)
    turning = below(least, 0.0) * below(0.0, most) * below(noise, most - least)
    if not highest(turning):
        return low, high
    columns[8 * d.banks + 8] = turning
    for lane in range(8):
        if flat(columns)[64 * d.banks + 64 + lane]:
            own = below(magnitude(counting() - float(lane)), 0.5)
            trough, trough_at, peak, peak_at = _turning_points(d, 8 * first + lane)
            low = _better(low, Extreme(where(own, trough, math.inf), start + trough_at * span), -1.0)
            high = _better(high, Extreme(where(own, peak, -math.inf), start + peak_at * span), 1.0)
    return low, high


@compiled
def _turning_points(d: Data, first: int) -> tuple[float, float, float, float]:
    """The lowest and highest value of one signal's polynomial, each with the fraction of the step at which it falls.

    Newton's method looks for a zero slope from all eight points at once.
    """
    columns, p = flat(d.columns), spread(0.0)
    for j in range(1, 8):
        p = muladd(lanes_of(TO_POWERS, j), columns[first + 8 * j] - columns[first], p)
    slopes, x = p * counting(), 2.0 * polynomial.fractions() - 1.0
    for _ in range(3):
        slope, bend = spread(slopes[7]), spread(0.0)
        for k in range(6, 0, -1):
            slope, bend = muladd(slope, x, slopes[k]), muladd(bend, x, slope)
        x = lower_of(1.0, higher_of(-1.0, x - slope / bend))
    values, fractions = polynomial.at(p, x), muladd(x, 0.5, 0.5)
    low, high = lowest(values), highest(values)
    low_at, high_at = (
        lowest(where(below(low, values), 1.0, fractions)),
        lowest(where(below(values, high), 1.0, fractions)),
    )
    return columns[first] + low, low_at, columns[first] + high, high_at


@inlined
def _record(d: Data, bank: int, chosen: Lanes, integrals: tuple[Lanes, Lanes], low: Extreme, high: Extreme) -> None:
    extremes, row = d.extremes, 4 * bank
    d.sums[bank] += where(chosen, integrals[0], 0.0)
    d.squares[bank] += where(chosen, integrals[1], 0.0)
    low, high = (
        Extreme(where(chosen, low.value, math.inf), low.time),
        Extreme(where(chosen, high.value, -math.inf), high.time),
    )
    extremes[row + LOW], extremes[row + LOW_AT] = _better(
        Extreme(extremes[row + LOW], extremes[row + LOW_AT]), low, -1.0
    )
    extremes[row + HIGH], extremes[row + HIGH_AT] = _better(
        Extreme(extremes[row + HIGH], extremes[row + HIGH_AT]), high, 1.0
    )


@compiled
def add_step(d: Data) -> None:
    """Take in the observed part of the last step."""
    span = d.observed * d.h_old
    for bank in range(d.banks):
        size = _size(d, bank)
        noise = _FLAT * higher_of(size, d.signal_floors[bank])
        low, high = _extremes(d, 8 * bank, spread(d.t_old), span, noise)
        _record(d, bank, 1.0 - d.kinked[bank], _integrals(d, 8 * bank, span), low, high)
        if not d.stepping_over:
            d.signal_sizes[bank], d.signal_noise[bank] = size, d.signal_noise[bank] * 0.8
        for lane in range(8 if highest(d.kinked[bank]) else 0):
            if flat(d.kinked)[8 * bank + lane]:
                _add_kinked(d, 8 * bank + lane, span)
    weights = polynomial.weights() * span
    for k in range(d.powers):
        d.totals[k] += summed(weights * d.power_values[k])


@compiled
def _add_kinked(d: Data, k: int, span: float) -> None:
    """Measure a magnitude from its components, in pieces short enough to be smooth. Each lane is one piece."""
    xs, ys = d.signal_values[d.components[2 * k]], d.signal_values[d.components[2 * k + 1]]
    x_shape, y_shape, first = polynomial.fit(xs), polynomial.fit(ys), 8 * d.banks
    allowed = d.detail * max(flat(d.signal_sizes)[k], flat(d.signal_floors)[k], highest(d.signal_values[k]))
    done, width = 0.0, 1 / 8
    while done < 1 - 1e-12:
        starts = muladd(counting(), width, done)
        for j in range(8):
            at = 2.0 * (starts + FRACTIONS[j] * width) - 1.0
            x, y = polynomial.at(x_shape, at) + xs[0], polynomial.at(y_shape, at) + ys[0]
            d.columns[first + j] = root(x * x + y * y)
        count = lowest(where(below(allowed, _tail(d, first)), counting(), 8.0)) if width > 1e-7 else 8.0
        smooth = below(counting(), count)
        plain, square = _integrals(d, first, width * span)
        low, high = _extremes(d, first, muladd(starts, span, d.t_old), width * span, spread(0.0))
        lows, highs = where(smooth, low.value, math.inf), where(smooth, high.value, -math.inf)
        low = Extreme(spread(lowest(lows)), spread(lowest(where(below(lowest(lows), lows), math.inf, low.time))))
        high = Extreme(spread(highest(highs)), spread(lowest(where(below(highs, highest(highs)), math.inf, high.time))))
        own = below(magnitude(counting() - float(k & 7)), 0.5)
        _record(d, k >> 3, own, (spread(summed(smooth * plain)), spread(summed(smooth * square))), low, high)
        done += count * width
        width = min(width * 8 if count == 8 else width / 8, (1 - done) / 8)


@compiled
def replace_outliers(d: Data, fraction: Lanes) -> None:
    """Put the step's polynomial in the place of any sample that is far off it.

    That is a sample which fell on a singular position, where the equations give only magnified rounding.
    """
    basis, columns, x = 8 * d.banks, flat(d.columns), 2.0 * fraction - 1.0
    for j in range(8):
        d.columns[basis + j] = polynomial.at(lanes_of(TO_POWERS, j), x)
    for bank in range(d.banks):
        size = higher_of(_size(d, bank), d.signal_floors[bank])
        leeway = muladd(size, d.tolerance, 10.0 * _tail(d, 8 * bank))
        for lane in range(min(8, d.signals - 8 * bank)):
            smooth, sample = spread(0.0), d.signal_values[8 * bank + lane]
            for j in range(8):
                smooth = muladd(d.columns[basis + j], columns[64 * bank + 8 * j + lane], smooth)
            d.signal_values[8 * bank + lane] = where(below(magnitude(sample - smooth), leeway[lane]), sample, smooth)
