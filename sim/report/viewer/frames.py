"""What player.js plays: the frames of `animate`, without its figure, so that they are ready at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from sim.drawing import timing
from sim.drawing.film import readings, too_fast
from sim.drawing.page import sketch_data
from sim.drawing.scene import general_sketch, motion_of, pose_as_given, sketch_of
from sim.drawing.stage import MARGIN, find_room, leader_lines
from sim.figures.labels import Placed, legible
from sim.figures.series import Span
from sim.figures.shapes import Label, Shape, Sketch, bounds
from sim.model import Model
from sim.report.viewer.curves import packed
from sim.results.result import Result
from sim.scenario.scenario import Scenario

FRAMES = 200
_PATIENCE = 0.5  # seconds: a run that took longer is not repeated for closer samples


class Animator:
    """Draws into a `room` of width + i height, in points.

    A `draft` is for while a slider moves: it keeps the labels where they last were, and never repeats the run.
    """

    def __init__(self) -> None:
        self._places: list[Placed] = []

    def frames(
        self,
        scenario: Scenario | None,
        result: Result,
        span: Span,
        signals: Sequence[str],
        room: complex,
        draft: bool = False,
    ) -> dict[str, Any]:
        """The mechanism and the signals' values during `span`. Without a scenario, only the values."""
        times = timing.frame_times(span, timing.blows(result, span), FRAMES)
        notes: list[str] = []
        if scenario is not None:
            result, notes = timing.closely_sampled(scenario, result, times, 0.0 if draft else _PATIENCE)
        motion, picture = motion_of(result, times), None
        if scenario is not None and scenario.settings.signals is not None:
            notes = ["The mechanism is not drawn, because run.signals leaves out some of its motion."]
        elif scenario is not None:
            picture = self._picture(sketch_of(scenario.model, motion), room, draft)
            notes += too_fast(scenario.model, motion)
        values = {name: motion(name) for name in signals}
        return {
            "times": times.tolist(),
            "picture": picture,
            "values": {name: packed(each) for name, each in values.items()},
            "readings": {name: readings(each, result.signals[name].unit) for name, each in values.items()},
            "notes": [] if draft else notes,
        }

    def as_given(self, model: Model, room: complex) -> dict[str, Any]:
        """One frame, of a mechanism that cannot be assembled."""
        mechanism = model.build()
        picture = self._picture(general_sketch(mechanism, pose_as_given(mechanism)), room, draft=False)
        notes = ["The parts as given; a red line is a joint that is open."]
        return {"times": [], "picture": picture, "values": {}, "readings": {}, "notes": notes}

    def _picture(self, sketch: Sketch, room: complex, draft: bool) -> dict[str, Any]:
        shapes = [item for item in sketch if isinstance(item, Shape)]
        labels = legible([item for item in sketch if isinstance(item, Label)])
        low, high = bounds(sketch)
        inner, size = room - 2 * MARGIN * (1 + 1j), high - low
        scale = 1 / max(size.real / inner.real, size.imag / inner.imag)
        origin, places = (room - scale * (low + high)) / 2, self._places
        if not draft or len(places) != len(labels):
            frames = range(max(np.size(item.place) for item in sketch))
            places = self._places = find_room(shapes, labels, frames, origin, scale, room)
        shapes += leader_lines(labels, places, scale)
        data = sketch_data(shapes, labels, [place.offset for place in places], origin, scale, room.imag)
        return data | {"size": (room.real, room.imag)}
