"""A run of the cam-stop beside its formulas."""

from __future__ import annotations

from math import nan, tau

import numpy as np

from models.cam_stop.formulas import Losses, slowing
from models.cam_stop.parameters import CamStopParameters
from models.closed_laws import NO_CLOSED_FORM
from models.phases import compared, share, too_short
from sim.results.result import Check, Result


def checks(machine: CamStopParameters, result: Result) -> list[Check]:
    law, losses, short = machine.law, Losses.of(machine), too_short(result)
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


def _circulation(machine: CamStopParameters, result: Result) -> Check:
    """The greatest residual at any instant of circulating (1 - u) = useful u, over the peak useful power."""
    residual = share(result.signals["power.misfit"].peak, result.signals["differential.power"].peak)
    why_not = "it needs differential_loss = 0" if machine.differential_loss else ""
    why_not = why_not or ("no power flows" if np.isnan(residual) else "")
    formula = "circulating / useful = u / (1 - u)"
    return Check("misfit of circulating power", residual, nan if why_not else 0.0, "", formula, 1e-6, why_not)
