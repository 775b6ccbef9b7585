"""The sizing formulas of the catch drill, and the closed forms of its stroke."""

from __future__ import annotations

import math
from typing import TypeVar

import numpy as np

from models.catch_drill.parameters import CatchDrillParameters
from sim.results.result import Floats

Size = TypeVar("Size", float, Floats)


def striker_mass(energy: Size, impact_speed: float) -> Size:
    return 2 * energy / impact_speed**2


def crank_radius(blow_rate: Size) -> Size:
    """22.496 m over the blows in a minute, which holds the crank pin at 2.36 m/s."""
    return 22.496 / (60 * blow_rate)


def resonant_stiffness(mass: Size, blow_rate: float) -> Size:
    return mass * (math.tau * blow_rate) ** 2


def rule_torque(radius: float, stiffness: Size) -> Size:
    """The rule of thumb that was fitted to the spring drill."""
    return 1.5 * radius**2 * stiffness


def method_speed(radius: float, mass: float, spring_mass: float, stiffness: float, preload: float) -> float:
    """The method's impact speed, as the source writes it. The spring's mass cancels out of it."""
    natural = math.sqrt(stiffness / (mass + spring_mass / 3))
    under_root = 1 + spring_mass / (3 * mass) + preload / (radius * natural**2 * mass)
    return 2 * radius * natural * math.sqrt(max(under_root, 0.0))


def moving_mass(drill: CatchDrillParameters) -> float:
    """The striker and, after Rayleigh, a third of the spring."""
    return drill.striker_mass + drill.spring_mass / 3


def released_speed(drill: CatchDrillParameters) -> float:
    """The impact speed if the striker gets all the spring's work, from the dead centre to the face."""
    travel = 2 * drill.crank_radius + drill.gap
    steady = drill.preload - drill.barrel_friction + moving_mass(drill) * 9.81 * math.sin(drill.tilt)
    work = steady * travel + drill.spring_stiffness * travel**2 / 2
    return math.sqrt(2 * max(work, 0.0) / moving_mass(drill))


def cocking_torque(drill: CatchDrillParameters, speed: float) -> float:
    """The greatest torque from 60 to 180 degrees of a plain slider-crank, which the latched drill is.

    The link and half the rod are counted with the striker.
    """
    radius, rod, angle = drill.crank_radius, drill.rod_length, np.radians(np.linspace(60, 180, 1201))
    back = radius * (1 - np.cos(angle)) + rod - np.sqrt(rod**2 - (radius * np.sin(angle)) ** 2)
    lever = np.gradient(back, angle, edge_order=2)
    acceleration = np.gradient(lever, angle, edge_order=2) * speed**2
    mass = moving_mass(drill) + drill.link_mass + drill.rod_mass / 2
    spring = drill.preload + drill.spring_stiffness * (back + drill.gap)
    pull = spring + drill.barrel_friction + mass * (acceleration + 9.81 * math.sin(drill.tilt))
    return float((pull * lever).max())
