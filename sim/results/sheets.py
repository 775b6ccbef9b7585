"""The findings of a run as tables of numbers, for the sheets of a workbook that follow its samples."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from sim.results.readout import VERDICTS
from sim.results.record import RunRecord
from sim.results.units import shown_unit

Table = dict[str, Any]


def findings(result: RunRecord, signals: Sequence[str], si: bool) -> dict[str, Table]:
    """By the name of the sheet, leaving out any that is empty."""
    tables = {
        "metrics": _table(("metric", "value", "unit"), _metrics(result, si)),
        "statistics": _table(
            ("signal", "unit", "min", "max", "mean", "rms", "final", "time of min (s)", "time of max (s)"),
            _statistics(result, signals, si),
        ),
        "checks": _table(
            ("quantity", "kind", "unit", "simulated", "expected", "relative error", "verdict", "basis"),
            _checks(result, si),
        ),
        "run": _table(("item", "value"), _about(result)),
    }
    return {name: table for name, table in tables.items() if table}


def _table(headings: Sequence[str], rows: Iterable[tuple[Any, ...]]) -> Table:
    return dict(zip(headings, zip(*rows, strict=True), strict=False))


def _metrics(result: RunRecord, si: bool) -> Iterable[tuple[Any, ...]]:
    for name, value in result.metrics.items():
        if isinstance(value, str):
            yield name, value, ""
        else:
            label, factor = shown_unit(result.metric_units.get(name, ""), value, si)
            yield name, factor * value, label


def _statistics(result: RunRecord, signals: Sequence[str], si: bool) -> Iterable[tuple[Any, ...]]:
    for name in signals:
        each = result.signals[name]
        label, factor = shown_unit(each.unit, each.peak, si)
        values = (factor * value for value in (each.min, each.max, each.mean, each.rms, each.final))
        yield name, label, *values, each.time_of_min, each.time_of_max


def _checks(result: RunRecord, si: bool) -> Iterable[tuple[Any, ...]]:
    for check in result.checks:
        label, factor = shown_unit(check.unit, check.simulated, si)
        values = (factor * check.simulated, factor * check.expected, check.relative_error if check.expected else None)
        basis = "; ".join(filter(None, (check.formula, check.note)))
        yield check.name, check.kind, label, *values, VERDICTS[check.passed], basis


def _about(result: RunRecord) -> Iterable[tuple[Any, ...]]:
    """Enough to trust the numbers, and to get them again."""
    yield from ((key, text) for key in ("title", "model", "status", "message") if (text := getattr(result, key)))
    yield "measured from (s)", result.window[0]
    yield "measured to (s)", result.window[1]
    yield from (("warning", warning) for warning in result.warnings)
    for key in ("input", "stored", "dissipated", "residual"):
        yield f"energy, {key} (J)", getattr(result.energy, key)
    for number, line in enumerate(result.scenario.splitlines()):
        yield "" if number else "scenario", line
