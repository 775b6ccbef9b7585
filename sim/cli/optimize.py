"""`cyclodyn optimize`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from sim.cli import console, options, studies

if TYPE_CHECKING:
    from sim.studies.optimize.optimum import Optimum


def optimize(
    scenario: options.ScenarioName,
    vary: studies.Vary,
    maximize: Annotated[
        str | None, typer.Option(metavar="NAME", help="A metric, a statistic such as rock.force.max, or a parameter.")
    ] = None,
    minimize: Annotated[str | None, typer.Option(metavar="NAME", help="The same, to make least.")] = None,
    limits: Annotated[
        list[str] | None,
        typer.Option("--limit", metavar="LIMIT", help='In quotes, such as "stroke <= 30 mm". May be repeated.'),
    ] = None,
    runs: studies.Runs = None,
    seed: studies.Seed = 0,
    output: options.Output = None,
    assignments: options.Assignments = None,
    as_json: options.AsJson = False,
    no_plots: options.NoPlots = False,
    format: options.FigureFormat = options.Format.png,
) -> None:
    """Find the design with the best of one metric, under limits on others."""
    from sim.studies.optimize.optimum import optimize as search

    loaded = options.open_scenario(scenario, assignments)
    path, ranges = studies.scenario_file(output, scenario, "-optimize"), studies.read_ranges(vary)
    with console.progress_bar("Searching") as progress:
        best = search(
            loaded, ranges, maximize=maximize, minimize=minimize, limits=limits or (), runs=runs, seed=seed,
            progress=progress,
        )  # fmt: skip
    if not as_json:
        _print(best)
    studies.hand_over(loaded, best, best.save(path), as_json, None if no_plots else format)


def _print(best: Optimum) -> None:
    from sim.results.readout import Readout, metrics_readout, show_value

    values = [studies.range_cells(one, best.values[one.key]) for one in best.ranges]
    limits = [(str(each), show_value(each.value, each.unit), "binds" * each.binding) for each in best.limits]
    console.say(best.scenario.title, "bold")
    console.print_tables(
        Readout("The best design", ("Parameter", "Best", "Was", "Range"), "<>><", values),
        Readout("Its limits", ("Limit", "Value", ""), "<><", limits),
        metrics_readout(best.result),
    )
    console.say(f"\nThe {best.aim} found in {best.runs} runs is {show_value(best.value, best.unit)}.", "bold")
