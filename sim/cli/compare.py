"""`cyclodyn compare`."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sim.cli import console, curve_options, options
from sim.errors import InputError

if TYPE_CHECKING:
    from sim.inputs.tables import Column, Table
    from sim.results.readout import Readout
    from sim.results.result import Result
    from sim.studies.compare.comparison import Comparison

MOST_SUGGESTIONS = 4


def compare(
    trace: options.TracePath,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, Excel, LabVIEW or Adams file, or a trace.")],
    maps: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            metavar="COLUMN=SIGNAL",
            help="What to compare. May be repeated. Without it, list the columns.",
        ),
    ] = None,
    signs: curve_options.Signs = None,
    offsets: curve_options.Offsets = None,
    shift: curve_options.Shift = "0",
    magnitudes: curve_options.Magnitudes = None,
    units: curve_options.Units = None,
    time: curve_options.Time = None,
    start: curve_options.Start = None,
    end: curve_options.End = None,
    encoding: curve_options.Encoding = None,
    decimal: curve_options.Decimal = None,
    sheet: curve_options.Sheet = None,
    output: options.TraceOutput = None,
    as_json: options.AsJson = False,
    no_plots: options.NoPlots = False,
    format: options.FigureFormat = options.Format.png,
) -> None:
    """Set a trace beside an export, a rig's record or another trace."""
    from sim.studies.compare import sources
    from sim.studies.compare.comparison import compare as compare_with

    result = options.open_trace(trace)
    given_units = curve_options.read_units(units)
    if not maps:
        source = sources.open_source(file, given_units, encoding, decimal, sheet)
        _list_columns(source.table, result, as_json)
        return
    mapping = curve_options.read_maps(maps)
    comparison = compare_with(
        result,
        file,
        mapping,
        sign=curve_options.for_columns(signs, mapping, "--sign"),
        offset=curve_options.for_columns(offsets, mapping, "--offset"),
        shift=shift,
        magnitude=magnitudes or (),
        units=given_units,
        time=time,
        start=start,
        end=end,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
    )
    written = [] if no_plots else _draw(comparison, trace, output, format)
    if as_json:
        console.print_json({**comparison.document(), "files": list(map(str, written))})
    else:
        console.print_tables(*comparison_readouts(comparison))
        console.say("\nA difference is simulated minus file; a share is of the file's peak.")
        console.print_written(written)
    console.warn(comparison.warnings)


def _list_columns(table: Table, result: Result, as_json: bool) -> None:
    from sim.display import show_number
    from sim.results.readout import Readout

    entries = [_entry(column, result) for column in table.columns]
    console.warn(table.notes)
    if as_json:
        signals = {name: summary.unit for name, summary in result.signals.items()}
        console.print_json({"status": "finished", "file": table.source, "columns": entries, "signals": signals})
        return
    rows = []
    for entry in entries:
        alike = entry["signals"][:MOST_SUGGESTIONS] + ["..."] * (len(entry["signals"]) > MOST_SUGGESTIONS)
        unit = "not given" if entry["unit"] is None else entry["unit"]
        extremes = map(show_number, (entry["min"], entry["max"]))
        rows.append((str(entry["number"]), entry["name"], unit, *extremes, ", ".join(alike)))
    headings = ("No.", "Column", "Unit", "Min", "Max", "Signals of that kind")
    title = f"{table.source}: {len(table.columns[0].values)} rows"
    console.print_tables(Readout(title, headings, "><<>><", rows))
    example = next((entry for entry in entries if entry["signals"]), entries[1])
    if not example["signals"]:
        console.say(f"\nThe trace has: {', '.join(name for name in result.signals if name.count('.') == 1)}")
    signal = (example["signals"] or ["SIGNAL"])[0]
    console.say(f'\nChoose what to compare, as in --map "{example["name"]}={signal}"')


def _entry(column: Column, result: Result) -> dict[str, Any]:
    import numpy as np

    return {
        "number": column.number,
        "name": column.name,
        "unit": column.unit,
        "min": np.fmin.reduce(column.values, initial=np.nan),
        "max": np.fmax.reduce(column.values, initial=np.nan),
        "signals": [name for name, summary in result.signals.items() if column.suits(summary.unit)],
    }


def comparison_readouts(comparison: Comparison) -> list[Readout]:
    from sim.display import engineering, show_number
    from sim.results.readout import Readout

    readouts = []
    for overlay in comparison.overlays:
        ours, theirs, time = overlay.simulated, overlay.measured, overlay.frames.time
        label, factor = engineering(overlay.unit, max(ours.peak, theirs.peak))
        figures = {
            "max": (ours.values.max(), theirs.values.max(), ours.values.max() - theirs.values.max()),
            "min": (ours.values.min(), theirs.values.min(), ours.values.min() - theirs.values.min()),
            "peak": (ours.peak, theirs.peak, overlay.peak_difference),
            "RMS difference": (None, None, overlay.rms_difference),
            "largest difference": (None, None, overlay.max_difference),
        }
        rows = [
            (
                name,
                *("" if value is None else f"{show_number(value * factor)} {label}" for value in values),
                f"{100 * overlay.share(values[2]):z.2f} %" if theirs.peak else "",
            )
            for name, values in figures.items()
        ]
        title = f'{overlay.signal} beside "{overlay.column}": {len(time)} frames, {time[0]:g} to {time[-1]:g} s'
        readouts.append(Readout(title, ("", "Simulated", "File", "Difference", "Share"), "<>>>>", rows))
    return readouts


def _draw(comparison: Comparison, trace: Path, output: Path | None, format: str) -> list[Path]:
    from sim.figures.saving import save_figure

    stems = [re.sub(r"[^\w.-]", "_", overlay.signal) for overlay in comparison.overlays]
    stems = [f"{stem}-{place}" if stems.count(stem) > 1 else stem for place, stem in enumerate(stems, 1)]
    format = options.format_named(output) or format
    paths = [options.beside_trace(trace, output, f"compare-{stem}.{format}") for stem in stems]
    if len(set(paths)) < len(paths):
        raise InputError("there are several figures: name a folder", source="--output")
    return [save_figure(figure, path) for figure, path in zip(comparison.figures(), paths, strict=True)]
