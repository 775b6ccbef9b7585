"""What a mechanism's rods add to a run: their greatest stresses, and warnings where those cannot be trusted."""

from __future__ import annotations

import math
from collections.abc import Iterator

from sim.display import show
from sim.inputs import limits
from sim.mechanics.elements import Contact
from sim.mechanics.layout import Layout
from sim.mechanics.rod import Rod
from sim.mechanics.waves.resolution import RESOLVED, End, mode_counts, modes_up_to, on_rods, rise_time, rods_of
from sim.results.result import Metric, Result

_TOO_FEW = 0.75  # of the modes that a face needs


def rod_metrics(mechanism: Layout, result: Result | None) -> dict[str, Metric]:
    """Stresses, or for a spring forces, and neither is below 0. Before a run they are NaN."""
    rods, metrics = rods_of(mechanism), {}
    for name, count in mode_counts(mechanism).items() if rods else ():
        compression, tension = greatest_stresses(name, rods[name], result) if result else (math.nan, math.nan)
        unit = "N" if rods[name].is_spring else "Pa"
        metrics[f"{name}.peak_compression"] = Metric(compression, unit)
        metrics[f"{name}.peak_tension"] = Metric(tension, unit)
        metrics[f"{name}.modes"] = Metric(count)
    return metrics


def greatest_stresses(name: str, rod: Rod, result: Result) -> tuple[float, float]:
    """Compression and tension."""
    found = [(result.signals[f"{name}.{station}.force"], rod.area_at(at)) for station, at in rod.stations()]
    return max(0.0, *(each.max / area for each, area in found)), max(0.0, *(-each.min / area for each, area in found))


def rod_warnings(mechanism: Layout, result: Result) -> Iterator[str]:
    """About each face that came into play."""
    for name, element, ends in on_rods(mechanism) if rods_of(mechanism) else ():
        if not isinstance(element, Contact):
            continue
        if element.stiffness and result.signals[f"{name}.force"].peak:
            yield from _unresolved(mechanism, name, element, ends, result)
        elif not element.stiffness and len(result.events_of(name, "touch")["time"]):
            yield _rigid_face(name, element, ends)


def _unresolved(mechanism: Layout, name: str, face: Contact, ends: list[End], result: Result) -> Iterator[str]:
    rise, counts = rise_time(mechanism.parts, face, ends, result.signals[f"{name}.force"].peak), mode_counts(mechanism)
    for end in ends:
        needed = modes_up_to(end.rod, RESOLVED / rise)
        if counts[end.name] < _TOO_FEW * needed:
            remedy = f"Set parts.{end.name}.modes = {needed}"
            if needed > limits.ROD_MODES:
                remedy = f"It would need {needed:,}; make that contact softer"
            yield (
                f"{end.name}: {counts[end.name]} modes are too few for {name!r}, whose force rises in "
                f"{show(rise, 's', 2)}. The wave has a false ripple, and its peak stresses are not exact. {remedy}."
            )


def _rigid_face(name: str, face: Contact, ends: list[End]) -> str:
    bounce = " Its restitution acts only on a thin layer of the rod; use 0, as the waves give the rebound."
    return (
        f"{name}: a rigid face on {' and '.join(repr(end.name) for end in ends)} makes a wave with a sharp front, "
        "which no number of modes resolves. Peaks overshoot by about 10% in the rod and 30% at the face, and each "
        f"touch loses a little energy.{bounce if face.restitution else ''} For true peaks, give the contact a "
        '`stiffness` in place of its `restitution`, such as "2 GN/m".'
    )
