"""What a user has asked to see: which runs, which signals, and which stretch of each run."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from sim.errors import InputError
from sim.figures.series import Span, whole_run
from sim.files import RUN_TRACE, STEADY_TRACE, PathName
from sim.results.cycles import cycle_span
from sim.results.export import require_signals
from sim.results.result import Result
from sim.results.spectrum import Spectrum

MOST_RUNS = 14
"""Each colour as a full and as a dashed line."""
MOST_PANELS = 12
_USUAL_PANELS = 4
_USUAL_QUANTITIES = ("position", "velocity", "speed", "force", "torque", "pressure")


@dataclass(frozen=True)
class Selection:
    """Checked, and with the defaults filled in. `runs` and `spans` are by the name of the run."""

    runs: Mapping[str, Result]
    spans: Mapping[str, Span]
    signals: Sequence[str]
    x: str | None
    cycle: int | str | None
    is_spectrum: bool

    @property
    def first(self) -> Result:
        return next(iter(self.runs.values()))

    @cached_property
    def spectra(self) -> dict[tuple[str, str], Spectrum]:
        """By run and signal; empty unless a spectrum was asked for."""
        found: dict[tuple[str, str], Spectrum] = {}
        for name, run in self.runs.items() if self.is_spectrum else ():
            try:
                found |= {(name, signal): run.spectrum(signal, self.spans[name]) for signal in self.signals}
            except InputError as error:
                raise error.within(source=name) from None
        return found


def select(
    runs: Mapping[str, Result],
    signals: Sequence[str] = (),
    x: str | None = None,
    spectrum: bool = False,
    cycle: int | str | None = None,
    start: float | None = None,
    end: float | None = None,
) -> Selection:
    x = None if x == "time" else x
    if not 1 <= len(runs) <= MOST_RUNS:
        raise InputError(f"a figure takes from 1 to {MOST_RUNS} runs, and {len(runs)} were given")
    if x and spectrum:
        raise InputError("a spectrum is drawn over orders or frequency, and not over a signal; choose one", "x")
    if cycle is not None and (start, end) != (None, None):
        raise InputError("choose either a cycle or times, and not both", "cycle")
    signals = list(dict.fromkeys(signals)) or _usual_signals(list(runs.values()), x)
    first, needed, spans = next(iter(runs.values())), [*signals, x] if x else signals, {}
    if len(signals) > MOST_PANELS and len(runs) > 1:
        raise InputError(f"a figure of several runs has room for {MOST_PANELS} signals; choose fewer")
    for name, run in runs.items():
        try:
            require_signals(run, needed)
            for signal in needed:
                if (unit := run.signals[signal].unit) != (other := first.signals[signal].unit):
                    raise InputError(f'is in "{unit}" here, but in "{other}" in the first run', signal)
            spans[name] = _span(run, start, end, spectrum or bool(x)) if cycle is None else cycle_span(run, cycle)
        except InputError as error:
            raise error.within(source=name if len(runs) > 1 else "") from None
    return Selection(runs, spans, signals, x, cycle, spectrum)


def _span(run: Result, start: float | None, end: float | None, measured: bool) -> Span:
    """Between the times given; by default the whole run, or its `measured` window."""
    first, last = whole_run(run)
    if start is None:
        start = run.window[0] if measured and run.window[0] < (last if end is None else min(end, last)) else first
    span = (max(start, first), last if end is None else min(end, last))
    if not span[0] < span[1]:
        raise InputError(f"there is nothing to draw between those times; the run lasts {last:g} s")
    return span


def _usual_signals(runs: Sequence[Result], x: str | None) -> list[str]:
    """Of the signals that all the runs have, the one of each usual quantity that varies most."""
    shared = [name for name in runs[0].signals if name != x and all(name in run.signals for run in runs)]
    if not shared:
        problem = "the runs have no signal in common" if len(runs) > 1 else "the run has kept no signal to draw"
        raise InputError(f"{problem}; see the key run.signals")
    ranges = {name: max(run.signals[name].max - run.signals[name].min for run in runs) for name in shared}
    varying = [name for name in shared if ranges[name] > 1e-6 * runs[0].signals[name].peak + 1e-10]
    kinds = [[name for name in varying if name.partition(".")[2] == quantity] for quantity in _USUAL_QUANTITIES]
    # A position goes by its velocity, so that both are of one part. Equals keep their order.
    ranks = {name: float(f"{ranges.get(name.replace('.position', '.velocity'), ranges[name]):.6g}") for name in varying}
    usual = [max(names, key=ranks.__getitem__) for names in kinds if names]
    own = [name for name in varying if "." not in name]
    return (own + usual or varying or shared)[:_USUAL_PANELS]


def name_of_trace(path: PathName) -> str:
    """The name of a run's folder, or of a trace that has a name of its own."""
    path = Path(os.path.abspath(path))  # noqa: PTH100, as it follows no link
    return path.parent.name if path.name in (RUN_TRACE, STEADY_TRACE) else path.name.removesuffix(".h5")


def distinct(names: Iterable[str]) -> list[str]:
    """The names, with its place in the list after each that comes more than once."""
    names = list(names)
    counts = Counter(names)
    return [f"{name} ({place})" if counts[name] > 1 else name for place, name in enumerate(names, 1)]
