"""`cyclodyn sweep`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sim.cli import console, options
from sim.cli.errors import EXIT_STATUS
from sim.display import titled
from sim.errors import InputError
from sim.files import saved_as

if TYPE_CHECKING:
    from sim.studies.sweep.loading import Sweep

Vary = Annotated[
    list[str] | None,
    typer.Option(
        "--vary",
        metavar="KEY=VALUES",
        help='A range with a count, "gap=2 mm:14 mm:25" (add :log for equal ratios); '
        'a list, "gap=2 mm, 5 mm"; or a range to sample, "gap=2 mm:14 mm". May be repeated.',
    ),
]
CasesFile = Annotated[
    Path | None,
    typer.Option(
        "--cases",
        metavar="FILE",
        help='A CSV or xlsx table with a row for each case. Its headings are keys: "gap (mm)".',
    ),
]
Samples = Annotated[
    int | None, typer.Option(metavar="N", help="Draw so many Sobol samples from the ranges with no count.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="Another seed gives other samples.")]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="NAME", help="Record this too, such as rock.force.max. May be repeated."),
]
Workers = Annotated[int | None, typer.Option(metavar="N", help="The cores to use; by default all.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def sweep(
    context: typer.Context,
    scenario: options.ScenarioName,
    vary: Vary = None,
    cases: CasesFile = None,
    samples: Samples = None,
    seed: Seed = 0,
    columns: Columns = None,
    assignments: options.Assignments = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    output: options.Output = None,
    as_json: options.AsJson = False,
    no_plots: options.NoPlots = False,
    format: options.FigureFormat = options.Format.png,
    decimal_comma: options.DecimalComma = False,
) -> None:
    """Run a scenario for many values of its keys, and write a table and maps."""
    from sim.studies.sweep.processes import head_start

    context.with_resource(head_start(1 if scheduler else workers))

    from sim.studies.sweep import summary
    from sim.studies.sweep.cases import read_cases
    from sim.studies.sweep.loading import open_sweep
    from sim.studies.sweep.plan import Plan
    from sim.studies.sweep.running import run_sweep
    from sim.studies.sweep.table import CSV_NAME, FILE_NAME

    loaded = options.open_scenario(scenario, assignments)
    folder = options.output_folder(output, scenario, "-sweep")
    paired = read_cases(loaded, cases, console.notify) if cases else []
    try:
        plan = Plan(loaded, _read_vary(vary or []), samples, seed, paired)
    except InputError as error:
        raise error.within(source="" if error.key in ("samples", "seed") or not vary else "--vary") from None
    try:
        with console.progress_bar(f"Running {plan.size:,} cases") as progress:
            run_sweep(
                loaded,
                plan,
                folder,
                columns or (),
                workers,
                scheduler,
                progress,
                console.notify,
                decimal_comma,
            )
    except KeyboardInterrupt:
        console.notify("The cases that are done are kept. Give the same command again to go on.")
        raise

    with open_sweep(saved_as(folder / FILE_NAME)) as done:
        document = summary.sweep_document(done) | {"warnings": loaded.warnings}
        if not as_json:
            console.say(done.title or titled(done.model), "bold")
            console.say(summary.count_line(done))
            console.print_tables(*summary.sweep_readouts(done, document))
            console.say()
        figures = [] if no_plots else _draw(done, folder, format)
    _mention_stale(folder, figures)
    _report(document, [folder / FILE_NAME, folder / CSV_NAME, *figures], as_json)


def _read_vary(texts: list[str]) -> dict[str, str]:
    vary = {}
    for text in texts:
        key, equals, values = (part.strip() for part in text.partition("="))
        if not (key and equals and values):
            raise InputError('write KEY=VALUES, in quotes if it has spaces: "gap=2 mm:14 mm:25"', text)
        if key in vary:
            raise InputError("is given twice; put all its values in one list", key)
        vary[key] = values
    return vary


def _draw(done: Sweep, folder: Path, format: str) -> list[Path]:
    from sim.figures.saving import save_figure
    from sim.studies.sweep.figures import sweep_figures

    return [save_figure(figure, folder / f"{stem}.{format}") for stem, figure in sweep_figures(done)]


def _mention_stale(folder: Path, fresh: list[Path]) -> None:
    figures = {path for format in options.Format for path in folder.glob(f"sweep-*.{format}")}
    if stale := sorted(path.name for path in figures - set(fresh)):
        console.notify(f"These figures in {folder} are still those of an earlier sweep: {', '.join(stale)}")


def _report(document: dict[str, Any], written: list[Path], as_json: bool) -> None:
    if document["message"]:
        console.notify(document["message"], style="yellow" if document["finished"] else "red")
    if as_json:
        console.print_json({**document, "files": list(map(str, written))})
    else:
        console.print_written(written)
    raise typer.Exit(EXIT_STATUS[document["status"]])
