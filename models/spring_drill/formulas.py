"""The formulas that an engineer would check the spring drill with."""

from __future__ import annotations

import math

import numpy as np

RESONANT = 1e-7
"""A frequency ratio this near to 1 is 1."""
_FLIGHT = np.linspace(0.0, 1.0, 2001)[1:-1]


def slider_peaks(radius: float, obliquity: float, speed: float) -> tuple[float, float]:
    """The greatest velocity and acceleration of s = -r (cos p + (l/4)(1 - cos 2p)), with l = r/L."""
    cosine = -2 * obliquity / (1 + math.sqrt(1 + 8 * obliquity**2))
    velocity = math.sqrt(1 - cosine**2) * (1 - obliquity * cosine)
    return radius * speed * velocity, radius * speed**2 * (1 + obliquity)


def periodic_speeds(radius: float, speed: float, tuning: float, e: float, gap: float, turns: int) -> list[float]:
    """The impact speeds at which a harmonic drive strikes a rigid rock once in `turns`, and is clear between.

    `tuning` is q, the striker's natural frequency over the crank's speed. The motion is the forced swing plus
    a free one that is symmetric about the middle of the flight.
    """
    resonant = abs(tuning - 1) < RESONANT
    q = 1 + RESONANT if resonant else tuning
    natural, half = q * speed, math.pi * turns * q
    if abs(math.sin(half)) < 1e-12:
        return []
    swing = radius * q**2 / abs(q**2 - 1)
    a, b = (1 + e) / (2 * natural * math.tan(half)), (1 - e) / (2 * speed)
    discriminant = (a * gap) ** 2 - (a**2 + b**2) * (gap**2 - swing**2)
    if discriminant < 0:
        return []
    found = []
    for v in ((-a * gap + side * math.sqrt(discriminant)) / (a**2 + b**2) for side in (1, -1)):
        crank = math.tau * turns * _FLIGHT
        forced = (gap + a * v) * np.cos(crank) + b * v * np.sin(crank)
        free = -(1 + e) * v / (2 * natural * math.sin(half)) * np.cos(q * crank - half)
        if v > 0 and (forced + free).max() < gap:
            found.append(math.pi * turns * radius * speed / (1 + e) if resonant else v)
    return found


def best_gap(impact_speed: float, speed: float, tuning: float, e: float) -> float:
    """The gap at which one blow a turn is fastest for its crank. It grows without bound towards a whole `tuning`."""
    return -(1 + e) * impact_speed / (2 * tuning * speed * math.tan(math.pi * tuning))


def radius_for(impact_speed: float, speed: float, tuning: float, e: float, gap: float) -> float:
    """The crank radius at which this impact speed solves the equation of one blow a turn."""
    if abs(tuning - 1) < RESONANT:
        return (1 + e) * impact_speed / (math.pi * speed)
    swing = math.hypot(gap - best_gap(impact_speed, speed, tuning, e), (1 - e) * impact_speed / (2 * speed))
    return swing * abs(tuning**2 - 1) / tuning**2
