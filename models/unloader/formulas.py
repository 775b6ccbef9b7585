"""The unloader's closed forms. Times are counted in stroke times T, and torques in peak inertia torques."""

from __future__ import annotations

from cmath import sqrt as complex_sqrt
from dataclasses import dataclass
from math import nan, pi, sqrt
from typing import Any

import numpy as np

from models.unloader.parameters import Train


def linear_stiffness(inertia: float, stroke_time: float) -> float:
    """The spring that swings this inertia through a harmonic stroke by itself."""
    return (pi / stroke_time) ** 2 * inertia


def similarity_numbers(train: Train, speed: float) -> tuple[float, float]:
    """N2 and P, with the camshaft at this speed."""
    time, inertia = train.stroke_angle / speed, train.driven_inertia + train.unloader_inertia
    return time * sqrt(train.shaft_stiffness / inertia), time * train.shaft_damping / (2 * inertia)


def settled_unbalance(stiffness_number: Any) -> Any:
    """What is left of the unbalanced torque once the ringing has died, from N2."""
    return 1 / (1 + (stiffness_number / pi) ** 2)


def torque_cut(speed_ratio: Any, inertia_ratio: float) -> Any:
    """The share taken off a rigid train's peak torque, at speed / design speed and (I1 + I2) / I1."""
    return 1 - inertia_ratio * abs(1 - 1 / speed_ratio**2)


@dataclass(frozen=True)
class Ringing:
    """A dwell entered with no twist, with the linear spring, for the similarity numbers N2 and P."""

    stiffness_number: float
    damping_number: float

    @property
    def _frequency_squared(self) -> float:
        return self.stiffness_number**2 + pi**2 - self.damping_number**2

    @property
    def period(self) -> float:
        """2 pi / N; NaN if the damping is too heavy for ringing."""
        return 2 * pi / sqrt(self._frequency_squared) if self._frequency_squared > 0 else nan

    def unbalance(self, time: Any) -> Any:
        """M at a time since the dwell began."""
        n, p = complex_sqrt(self._frequency_squared) or 1e-6, self.damping_number
        fading = sum((1 + p / root) / 2 * np.exp((root - p) * time) for root in (1j * n, -1j * n))
        return (1 - np.real(fading)) * settled_unbalance(self.stiffness_number)
