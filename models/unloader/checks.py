"""A run of the unloader beside its formulas."""

from __future__ import annotations

from dataclasses import replace
from math import isclose, isnan, nan, pi, sqrt, tau

import numpy as np

from models.closed_laws import CLOSED_LAWS, NO_CLOSED_FORM
from models.phases import compared, too_short
from models.unloader.formulas import Ringing, settled_unbalance, similarity_numbers, torque_cut
from models.unloader.parameters import UnloaderParameters
from sim.results.result import Check, Result

_TABLE_ERROR = 0.005  # of a shaped cam's torque, as a share of its peak: the cam is a spline through a table


def checks(machine: UnloaderParameters, result: Result) -> list[Check]:
    found = _stroke_checks(machine, result)
    return found + _dwell_checks(machine, result) if machine.rings else found


def _stroke_checks(machine: UnloaderParameters, result: Result) -> list[Check]:
    """These are exact for a rigid shaft, and only a guide for an elastic one."""
    law, rigid = machine.law, machine.rigid_shaft
    factor = CLOSED_LAWS[law].acceleration_factor if isinstance(law, str) else nan
    torque = machine.driven_inertia * machine.swing * factor / machine.stroke_time**2
    why_not = too_short(result) or ("" if isinstance(law, str) else NO_CLOSED_FORM)
    speed_ratio = machine.speed / (machine.design_speed or machine.speed)
    inertia_ratio = 1 + machine.unloader_inertia / machine.driven_inertia
    cut = torque_cut(speed_ratio, inertia_ratio)
    leeway = (_TABLE_ERROR if machine.shaped else 1e-5) * inertia_ratio / speed_ratio**2 / (abs(cut) or 1.0)
    unsuited = "" if machine.shaped or law == "harmonic" else "a linear spring suits the harmonic law only"
    cut_formula = "rigid shaft: 1 - |1 - (ωd/ω)²| (I1 + I2) / I1"
    found = [
        compared(
            result,
            "plain_stroke_torque",
            torque,
            "rigid shaft: I1 G C / T²",
            1e-5 if rigid else None,
            why_not,
        ),
        compared(
            result,
            "stroke_torque_cut",
            cut,
            cut_formula,
            leeway if rigid else None,
            too_short(result) or unsuited,
        ),
    ]
    if rigid:
        return found
    if law == "harmonic":
        twist = torque / machine.shaft_stiffness
        found.append(
            compared(
                result,
                "plain_positioning_error",
                twist,
                "stiff, damped shaft: about G C / N1²",
                None,
                why_not,
            )
        )
    reasons = _why_only_a_guide(machine)
    return [replace(check, note=check.note or reasons[check.name]) for check in found]


def _why_only_a_guide(machine: UnloaderParameters) -> dict[str, str]:
    """For each of the formulas for a rigid or stiff shaft, why a run on this shaft differs from it."""
    stiffness, damping = machine.shaft_stiffness, machine.shaft_damping
    periods = machine.stroke_time * sqrt(stiffness / machine.driven_inertia) / tau
    damping_ratio = damping / (2 * sqrt(stiffness * machine.driven_inertia))
    in_dwell = machine.dwell_ratio / Ringing(*similarity_numbers(machine, machine.speed)).period
    if not machine.rings or isnan(in_dwell):
        cut = "this shaft twists in the dwell, and each stroke starts from that twist"
    elif abs(in_dwell - round(in_dwell)) < 0.01:
        cut = "the shaft is tuned; its damping leaves some twist as each stroke starts"
    else:
        cut = (
            f"a dwell holds {in_dwell:.2f} periods of ringing, not a whole number, so each stroke starts twisted "
            "(see the scenario unloader-tuned)"
        )
    return {
        "plain_stroke_torque": (
            f"this shaft is elastic, with {periods:.2g} natural periods in a stroke, and its vibration changes the "
            "torque (rigid_shaft = true gives a verdict)"
        ),
        "stroke_torque_cut": cut,
        "plain_positioning_error": (
            f"it leaves out the vibration of this shaft, whose damping ratio is {damping_ratio:.2g}"
        ),
    }


def _dwell_checks(machine: UnloaderParameters, result: Result) -> list[Check]:
    design_speed = machine.design_speed or machine.speed
    settled = settled_unbalance(similarity_numbers(machine, design_speed)[0])
    ringing = Ringing(*similarity_numbers(machine, machine.speed))
    highest = ringing.unbalance(np.fmin(ringing.period / 2, machine.dwell_ratio))
    why_not = ""
    if machine.law != "harmonic" or not isclose(design_speed, machine.speed):
        why_not = "it needs the harmonic law at the design speed"
    elif result.window[0] > machine.stroke_time or result.window[1] < (1 - 1e-9) * pi / machine.speed:
        why_not = "the first dwell is not measured"
    first = result.signals["dwell.first_unbalance"].max
    return [
        compared(result, "settled_unbalance", settled, "1 / (1 + N2²/π²)", 1e-6),
        Check(
            "peak unbalance in the first dwell",
            first,
            nan if why_not else highest,
            "",
            "the greatest M(t)",
            1e-4,
            why_not,
        ),
    ]
