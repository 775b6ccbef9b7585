"""A result as CSV files or a workbook, for a spreadsheet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sim.display import engineering
from sim.errors import InputError
from sim.files import PathName, heading
from sim.inputs.validation import unknown
from sim.results.result import Result
from sim.results.spreadsheet import write_csv
from sim.results.units import cycle_units, event_units
from sim.results.workbook import write_workbook


def export_csv(
    result: Result,
    path: PathName,
    *,
    signals: Sequence[str] = (),
    si: bool = True,
    decimal_comma: bool = False,
) -> list[Path]:
    """Write the samples of `signals`, or of all, to `path`, and any events and cycles beside it."""
    path = Path(path)
    return [
        write_csv(
            path if name == "signals" else path.with_stem(f"{path.stem}-{name}"), table, decimal_comma=decimal_comma
        )
        for name, table in _tables(result, signals, si).items()
    ]


def export_workbook(result: Result, path: PathName, *, signals: Sequence[str] = (), si: bool = True) -> Path:
    """Write the same tables as the sheets of one Excel workbook."""
    return write_workbook(path, _tables(result, signals, si))


def _tables(result: Result, signals: Sequence[str], si: bool) -> dict[str, dict[str, Any]]:
    require_signals(result, signals)
    names = list(signals or result.signals) if len(result.time) else []
    samples = {"time": result.time, **{name: result[name] for name in names}}
    sample_units = {"time": "s", **{name: result.signals[name].unit for name in names}}
    tables = {"signals": headed(samples, sample_units, si=si)}
    if len(result.events["time"]):
        tables["events"] = headed(result.events, event_units(result), si=si)
    if len(result.cycles.get("start", ())):
        tables["cycles"] = headed(result.cycles, cycle_units(result), si=si)
    return tables


def require_signals(result: Result, signals: Sequence[str]) -> None:
    for name in signals:
        if name not in result.signals:
            raise InputError(unknown(name, result.signals, "signal"), name)


def headed(columns: Mapping[str, Any], units: Mapping[str, str], *, si: bool = True) -> dict[str, Any]:
    """SI columns under headings that name their units; or in engineers' units, but times in seconds."""
    table = {}
    for name, values in columns.items():
        label = units.get(name, "")
        if not si and label not in ("", "s") and " or " not in label:
            label, factor = engineering(label, np.nanmax(np.abs(values), initial=0))
            values = factor * np.asarray(values)
        table[heading(name, label)] = values
    return table
