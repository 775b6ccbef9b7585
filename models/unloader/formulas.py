"""The unloader's closed forms. Times are counted in stroke times T, and torques in peak inertia torques."""

from __future__ import annotations

from cmath import sqrt as complex_sqrt
from dataclasses import dataclass
from math import isclose, nan, pi, sqrt
from typing import TYPE_CHECKING, Any

import numpy as np

from models.closed_laws import CLOSED_LAWS, NO_CLOSED_FORM
from models.phases import compared, too_short
from sim.results.result import Check, Result

if TYPE_CHECKING:
    from models.unloader.model import Unloader

_TABLE_ERROR = 0.005  # of a shaped cam's torque, as a share of its peak: the cam is a spline through a table


def linear_stiffness(inertia: float, stroke_time: float) -> float:
    """The spring that swings this inertia through a harmonic stroke by itself."""
    return (pi / stroke_time) ** 2 * inertia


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


def checks(machine: Unloader, result: Result) -> list[Check]:
    found = _stroke_checks(machine, result)
    return found + _dwell_checks(machine, result) if machine.rings else found


def _stroke_checks(machine: Unloader, result: Result) -> list[Check]:
    """These are exact for a rigid shaft, and only a guide for an elastic one."""
    law, rigid = machine.law, machine.rigid_shaft
    factor = CLOSED_LAWS[law].acceleration_factor if isinstance(law, str) else nan
    torque = machine.driven_inertia * machine.swing * factor / machine.stroke_time**2
    why_not = too_short(result) or ("" if isinstance(law, str) else NO_CLOSED_FORM)
    speed_ratio, inertia_ratio = (
        machine.design_time / machine.stroke_time,
        machine.inertia / machine.driven_inertia,
    )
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
    if law == "harmonic" and not rigid:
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
    return found


def _dwell_checks(machine: Unloader, result: Result) -> list[Check]:
    settled = settled_unbalance(machine.design_time * sqrt(machine.shaft_stiffness / machine.inertia))
    ringing = Ringing(machine.stiffness_number, machine.damping_number)
    highest = ringing.unbalance(np.fmin(ringing.period / 2, machine.dwell_ratio))
    why_not = ""
    if machine.law != "harmonic" or not isclose(machine.design_time, machine.stroke_time):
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
