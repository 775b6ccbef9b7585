"""The table of a run's signals, with drives, contacts and loads first: whole in the report, short on the console."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum, auto

from sim.display import engineering, show, show_number
from sim.report.source import model_of
from sim.results.readout import Readout, window_text
from sim.results.result import Result, Summary

MOST_ROWS = 30
_MOST_CONSTANTS = 12
_LOADS = ("force", "torque")
_COMPONENTS = ("x", "y", "vx", "vy", "ax", "ay", "fx", "fy")
_POSITIONS = ("m", "rad")


class _Group(IntEnum):
    """The table's order."""

    DRIVE = auto()
    CONTACT = auto()
    LOAD = auto()
    JOINT_REACTION = auto()
    MOTION = auto()
    DETAIL = auto()
    POINT = auto()
    FRAME = auto()


def signals_readout(result: Result) -> Readout:
    """Every signal. The constant ones come last, but for those of a drive."""
    table = _Table(result)
    return table.readout(table.varying + table.constant, list(_caveats(result)))


def brief_signals_readout(result: Result) -> Readout:
    """The signals that matter most. Constant loads and speeds share one line, unless nothing else is there."""
    table = _Table(result)
    shown = table.leading()
    steady = [
        name
        for name in table.constant
        if name not in shown
        and table.size(name)
        and table.groups[name] <= _Group.MOTION
        and table.signals[name].unit not in _POSITIONS
    ][:_MOST_CONSTANTS]
    notes = []
    if steady:
        values = (f"{name} {show(table.signals[name].mean, table.signals[name].unit)}" for name in steady)
        notes.append(f"Constant: {', '.join(values)}")
    if more := len(table.signals) - len(shown) - len(steady):
        notes.append(f"and {more} more, in the report and with --json")
    return table.readout(shown, [*notes, *_caveats(result)])


def leading_signals(result: Result) -> list[str]:
    """The names in the brief table."""
    return _Table(result).leading()


class _Table:
    """A result's signals in order of interest, as those that vary and those that do not."""

    def __init__(self, result: Result) -> None:
        self.title, self.signals = f"Signals, {window_text(result)}", dict(result.signals)
        self.groups = {name: _group(name, result) for name in self.signals}
        self._noise = _noise_floors(self.signals)
        ordered = sorted(self.signals, key=self.groups.__getitem__)
        self.constant = [name for name in ordered if self.groups[name] > _Group.DRIVE and self._is_constant(name)]
        constant = set(self.constant)
        self.varying = [name for name in ordered if name not in constant]

    def leading(self) -> list[str]:
        varying = [name for name in self.varying if ".station_" not in name]  # a rod's metrics sum those up
        return (varying or [name for name in self.constant if self.size(name)] or self.constant)[:MOST_ROWS]

    def size(self, name: str) -> float:
        """The greatest magnitude in its row; 0 if that is only rounding error."""
        signal = self.signals[name]
        size = max(signal.peak, abs(signal.mean))
        return 0.0 if size <= self._noise[signal.unit] else size

    def _is_constant(self, name: str) -> bool:
        """A force that is all impulses has equal extremes, and only its mean shows it."""
        signal = self.signals[name]
        spread = max(signal.max, signal.mean) - min(signal.min, signal.mean)
        return spread <= max(self._noise[signal.unit], 1e-9 * signal.peak)

    def readout(self, names: Sequence[str], notes: Sequence[str]) -> Readout:
        headings = ("Signal", "Unit", "Min", "Max", "Mean", "RMS", "Final")
        return Readout(self.title, headings, "<<>>>>>", [self._row(name) for name in names], notes)

    def _row(self, name: str) -> tuple[str, ...]:
        signal, size = self.signals[name], self.size(name)
        label, factor = engineering(signal.unit, size)
        values = (signal.min, signal.max, signal.mean, signal.rms, signal.final)
        cleaned = (0.0 if not size or abs(value) < 1e-9 * size else value for value in values)
        return name, label, *("" if math.isnan(x) else show_number(x * factor) for x in cleaned)


def _noise_floors(signals: Mapping[str, Summary]) -> dict[str, float]:
    """For each unit, the size below which a value is rounding error."""
    floors: dict[str, float] = {}
    for signal in signals.values():
        floors[signal.unit] = max(floors.get(signal.unit, 1e-10), 1e-13 * signal.peak)
    return floors


def _group(name: str, result: Result) -> _Group:
    """An owner's kind is told from the signals that it has, so that this serves any model's trace."""
    owner, _, quantity = name.partition(".")

    def has(*quantities: str) -> bool:
        return any(f"{owner}.{each}" in result.signals for each in quantities)

    if owner == "ground":
        return _Group.FRAME
    if "." in quantity:
        is_gauge = f"{name.rpartition('.')[0]}.stress" in result.signals
        return _Group.LOAD if is_gauge else _Group.POINT
    if quantity in _COMPONENTS:
        return _Group.DETAIL
    if not has(*_LOADS):
        return _Group.MOTION
    if owner in result.energy.inputs and has("speed", "velocity", "flow"):
        return _Group.DRIVE
    if has("gap", "lift"):
        return _Group.CONTACT
    if has("angle", "dx") and has("fx"):  # a pin or a bushing
        return _Group.JOINT_REACTION if quantity in _LOADS else _Group.DETAIL
    if has("position") and has("velocity"):  # a slider
        return _Group.JOINT_REACTION if quantity in _LOADS else _Group.MOTION
    return _Group.LOAD if quantity in _LOADS else _Group.DETAIL


def _caveats(result: Result) -> Iterator[str]:
    """What a reader must know to trust the means."""
    if struck := _rigid_impacts(result):
        yield (
            f"Rigid impacts at {', '.join(struck)}: their impulses count in the Mean of each force, torque, power "
            "and acceleration that they reach, but not in its Min, Max or RMS. For a peak force, use a contact "
            "with a stiffness."
        )
    starts, ends = result.cycles["start"], result.cycles["end"]
    if len(ends) > 1 and math.isclose(period := ends[-1] - starts[-1], ends[-2] - starts[-2], rel_tol=0.01):
        count = (result.window[1] - result.window[0]) / period
        if abs(count - round(count)) > 0.01 * count and result.window[1] - ends[-1] < period:
            yield (
                f"The window is as long as {count:.3g} cycles of {show(period, 's')}, so Mean and RMS include a "
                "part of a cycle."
            )


def _rigid_impacts(result: Result) -> list[str]:
    """The elements that gave an impulse within the window, and have no stiffness to spread it over time."""
    events = result.events
    struck = events["element"][(abs(events["impulse"]) > 0) & (events["time"] >= result.window[0])]
    model = model_of(result) if len(struck) else None
    elements = model.build().elements if model else {}
    names = dict.fromkeys(struck.tolist())
    return [name for name in names if name in elements and getattr(elements[name], "stiffness", None) is None]
