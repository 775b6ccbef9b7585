"""`cyclodyn plot`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sim.cli import console, options
from sim.errors import InputError

if TYPE_CHECKING:
    from sim.figures.selection import Selection

_LISTED_LINES = 5

Traces = Annotated[
    list[str],
    typer.Argument(metavar="TRACE...", help='Traces, or folders of runs. To name one in the legend: "NAME=TRACE".'),
]


def plot(
    trace: Traces,
    output: options.TraceOutput = None,
    format: options.FigureFormat = options.Format.png,
    signals: options.Signals = None,
    x: Annotated[str, typer.Option("--x", metavar="SIGNAL", help="Draw over this signal, instead of time.")] = "",
    spectrum: Annotated[bool, typer.Option("--spectrum", help="Draw amplitudes over the orders of the cycle.")] = False,
    cycle: Annotated[str, typer.Option(metavar="last|N", help="Only the last cycle, or the one of this number.")] = "",
    start: Annotated[str, typer.Option("--from", metavar="TIME", help="With --signal: begin here.")] = "",
    end: Annotated[str, typer.Option("--to", metavar="TIME", help="With --signal: end here.")] = "",
) -> None:
    """Draw a trace's figures again, or the signals you choose of one run or several."""
    from sim.figures.overlay import overlay_figure, warnings_of
    from sim.figures.saving import save_figure
    from sim.figures.selection import distinct, select

    names, paths = zip(*map(_named, trace), strict=True)
    if not (signals or x or spectrum or cycle or len(paths) > 1):
        if start or end:
            raise InputError("--from and --to need at least one --signal")
        _draw_all(paths[0], output, format)
        return
    times = options.time_given(start, "--from"), options.time_given(end, "--to")
    stem = "runs-" * (len(paths) > 1) + ("spectrum" if spectrum else "signals")
    names_file = output and options.format_named(output)
    path = output if output and names_file else options.beside_trace(paths[0], output, f"{stem}.{format}")
    runs = dict(zip(distinct(names), map(options.open_trace, paths), strict=True))
    try:
        chosen = select(runs, signals or (), x or None, spectrum, cycle or None, *times)
    except InputError as error:
        key = f"--{error.key}" if error.key in ("x", "cycle") else error.key
        raise InputError(error.problem, key, error.source) from None
    _print_spectra(chosen)
    console.warn(warnings_of(chosen))
    console.print_written([save_figure(overlay_figure(chosen), path)])


def _named(argument: str) -> tuple[str, Path]:
    """NAME=TRACE, or a trace alone. Either part may have an equals sign of its own: gap=8 mm=results/gap=8."""
    from sim.figures.selection import name_of_trace

    splits = [(argument[:k], argument[k + 1 :]) for k, letter in enumerate(argument) if letter == "="]
    readings = [("", argument), *splits]
    name, path = next((each for each in readings if os.path.exists(each[1])), readings[0])  # noqa: PTH110
    return name or name_of_trace(path), Path(path)


def _draw_all(trace: Path, output: Path | None, format: str) -> None:
    from sim.figures.saving import save_figure
    from sim.report.figures import all_figures

    result = options.open_trace(trace)
    if options.format_named(output):
        raise InputError("there are several figures: name a folder, and choose with --format", source="--output")
    figures = all_figures(result)
    paths = [save_figure(figure, options.beside_trace(trace, output, f"{stem}.{format}")) for stem, figure in figures]
    console.print_written(paths)
    if not paths:
        console.notify("Nothing was drawn: no signal of this run belongs in the usual figures. Choose with --signal.")


def _print_spectra(chosen: Selection) -> None:
    from sim.display import show, show_number
    from sim.results.readout import Readout

    for (run, signal), found in chosen.spectra.items():
        rows = [
            (
                "" if found.order is None else show_number(found.order[k]),
                show(found.frequency[k], "Hz"),
                show(found.amplitude[k], found.unit),
            )
            for k in found.largest(_LISTED_LINES)
        ]
        cycles = f"{found.cycles} cycle{'s' * (found.cycles > 1)}, " if found.cycles else ""
        title = f"{signal} of {run}" if len(chosen.runs) > 1 else signal
        title += f": the largest waves over {cycles}{found.span[0]:.6g} to {found.span[1]:.6g} s"
        console.print_tables(Readout(title, ("Order", "Frequency", "Amplitude"), ">>>", rows))
