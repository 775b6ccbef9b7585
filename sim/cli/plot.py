"""`cyclodyn plot`."""

from __future__ import annotations

from typing import Annotated

import typer

from sim.cli import options
from sim.cli.console import print_written
from sim.errors import InputError


def plot(
    trace: options.TracePath,
    output: options.TraceOutput = None,
    format: options.FigureFormat = options.Format.png,
    signals: options.Signals = None,
    start: Annotated[str, typer.Option("--from", metavar="TIME", help="With --signal: begin here.")] = "",
    end: Annotated[str, typer.Option("--to", metavar="TIME", help="With --signal: end here.")] = "",
) -> None:
    """Draw a trace's figures again, or the signals you choose."""
    from sim.figures.saving import save_figure
    from sim.figures.standard import chosen_figure
    from sim.report.figures import all_figures

    result = options.open_trace(trace)
    names_file = options.format_named(output) is not None
    if signals:
        figure = chosen_figure(result, signals, options.time_given(start, "--from"), options.time_given(end, "--to"))
        path = output if output and names_file else options.beside_trace(trace, output, f"signals.{format}")
        print_written([save_figure(figure, path)])
        return
    if start or end:
        raise InputError("--from and --to need at least one --signal")
    if names_file:
        raise InputError("there are several figures: name a folder, and choose with --format", source="--output")
    paths = [
        save_figure(figure, options.beside_trace(trace, output, f"{stem}.{format}"))
        for stem, figure in all_figures(result)
    ]
    print_written(paths)
