"""A run of the spring drill beside its formulas."""

from __future__ import annotations

import math

from models.blows import Blows, find_regime, timing_of
from models.spring_drill.formulas import periodic_speeds, slider_peaks
from models.spring_drill.parameters import SpringDrillParameters
from sim.results.result import Check, Result


def checks(drill: SpringDrillParameters, result: Result, blows: Blows) -> list[Check]:
    return [*_slider(drill, result), *_rules_of_thumb(drill, result), *_rigid_rock(drill, result, blows)]


def _slider(drill: SpringDrillParameters, result: Result) -> list[Check]:
    obliquity = drill.crank_radius / drill.rod_length if drill.drive == "crank" else 0.0
    start, end = result.window
    why_not = ""
    if drill.motor or start < drill.ramp_time:
        why_not = "the crank's speed is not constant"
    elif (end - start) * drill.speed < math.tau * (1 - 1e-9):
        why_not = "less than a turn is measured"
    elif obliquity > 0.5:
        why_not = "the rod is shorter than two crank radii, which is too short for this series"
    position, velocity, acceleration = (result.signals[f"slider.{n}"] for n in ("position", "velocity", "acceleration"))
    fastest, hardest = slider_peaks(drill.crank_radius, obliquity, drill.speed)
    neglected = obliquity**3 + 1e-5  # the series' next term, and what the run resolves
    return [
        Check(name, simulated, math.nan if why_not else expected, unit, formula, tolerance, why_not)
        for name, simulated, expected, unit, formula, tolerance in (
            ("slider stroke", position.max - position.min, 2 * drill.crank_radius, "m", "2 r", 1e-5),
            (
                "slider peak velocity",
                velocity.peak,
                fastest,
                "m/s",
                "max r ω (sin φ - (λ/2) sin 2φ)",
                neglected,
            ),
            ("slider peak acceleration", acceleration.peak, hardest, "m/s^2", "r ω² (1 + λ)", neglected),
        )
    ]


def _rules_of_thumb(drill: SpringDrillParameters, result: Result) -> list[Check]:
    torque, note = (
        1.5 * drill.crank_radius**2 * drill.spring_stiffness,
        "a rule of thumb, fitted to the study",
    )
    simulated_torque, simulated_power = (result.signals[name].peak for name in ("motor.torque", "motor.power"))
    return [
        Check("peak torque", simulated_torque, torque, "N*m", "M = 1.5 r² c", note=note),
        Check("peak power", simulated_power, torque * drill.speed, "W", "M ω", note="not the mean power"),
    ]


def _rigid_rock(drill: SpringDrillParameters, result: Result, blows: Blows) -> list[Check]:
    if drill.restitution is None:
        return []
    mass = drill.striker_mass + drill.spring_mass / 3
    regime, last = find_regime(timing_of(result), blows), blows.speeds[-1] if blows.speeds else 0.0
    tuning = math.sqrt(drill.spring_stiffness / mass) / drill.speed
    sag = (drill.preload + mass * 9.81 * math.sin(drill.tilt)) / drill.spring_stiffness
    expected, tolerance, note = math.nan, None, ""
    if drill.drive != "harmonic" or drill.motor or drill.barrel_friction:
        note = "it holds for a harmonic drive at constant speed, with no friction"
    elif regime.blows != 1 or not regime.turns:
        note = f"it holds for a single blow that repeats, and the regime is: {regime}"
    elif speeds := periodic_speeds(
        drill.crank_radius, drill.speed, tuning, drill.restitution, drill.gap - sag, regime.turns
    ):
        expected = min(speeds, key=lambda v: abs(v - last))
        settled = max(blows.speeds[-5:]) - min(blows.speeds[-5:]) < 1e-5 * last
        tolerance, note = (1e-4, "") if settled else (None, "the blows are still settling; run for longer")
    else:
        note = "no root keeps the striker clear of the rock between blows"
    formula = "(Δ + (1+e) v cot(π i q) / 2ω₀)² + ((1-e) v / 2ω)² = X²"
    found = [Check("impact speed", last if regime.blows else 0.0, expected, "m/s", formula, tolerance, note)]
    if not math.isnan(expected) and drill.restitution < 1 and abs(tuning - 1) > 1e-3:
        best = 2 * drill.crank_radius * tuning**2 / abs(tuning**2 - 1) * drill.speed / (1 - drill.restitution)
        found.append(Check("greatest impact speed", last, best, "m/s", "2 X ω / (1 - e)", note="at the best gap"))
    return found
