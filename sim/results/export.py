"""A result as CSV files, a workbook or a pandas table. Files are written a block of samples at a time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sim.display import show
from sim.errors import InputError
from sim.files import PathName, heading
from sim.inputs.validation import unknown
from sim.results import sheets
from sim.results.record import RunRecord
from sim.results.spreadsheet import write_csv_blocks
from sim.results.stored import blocks, read_rows
from sim.results.units import cycle_units, event_units, shown_unit
from sim.results.workbook import SPREADSHEET_COLUMNS, SPREADSHEET_ROWS, write_workbook

if TYPE_CHECKING:
    from pandas import DataFrame

Table = dict[str, Any]


def export_csv(
    result: RunRecord,
    path: PathName,
    *,
    signals: Sequence[str] = (),
    si: bool = True,
    decimal_comma: bool = False,
) -> list[Path]:
    """Write the samples of `signals`, or of all, to `path`, and any events and cycles beside it."""
    path, names = Path(path), _sampled(result, signals)
    tables = {path: _sample_blocks(result, names, si)}
    tables |= {path.with_stem(f"{path.stem}-{name}"): iter([table]) for name, table in _logs(result, si).items()}
    return [write_csv_blocks(file, table, decimal_comma=decimal_comma) for file, table in tables.items()]


def export_workbook(result: RunRecord, path: PathName, *, signals: Sequence[str] = (), si: bool = True) -> Path:
    """Write the same tables as the sheets of one Excel workbook, and after them the findings of the run."""
    names = _sampled(result, signals)
    if len(result.time) >= SPREADSHEET_ROWS:
        rate = show(0.95 * SPREADSHEET_ROWS / (result.time[-1] - result.time[0]), "Hz", 2)
        problem = f"{len(result.time):,} samples are more than the {SPREADSHEET_ROWS - 1:,} that an Excel sheet holds"
        raise InputError(f"{problem}; write a .csv file, or lower run.sample_rate to {rate}", source=str(path))
    if len(names) >= SPREADSHEET_COLUMNS:
        raise InputError("the signals are too many for an Excel sheet; choose some with --signal", source=str(path))
    tables = _logs(result, si) | sheets.findings(result, signals or list(result.signals), si)
    return write_workbook(
        path, {"signals": _sample_blocks(result, names, si)} | {name: iter([table]) for name, table in tables.items()}
    )


def to_dataframe(result: RunRecord, signals: Sequence[str]) -> DataFrame:
    try:
        import pandas
    except ImportError:
        raise ImportError("to_dataframe needs pandas. Install it with: pip install pandas") from None
    names = _sampled(result, signals)
    table = pandas.DataFrame({name: result.samples[name] for name in names}, pandas.Index(result.time, name="time"))
    table.attrs["units"] = {"time": "s"} | {name: result.signals[name].unit for name in names}
    return table


def _sampled(result: RunRecord, signals: Sequence[str]) -> list[str]:
    require_signals(result, signals)
    return list(dict.fromkeys(signals or result.signals)) if len(result.time) else []


def _sample_blocks(result: RunRecord, names: Sequence[str], si: bool) -> Iterator[Table]:
    """In engineers' units, a first pass finds the size of each signal, so that all blocks have the same."""
    stretches, sizes = blocks(0, len(result.time), len(names) + 1), np.zeros(len(names))
    for rows in () if si else stretches:
        sizes = np.fmax(sizes, [_size(values) for values in read_rows(result.samples, names, rows)])
    shown = [shown_unit(result.signals[name].unit, size, si) for name, size in zip(names, sizes, strict=True)]
    for rows in stretches:
        columns = zip(names, shown, read_rows(result.samples, names, rows), strict=True)
        yield {"time (s)": result.time[rows]} | {
            heading(name, label): factor * values for name, (label, factor), values in columns
        }


def _logs(result: RunRecord, si: bool) -> dict[str, Table]:
    """The events and the cycles, if there are any."""
    tables = {}
    if len(result.events["time"]):
        tables["events"] = headed(result.events, event_units(result), si=si)
    if len(result.cycles.get("start", ())):
        tables["cycles"] = headed(result.cycles, cycle_units(result), si=si)
    return tables


def require_signals(result: RunRecord, signals: Sequence[str]) -> None:
    for name in signals:
        if not result.signals:
            raise InputError("the run has kept no signals; see the key run.signals", name)
        if name not in result.signals:
            raise InputError(unknown(name, result.signals, "signal"), name)


def headed(columns: Mapping[str, Any], units: Mapping[str, str], *, si: bool = True) -> Table:
    """SI columns under headings that name their units; or in engineers' units, but times in seconds."""
    table = {}
    for name, values in columns.items():
        label = units.get(name, "")
        if label and not si:
            label, factor = shown_unit(label, _size(values), si)
            values = factor * np.asarray(values)
        table[heading(name, label)] = values
    return table


def _size(values: Any) -> float:
    return np.nanmax(np.abs(values), initial=0)
