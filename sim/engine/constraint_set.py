"""The constraints of connected parts, evaluated in Python, and the scales against which they are judged."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from sim.engine.connectivity import Component
from sim.engine.matrices import Matrix, SparseRows
from sim.mechanics.reduction import Reduction
from sim.mechanics.system import Constraint
from sim.results.result import Floats
from sim.symbolic.evaluator import Evaluator
from sim.symbolic.expr import Expr, Value

CLOSED = 1e-14
"""A gap below this fraction of its constraint's size is rounding."""
DEPENDENT = 1e-5
"""Unit rows repeat each other if a combination of them comes this near to zero."""
LONGEST_TURN = 0.2
"""Radians in one step of an iteration. Short steps stay on the branch that was drawn."""

_SHORTEST_LEVER = 1e-4  # of the longest


class Values(Protocol):
    """A value for each symbol."""

    values: dict[Expr, float]

    def __call__(self, evaluator: Evaluator) -> list[float]: ...


class Scales(NamedTuple):
    """What makes lengths and angles comparable, so that no threshold depends on the size of a mechanism."""

    length: float
    """The characteristic length of the parts."""
    units: Floats
    """For each free coordinate 1 rad, or that length."""
    arcs: Floats
    """The same, but with each angle measured by the arc that its own longest lever sweeps."""
    sizes: Floats
    """For each free coordinate, what its rounding error is a fraction of. It is 0 where there is no length at all."""
    rows: Floats
    """The same for each constraint."""
    row_units: Floats
    """What the `units` make of each constraint."""
    drive_speed: float
    """The greatest prescribed speed, in units per second."""

    def inertias(self, masses: Floats, least: float) -> Floats:
        """The masses for motion in `units`. A massless coordinate gets this fraction of the least."""
        inertias = masses * self.units**2
        return np.where(inertias > 0, inertias, least * inertias[inertias > 0].min() if inertias.any() else 1.0)


class ConstraintSet:
    """Gaps, rates and the Jacobian of a component's rows. `known` makes a value a function of the state."""

    def __init__(self, reduction: Reduction, component: Component, known: Callable[[Value], Value]) -> None:
        system = reduction.system
        self.rows = rows = component.rows
        self.pinned = np.array([row in system.pinned for row in rows], bool)
        self.placing = np.array([row.gap is not None for row in rows], bool)
        switched = np.array([row.switched for row in rows], bool)
        one_way = np.array([row.rise is not None for row in rows], bool)
        self.joints, self.contacts = ~switched & ~self.pinned, switched & (self.placing | one_way)
        self.frictions = switched & ~self.contacts

        order = sorted(component.coordinates, key=lambda index: index in reduction.prescribed)
        column, coordinates = {index: k for k, index in enumerate(order)}, [system.coordinates[i] for i in order]
        self._free = [own for index, own in zip(order, coordinates, strict=True) if index not in reduction.prescribed]
        self._angular = np.array([own.angular for own in coordinates], bool)
        self._bodies = [(own.owner, own.angular) for own in coordinates]
        self.angular = self._angular[: len(self._free)]

        entries = [{column[i]: s for i, s in reduction.entries(row).items()} for row in rows]
        self.followers = {k for row in entries for k, entry in row.items() if entry == 1}
        self._jacobian = SparseRows(entries, len(self._free))
        self._whole = SparseRows([{column[i]: s for i, s in reduction.jacobians[r].items()} for r in rows], len(order))
        gaps = [row.gap or row.rise or 0.0 for row in rows]
        self._values = Evaluator(map(known, [*gaps, *(row.rate for row in rows), *self._jacobian.entries]))
        self._whole_entries = Evaluator(map(known, self._whole.entries))
        motion = [getattr(own, name) for name in ("position", "velocity", "mass") for own in coordinates]
        self._motion = Evaluator(map(known, motion))
        self.curved = not {own.position for own in self._free}.isdisjoint(self._whole_entries.symbols)
        """Whether the Jacobian changes with the positions, so that it may become singular."""
        self.evaluators = [self._values, self._whole_entries, self._motion]

    def at(self, instant: Values) -> tuple[Floats, Floats, Matrix]:
        values, count = np.array(instant(self._values)), len(self.rows)
        return values[:count], values[count : 2 * count], self._jacobian.matrix(values[2 * count :])

    def prominent(self, weights: Floats) -> list[Constraint]:
        """The rows that have a fair part of these weights."""
        least = 1e-3 * abs(weights).max()
        return [row for row, weight in zip(self.rows, weights, strict=True) if abs(weight) >= least]

    def scales(self, instant: Values) -> Scales:
        """The characteristic length is the longest lever; else a radius of gyration; else a position or a gap."""
        positions, velocities, masses = abs(np.reshape(instant(self._motion), (3, -1)))
        (rows, columns), entries, angular = self._whole.places, self._greatest_entries(instant), self._angular
        along, levers = np.zeros(len(self.rows)), np.zeros(len(angular))
        np.maximum.at(along, rows, entries * ~angular[columns])
        along[along == 0] = np.inf
        np.maximum.at(levers, columns, entries * angular[columns] / along[rows])
        reach = np.append(positions[~angular], abs(self.at(instant)[0]) / along)
        length = levers.max(initial=0.0) or self._gyration(masses) or np.nan_to_num(reach).max(initial=0.0)

        units = np.where(angular, 1.0, length or 1.0)
        arcs = units / np.where(levers > 0, np.maximum(levers / (length or 1.0), _SHORTEST_LEVER), 1.0)
        sizes = np.maximum(positions, np.where(angular, 1.0, np.nan_to_num(reach).max(initial=length)))
        row_sizes, row_units = (self._whole.matrix(entries) @ each for each in (sizes, units))
        row_units = np.where(row_units > 0, row_units, length or 1.0)
        free = len(self._free)
        drive_speed = (velocities / units)[free:].max(initial=0.0)
        return Scales(length, units[:free], arcs[:free], sizes[:free], row_sizes, row_units, drive_speed)

    def _greatest_entries(self, instant: Values) -> Floats:
        """The Jacobian's entries here or a radian on, as a lever may happen to point along its constraint."""
        here = abs(np.array(instant(self._whole_entries)))
        angles = {own.position: instant.values[own.position] for own in self._free if own.angular}
        instant.values.update({symbol: angle + 1.0 for symbol, angle in angles.items()})
        turned = abs(np.array(instant(self._whole_entries)))
        instant.values.update(angles)
        return np.nan_to_num(np.fmax(here, turned))

    def _gyration(self, masses: Floats) -> float:
        of = dict(zip(self._bodies, masses.tolist(), strict=True))
        squares = [
            inertia / of[name, False] for (name, turns), inertia in of.items() if turns and of.get((name, False))
        ]
        return float(np.sqrt(max(squares, default=0.0)))
