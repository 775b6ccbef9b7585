"""The run of a gear motor beside the statics of its pitch."""

from __future__ import annotations

import math

import numpy as np

from models.gear_motor.formulas import Pitch
from models.gear_motor.parameters import GearMotorParameters
from sim.results.result import Check, Result

_TORQUE = "To + Ti (rb + f Ro) / (rb + f Ri)"
_STEADY = 1e-3  # the change of mean speed from one turn to the next


def last_turn(result: Result, signal: str, figure: str = "mean") -> float:
    """A signal's mean, min or max over the shaft's last whole turn; NaN if it has made none."""
    values = result.cycles[f"{signal}.{figure}"]
    return float(values[-1]) if len(values) else math.nan


def checks(motor: GearMotorParameters, result: Result, start_angle: float) -> list[Check]:
    pitch = Pitch.of(motor, motor.contact_ratio, motor.pumps)
    found = [] if motor.speed else [_breakaway(motor, result, pitch, start_angle)]
    if not len(result.cycles["start"]):
        return found
    speed = last_turn(result, "shaft.speed")
    displacement = math.tau * last_turn(result, "mesh.flow") / speed
    formula = "2π b (ra² - rw² - mean s²)"
    found.append(Check("displacement", displacement, pitch.displacement, "m^3", formula, 1e-5))

    why_not = unsteady(motor, result)
    torques = pitch.torque(pitch.places)
    figures = [("mean torque", last_turn(result, "shaft.power") / speed, pitch.mean_torque)]
    if motor.speed:
        figures.append(("least torque", last_turn(result, "shaft.torque", "min"), torques.min()))
        figures.append(("greatest torque", last_turn(result, "shaft.torque", "max"), torques.max()))
    tolerance: float | None = 1e-5 if motor.speed else _STEADY
    note = why_not
    if motor.friction and not (motor.speed or why_not):
        tolerance, note = None, "running free, the idler's inertia loads the teeth too"
    for name, simulated, expected in figures:
        formula = _TORQUE if motor.friction or name != "mean torque" else "V p / 2π"
        wanted = math.nan if why_not else float(expected)
        found.append(Check(name, simulated, wanted, "N*m", formula, tolerance, note))
    return found


def unsteady(motor: GearMotorParameters, result: Result) -> str:
    """Why the last turn does not stand for steady running, if it does not."""
    starts, speeds = result.cycles["start"], result.cycles["shaft.speed.mean"]
    if not len(starts) or starts[-1] < motor.rise_time:
        return "the shaft has made no whole turn at full pressure"
    if motor.speed or (len(speeds) > 1 and abs(speeds[-1] - speeds[-2]) <= _STEADY * speeds[-1]):
        return ""
    return "the speed has not settled"


def _breakaway(motor: GearMotorParameters, result: Result, pitch: Pitch, start_angle: float) -> Check:
    simulated = float(result.metrics["breakaway_pressure"])
    expected = float(pitch.breakaway_pressure(np.array(pitch.place(start_angle)), motor.load))
    why_not = ""
    if not (motor.rise_time and motor.load):
        why_not = "it needs a load, and a pressure that rises"
    elif not expected < motor.pressure * min(result.window[1] / motor.rise_time, 1.0) and math.isnan(simulated):
        why_not = "the pressure never gets that high"
    formula = f"p × load / ({_TORQUE})"
    return Check("breakaway pressure", simulated, math.nan if why_not else expected, "Pa", formula, 1e-3, why_not)
