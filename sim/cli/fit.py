"""`cyclodyn fit`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sim.cli import console, curve_options, options, studies
from sim.cli.compare import comparison_readouts

if TYPE_CHECKING:
    from sim.studies.fit.fitting import Fit


def fit(
    scenario: options.ScenarioName,
    vary: studies.Vary,
    data: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Fit to this table or trace, and not to the reference figures."),
    ] = None,
    maps: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="COLUMN=SIGNAL", help="A column to fit a signal to. May be repeated."),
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
    runs: studies.Runs = None,
    seed: studies.Seed = 0,
    output: options.Output = None,
    assignments: options.Assignments = None,
    as_json: options.AsJson = False,
    no_plots: options.NoPlots = False,
    format: options.FigureFormat = options.Format.png,
) -> None:
    """Fit parameters to a scenario's reference figures, or to a measured curve."""
    from sim.studies.fit.fitting import fit as fit_to

    loaded, path = (
        options.open_scenario(scenario, assignments),
        studies.scenario_file(output, scenario, "-fit"),
    )
    mapping = curve_options.read_maps(maps)
    reading = {
        "sign": curve_options.for_columns(signs, mapping, "--sign"),
        "offset": curve_options.for_columns(offsets, mapping, "--offset"),
        "shift": None if shift == "0" else shift,
        "magnitude": magnitudes,
        "units": curve_options.read_units(units),
        "time": time,
        "start": start,
        "end": end,
        "encoding": encoding,
        "decimal": decimal,
        "sheet": sheet,
    }
    given = {keyword: value for keyword, value in reading.items() if value}
    ranges = studies.read_ranges(vary)
    with console.progress_bar("Fitting") as progress:
        found = fit_to(loaded, ranges, data, mapping, runs=runs, seed=seed, progress=progress, **given)
    if not as_json:
        _print(found)
    studies.hand_over(loaded, found, found.save(path), as_json, None if no_plots else format)


def _print(found: Fit) -> None:
    from sim.display import show
    from sim.results.readout import Readout, checks_readouts

    rows = []
    for one in found.ranges:
        error = found.standard_errors[one.key]
        key, value, *rest = studies.range_cells(one, found.values[one.key])
        rows.append((key, value, "not fixed by the data" if math.isinf(error) else show(error, one.unit, 2), *rest))
    console.say(found.scenario.title, "bold")
    console.print_tables(
        Readout(
            f"Fitted to {found.target}",
            ("Parameter", "Fitted", "Standard error", "Was", "Range"),
            "<>>><",
            rows,
        ),
        *(comparison_readouts(found.comparison) if found.comparison else checks_readouts(found.residuals)),
    )
    of = "the curves' standard deviation" if found.comparison else "the figures"
    console.say(f"\nThe RMS residual is {100 * found.rms_residual:.3g} % of {of}, after {found.runs} runs.")
