"""The load that a mechanism puts on its frame, by d'Alembert's principle: all weights and forces of inertia together.

Gravity alone comes from outside. Every element acts between parts, or between a part and the frame, so none needs
to say what it puts on the frame.
"""

from __future__ import annotations

from collections import defaultdict

from sim.mechanics.context import Declarations
from sim.mechanics.geometry import FRAME_SIGNALS, Vector
from sim.mechanics.system import Signal, System
from sim.symbolic.expr import Value, total

Wrench = tuple[Value, Value, Value]
"""A force along x and y, and its moment about the origin."""


def add_frame_load(system: System, layout: Declarations, gravity: Vector) -> None:
    coordinates = system.coordinates
    wrenches, weights = _of_parts(system, layout, gravity)
    wrenches |= _of_motors(system, layout, wrenches)
    for k, (name, unit) in enumerate(FRAME_SIGNALS.items()):
        moving = [(coordinates[i], coordinates[i].mass * wrench[k]) for i, wrench in wrenches.items()]
        inertia = total(factor * own.acceleration for own, factor in moving)
        impulse = total(factor * own.jump for own, factor in moving)
        system.signals[name] = Signal(total(weight[k] for weight in weights) - inertia, unit, -impulse)


def list_frame_load_last(system: System) -> None:
    """So it takes no other signal's column, nor its place among those that are kept for each cycle."""
    for name in FRAME_SIGNALS:
        system.signals[name] = system.signals.pop(name)


def _of_parts(system: System, layout: Declarations, gravity: Vector) -> tuple[dict[int, Wrench], list[Wrench]]:
    """What a unit force on each coordinate amounts to, and the weights. A rod's modes have no momentum."""
    wrenches: dict[int, Wrench] = {}
    slides = defaultdict(list)
    for index, own in enumerate(system.coordinates):
        if own.owner in layout.parts and own.angular:
            wrenches[index] = (0.0, 0.0, 1.0)
        elif own.owner in layout.parts and not own.frequency:
            slides[own.owner].append(index)
    weights = []
    for indices in slides.values():  # x and y of a body; x alone of a mass or a rod, which lies on the x axis
        x, y, *_ = [*(system.coordinates[i].position for i in indices), 0.0]
        wrenches |= zip(indices, [(1.0, 0.0, -y), (0.0, 1.0, x)], strict=False)
        weight = gravity * system.coordinates[indices[0]].mass
        weights.append((weight.x, weight.y, x * weight.y - y * weight.x))
    return wrenches, weights


def _of_motors(system: System, layout: Declarations, of_parts: dict[int, Wrench]) -> dict[int, Wrench]:
    """A motor's rotor is tied to its measure. Its inertia counts with the ratio squared, and its momentum with the
    ratio. Between two moving parts it pushes both alike, and so adds nothing."""
    wrenches: dict[int, Wrench] = {}
    for index, own in enumerate(system.coordinates):
        if own.owner not in layout.parts:
            ties = (system.jacobian(row.rate) for row in system.constraints if row.owner == own.owner)
            tie, ratio = next(each for each in ties if index in each), layout.elements[own.owner].ratio
            x, y, moment = (total(tie[i] * of_parts[i][k] for i in tie if i in of_parts) / -ratio for k in range(3))
            wrenches[index] = (x, y, moment)
    return wrenches
