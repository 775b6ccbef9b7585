"""The SI units of the columns of a result's events and cycles."""

from __future__ import annotations

import numpy as np

from sim.results.record import RunRecord


def event_units(result: RunRecord) -> dict[str, str]:
    """Speed and impulse are angular for an element that has a torque, so a column may hold both kinds."""
    turning = {f"{element}.torque" in result.signals for element in np.unique(result.events["element"])}
    sides = sorted(turning) or [False]
    return {
        "time": "s",
        "speed": " or ".join("rad/s" if angular else "m/s" for angular in sides),
        "impulse": " or ".join("N*m*s" if angular else "N*s" for angular in sides),
    }


def cycle_units(result: RunRecord) -> dict[str, str]:
    signals = {column: column.rpartition(".")[0] for column in result.cycles}
    return {column: result.signals[signal].unit if signal else "s" for column, signal in signals.items()}
