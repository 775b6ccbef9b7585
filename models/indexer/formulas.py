"""The indexer's closed forms: input torque, and the pressure angle of its unloader cam."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import nan

import numpy as np
from numpy.typing import ArrayLike

from models.closed_laws import CLOSED_LAWS
from models.indexer.parameters import Indexing
from sim.results.result import Floats

_SPEEDS = np.linspace(1.0, 0.0, 2001)  # the law's s while the wheel slows; a peak is then good to 1e-6
_RATIOS = 400  # prime radii tried before a search closes in


@dataclass(frozen=True)
class Charging:
    """The phase in which the wheel slows over `cam_angle`, and lifts a lever as long as the centre distance.

    `sense` is +1 if the cam under the roller moves away from the lever's pivot, and -1 if towards it.
    """

    law: str
    cam_angle: float
    swing: float
    preload: float
    sense: int

    @classmethod
    def of(cls, machine: Indexing, law: str) -> Charging:
        cam_angle = machine.speed_ratio * machine.start_angle / CLOSED_LAWS[law].velocity_factor
        sense = 1 if machine.rotation == "counter-clockwise" else -1
        return cls(law, cam_angle, machine.lever_swing, machine.preload_ratio, sense)

    @cached_property
    def lift(self) -> tuple[Floats, Floats]:
        """The lever's lift and its rate per cam angle, at even steps of time through the phase."""
        law, gain = CLOSED_LAWS[self.law], 1 + 2 * self.preload
        winding = np.sqrt(self.preload**2 + gain * np.maximum(1 - law.speed(_SPEEDS) ** 2, 0.0))
        rate = gain * law.slope(_SPEEDS) / (winding * law.velocity_factor * self.cam_angle)
        return self.swing * (winding - self.preload), self.swing * rate

    def pressure_angles(self, radius_ratio: ArrayLike) -> Floats:
        """Through the phase (the last axis), for a prime radius of this many centre distances."""
        lift, rate = self.lift
        lever = 2 * np.arcsin(np.asarray(radius_ratio)[..., None] / 2) + lift
        return np.arctan2(abs(1 - np.cos(lever) + self.sense * rate), np.sin(lever))

    def peak_pressure_angle(self, radius_ratio: ArrayLike) -> Floats:
        return self.pressure_angles(radius_ratio).max(axis=-1)

    def ratios(self) -> Floats:
        """Radius ratios, up to the one that swings the lever into the line of centres."""
        return np.linspace(0.0, 2 * np.cos(self.swing / 2), _RATIOS + 1)[1:-1]

    @cached_property
    def best(self) -> tuple[float, float]:
        """The radius ratio with the lowest peak pressure angle, and that angle."""
        low, high = 0.0, float(self.ratios()[-1])
        for _ in range(7):  # the peak has one valley, and each round narrows it tenfold
            ratios = np.linspace(low, high, 21)
            peaks = self.peak_pressure_angle(ratios)
            least = int(peaks.argmin())
            low, high = ratios[max(least - 1, 0)], ratios[min(least + 1, 20)]
        return float(ratios[least]), float(peaks[least])

    def least_ratio(self, allowed: float) -> float:
        """The least radius ratio that keeps the pressure angle within `allowed`; NaN if there is none."""
        low, (high, lowest) = 0.0, self.best
        if lowest > allowed:
            return nan
        for _ in range(40):
            middle = (low + high) / 2
            low, high = (middle, high) if self.peak_pressure_angle(middle) > allowed else (low, middle)
        return high
