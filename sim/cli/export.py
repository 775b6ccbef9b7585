"""`cyclodyn export`."""

from __future__ import annotations

from enum import StrEnum
from typing import Annotated

import typer

from sim.cli import options
from sim.cli.console import print_written, warn
from sim.files import trace_file


class Units(StrEnum):
    si = "si"
    engineering = "engineering"


def export(
    trace: options.TracePath,
    output: options.TraceOutput = None,
    signals: options.Signals = None,
    units: Annotated[Units, typer.Option(case_sensitive=False, help="SI, or mm, deg, rpm, kN, kW.")] = Units.si,
    decimal_comma: options.DecimalComma = False,
) -> None:
    """Write the signals, events and cycles of a trace as CSV; with -o FILE.xlsx, all its results for Excel."""
    from sim.results.export import export_csv, export_workbook
    from sim.results.workbook import SPREADSHEET_ROWS

    result = options.open_trace(trace)
    si = units == Units.si
    if output and output.suffix.lower() == ".xlsx":
        print_written([export_workbook(result, output, signals=signals or (), si=si)])
        return
    file = trace_file(trace).with_suffix(".csv")
    path = options.beside_trace(trace, output, file.name) if output else file
    print_written(export_csv(result, path, signals=signals or (), si=si, decimal_comma=decimal_comma))
    if len(result.time) >= SPREADSHEET_ROWS:
        warn([f"a spreadsheet shows only the first {SPREADSHEET_ROWS} rows; lower run.sample_rate to fit"])
