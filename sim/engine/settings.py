"""The [run] table of a scenario."""

from __future__ import annotations

import math
from typing import Literal, Self

from pydantic import model_validator

from sim.display import show
from sim.errors import InputError
from sim.inputs.fields import Declared, Expression, Frequency, Number, Time, field

StartKind = Literal["given", "equilibrium", "running"]

_USUAL_SAMPLES = 10_000


class RunSettings(Declared):
    """How long to run, and how closely."""

    duration: Time = field(1.0, "The time to simulate", ge=1e-9, le=1e7)
    measure_from: Time = field(0.0, "Metrics and extremes cover this time to the end", ge=0)
    sample_rate: Frequency | None = field(
        None, "Of the stored trace only; it changes no result. By default about 10,000 samples in all", gt=0
    )
    tolerance: Number = field(1e-8, "Error in a step, as a fraction of each motion and force", ge=1e-13, le=1e-2)
    start: StartKind = field(
        "given", "Start as the parts are given, at rest where the forces balance, or balanced with the drives at speed"
    )
    method: Literal["auto", "explicit", "implicit"] = field(
        "auto", 'Of integration: DOP853, or Radau IIA for stiff mechanisms; "auto" changes as stiffness comes and goes'
    )
    stop_when: Expression | None = field(
        None, 'A condition, such as "=ram.position > 80 mm", that ends the run before its duration is over'
    )
    signals: tuple[str, ...] | None = field(None, "Measure and store only these, which is faster; by default all")
    max_steps: int = field(1_000_000_000, "Stop a run that is going to need more steps than this", ge=1)
    specialise: bool | None = field(
        None,
        "Turn this mechanism's equations into machine code; by default when that pays. It changes no result",
    )

    @model_validator(mode="after")
    def _window_is_open(self) -> Self:
        if self.measure_from >= self.duration and "duration" in self.model_fields_set:
            problem = f"must be before the end of the run, {show(self.duration, 's')}; lower it, or run longer"
            raise InputError(problem, "measure_from")
        return self

    @property
    def samples_per_second(self) -> float:
        """The sample rate, with the default worked out: 1, 2 or 5 times a power of ten."""
        if self.sample_rate is not None:
            return self.sample_rate
        least = _USUAL_SAMPLES / self.duration
        decade = 10.0 ** math.floor(math.log10(least))
        return next(digit * decade for digit in (1, 2, 5, 10) if digit * decade >= least * (1 - 1e-9))
