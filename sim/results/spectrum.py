"""The amplitude spectrum of a signal: in orders of the cycle, or over frequency where there is no cycle.

The samples are interpolated to the same number of points in each cycle, so that a cycle need not be a whole number
of samples. A signal that repeats is transformed as it is, and any other under a Hann window, if it is long enough.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sim.display import show
from sim.errors import InputError
from sim.results.cycles import Span, cycle_bounds
from sim.results.record import Floats, RunRecord
from sim.results.stored import blocks, read_rows

MOST_SAMPLES = 1 << 20
"""Of a longer span, only the end is used."""
_FEWEST_SAMPLES = 8  # in a cycle, or in a span that has none
_ALLOWED = 0.01  # of the largest amplitude: an error that needs no warning
_LONGEST_PERIOD = 16  # in cycles
_FEWEST_WINDOWED = 4  # cycles: with fewer, the window would merge each order with the next
_MARGIN = 32  # samples beyond each end, within which a spline forgets its end condition
_PADDING = 8  # lines for each independent one under the window, so that a peak between two reads at most 0.3% low
_MOST_LINES = 1 << 22
_IMPULSIVE = ("N", "N*m", "W", "m/s^2", "rad/s^2")


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The sine waves in a signal, up to a quarter of the sample rate. A sine from -A to A has the amplitude A."""

    signal: str
    unit: str
    frequency: Floats
    """In Hz, rising, and without 0."""
    order: Floats | None
    """The same in waves per cycle; None where there is no whole cycle."""
    amplitude: Floats
    mean: float
    span: Span
    cycles: int
    """The number of whole cycles in `span`."""
    windowed: bool
    """Whether a Hann window was used. The amplitudes then form a curve, of which only the peaks are waves."""
    warnings: list[str]

    def largest(self, count: int | None = None) -> list[int]:
        """The indices of the highest lines or peaks, highest first, leaving out those below 1% of the first."""
        heights = np.pad(self.amplitude, 1)
        found = self.amplitude > max(_ALLOWED * heights.max(), 1e-9 * abs(self.mean), 1e-12)
        if self.windowed:  # its first side lobe is 2.7% of a peak
            found &= (heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:])
            found &= self.amplitude > 0.03 * heights.max()
        indices = np.flatnonzero(found)
        return indices[np.argsort(-self.amplitude[indices], kind="stable")][:count].tolist()


def spectrum(result: RunRecord, signal: str, span: Span | None = None) -> Spectrum:
    """Over the whole cycles within `span`, which is the measured window by default."""
    bounds, has_cycles = _bounds(result, span or result.window)
    curve = _Interpolant(result, signal, (bounds[0], bounds[-1]))
    durations = np.diff(bounds)
    if durations.min() < _FEWEST_SAMPLES * curve.step * (1 - 1e-6):
        raise _too_few()
    points = math.ceil(durations.mean() / curve.step - 1e-3)
    rows = curve(bounds[:-1, None] + durations[:, None] * np.arange(points) / points)
    summary = result.signals[signal]
    noise = max(1e-6 * summary.peak, 1e-10)

    lines = _amplitudes(rows.ravel(), windowed=len(rows) > 1 or not has_cycles, padding=1)
    aliasing = max(lines[len(lines) // 2 :].max(), _missed(result, signal, curve))
    allowed = max(_ALLOWED * lines.max(), noise)
    period = _period(rows, curve, max(allowed, 4 * aliasing)) if has_cycles else None
    if period:
        rows, bounds = rows[len(rows) % period :], bounds[len(rows) % period :]
    windowed = not has_cycles or (not period and len(rows) >= _FEWEST_WINDOWED)
    padding = min(_PADDING, max(_MOST_LINES // rows.size, 2)) if windowed else 1
    amplitude = _amplitudes(rows.ravel(), windowed, padding)
    length = bounds[-1] - bounds[0]
    waves = np.arange(1, len(amplitude) + 1) / padding  # in the whole span
    kept = waves <= len(rows) * np.diff(bounds).min() / curve.step / 4 * (1 + 1e-6)

    span = (float(bounds[0]), float(bounds[-1]))
    warnings = list(_impulse_warnings(result, signal, span))
    if aliasing > allowed:
        warnings.append(
            f"{signal} holds more than samples at {show(1 / curve.step, 'Hz')} can show, so its spectrum is aliased or "
            "incomplete. Raise run.sample_rate; for rigid impacts, give the contact a stiffness."
        )
    if has_cycles and not period:
        effect = "its amplitudes are averages" if windowed else "its lines leak into one another"
        warnings.append(f"{signal} does not repeat with the cycle, so {effect}. If it settles, measure from later.")
    if not has_cycles and abs(np.subtract(*(half.std() for half in np.array_split(rows[0], 2)))) > 10 * allowed:
        warnings.append(f"{signal} grows or dies away, so its amplitudes are averages, weighted to the middle.")
    if np.ptp(durations) > _ALLOWED * durations.mean():
        warnings.append(
            f"The cycles last from {show(durations.min(), 's')} to {show(durations.max(), 's')}, so the frequency "
            "of an order is a mean, and a vibration of fixed frequency is spread over several."
        )
    return Spectrum(
        signal=signal,
        unit=summary.unit,
        frequency=waves[kept] / length,
        order=waves[kept] / len(rows) if has_cycles else None,
        amplitude=amplitude[kept],
        mean=float(rows.mean()),
        span=span,
        cycles=len(rows) * has_cycles,
        windowed=windowed,
        warnings=warnings,
    )


def _too_few() -> InputError:
    return InputError("there are too few samples for a spectrum; raise run.sample_rate, or choose a longer time")


def _bounds(result: RunRecord, span: Span) -> tuple[Floats, bool]:
    """The ends of the cycles to use, or else of the span itself; and whether they are cycles."""
    time = result.time
    if len(time) < _FEWEST_SAMPLES:
        raise _too_few()
    start, end = max(span[0], time[0]), min(span[1], time[-1])
    earliest = max(start, time[max(int(np.searchsorted(time, end)) - MOST_SAMPLES, 0)])
    whole = cycle_bounds(result, (start, end))
    if len(whole):
        return whole[min(int(np.searchsorted(whole, earliest - 1e-6 * (whole[1] - whole[0]))), len(whole) - 2) :], True
    if end <= earliest:
        raise _too_few()
    return np.array([earliest, end]), False


class _Interpolant:
    """The quintic spline through a signal's samples in a span. At a quarter of the sample rate it is 0.15% low."""

    def __init__(self, result: RunRecord, signal: str, span: Span) -> None:
        from scipy.ndimage import spline_filter1d

        time, self.span = result.time, span
        self.step = float(time[-2] - time[1]) / (len(time) - 3)
        # A run's first and last samples may lie between the ticks of the sample rate.
        off_start, off_end = (not math.isclose(gap, self.step, rel_tol=1e-4) for gap in time[[1, -1]] - time[[0, -2]])
        first, last = np.searchsorted(time, span).tolist()
        rows = slice(max(first - _MARGIN, int(off_start)), min(last + _MARGIN, len(time) - off_end))
        (values,) = read_rows(result.samples, [signal], rows)
        if not np.isfinite(values).all():
            raise InputError("is undefined at some times, so it has no spectrum", signal)
        self._origin = time[rows.start] - _MARGIN * self.step
        self._coefficients = spline_filter1d(np.pad(values, _MARGIN, "reflect", reflect_type="odd"), 5)

    def __call__(self, times: Floats) -> Floats:
        from scipy.ndimage import map_coordinates

        places = (times - self._origin) / self.step
        return map_coordinates(self._coefficients, places[None], order=5, mode="mirror", prefilter=False)


def _amplitudes(values: Floats, windowed: bool, padding: int) -> Floats:
    """Of 1, 2, 3, ... waves in `padding` times the length of the values."""
    weights = np.hanning(len(values) + 1)[:-1] if windowed else np.ones(len(values))
    varying = values - np.average(values, weights=weights)
    return 2 * np.abs(np.fft.rfft(varying * weights, padding * len(values))[1:]) / weights.sum()


def _period(rows: Floats, curve: _Interpolant, allowed: float) -> int | None:
    """The number of cycles after which the signal repeats; all of them, if it only ends as it began."""
    for period in range(1, min(len(rows) // 2, _LONGEST_PERIOD) + 1):
        repeats = rows[len(rows) % period :].reshape(-1, period * rows.shape[1])
        if np.abs(repeats - repeats[-1]).mean(axis=1).max() <= allowed:
            return period
    (start, end), step = curve.span, curve.step
    (first, second), (last_but_one, last) = curve(np.array([[start, start + step], [end - step, end]]))
    bend = np.abs(np.diff(rows.ravel(), 2)).max()
    closes = abs(last - first) <= allowed and abs((second - first) - (last - last_but_one)) <= 2 * bend + 1e-6 * allowed
    return len(rows) if closes else None


def _missed(result: RunRecord, signal: str, curve: _Interpolant) -> float:
    """An estimate of the amplitude that the samples miss, from the true peaks and mean, which owe nothing to them.

    A brief peak that is missed counts for the time between two samples. A fast vibration is missed at most peaks.
    """
    (start, end), peaks = curve.span, np.reshape(result.peaks.get(signal, ()), (-1, 2))
    times, values = peaks[(peaks[:, 0] >= start) & (peaks[:, 0] <= end)].T
    errors = np.abs(values - curve(times))
    smooth = errors[~np.isin(times, result.events["time"])]  # a jump is missed at any sample rate, but briefly
    typical = np.quantile(smooth, 0.5, method="lower") if len(smooth) else 0.0
    missed = max(errors.sum() * curve.step / (end - start), typical)
    return float(max(missed, 2 * _error_of_mean(result, signal) if end > result.window[0] else 0.0))


def _error_of_mean(result: RunRecord, signal: str) -> float:
    """Of the samples' mean over the measured window. Impulses count in the true mean alone."""
    (start, end), integral = result.window, 0.0
    first = max(int(np.searchsorted(result.time, start, "right")) - 1, 0)
    for block in blocks(first, len(result.time) - 1):
        rows = slice(block.start, block.stop + 1)
        time, (values,) = result.time[rows], read_rows(result.samples, [signal], rows)
        within = np.clip(time, start, end)
        integral += float(np.trapezoid(np.interp(within, time, values), within))
    return abs(integral / (end - start) - result.signals[signal].mean) if end > start else 0.0


def _impulse_warnings(result: RunRecord, signal: str, span: Span) -> Iterator[str]:
    """Impulses of opposite signs cancel in the mean, so they are looked for among the events too."""
    events = result.events
    within = (events["time"] >= span[0]) & (events["time"] <= span[1])
    time, element, kind, impulse = (events[name][within] for name in ("time", "element", "kind", "impulse"))
    bounces = (kind == "touch") & np.isin(time, time[kind == "release"])
    struck = np.unique(element[(bounces | (kind == "impact")) & (np.abs(impulse) > 0)])
    if len(struck) and result.signals[signal].unit in _IMPULSIVE:
        yield f"The impulses of the rigid impacts at {', '.join(struck)} are not in the spectrum of {signal}."
