"""The design with the greatest or least value of one metric, under limits on others."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sim.display import show, titled
from sim.errors import InputError
from sim.files import PathName, write_text
from sim.results.document import result_document
from sim.results.result import Floats, Result
from sim.scenario.scenario import Scenario
from sim.studies.optimize.limits import Limit
from sim.studies.optimize.search import Search
from sim.studies.subject import Subject, as_scenario
from sim.studies.tuning.trials import Range, Trials, Vary, labelled_toml

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RUNS = 600  # by default, for each parameter


@dataclasses.dataclass(frozen=True, eq=False)
class Optimum:
    """The best design that was found. It keeps every limit."""

    values: dict[str, float]
    objective: str
    maximized: bool
    value: float
    unit: str
    limits: list[Limit]
    scenario: Scenario
    """With the values found."""
    result: Result
    """The run of that scenario."""
    ranges: list[Range]
    tried: Floats
    """A row for each design that ran: its values, its objective, and 1 if it kept the limits."""
    runs: int
    warnings: list[str]

    @property
    def aim(self) -> str:
        return f"{'greatest' if self.maximized else 'least'} {self.objective}"

    def save(self, path: PathName) -> Path:
        """Write the scenario, with its optimised values labelled."""
        heading = [f"Optimised for the {self.aim}: {show(self.value, self.unit)}."]
        heading += [f"Limit: {limit}" for limit in self.limits] + [f"Warning: {w}" for w in self.warnings]
        return write_text(path, labelled_toml(self.scenario, self.ranges, "optimised", heading))

    def figures(self) -> Iterator[tuple[str, Figure]]:
        """The designs that were tried, by file stem."""
        from sim.studies.tuning.figures import designs_figure

        best = [*self.values.values(), self.value]
        yield "optimize", designs_figure(self.ranges, self.tried, best, self.objective, self.unit)

    def document(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "status": "finished",
            "objective": {"name": self.objective, "value": self.value, "unit": self.unit},
            "parameters": {
                key: {"value": self.values[key], "unit": unit, "low": low, "high": high}
                for key, low, high, unit, _ in self.ranges
            },
            "limits": [limit._asdict() | {"binding": limit.binding} for limit in self.limits],
            "metrics": result_document(self.result)["metrics"],
            "runs": self.runs,
            "warnings": self.warnings,
        }


def optimize(
    scenario: Subject,
    vary: Vary,
    *,
    maximize: str | None = None,
    minimize: str | None = None,
    limits: Sequence[str] = (),
    runs: int | None = None,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
) -> Optimum:
    """Choose the parameters in `vary`, each within its (low, high), for the best of a metric or a statistic.

    `limits` are texts such as "stroke <= 30 mm". `runs` bounds the search, and `seed` chooses its random
    numbers. Raises `SimulationError` if no design is found that keeps the limits.
    """
    objective = maximize or minimize
    if not objective or (maximize and minimize):
        raise InputError("name one metric, either to maximize or to minimize, as in --maximize impact_energy")
    trials = Trials(as_scenario(scenario), vary, _RUNS * (len(vary) or 1) if runs is None else runs, seed, progress)
    search = Search(trials, objective, -1.0 if maximize else 1.0, [limits] if isinstance(limits, str) else limits)
    best = search.best_design(seed)
    tried = [[*trials.values(d.point).values(), d.value, not d.breach] for d in search.designs.values() if d]
    doubts = trials.warnings(best.point) + search.doubts(best)
    found = trials.scenario.with_values(values := trials.values(best.point))
    found = dataclasses.replace(
        found, title=f"{found.title or titled(found.model.name)} (optimised for {titled(objective).lower()})"
    )
    result = found.run()
    return Optimum(
        values, objective, bool(maximize), best.value, best.unit, best.limits, found, result, trials.ranges,
        np.array(tried), trials.count, doubts + result.warnings,
    )  # fmt: skip
