"""The motor of a drill: an ideal one that holds its speed, or a real one; and how it fared."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import model_validator

from sim.errors import InputError
from sim.inputs.fields import Declared, Inertia, Number, field
from sim.mechanics.elements import Motor
from sim.mechanics.elements.nameplates import Induction, Universal
from sim.model import Mechanism
from sim.model.stall import find_stall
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


def motor_state(mechanism: Mechanism, result: Result) -> Literal["running", "starting", "stalled"]:
    """Unless it has stalled, a motor is still starting while each turn is clearly faster than the one before."""
    if find_stall(mechanism, "motor", result):
        return "stalled"
    ends, means = result.cycles["end"], [0.0, *result.cycles["motor.speed.mean"].tolist()][-3:]
    turning = means[-1] > 0 and ends[-1] > 2 / 3 * result.window[1]
    gaining = all(after > _GAINING * before for before, after in pairwise(means))
    return "running" if turning and not gaining else "starting"


def motor_metrics(mechanism: Mechanism, result: Result) -> dict[str, Metric]:
    """The mean speed in the last turn, its ripple (range over mean), and the time to reach 95% of it."""
    cycles, state = result.cycles, motor_state(mechanism, result)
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
    """A stall is warned of as in any mechanism, and not here."""
    starting = result.metrics.get("motor_state") == "starting"
    return ["The motor is still starting as the run ends; run for longer."] if starting else []


def not_running(result: Result) -> bool:
    """Whether a real motor has stalled or is still starting. Advice on the machine's work is then of no use."""
    return result.metrics.get("motor_state", "running") != "running"
