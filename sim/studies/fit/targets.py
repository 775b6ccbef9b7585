"""What a fit aims at: the scenario's reference figures, or measured curves."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np

from sim.errors import InputError
from sim.files import PathName
from sim.results.result import Check, Floats, Result
from sim.studies.compare.comparison import Comparison, compare, names_in
from sim.studies.compare.curves import MORE_SAMPLES
from sim.studies.compare.sources import open_source
from sim.studies.tuning.trials import Trials

_FIRST_TRIES = 20
_SMOOTHER = "Fit to a signal without jumps, such as a position or a velocity."
_MOST_SAMPLES = 200_000


class Target(Protocol):
    name: str
    sizes: list[int]
    """How many residuals there are in each group that shares one level of noise."""

    def residuals(self, point: Floats) -> Floats | None:
        """Without units; None where the design does not run."""

    def outcome(self, point: Floats) -> tuple[Result, Comparison | None]: ...


class Figures:
    """Relative errors, so that a stroke and a force weigh alike."""

    def __init__(self, trials: Trials) -> None:
        self._trials, self._references = trials, trials.scenario.references
        if not self._references:
            raise InputError(
                "there is nothing to fit to. Give the scenario [reference] figures, or name a measured curve "
                "with --data and --map"
            )
        self.sizes = [len(self._references)]
        self.name = f"{len(self._references)} reference figure{'s' * (len(self._references) > 1)}"

    def residuals(self, point: Floats) -> Floats | None:
        result = self._trials.run(point)
        return np.array([check.relative_error for check in self._checks(result)]) if result else None

    def _checks(self, result: Result) -> list[Check]:
        return [reference.check(label, result) for label, reference in self._references.items()]

    def outcome(self, point: Floats) -> tuple[Result, Comparison | None]:
        return self._trials.scenario.with_values(self._trials.values(point)).run(), None


class Curves:
    """Differences at the file's frames. Each column counts alike, in units of its own spread."""

    def __init__(
        self, trials: Trials, data: Result | PathName, mapping: Mapping[str, str], options: Mapping[str, Any]
    ) -> None:
        self._trials, self._data, self._mapping, self._options = trials, data, mapping, options
        comparison = compare(_any_run(trials), data, mapping, **options)
        self._overlays = comparison.overlays
        self.sizes = [len(overlay.frames.time) for overlay in self._overlays]
        self.name = ", ".join(f'"{each.column}"' for each in self._overlays) + f" of {comparison.source}"
        self._unsigned = set()
        if magnitudes := options.get("magnitude"):
            table = open_source(data, *map(options.get, ("units", "encoding", "decimal", "sheet"))).table
            self._unsigned = {table.column(name).name for name in names_in(magnitudes)}
        # The samples are chosen here, so that the scenario's sample rate changes no result.
        times = [overlay.frames.time for overlay in self._overlays]
        end = max(float(time[-1]) for time in times)
        rate = max(10_000 / end, *(4 * (len(time) - 1) / float(np.ptp(time)) for time in times))
        self._settings = {"duration": end, "measure_from": 0.0, "sample_rate": min(rate, _MOST_SAMPLES / end)}

    def residuals(self, point: Floats) -> Floats | None:
        result = self._trials.run(point, samples=True, **self._settings)
        if result is None:
            return None
        columns = []
        for overlay in self._overlays:
            time, theirs = overlay.frames
            ours = np.interp(time, result.time, result[overlay.signal])
            ours = np.abs(ours) if overlay.column in self._unsigned else ours
            spread = max(theirs.std(), 1e-3 * np.abs(theirs).max()) or 1.0
            columns.append((ours - theirs) / (spread * np.sqrt(len(time))))
        return np.concatenate(columns)

    def outcome(self, point: Floats) -> tuple[Result, Comparison | None]:
        scenario = self._trials.scenario.with_values(self._trials.values(point))
        dense = scenario.with_values({f"run.{key}": value for key, value in self._settings.items()})
        comparison = compare(dense.run(), self._data, self._mapping, **self._options)
        comparison.warnings[:] = [each.replace(MORE_SAMPLES, _SMOOTHER) for each in comparison.warnings]
        return scenario.run(), comparison


def _any_run(trials: Trials) -> Result:
    """A run from which to learn the signals' units and the time that is covered."""
    for point in [trials.start, *np.random.default_rng(0).random((_FIRST_TRIES, len(trials.start)))]:
        if result := trials.run(point, samples=True, sample_rate=None):
            return result
    raise trials.none_ran()
