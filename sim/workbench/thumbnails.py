"""The gallery's pictures: each bundled mechanism as it is assembled."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from sim.drawing.page import sketch_data
from sim.drawing.scene import motion_of, sketch_of
from sim.errors import InputError
from sim.figures.shapes import Shape, bounds
from sim.model.running import to_stderr, with_simulation
from sim.scenario.catalogue import bundled_scenarios
from sim.scenario.loading import load_scenario

_ROOM = 420 + 170j  # points; it is shown smaller, so that its lines are fine
_FILLED = 0.94
_INSTANT = 1e-6  # of the run's duration


def thumbnail(name: str) -> dict[str, Any]:
    """For sketch.js. A scenario of the user's has none, as it is not run before it is opened."""
    if name not in bundled_scenarios():
        raise InputError("is not a bundled scenario", source=name)
    return _picture(name)


@functools.cache
def _picture(name: str) -> dict[str, Any]:
    """Only the first instant is run, and no labels are drawn."""
    scenario = load_scenario(bundled_scenarios()[name])
    model, settings = scenario.model, scenario.settings
    instant = settings.replace(duration=max(_INSTANT * settings.duration, 1e-9), measure_from=0.0, signals=None)
    result = with_simulation(lambda run: run.run(model.name), model, model.build(), instant, True, to_stderr)
    sketch = sketch_of(model, motion_of(result, np.zeros(1)))
    shapes = [item for item in sketch if isinstance(item, Shape)]
    low, high = bounds(list(shapes))
    scale = _FILLED / max((high - low).real / _ROOM.real, (high - low).imag / _ROOM.imag)
    data = sketch_data(shapes, [], [], (_ROOM - scale * (low + high)) / 2, scale, _ROOM.imag)
    return data | {"size": (_ROOM.real, _ROOM.imag)}
