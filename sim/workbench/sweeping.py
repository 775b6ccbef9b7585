"""A quick sweep of one value, whose points the page can load."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from sim.display import engineering, typeset
from sim.errors import InputError, SimulationError
from sim.files import heading
from sim.report.page import typeset_quantity
from sim.results.readout import show_value, words
from sim.results.result import Metric
from sim.scenario.keys import read_value
from sim.scenario.scenario import Scenario
from sim.workbench.findings import figures_of
from sim.workbench.task import Task

MOST_POINTS = 500


def sweep_one(
    scenario: Scenario, key: str, values: Sequence[str], signals: Sequence[str], task: Task
) -> dict[str, Any]:
    """Each result as a column, for the values as they would be typed. A case that fails has its problem instead."""
    if not 2 <= len(values) <= MOST_POINTS:
        raise InputError(f"take from 2 to {MOST_POINTS} points here; 'cyclodyn sweep' takes more")
    cases: list[dict[str, Metric]] = []
    problems = []
    for done, value in enumerate(values):
        task.advance(done / len(values))
        try:
            result = scenario.with_values({key: read_value(value)}).simulate(
                samples=False, progress=lambda part, done=done: task.advance((done + part) / len(values))
            )
            if result.status != "finished":
                raise SimulationError(result.message)
        except (InputError, SimulationError) as error:
            cases.append({})
            problems.append(str(error))
        else:
            cases.append(figures_of(result, signals, ("max", "min", "mean", "rms")))
            problems.append("")
    units = {name: figure.unit for case in cases for name, figure in case.items()}
    columns = [_column(name, unit, [case.get(name) for case in cases]) for name, unit in units.items()]
    return {"columns": columns, "problems": problems}


def _column(name: str, unit: str, figures: list[Metric | None]) -> dict[str, Any]:
    numbers = [
        None if not each or isinstance(each.value, str) or not math.isfinite(each.value) else each.value
        for each in figures
    ]
    label, factor = engineering(unit, max((abs(each) for each in numbers if each), default=0.0))
    return {
        "label": heading(words(name), typeset(label)),
        "numbers": [each and each * factor for each in numbers],
        "texts": [typeset_quantity(show_value(*each)) if each else "" for each in figures],
    }
