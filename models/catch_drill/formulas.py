"""The sizing formulas of the catch drill, and the run beside them. None of the formulas uses the engine."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from sim.results.result import Check, Floats, Result

if TYPE_CHECKING:
    from models.catch_drill.model import CatchDrill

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


def released_speed(drill: CatchDrill) -> float:
    """The impact speed if the striker gets all the spring's work, from the dead centre to the face."""
    travel = 2 * drill.crank_radius + drill.gap
    steady = drill.preload - drill.barrel_friction + drill.moving_mass * 9.81 * math.sin(drill.tilt)
    work = steady * travel + drill.spring_stiffness * travel**2 / 2
    return math.sqrt(2 * max(work, 0.0) / drill.moving_mass)


def cocking_torque(drill: CatchDrill, speed: float) -> float:
    """The greatest torque from 60 to 180 degrees of a plain slider-crank, which the latched drill is.

    The link and half the rod are counted with the striker.
    """
    radius, rod, angle = drill.crank_radius, drill.rod_length, np.radians(np.linspace(60, 180, 1201))
    back = radius * (1 - np.cos(angle)) + rod - np.sqrt(rod**2 - (radius * np.sin(angle)) ** 2)
    lever = np.gradient(back, angle, edge_order=2)
    acceleration = np.gradient(lever, angle, edge_order=2) * speed**2
    mass = drill.moving_mass + drill.link_mass + drill.rod_mass / 2
    spring = drill.preload + drill.spring_stiffness * (back + drill.gap)
    pull = spring + drill.barrel_friction + mass * (acceleration + 9.81 * math.sin(drill.tilt))
    return float((pull * lever).max())


def checks(drill: CatchDrill, result: Result) -> list[Check]:
    metrics, radius, stiffness = result.metrics, drill.crank_radius, drill.spring_stiffness
    rate = float(metrics["blow_rate"])
    speed = float(metrics.get("mean_speed", drill.speed))
    sized = method_speed(radius, drill.striker_mass, drill.spring_mass, stiffness, drill.preload)
    links = (drill.rod_mass + drill.link_mass) / drill.moving_mass  # they take up to this share of the work
    steady = not drill.motor and result.window[0] >= drill.ramp_time and metrics["regime"] == "one blow a turn"

    def beside(
        metric: str,
        expected: float,
        formula: str,
        tolerance: float | None = None,
        note: str = "",
        name: str = "",
    ) -> Check:
        if not metrics["impact_speed"]:
            expected, note = math.nan, "no blow was struck"
        simulated, unit = float(metrics[metric]), result.metric_units[metric]
        return Check(name or metric.replace("_", " "), simulated, expected, unit, formula, tolerance, note)

    return [
        beside("draw_back", 2 * radius, "2 r", 0.01),
        beside("release_angle", math.pi, "the far dead centre", 0.01),
        beside("impact_speed", released_speed(drill), "m v² / 2 = the spring's work", 0.01 + links / 2),
        beside(
            "impact_speed",
            sized,
            "2 r ω₀ √(1 + mₛ/3m + F₀ / r ω₀² m)",
            note="the sizing method",
            name="impact speed, as sized",
        ),
        beside(
            "peak_spring_force",
            drill.preload + stiffness * (2 * radius + drill.gap),
            "F₀ + c (2 r + gap)",
            0.01,
        ),
        beside("flight_time", 4 * radius / sized if sized else math.nan, "4 r / v", note="an estimate"),
        beside(
            "cocking_torque",
            cocking_torque(drill, speed),
            "max (F + m s̈) ds/dφ",
            0.01 + links if steady else None,
            "" if steady else "it holds for steady blows at constant speed",
        ),
        beside(
            "cocking_torque",
            rule_torque(radius, stiffness),
            "M = 1.5 r² c",
            note="the spring drill's rule; it leaves out the preload",
            name="cocking torque, as sized",
        ),
        beside("mean_power", rule_torque(radius, stiffness) * speed, "M ω", note="a peak, and not a mean"),
        beside(
            "feed_force",
            drill.striker_mass * sized * rate,
            "m v n / 60",
            note="it leaves out the rebound, and the preload on the resting striker",
        ),
    ]
