"""One signal beside one column: their differences, and the reasons to doubt them."""

from __future__ import annotations

from dataclasses import dataclass
from math import nan, pi, tau
from typing import NamedTuple

import numpy as np

from sim.display import show
from sim.figures.series import Span, series
from sim.results.result import Floats, Result

NOTICEABLE = 0.02
"""The share of a signal's range that sampling may hide before the user is told."""

MORE_SAMPLES = "Run again with a higher run.sample_rate, best a whole multiple of the file's frame rate."


class Line(NamedTuple):
    """Values at rising times."""

    time: Floats
    values: Floats

    def at(self, times: Floats | Span) -> Floats:
        return np.interp(times, self.time, self.values)

    def cut(self, span: Span) -> Line:
        """The part within a span, from its very start to its very end."""
        inside = (self.time >= span[0]) & (self.time <= span[1])
        first, last = self.at(span)
        return Line(np.r_[span[0], self.time[inside], span[1]], np.r_[first, self.values[inside], last])

    def magnitude(self) -> Line:
        """The line without its sign, with a corner wherever it passes through zero."""
        time, values = self
        before = np.flatnonzero(values[:-1] * values[1:] < 0)
        share = values[before] / (values[before] - values[before + 1])
        zeros = time[before] + share * (time[before + 1] - time[before])
        return Line(np.insert(time, before + 1, zeros), np.insert(np.abs(values), before + 1, 0))

    @property
    def peak(self) -> float:
        return float(np.abs(self.values).max())


@dataclass(frozen=True, eq=False)
class Overlay:
    """A signal and a column over the time that they share, in SI. A difference is signal minus column."""

    column: str
    signal: str
    unit: str
    frames: Line
    """The rows of the file, after sign, offset and shift."""
    measured: Line
    """The frames, together with the true peaks where the file is a trace."""
    simulated: Line
    """The stored samples together with the true peaks."""

    @property
    def differences(self) -> Floats:
        return self.simulated.at(self.frames.time) - self.frames.values

    @property
    def rms_difference(self) -> float:
        return _rms(self.frames.time, self.differences)

    @property
    def max_difference(self) -> float:
        return float(np.abs(self.differences).max())

    @property
    def peak_difference(self) -> float:
        """Between the greatest magnitudes, wherever each falls."""
        return self.simulated.peak - self.measured.peak

    def share(self, difference: float) -> float:
        """A difference as a share of the file's peak."""
        return difference / self.measured.peak if self.measured.peak else nan


def true_line(result: Result, signal: str, span: Span) -> Line:
    """A signal's samples and true peaks within a span."""
    return Line(*series(result, signal, span)).cut(span)


def unwrapped(frames: Line, simulated: Line) -> Line | None:
    """An angle that the file folds into one turn, moved by whole turns to the signal; otherwise None."""
    folded = np.ptp(frames.values) <= tau * (1 + 1e-6) and np.abs(np.diff(frames.values)).max() > pi
    turns = np.round((simulated.at(frames.time) - frames.values) / tau)
    return Line(frames.time, frames.values + tau * turns) if folded and np.ptp(turns) else None


def sparse_frames(overlay: Overlay) -> str:
    """Whether the file could hold the peaks, judged by reading our own signal at its times."""
    true, time, unit = overlay.simulated.values, overlay.frames.time, overlay.unit
    seen = overlay.simulated.at(time)
    shown, real = max((seen.max(), true.max()), (seen.min(), true.min()), key=lambda two: abs(two[0] - two[1]))
    if abs(real - shown) <= _noticeable(overlay):
        return ""
    shown, real = (0.0 if abs(value) < 1e-9 * overlay.simulated.peak else value for value in (shown, real))
    return (
        f'The frames of "{overlay.column}", {_spacing(time)} apart, are too far '
        f"apart to hold the peaks: at those times {overlay.signal} reaches {show(shown, unit)}, but its true "
        f"extreme is {show(real, unit)}. Export again with more frames a second."
    )


def sparse_samples(overlay: Overlay, result: Result) -> str:
    """Whether a straight line between our stored samples is a poor guess at the file's times."""
    time, values, frames = result.time, result[overlay.signal], overlay.frames.time
    left = np.clip(np.searchsorted(time, frames, "right") - 1, 0, len(time) - 2)
    share = np.clip((frames - time[left]) / (time[left + 1] - time[left]), 0, 1)
    # A chord misses a parabola by share * (1 - share) / 2 times the second difference.
    bend = np.pad(np.abs(np.diff(values, 2)), 1)
    error = share * (1 - share) / 2 * np.maximum(bend[left], bend[left + 1])
    # A pulse between two samples bends nothing, but its true peak stands off the chord.
    line = overlay.simulated
    off_chord = np.zeros(len(time))
    between = np.clip(np.searchsorted(time, line.time, "right") - 1, 0, len(time) - 2)
    np.maximum.at(off_chord, between, np.abs(np.abs(line.values) - np.abs(np.interp(line.time, time, values))))
    error = np.maximum(error, 4 * share * (1 - share) * off_chord[left])
    if error.max() <= _noticeable(overlay):
        return ""
    return (
        f"The stored samples of {overlay.signal}, {_spacing(time)} apart, are too sparse to read at the "
        f"file's times: it may be out by roughly {show(error.max(), overlay.unit, 2)} near "
        f"{show(frames[error.argmax()], 's')}. {MORE_SAMPLES}"
    )


def left_over(overlay: Overlay, file_ends: float, run_ends: float) -> str:
    """Whether the file goes on for over a tenth longer than it was compared."""
    if file_ends - run_ends <= 0.1 * (run_ends - overlay.frames.time[0]):
        return ""
    return (
        f"The file goes on to {show(file_ends, 's')}, but the run ends at {show(run_ends, 's')}, and the rest is "
        "not used. Raise run.duration to take it in."
    )


def likely_slip(overlay: Overlay) -> str:
    """A change of sign, or the loss of it, that would make the curves agree far better."""
    time, theirs = overlay.frames
    ours = overlay.simulated.at(time)
    far_better = overlay.rms_difference / 3
    if _rms(time, ours + theirs) < far_better:
        return f'"{overlay.column}" seems to have the opposite sign: try --sign "{overlay.column}=-1".'
    if theirs.min() >= 0 and _rms(time, np.abs(ours) - theirs) < far_better:
        return f'"{overlay.column}" seems to be a magnitude: try --magnitude "{overlay.column}".'
    return ""


def _spacing(time: Floats) -> str:
    return show(float(np.median(np.diff(np.unique(time)))), "s")


def _noticeable(overlay: Overlay) -> float:
    """The second term keeps the rounding noise on a constant from counting."""
    return NOTICEABLE * float(np.ptp(overlay.simulated.values)) + 1e-7 * overlay.simulated.peak


def _rms(time: Floats, values: Floats) -> float:
    """Each frame counts for the time around it, as solvers crowd their frames at contacts."""
    return float(np.sqrt(np.average(values**2, weights=np.gradient(time))))
