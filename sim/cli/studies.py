"""What `steady`, `fit` and `optimize` share: ranges to vary, and how a study's findings are handed over."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Protocol

import typer

from sim.cli import console, options
from sim.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sim.scenario.scenario import Scenario
    from sim.studies.tuning.trials import Range

SCENARIO_NAME = "scenario.toml"

Vary = Annotated[
    list[str],
    typer.Option(
        "--vary",
        metavar="KEY=LOW:HIGH",
        help='A parameter and its range, such as "gap=2 mm:14 mm". A key alone ranges from a tenth of its '
        "value to ten times it. May be repeated.",
    ),
]
Runs = Annotated[int | None, typer.Option(metavar="N", help="The most runs that the search may take.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Another seed searches from other points.")]


class Findings(Protocol):
    def figures(self) -> Iterator[tuple[str, Figure]]: ...

    def document(self) -> dict[str, Any]: ...


def read_ranges(texts: Sequence[str]) -> dict[str, tuple[str, str] | None]:
    ranges: dict[str, tuple[str, str] | None] = {}
    for text in texts:
        key, equals, span = (part.strip() for part in text.partition("="))
        ends = [end.strip() for end in span.split(":")]
        if not key or (equals and not (len(ends) == 2 and all(ends))):
            raise InputError('write KEY=LOW:HIGH, in quotes and with no count: "gap=2 mm:14 mm"', text, "--vary")
        if key in ranges:
            raise InputError("is given twice", key, "--vary")
        ranges[key] = (ends[0], ends[1]) if equals else None
    return ranges


def scenario_file(output: Path | None, scenario: str, suffix: str) -> Path:
    """Where the resulting scenario goes, which is never over the one that was read."""
    path = options.output_folder(output, scenario, suffix) / SCENARIO_NAME
    if path.is_file() and Path(scenario).is_file() and path.samefile(scenario):
        raise InputError(f"the result would replace {scenario} itself; name another folder", source="--output")
    return path


def range_cells(one: Range, value: float) -> tuple[str, ...]:
    """A parameter's key, the value found, the scenario's own, and its range."""
    from sim.display import show

    ends = f"{show(one.low, one.unit)} to {show(one.high, one.unit)}"
    return one.key, show(value, one.unit, 5), show(one.given, one.unit, 5), ends


def hand_over(scenario: Scenario, findings: Findings, saved: Path, as_json: bool, format: str | None) -> None:
    """Draw the figures beside the `saved` file, if there is a `format`, and name what was written."""
    written, document = [saved], findings.document()
    console.warn(each for each in document["warnings"] if each not in scenario.warnings)  # those came on opening it
    if format:
        from sim.figures.saving import save_figure

        written += [save_figure(figure, saved.with_name(f"{stem}.{format}")) for stem, figure in findings.figures()]
    if as_json:
        console.print_json({**document, "files": list(map(str, written))})
    else:
        console.print_written(written)
