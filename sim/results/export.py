"""A result as CSV files for a spreadsheet."""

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

SPREADSHEET_ROWS = 1_048_576
"""Excel and LibreOffice read no more than this."""


def export_csv(
    result: Result,
    path: PathName,
    *,
    signals: Sequence[str] = (),
    si: bool = True,
    decimal_comma: bool = False,
) -> list[Path]:
    """Write the samples of `signals`, or of all, to `path`, and any events and cycles beside it."""
    require_signals(result, signals)
    names = list(signals or result.signals) if len(result.time) else []
    samples = {"time": result.time, **{name: result[name] for name in names}}
    sample_units = {"time": "s", **{name: result.signals[name].unit for name in names}}
    path = Path(path)
    tables: dict[Path, Any] = {path: (samples, sample_units)}
    if len(result.events["time"]):
        tables[path.with_stem(f"{path.stem}-events")] = result.events, event_units(result)
    if len(result.cycles.get("start", ())):
        tables[path.with_stem(f"{path.stem}-cycles")] = result.cycles, cycle_units(result)
    return [
        write_csv(file, headed(columns, units, si=si), decimal_comma=decimal_comma)
        for file, (columns, units) in tables.items()
    ]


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
