"""`cyclodyn run`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from sim.cli import console, options
from sim.cli.errors import EXIT_STATUS
from sim.display import titled
from sim.errors import InputError
from sim.files import RUN_TRACE, saved_as

if TYPE_CHECKING:
    from sim.results.result import Result
    from sim.scenario.scenario import Scenario

REPORT_NAME = "report.html"
"""The rows of signals printed for a mechanism. The report, the trace and `--json` have them all."""


def run(
    scenario: options.ScenarioName,
    output: options.Output = None,
    assignments: options.Assignments = None,
    as_json: options.AsJson = False,
    no_plots: options.NoPlots = False,
    format: options.FigureFormat = options.Format.png,
) -> None:
    """Simulate a scenario, and write its trace, figures and report."""
    from sim.results.document import result_document

    loaded = options.open_scenario(scenario, assignments)
    folder = options.output_folder(output, scenario)
    try:
        result, trace = _simulate(loaded, folder / RUN_TRACE)
    except InputError as error:
        if error.key == "elements" and not no_plots:  # it cannot be assembled
            _draw_as_given(loaded, folder / f"as-given.{format}")
        raise error.within(source=scenario) from None
    if not as_json and result.status == "finished":
        print_result(result)
    console.warn(each for each in result.warnings if each not in loaded.warnings)  # those came on opening it

    written = [trace]
    if result.status == "finished":
        written += loaded.model.exports(folder)
    else:
        console.notify(f"The run did not finish: {result.message}", style="red")
    if trace != saved_as(folder / RUN_TRACE):
        console.notify(f"What it had is in {trace}; the earlier {RUN_TRACE} is untouched.")
        written += _draw_failure(loaded, result, trace, format) if result.status == "failed" and not no_plots else []
    elif not no_plots and result.status != "interrupted":
        written += _draw(result, folder, format)
    elif (folder / REPORT_NAME).exists():
        console.notify(f"The figures and {REPORT_NAME} in {folder} are still those of an earlier run.")

    if as_json:
        console.print_json({**result_document(result), "files": list(map(str, written))})
    else:
        console.print_written(written)
    raise typer.Exit(EXIT_STATUS[result.status])


def _simulate(scenario: Scenario, path: Path) -> tuple[Result, Path]:
    from sim.results.stream import TraceWriter

    with TraceWriter(path) as writer, console.progress_bar("Simulating") as progress:
        result = scenario.simulate(sink=writer, progress=progress, notify=console.notify)
        return result, writer.finish(result)


def print_result(result: Result) -> None:
    """The metrics, or a mechanism's signals; then the formulas, the reference figures and the energy."""
    from sim.report.signals import brief_signals_readout
    from sim.results import readout
    from sim.scenario.catalogue import MECHANISM

    console.say(result.title or titled(result.model), "bold")
    console.print_tables(readout.metrics_readout(result))
    if result.model == MECHANISM or not result.metrics:
        console.print_tables(brief_signals_readout(result))
    console.print_tables(*readout.checks_readouts(result.checks))
    console.say(f"\n{readout.balance_line(result)}\n{readout.effort_line(result)}")


def _draw(result: Result, folder: Path, format: str) -> list[Path]:
    from sim.figures.saving import render, save_figure
    from sim.report.figures import all_figures
    from sim.report.page import write_report

    written, pictures = [], {}
    for stem, figure in all_figures(result):
        written.append(save_figure(figure, folder / f"{stem}.{format}"))
        pictures[stem] = written[-1].read_bytes() if format == "png" else render(figure)
    return [write_report(result, folder / REPORT_NAME, pictures), *written]


def _draw_as_given(scenario: Scenario, path: Path) -> None:
    from sim.drawing.still import given_figure
    from sim.figures.saving import save_figure

    console.notify(f"{save_figure(given_figure(scenario.model), path)} shows the parts as they were given.")


def _draw_failure(scenario: Scenario, result: Result, trace: Path, format: str) -> list[Path]:
    """Under names of their own, so that the figures of the earlier run stay."""
    from sim.drawing.still import mechanism_figures
    from sim.figures.saving import save_figure

    figures = mechanism_figures(scenario.model, result)
    return [save_figure(figure, options.beside_trace(trace, None, f"{stem}.{format}")) for stem, figure in figures]
