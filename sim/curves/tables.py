"""A table of rows as a smooth curve: its dwells, the moves between them, and what is doubtful about the outcome."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from math import factorial
from typing import Literal

import numpy as np

from sim.curves.curve import Array, Curve, checked_columns, spline
from sim.curves.scatter import noise_bound, rounding_error
from sim.curves.smoothing import smoothest
from sim.display import show
from sim.errors import InputError
from sim.inputs import limits

Rows = tuple[tuple[float, float], ...]
Slopes = tuple[float, float]
Ends = Slopes | Literal["joined", "free"]
"""The slopes at the first and last row; or the last row goes on into the first; or nothing is known of them."""

AT_REST = (0.0, 0.0)

_OVERSHOOT = 0.01  # of a move's range
_GOVERNS = 1.1  # the peak acceleration over that of a better reading of the rows
_MEASURED = 12  # rows in one move; fewer are taken as typed, and so as exact
_TAKEN_OFF = 16  # tolerances from a dwell. A parabola or cubic needs longer for these than it stays hidden in one.


def columns(rows: Rows) -> tuple[list[float], list[float]]:
    if len(rows) > limits.TABLE_POINTS:
        raise InputError(f"has {len(rows):,} rows, and the limit is {limits.TABLE_POINTS:,}; thin the table")
    return [row[0] for row in rows], [row[1] for row in rows]


@lru_cache(maxsize=64)
def table_spline(rows: Rows, ends: Ends = AT_REST, smoothing: float = 0.0) -> TableSpline:
    """The cases of a study share their tables, and smoothing takes time."""
    x, y = checked_columns(*columns(rows))
    if (np.diff(x) <= 0).any():
        raise InputError("the first column must increase from row to row")
    return TableSpline(x, y, ends, float(smoothing))


@dataclass(frozen=True, eq=False)
class TableSpline:
    """Equal successive rows are a dwell, and each move between dwells is a spline from rest to rest.

    The spline is the cubic through the rows, or with `smoothing` the smoothest curve within that distance of them.
    """

    x: Array
    y: Array
    ends: Ends
    smoothing: float

    @cached_property
    def curve(self) -> Curve:
        if self.ends == "free":
            return self._move(self.x, self.y, "free")
        if self.ends != "joined":
            return self._in_moves(self.x, self.y, _dwells(self.x, self.y, self.smoothing), self.ends)
        # A move may run on from the last row into the first, so one period is fitted from a dwell to its next turn.
        count, period, gain = len(self.x) - 1, self.x[-1] - self.x[0], self.y[-1] - self.y[0]
        x = np.concatenate([self.x[:-1] - period, self.x, self.x[1:] + period])
        y = np.concatenate([self.y[:-1] - gain, self.y, self.y[1:] + gain])
        y[2 * count + 1 :][self.y[1:] == self.y[0]] = self.y[-1]  # equal, whatever the rounding of the sums
        y[:count][self.y[:-1] == self.y[-1]] = self.y[0]
        dwells = _dwells(x, y, self.smoothing)
        start = next((last for _, last in dwells if count <= last < 2 * count), None)
        if start is None:
            return self._move(self.x, self.y, "joined")
        turn = slice(start, start + count + 1)
        within = [(first - start, last - start) for first, last in dwells if start < last <= start + count]
        curve = replace(self._in_moves(x[turn], y[turn], within, AT_REST), periodic=True, gain=float(gain))
        return _starting_at(curve, self.x[0], self.x[-1])

    def _in_moves(self, x: Array, y: Array, dwells: list[tuple[int, int]], ends: Slopes) -> Curve:
        final, parts = len(x) - 1, []
        for first, last in pairwise(sorted({0, final}.union(*dwells))):
            if (first, last) in dwells:
                parts.append(Curve(x[[first, last]], y[[first], None], np.zeros((1, 3))))
                continue
            slopes = (ends[0] if first == 0 else 0.0, ends[1] if last == final else 0.0)
            parts.append(self._move(x[first : last + 1], y[first : last + 1], slopes))
        width = max(part.powers.shape[1] for part in parts)
        powers = np.vstack([np.pad(part.powers, [(0, 0), (0, width - part.powers.shape[1])]) for part in parts])
        breaks = np.concatenate([*(part.breaks[:-1] for part in parts), x[-1:]])
        return Curve(breaks, powers, np.zeros((len(powers), 3)))

    def _move(self, x: Array, y: Array, ends: Ends) -> Curve:
        periodic, slopes = ends == "joined", ends if isinstance(ends, tuple) else None
        if not self.smoothing or len(x) < 4:
            return spline(x, y, periodic, slopes)
        curve = smoothest(x, y, self.smoothing, periodic, slopes)
        if curve is None:
            raise InputError("no smooth curve was found this close to the rows; give a larger value", "smoothing")
        return curve

    def warnings(self, units: tuple[str, str], scales: tuple[float, float] = (1.0, 1.0)) -> list[str]:
        """Where the curve is probably not the motion that was meant. Its columns times `scales` are in `units`."""

        def show_x(x: float) -> str:
            return show(x * scales[0], units[0])

        def show_y(y: float) -> str:
            return show(y * scales[1], units[1])

        found = []
        if self._overshoot:
            place, excess = self._overshoot
            found.append(
                f"The spline leaves the range of its rows by {show_y(excess)}, at {show_x(place)}. Add rows there; "
                "for a standstill, give two rows of equal value."
            )
        if self.ends == "free":  # a force, whose own acceleration is of no account
            return found
        if self._cut_short is not None:
            found.append(
                f"The rows are in full motion at {show_x(self._cut_short)}, where the spline must be at rest. That "
                "gives a peak of acceleration there. Extend the table to a standstill."
            )
        if self._roughness:
            ratio, scatter = self._roughness
            found.append(
                f"The rounding or noise of the table's rows governs its acceleration, and so the forces: the peak is "
                f"{ratio:.3g} times that of a smooth curve within {show_y(scatter)} of them. "
                f'Give `smoothing = "{show_y(scatter)}"`, or rows with more digits.'
            )
        elif self._false_dwell is not None:
            found.append(
                f"The equal rows at {show_x(self._false_dwell)} are read as a short dwell, which raises the forces "
                "beside it. If they only lie on both sides of a turning point, give `smoothing`, the accuracy of the "
                "rows, or add a row between them."
            )
        return found

    @cached_property
    def _moves(self) -> list[slice]:
        """The rows of each move."""
        dwells = [] if self.ends == "free" else _dwells(self.x, self.y, self.smoothing)
        stretches = pairwise(sorted({0, len(self.x) - 1}.union(*dwells)))
        return [slice(first, last + 1) for first, last in sorted(set(stretches) - set(dwells))]

    @cached_property
    def _overshoot(self) -> tuple[float, float] | None:
        """Where a move lies furthest outside its own rows, and by how much."""
        excesses = []
        for move in self._moves:
            x, y = self.x[move], self.y[move]
            places = np.linspace(x[:-1], x[1:], 33).ravel()
            values = self.curve(places)
            outside = np.maximum(values - y.max(), y.min() - values)
            if outside.max() > _OVERSHOOT * np.ptp(y) + 2 * self.smoothing + 1e-9 * abs(y).max():
                excesses.append((float(places[outside.argmax()]), float(outside.max())))
        return max(excesses, key=lambda found: found[1], default=None)

    @cached_property
    def _cut_short(self) -> float | None:
        """The first or last row, if the spline is at rest there and a sampled motion is not."""
        speeds = np.diff(self.y) / np.diff(self.x)
        for end, inner in ((0, 1), (-1, -2)) if self.ends == AT_REST and self._moves else ():
            rows, fast = self._moves[end], abs(speeds[end]) > abs(speeds).max() / 2
            if rows.stop - rows.start >= _MEASURED and fast and 0 < speeds[inner] / speeds[end] < 1.5:
                return float(self.x[end])
        return None

    @cached_property
    def _roughness(self) -> tuple[float, float] | None:
        """By what factor smoothing would lower the peak acceleration, and the tolerance that does so."""
        if len(self.x) < _MEASURED:
            return None
        rounding, noise = rounding_error(self.y), noise_bound(self.x, self.y)
        scatter, peak = max(rounding, noise), _peak_acceleration(self.curve)
        most = 12 * scatter / np.diff(self.x).min() ** 2  # what errors of alternating sign add to a cubic spline
        if scatter <= 1.01 * self.smoothing or most < (1 - 1 / _GOVERNS) * peak:
            return None
        least = self._smoothed_peak(scatter, peak)
        if 0 < rounding < noise and (closer := self._smoothed_peak(rounding, peak)) < 2 * least:
            scatter, least = rounding, closer  # the noise is only that of the rounding
        return (peak / least, scatter) if peak > _GOVERNS * least and scatter > 1.01 * self.smoothing else None

    def _smoothed_peak(self, tolerance: float, peak: float) -> float:
        """What is left of the `peak` acceleration within this tolerance; all of it, if the moves look typed."""
        smoothed = replace(self, smoothing=tolerance)
        if all(move.stop - move.start < _MEASURED for move in smoothed._moves):
            return peak
        try:
            return max(_peak_acceleration(smoothed.curve), 1e-6 * peak)
        except InputError:
            return peak

    @cached_property
    def _false_dwell(self) -> float | None:
        """The first of two equal rows that, amid many, may only straddle a turning point."""
        for before, after in pairwise(self._moves):
            first, last = before.stop - 1, after.start
            x, y = self.x[first - 1 : last + 2], self.y[first - 1 : last + 2]
            sampled = after.stop - before.start >= _MEASURED and np.ptp(np.diff(x)) < 0.5 * np.diff(x).min()
            if last == first + 1 and sampled and (y[1] - y[0]) * (y[3] - y[2]) < 0:
                return float(x[1])
        return None


def _dwells(x: Array, y: Array, tolerance: float) -> list[tuple[int, int]]:
    """The first and last row of each dwell.

    Among rounded rows, a slow motion gives equal values too. So with a tolerance, each run of equal rows gives up
    as much at either end as the motion beyond it needs to take off clearly. Only what is left is a dwell.
    """
    edges = np.flatnonzero(np.diff(np.concatenate([[0], np.diff(y) == 0, [0]])))
    dwells = []
    for first, last in edges.reshape(-1, 2).tolist():
        start, end = x[first], x[last]
        if tolerance:
            low, high = np.searchsorted(x, [2 * start - end, 2 * end - start]).tolist()
            before, after = np.arange(first, max(low - 1, 0) - 1, -1), np.arange(last, min(high + 1, len(x)))
            start, end = (
                start + _take_off(x[before], y[before], tolerance),
                end - _take_off(x[after], y[after], tolerance),
            )
            # Whole rows are given up, and only those within that margin.
            slack = 1e-9 * (x[last] - x[first])
            first, last = np.searchsorted(x, [start + slack, end - slack]).tolist()
            first -= 1
        if start < end and first < last:
            dwells.append((first, last))
    return dwells


def _take_off(x: Array, y: Array, tolerance: float) -> float:
    """How far from the first of these rows the motion is clearly under way."""
    away = np.append(abs(y[:-1] - y[0]) > _TAKEN_OFF * tolerance, True)
    return float(abs(x[away.argmax()] - x[0]))


def _starting_at(curve: Curve, start: float, end: float) -> Curve:
    """The same periodic curve, with its pieces listed for the period from `start` to `end`."""
    shifts = np.where(curve.breaks[:-1] < end, 0, 1)
    across = int(np.searchsorted(curve.breaks, end, side="right")) - 1  # the piece in which the new period starts
    order = np.argsort(-shifts, kind="stable")
    breaks, powers = (curve.breaks[:-1] - shifts * (end - start))[order], curve.powers[order]
    powers[:, 0] -= shifts[order] * curve.gain
    if across < len(powers) and curve.breaks[across] < end:
        rest = [curve.on_piece(across, end - curve.breaks[across], j) / factorial(j) for j in range(powers.shape[1])]
        breaks, powers = np.append(start, breaks), np.vstack([rest, powers])
        powers[0, 0] -= curve.gain
    return Curve(np.concatenate([[start], breaks[1:], [end]]), powers, np.zeros((len(powers), 3)), True, curve.gain)


def _peak_acceleration(curve: Curve) -> float:
    inside = np.outer(np.linspace(0, 1, 5), np.diff(curve.breaks))
    return float(abs(curve.on_piece(np.arange(len(curve.powers)), inside, 2)).max())
