"""`cyclodyn design`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sim.cli import console, options
from sim.cli.errors import EXIT_STATUS
from sim.errors import InputError

if TYPE_CHECKING:
    from sim.scenario.design import Design, Sizing


def design(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A sizing method, from 'cyclodyn list'.")],
    output: options.Output = None,
    assignments: options.Assignments = None,
    as_json: options.AsJson = False,
    no_plots: options.NoPlots = False,
    format: options.FigureFormat = options.Format.png,
    decimal_comma: options.DecimalComma = False,
) -> None:
    """Size a machine step by step, and write a scenario that runs it."""
    method = _asked(model, assignments)
    sizing = method.solve()
    if not as_json:
        _print(method, sizing)
    console.warn(sizing.warnings)

    folder = options.output_folder(output, model, "-design")
    written = _write(sizing, folder, decimal_comma)
    if not no_plots:
        from sim.figures.saving import save_figure

        written += [save_figure(figure, folder / f"{stem}.{format}") for stem, figure in sizing.figures()]
    if sizing.scenario is None and (folder / "scenario.toml").exists():
        console.notify(f"{folder / 'scenario.toml'} is still that of an earlier design.")

    status = "finished" if sizing.scenario else "failed"
    if as_json:
        console.print_json({"model": model, "status": status, **_document(sizing), "files": list(map(str, written))})
    else:
        console.print_written(written)
    raise typer.Exit(EXIT_STATUS[status])


def _asked(model: str, assignments: list[str] | None) -> Design:
    from sim.inputs.fields import parse
    from sim.scenario import keys
    from sim.scenario.catalogue import find_design

    method = find_design(model)
    given = keys.read_assignments(assignments or ())
    try:
        return parse(method, keys.changed({}, {keys.split_key(key): value for key, value in given.items()}))
    except InputError as error:
        raise error.within(source="--set") from None


def _print(method: Design, sizing: Sizing) -> None:
    from sim.report.inputs import described
    from sim.results.readout import Readout, checks_readouts, show_value, words
    from sim.scenario.catalogue import summary_of

    steps = [(words(step.name), show_value(step.value, step.unit), step.formula) for step in sizing.steps]
    tables = [
        Readout(
            words(name.replace("-", " ")).capitalize(),
            list(map(words, columns)),
            ">" * len(columns),
            [list(map(show_value, row, columns.values())) for row in rows],
        )
        for name, columns, rows in sizing.tables
    ]
    console.say(summary_of(type(method)), "bold")
    console.print_tables(
        described("Given (change with --set KEY=VALUE)", method.table(), type(method)),
        Readout("Steps", ("Quantity", "Value", "From"), "<><", steps),
        *tables,
        *checks_readouts(sizing.checks),
    )
    console.say(f"\n{sizing.verdict}", "bold")


def _write(sizing: Sizing, folder: Path, decimal_comma: bool) -> list[Path]:
    from sim.files import write_text
    from sim.results.export import headed
    from sim.results.spreadsheet import write_csv

    written = [write_text(folder / "scenario.toml", sizing.scenario.to_toml())] if sizing.scenario else []
    for name, units, rows in sizing.tables:
        columns = {heading: [row[index] for row in rows] for index, heading in enumerate(units)}
        written.append(write_csv(folder / f"{name}.csv", headed(columns, units), decimal_comma=decimal_comma))
    return written


def _document(sizing: Sizing) -> dict[str, Any]:
    from sim.results.document import checks_document

    return {
        "verdict": sizing.verdict,
        "warnings": list(sizing.warnings),
        "steps": {name: {"value": value, "unit": unit, "formula": how} for name, how, value, unit in sizing.steps},
        "tables": {name: {"columns": units, "rows": list(rows)} for name, units, rows in sizing.tables},
        **checks_document(sizing.checks),
    }
