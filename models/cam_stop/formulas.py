"""The cam-stop's closed forms, in u: the carrier's speed as a share of that which stops the output."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from models.cam_stop.parameters import CamStopParameters
from models.closed_laws import CLOSED_LAWS
from sim.results.result import Floats

_STEPS = 20_000
_TIMES = (np.arange(_STEPS) + 0.5) / _STEPS  # midpoints through the slowing phase; a mean is good to 1e-9


def slowing(law: str) -> Floats:
    """u at even steps of time through the slowing phase."""
    return CLOSED_LAWS[law].speed(_TIMES)


@dataclass(frozen=True)
class Losses:
    """The differential's ratio i0, and the share of its power that each coupling loses."""

    ratio: float
    gear: float
    cam: float
    differential: float

    @classmethod
    def of(cls, machine: CamStopParameters) -> Losses:
        return cls(machine.ratio, machine.gear_loss, machine.cam_loss, machine.differential_loss)

    def published_efficiency(self, u: Any) -> Any:
        """The source's estimate, which adds the three losses to first order. Each term is divided by i0."""
        useful = abs(1 - u)
        lost = self.gear + self.cam / (1 - self.cam) * abs(u) + self.differential * abs(1 - u - u / (self.ratio - 1))
        return useful / (useful + lost)

    def exact_efficiency(self, u: Floats) -> Floats:
        """From the balance of torques against a resisting output, each loss taken the way its power flows."""
        carrier_speed = u * self.ratio / (self.ratio - 1)
        sun_torque = self.ratio * (1 - self.differential) ** np.sign(carrier_speed - 1)
        carrier_power = (1 - sun_torque) * carrier_speed
        supplied = sun_torque / (1 - self.gear) + carrier_power * (1 - self.cam) ** -np.sign(carrier_power)
        return self.ratio * (1 - u) / supplied
