"""The arguments and options that several commands share."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sim.cli.console import notify
from sim.errors import InputError
from sim.files import RUN_TRACE, trace_file

if TYPE_CHECKING:
    from sim.results.result import Result
    from sim.scenario.scenario import Scenario


class Format(StrEnum):
    png = "png"
    svg = "svg"
    pdf = "pdf"


ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or a name from 'cyclodyn list'.")
]
TracePath = Annotated[Path, typer.Argument(metavar="TRACE", help="A trace, or the folder of a run.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="DIR", help="The folder to write to; by default under results/."),
]
TraceOutput = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="PATH", help="Where to write; by default beside the trace."),
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help='Set a value, such as --set "gap=8 mm". May be repeated.'),
]
Signals = Annotated[
    list[str] | None,
    typer.Option("--signal", metavar="NAME", help="Only this signal, such as rock.force. May be repeated."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document, in SI, instead of tables.")]
NoPlots = Annotated[bool, typer.Option("--no-plots", help="Draw nothing.")]
FigureFormat = Annotated[Format, typer.Option("--format", case_sensitive=False, help="The format of figures.")]
DecimalComma = Annotated[
    bool, typer.Option("--decimal-comma", help="Write CSV as 1,5;2,5 for a spreadsheet that expects it.")
]


def open_scenario(name: str, assignments: list[str] | None) -> Scenario:
    """The SCENARIO argument, with its `--set` options."""
    from sim.scenario.catalogue import bundled_scenarios
    from sim.scenario.keys import read_assignments
    from sim.scenario.loading import load_scenario

    if name in bundled_scenarios() and Path(f"{name}.toml").is_file():
        notify(f"This is the bundled {name}. For the file in this folder, write {name}.toml")
    return load_scenario(name, read_assignments(assignments or ()))


def output_folder(output: Path | None, scenario: str, suffix: str = "") -> Path:
    """The `--output` option, or else results/<the scenario's stem><suffix>.

    Every command that makes a scenario calls it scenario.toml, so such a file goes by its folder's name too.
    """
    path = Path(scenario)
    stem = path.name.removesuffix(".toml")
    if stem == "scenario" and path.parent.name:
        stem = f"{path.parent.name}-{stem}"
    return output or Path("results", stem + suffix)


def open_trace(path: Path) -> Result:
    """The TRACE argument."""
    from sim.results.trace import load_trace

    result = load_trace(path)
    if result.status != "finished":
        notify(f"Warning: this trace is partial ({result.status}). {result.message}", style="yellow")
    return result


def beside_trace(trace: Path, output: Path | None, name: str) -> Path:
    """Where the file `name` made from a trace goes.

    `output` is a folder, or the file itself if it has the ending of `name`. Without it the file goes beside
    the trace; a trace with a name of its own lends it to the file, so that two in one folder do not clash.
    """
    if output is not None:
        return output if output.suffix.lower() == Path(name).suffix else output / name
    trace = trace_file(trace)
    return trace.with_name(name if trace.name == RUN_TRACE else f"{trace.stem}-{name}")


def time_given(text: str, option: str) -> float | None:
    from sim.inputs.quantities import to_si

    try:
        return to_si(text, "s") if text else None
    except InputError as error:
        raise error.within(source=option) from None
