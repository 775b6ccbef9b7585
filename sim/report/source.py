"""The model behind a result."""

from __future__ import annotations

from sim.errors import InputError
from sim.model import Model
from sim.results.result import Result
from sim.scenario.loading import scenario_of


def model_of(result: Result, all_signals: bool = False) -> Model | None:
    """The model that gave a result; None if it came from a package that is not installed here.

    With `all_signals`, also None if `run.signals` left out some, which its drawing and figures may need.
    """
    try:
        scenario = scenario_of(result)
    except InputError:
        return None
    return None if all_signals and scenario.settings.signals is not None else scenario.model
