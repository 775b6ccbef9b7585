"""The model behind a result."""

from __future__ import annotations

from sim.errors import InputError
from sim.model import Model
from sim.results.result import Result
from sim.scenario.loading import scenario_of


def model_of(result: Result) -> Model | None:
    """The model that gave a result; None if it came from a package that is not installed here."""
    try:
        return scenario_of(result).model
    except InputError:
        return None
