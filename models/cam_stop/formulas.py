"""The cam-stop's closed forms, in u: the carrier's speed as a share of that which stops the output."""

from __future__ import annotations

from dataclasses import dataclass
from math import nan, tau
from typing import TYPE_CHECKING, Any

import numpy as np

from models.closed_laws import CLOSED_LAWS, NO_CLOSED_FORM
from models.phases import compared, share, too_short
from sim.results.result import Check, Floats, Result

if TYPE_CHECKING:
    from models.cam_stop.model import CamStop

TINY = 1e-30  # keeps a ratio defined where its terms all vanish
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

    def published_efficiency(self, u: Any) -> Any:
        """The source's estimate, which adds the three losses to first order."""
        overall = self.ratio * (1 - u)
        relative = abs(overall - self.ratio * u / (self.ratio - 1))
        cam_branch = self.cam / (1 - self.cam) * self.ratio * abs(u)
        lost = self.gear * self.ratio + cam_branch + self.differential * relative
        return 1 - lost / (abs(overall) + lost + TINY)

    def exact_efficiency(self, u: Floats) -> Floats:
        """From the balance of torques against a resisting output, each loss taken the way its power flows."""
        carrier_speed = u * self.ratio / (self.ratio - 1)
        sun_torque = self.ratio * (1 - self.differential) ** np.sign(carrier_speed - 1)
        carrier_power = (1 - sun_torque) * carrier_speed
        supplied = sun_torque / (1 - self.gear) + carrier_power * (1 - self.cam) ** -np.sign(carrier_power)
        return self.ratio * (1 - u) / supplied


def checks(machine: CamStop, result: Result) -> list[Check]:
    law, losses, short = machine.law, machine.losses, too_short(result)
    published = exact = nan
    why_not = short or ("the input's speed is not constant" if machine.motor else "")
    if isinstance(law, str):
        published = losses.published_efficiency(slowing(law)).mean()
        exact = losses.exact_efficiency(slowing(law)).mean()
    else:
        why_not = NO_CLOSED_FORM
    overruns = "the output does not resist throughout" if result.signals["slowing.overrun"].max else ""
    return [
        compared(result, "output_advance", tau * machine.ratio, "2π i0", 1e-6, short),
        compared(result, "mean_slowing_efficiency", published, "the source's, on the law's speeds", 1e-5, why_not),
        compared(result, "simulated_slowing_efficiency", exact, "balance of torques", 1e-5, why_not or overruns),
        _circulation(machine, result),
    ]


def _circulation(machine: CamStop, result: Result) -> Check:
    """The worst misfit at any instant of circulating (1 - u) = useful u, over the peak useful power."""
    misfit = share(result.signals["power.misfit"].peak, result.signals["differential.power"].peak)
    why_not = "it needs differential_loss = 0" if machine.differential_loss else ""
    why_not = why_not or ("no power flows" if np.isnan(misfit) else "")
    formula = "circulating / useful = u / (1 - u)"
    return Check("misfit of circulating power", misfit, nan if why_not else 0.0, "", formula, 1e-6, why_not)
