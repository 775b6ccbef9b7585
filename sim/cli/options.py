"""The arguments and options that several commands share."""

from __future__ import annotations

import os
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sim.cli.console import notify, warn
from sim.errors import InputError
from sim.files import RUN_TRACE, newer_version, trace_file

if TYPE_CHECKING:
    from sim.results.result import Result
    from sim.scenario.scenario import Scenario

_FILE_ENDINGS = (
    ".csv", ".tsv", ".txt", ".tab", ".dat", ".lvm", ".xlsx", ".xlsm", ".xls", ".ods", ".json", ".toml", ".mat",
    ".h5", ".hdf5", ".png", ".svg", ".pdf", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".eps", ".emf", ".gif", ".webp",
    ".html", ".htm", ".md", ".doc", ".docx", ".pptx", ".dxf", ".zip", ".mp4", ".avi", ".mov", ".webm", ".wmv", ".mkv",
)  # fmt: skip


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
    scenario = load_scenario(name, read_assignments(assignments or ()))
    warn(scenario.warnings)
    return scenario


def output_folder(output: Path | None, scenario: str, suffix: str = "") -> Path:
    """The `--output` option, or else results/<the scenario's stem><suffix>.

    Every command that makes a scenario calls it scenario.toml, so such a file goes by its folder's name too.
    """
    if output is not None and _names_a_file(output):
        warn([f"--output names a folder here, so {output} will be a folder with the files in it."])
    path = Path(scenario)
    stem = path.name.removesuffix(".toml")
    if stem == "scenario" and path.parent.name:
        stem = f"{path.parent.name}-{stem}"
    return output or Path("results", stem + suffix)


def open_trace(path: Path) -> Result:
    """The TRACE argument. Its samples stay on disk."""
    from sim.results import trace

    _require_trace(path)
    result = trace.open_trace(path)
    if newer := newer_version(file := trace_file(path)):
        notify(f"Warning: this reads {file.name}, but a later run is in {newer}. Name that file to use it.", "yellow")
    if result.status != "finished":
        notify(f"Warning: this trace is partial ({result.status}). {result.message}", style="yellow")
    return result


def _require_trace(path: Path) -> None:
    """Say what a scenario or a table is, where one was given in place of a trace."""
    from sim.scenario.catalogue import bundled_scenarios

    ending, quoted = path.suffix.lower(), f'"{path}"' if " " in str(path) else path
    if os.path.isdir(path):  # noqa: PTH112, as it raises for no name
        return
    if ending == ".toml" or (str(path) in bundled_scenarios() and not path.exists()):
        remedy = f"First: cyclodyn run {quoted}. Then give the folder of that run, {output_folder(None, str(path))}"
        raise InputError(f"is a scenario, and a trace is needed here. {remedy}", source=str(path))
    if ending in _FILE_ENDINGS and ending not in (".h5", ".hdf5"):
        raise InputError(f"is not a trace; here give the folder of a run, or its {RUN_TRACE}", source=str(path))


def _names_a_file(output: Path) -> bool:
    """By a known ending, as a folder's name may have a dot in it too: gap-7.5."""
    return output.suffix.lower() in _FILE_ENDINGS and not os.path.isdir(output)  # noqa: PTH112


def format_named(output: Path | None) -> Format | None:
    """The format of figures that the ending of `--output` asks for."""
    ending = output.suffix.lower()[1:] if output else ""
    return Format(ending) if ending in list(Format) else None


def beside_trace(trace: Path, output: Path | None, name: str) -> Path:
    """Where the file `name` made from a trace goes.

    `output` is a folder, or the file itself if it has the ending of `name`. Without it the file goes beside
    the trace; a trace with a name of its own lends it to the file, so that two in one folder do not clash.
    """
    if output is not None:
        ending = Path(name).suffix
        if output.suffix.lower() != ending and _names_a_file(output):
            problem = f"this command writes no {output.suffix} file; name a folder, or a file that ends in {ending}"
            raise InputError(problem, source="--output")
        return output if output.suffix.lower() == ending else output / name
    trace = trace_file(trace)
    return trace.with_name(name if trace.name == RUN_TRACE else f"{trace.stem}-{name}")


def time_given(text: str, option: str) -> float | None:
    from sim.inputs.quantities import to_si

    try:
        return to_si(text, "s") if text else None
    except InputError as error:
        raise error.within(source=option) from None
