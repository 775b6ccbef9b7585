"""The named motion laws in closed form, for the machines' formulas.

The engine follows `sim.curves.laws`. These are written apart from it, so that a formula can check a run.
Each describes the half that speeds up, with s running from 0 at rest to 1 at full speed.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import cos, pi, sin

from sim.results.result import Floats

_FINE = np.linspace(0.0, 1.0, 20_001)


class ClosedLaw(NamedTuple):
    """The speed as a share of its peak, the derivative of that by s, and the peak velocity factor B."""

    speed: Callable[[Floats], Floats]
    slope: Callable[[Floats], Floats]
    velocity_factor: float

    @property
    def acceleration_factor(self) -> float:
        """C."""
        return 2 * self.velocity_factor * float(self.slope(_FINE).max())

    @property
    def power_factor(self) -> float:
        """The greatest speed times slope, which sets the peak power that an inertia takes."""
        return float((self.speed(_FINE) * self.slope(_FINE)).max())


def _power_law(n: int) -> ClosedLaw:
    return ClosedLaw(lambda s: s**n, lambda s: n * s ** (n - 1), n + 1.0)


def _polynomial(n: int, velocity_factor: float) -> ClosedLaw:
    return ClosedLaw(
        lambda s: (s * (2 - s)) ** n, lambda s: 2 * n * (1 - s) * (s * (2 - s)) ** (n - 1), velocity_factor
    )


def _modified_sine_speed(s: Floats) -> Floats:
    return np.where(s < 0.25, 1 - cos(2 * pi * s), 1 + 3 * sin(2 * pi * (s - 0.25) / 3)) / 4


def _modified_sine_slope(s: Floats) -> Floats:
    return np.where(s < 0.25, sin(2 * pi * s), cos(2 * pi * (s - 0.25) / 3)) * pi / 2


def _modified_trapezoid_speed(s: Floats) -> Floats:
    ramps = 1 - cos(2 * pi * np.minimum(s, 0.25)) + sin(2 * pi * np.maximum(s - 0.75, 0.0))
    return (ramps + 2 * pi * np.clip(s - 0.25, 0.0, 0.5)) / (2 + pi)


def _modified_trapezoid_slope(s: Floats) -> Floats:
    return sin(2 * pi * np.minimum(np.minimum(s, 1 - s), 0.25)) * 2 * pi / (2 + pi)


NO_CLOSED_FORM = "the law is a table"
CLOSED_LAWS = {
    "harmonic": ClosedLaw(lambda s: sin(pi * s / 2), lambda s: pi / 2 * cos(pi * s / 2), pi / 2),
    "cycloidal": ClosedLaw(lambda s: sin(pi * s / 2) ** 2, lambda s: pi / 2 * sin(pi * s), 2.0),
    "constant-acceleration": _power_law(1),
    "3-4-5": _polynomial(2, 15 / 8),
    "4-5-6-7": _polynomial(3, 35 / 16),
    "modified-sine": ClosedLaw(_modified_sine_speed, _modified_sine_slope, 4 * pi / (4 + pi)),
    "modified-trapezoid": ClosedLaw(_modified_trapezoid_speed, _modified_trapezoid_slope, 2.0),
    "quadratic-velocity": _power_law(2),
    "cubic-velocity": _power_law(3),
}
