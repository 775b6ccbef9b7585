"""The units of the columns of a result's tables."""

from __future__ import annotations

import numpy as np

from sim.display import engineering
from sim.results.record import RunRecord


def event_units(result: RunRecord) -> dict[str, str]:
    """Speed and impulse are angular for an element that has a torque, so a column may hold both kinds.

    It may be either where `run.signals` has left out the element's force or torque.
    """
    events, turning = result.events, set()
    for element in np.unique(events["element"]):
        own = events["element"] == element
        if f"{element}.torque" in result.signals:
            turning.add(True)
        elif f"{element}.force" in result.signals:
            turning.add(False)
        elif np.nan_to_num([events["speed"][own], events["impulse"][own]]).any():
            turning |= {False, True}
    sides = sorted(turning) or [False]
    return {
        "time": "s",
        "speed": " or ".join("rad/s" if angular else "m/s" for angular in sides),
        "impulse": " or ".join("N*m*s" if angular else "N*s" for angular in sides),
    }


def cycle_units(result: RunRecord) -> dict[str, str]:
    signals = {column: column.rpartition(".")[0] for column in result.cycles}
    return {column: result.signals[signal].unit if signal else "s" for column, signal in signals.items()}


def shown_unit(unit: str, size: float, si: bool) -> tuple[str, float]:
    """The label and the factor for values of about this size: SI, or engineers' units with times in seconds."""
    return (unit, 1.0) if si or unit == "s" or " or " in unit else engineering(unit, size)
