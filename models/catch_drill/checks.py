"""A run of the catch drill beside its formulas."""

from __future__ import annotations

import math

from models.catch_drill.formulas import cocking_torque, method_speed, moving_mass, released_speed, rule_torque
from models.catch_drill.parameters import CatchDrillParameters
from sim.results.result import Check, Result


def checks(drill: CatchDrillParameters, result: Result) -> list[Check]:
    metrics, radius, stiffness = result.metrics, drill.crank_radius, drill.spring_stiffness
    rate = float(metrics["blow_rate"])
    speed = float(metrics.get("mean_speed", drill.speed))
    sized = method_speed(radius, drill.striker_mass, drill.spring_mass, stiffness, drill.preload)
    links = (drill.rod_mass + drill.link_mass) / moving_mass(drill)  # they take up to this share of the work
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
