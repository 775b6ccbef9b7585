"""The formulas that an engineer would check the air drill with."""

from __future__ import annotations

import math

import numpy as np

ATMOSPHERE = 101325.0
_DENSITY = ATMOSPHERE / (287.05 * 293.15)


def adiabatic_pressure(first_volume: float, volume: float) -> float:
    """Of outside air that is shut in, by Poisson's law."""
    return float(ATMOSPHERE * (first_volume / volume) ** 1.4)


def blow_impulse(mass: float, speed: float, restitution: float) -> float:
    """On a fixed face."""
    return (1 + restitution) * mass * speed


def blow_loss(mass: float, speed: float, restitution: float) -> float:
    """The energy that a fixed face keeps."""
    return (1 - restitution**2) * mass * speed**2 / 2


def idling_pressure(bore: float, radius: float, rod: float, speed: float, port_area: float) -> float:
    """Above that outside, as the piston at its fastest drives air of constant density through the ports."""
    angle = np.linspace(0.0, math.pi, 721)
    across = radius * np.sin(angle)
    fastest = (speed * across * (1 - radius * np.cos(angle) / np.sqrt(rod**2 - across**2))).max()
    return float(_DENSITY / 2 * (fastest * math.pi * bore**2 / 4 / port_area) ** 2)
