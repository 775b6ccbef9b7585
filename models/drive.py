"""The motor of a drill: an ideal one that holds its speed, or a real one; and how it fared."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import model_validator

from sim.display import show
from sim.errors import InputError
from sim.inputs.fields import Declared, Inertia, Number, field
from sim.mechanics.elements import Motor
from sim.mechanics.elements.nameplates import Induction, Universal
from sim.results.result import Metric, Result

_GAINING = 1.002  # of one turn's mean speed over the last; more would pass for a part of the ripple


class RealMotor(Declared):
    """A motor that starts from rest and slows under load. The model's `speed` is then only nominal."""

    induction: Induction | None = field(None, "An induction motor's nameplate")
    universal: Universal | None = field(None, "A universal motor's nameplate")
    inertia: Inertia = field(help="Of its rotor, at its own shaft", gt=0)
    ratio: Number = field(1.0, "Its own speed over the crank's", gt=0)

    @model_validator(mode="after")
    def _one_nameplate(self) -> Self:
        if (self.induction is None) == (self.universal is None):
            raise InputError("give one nameplate: induction or universal", "induction")
        return self


def motor(real: RealMotor | None, speed: float, ramp_time: float, **place: Any) -> Motor:
    """`place` is the element's `between` or `on`."""
    return Motor(**place, **dict(real)) if real else Motor(**place, speed=speed, ramp_time=ramp_time)


def motor_state(result: Result) -> Literal["running", "starting", "stalled"]:
    """A motor has stalled if it has turned back, or stands, and has made no forward turn in the last third.

    It is still starting while each of its last turns is clearly faster than the one before.
    """
    ends, speed = result.cycles["end"], result.signals["motor.speed"]
    means = [0.0, *result.cycles["motor.speed.mean"].tolist()][-3:]
    if means[-1] > 0 and ends[-1] > 2 / 3 * result.window[1]:
        return "starting" if all(after > _GAINING * before for before, after in pairwise(means)) else "running"
    # A shaft that had been gaining speed all along would have finished its turn by now: this one rocks.
    rocks = speed.max * (result.window[1] - (ends[-1] if len(ends) else 0.0)) > 2 * math.tau
    return "stalled" if rocks or speed.min < 0 or speed.final < 0.02 * speed.max else "starting"


def motor_metrics(result: Result) -> dict[str, Metric]:
    """The mean speed in the last turn, its ripple (range over mean), and the time to reach 95% of it."""
    cycles, state = result.cycles, motor_state(result)
    mean, ripple, started = result.signals["motor.speed"].mean, math.nan, math.nan
    if state == "running":
        means = cycles["motor.speed.mean"]
        mean = means[-1]
        ripple = (cycles["motor.speed.max"][-1] - cycles["motor.speed.min"][-1]) / mean
        started = cycles["start"][(means >= 0.95 * mean).argmax()]
    return {
        "motor_state": Metric(state),
        "mean_speed": Metric(mean, "rad/s"),
        "speed_ripple": Metric(ripple),
        "start_up_time": Metric(started, "s"),
    }


def motor_advice(result: Result) -> list[str]:
    state = result.metrics.get("motor_state")
    if state == "stalled":
        torque = show(result.signals["motor.torque"].max, "N*m")
        return [f"The motor has stalled: {torque} does not turn its load. Use a stronger one or a greater ratio."]
    return ["The motor is still starting as the run ends; run for longer."] if state == "starting" else []
