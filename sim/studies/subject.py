"""What a study may be given to work on."""

from __future__ import annotations

from sim.files import PathName
from sim.model import Model
from sim.scenario.loading import load_scenario
from sim.scenario.scenario import Scenario

Subject = Scenario | Model | PathName
"""A scenario, a model with its default run, or the path or bundled name of a scenario file."""


def as_scenario(subject: Subject) -> Scenario:
    if isinstance(subject, Scenario):
        return subject
    return Scenario(subject) if isinstance(subject, Model) else load_scenario(subject)
