"""`cyclodyn steady`."""

from __future__ import annotations

import cmath
import math
from typing import TYPE_CHECKING, Annotated

import typer

from sim.cli import console, options, studies
from sim.cli.run import print_result
from sim.files import STEADY_TRACE

if TYPE_CHECKING:
    from sim.studies.steady.cycle import SteadyCycle

MOST_MULTIPLIERS = 12


def steady(
    scenario: options.ScenarioName,
    turns: Annotated[
        int | None, typer.Option(metavar="N", help="Look only for a cycle of so many turns, stable or not.")
    ] = None,
    max_turns: Annotated[int, typer.Option(metavar="N", help="The longest period to look for, in turns.")] = 16,
    output: options.Output = None,
    assignments: options.Assignments = None,
    as_json: options.AsJson = False,
    no_plots: options.NoPlots = False,
    format: options.FigureFormat = options.Format.png,
) -> None:
    """Find the periodic cycle directly, and say whether it is stable."""
    from sim.studies.steady.cycle import steady as find_cycle

    loaded = options.open_scenario(scenario, assignments)
    cycle = find_cycle(loaded, turns=turns, max_turns=max_turns, notify=console.notify)
    if not as_json:
        print_result(cycle.result)
        _print_stability(cycle)
    trace = options.output_folder(output, scenario, "-steady") / STEADY_TRACE
    cycle.result.save(trace)
    studies.hand_over(loaded, cycle, trace, as_json, None if no_plots else format)


def _print_stability(cycle: SteadyCycle) -> None:
    from sim.results.readout import Readout

    rows = [
        (f"{z.real:z.5f}", f"{z.imag:z.5f}", f"{abs(z):.5f}", f"{math.degrees(cmath.phase(z)):z.1f} deg")
        for z in cycle.multipliers[:MOST_MULTIPLIERS]
    ]
    console.print_tables(Readout("Floquet multipliers", ("Real", "Imaginary", "Size", "Angle"), ">>>>", rows))
    if len(rows) < len(cycle.multipliers):
        console.say(f"  and {len(cycle.multipliers) - len(rows)} smaller, with --json")
    console.say(f"\n{cycle.verdict}", "bold")
