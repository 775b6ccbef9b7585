"""What a run found, as tables that fit the side of the page, and against the pinned run."""

from __future__ import annotations

import math
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sim.report.inputs import flattened
from sim.report.page import typeset_quantity
from sim.report.signals import brief_signals_readout, leading_signals
from sim.results import readout
from sim.results.readout import Readout
from sim.results.result import Metric, Result
from sim.scenario.catalogue import MECHANISM


def findings(result: Result, pinned: Result | None) -> dict[str, Any]:
    tables = [*_against(result, pinned)] if pinned else [readout.metrics_readout(result)]
    checks = [as_table(each, hinted=1) for each in readout.checks_readouts(result.checks) if each.rows]
    signals = [brief_signals_readout(result)] if result.model == MECHANISM or not result.metrics else []
    return {
        "tables": [
            *(as_table(each) for each in tables if each.rows),
            *checks,
            *(as_table(each, hinted=2) for each in signals),
        ],
        "warnings": result.warnings,
        "footer": f"{readout.balance_line(result)} {readout.effort_line(result)}",
    }


def as_table(table: Readout, hinted: int = 0) -> dict[str, Any]:
    """For `table` in results.js. The last so many columns show only when their row is pointed at."""
    kept = len(table.headings) - hinted
    hints = [
        "; ".join(f"{heading}: {cell}" for heading, cell in zip(table.headings[kept:], row[kept:], strict=True) if cell)
        for row in table.rows
    ]
    table = table._replace(headings=table.headings[:kept])
    table = table.trimmed()
    return table._asdict() | {"rows": [list(map(typeset_quantity, row)) for row in table.rows], "hints": hints}


def figures_of(result: Result, signals: Iterable[str], statistics: Sequence[str]) -> dict[str, Metric]:
    """The metrics, and then those statistics of those signals."""
    figures = {name: Metric(value, result.metric_units.get(name, "")) for name, value in result.metrics.items()}
    summaries = {name: result.signals[name] for name in signals if name in result.signals}
    return figures | {
        f"{name}.{each}": Metric(getattr(summary, each), summary.unit)
        for name, summary in summaries.items()
        for each in statistics
    }


def _against(result: Result, pinned: Result) -> Iterator[Readout]:
    now, then = (dict(flattened(tomllib.loads(run.scenario))) for run in (result, pinned))
    inputs = [
        (readout.words(key.removeprefix("parameters.")), now.get(key, ""), then.get(key, ""))
        for key in now | then
        if now.get(key) != then.get(key)
    ]
    yield Readout("Changed since the pinned run", ("Key", "Now", "Pinned"), "<>>", inputs)
    signals = () if result.metrics else leading_signals(result)
    new, old = (figures_of(run, signals, ("min", "max")) for run in (result, pinned))
    rows = [(readout.words(name), *_beside(new.get(name), old.get(name))) for name in new | old]
    yield Readout(f"Results, {readout.window_text(result)}", ("Metric", "Now", "Pinned", "Change"), "<>>>", rows)


def _beside(new: Metric | None, old: Metric | None) -> tuple[str, str, str]:
    now, then = (readout.show_value(*each).partition(" (")[0] if each else "" for each in (new, old))
    if not (new and old) or isinstance(new.value, str) or isinstance(old.value, str) or new.unit != old.unit:
        return now, then, ""
    share = (new.value - old.value) / abs(old.value) if old.value and now != then else math.nan
    return now, then, readout.percent(share)
