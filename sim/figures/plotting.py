"""`sim.plot`: the command `cyclodyn plot` for a script or a notebook."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from sim.display import titled
from sim.errors import InputError
from sim.files import PathName
from sim.inputs.quantities import to_si
from sim.results.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Run = Result | PathName


def plot(
    runs: Run | Sequence[Run] | Mapping[str, Run],
    signals: str | Sequence[str] = (),
    *,
    x: str | None = None,
    spectrum: bool = False,
    cycle: int | str | None = None,
    start: float | str | None = None,
    end: float | str | None = None,
) -> Figure:
    """A matplotlib figure of results or traces: one, a list, or a dictionary that names each.

    The `signals`, by default the main ones, are drawn over time, over the signal `x`, or as a `spectrum`. `cycle`
    is "last" or a number from 1; or else `start` and `end` choose the times.
    """
    from sim.figures.overlay import overlay_figure
    from sim.figures.selection import distinct, select

    several = runs.values() if isinstance(runs, Mapping) else runs
    given: list[Any] = list(several) if isinstance(several, Iterable) and not isinstance(several, str) else [several]
    results = [_result_of(run) for run in given]
    names = distinct(map(str, runs) if isinstance(runs, Mapping) else map(_name_of, given))
    named = dict(zip(names, results, strict=True))
    times = (to_si(time, "s") if isinstance(time, str) else time for time in (start, end))
    return overlay_figure(select(named, [signals] if isinstance(signals, str) else signals, x, spectrum, cycle, *times))


def _name_of(run: Run) -> str:
    from sim.figures.selection import name_of_trace

    return run.title or titled(run.model) if isinstance(run, Result) else name_of_trace(run)


def _result_of(run: object) -> Result:
    from sim.results.trace import open_trace

    if isinstance(run, Result):
        return run
    if not isinstance(run, str | PathLike):
        raise InputError("each must be a trace's name, or the result of a run, such as a cycle's `result`", "runs")
    return open_trace(run)
