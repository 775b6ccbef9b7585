"""The size of each state's motion, in which the steady cycle measures every distance."""

from __future__ import annotations

from math import tau

import numpy as np

from sim.engine.simulation import Simulation
from sim.results.result import Floats

_LEAST_MOTION = 1e-3  # of the greatest among connected parts
_LEAST_TRAVEL = 1e-5  # of a position, so that a perturbation stands clear of its rounding


def scale_of(run: Simulation, period: float) -> Floats:
    """A part that hardly moves is measured by those connected to it, and one that travels on by one cycle's travel."""
    statics, state = run.statics, run.state
    travels, speeds, first_order = run.integration.scales
    travels, instant = np.minimum(travels, speeds * period / tau), run.instant(run.time, state)
    for subsystem in statics.subsystems:
        own = [statics.column[i] for i in subsystem.component.coordinates if i in statics.column]
        if own:
            scales = subsystem.constraints.scales(instant)
            least = _LEAST_TRAVEL * np.where(scales.sizes > 0, scales.sizes, 0.0 if travels[own].any() else 1.0)
            for sizes, rounding in ((travels, least), (speeds, least * tau / period)):
                beside = _LEAST_MOTION * (sizes[own] / scales.units).max() * scales.units
                sizes[own] = np.max([sizes[own], beside, rounding], axis=0)
    return np.concatenate([travels, speeds, np.where(first_order > 0, first_order, 1.0)])
