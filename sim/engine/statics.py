"""A mechanism at the instant of its start, evaluated in Python: what assembly and diagnosis work from."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from sim.engine.matrices import Matrix, SparseRows
from sim.mechanics.blueprint import Structure
from sim.mechanics.curve_tables import table_operations
from sim.mechanics.equations import complete
from sim.mechanics.system import Constraint
from sim.results.result import Floats
from sim.symbolic.calculus import Substitution, symbols_in
from sim.symbolic.evaluator import Evaluator
from sim.symbolic.expr import ARITHMETIC, Expr, Value


class Statics:
    """The equations of one structure. They are traced apart from its `Program`, whose tapes must not depend on
    what else has been asked of the graph."""

    def __init__(self, structure: Structure) -> None:
        self.system = system = structure.trace()
        self.reduction = reduction = complete(system)
        self.free = [system.coordinates[i] for i in reduction.free]
        self.column = {index: k for k, index in enumerate(reduction.free)}
        self.lock = threading.RLock()
        """To be held while adding to the graph."""
        fresh = Substitution({system.time: 0.0})
        starts = system.modes | {state.value: state.start for state in system.states}
        starts = {symbol: reduction.known(start) for symbol, start in starts.items()}
        # Through a prescribed position, a mode may need one declared later, such as the row of a motor's table.
        needs = {mode: [each for each in symbols_in(start) if each in starts] for mode, start in starts.items()}
        for mode in TopologicalSorter(needs).static_order():
            fresh.values[mode] = fresh(starts[mode])
        self._fresh = fresh
        self.guesses = Evaluator(own.start for own in self.free)
        self.masses = Evaluator(own.mass for own in self.free)
        self.first_order_starts = Evaluator(fresh(state.value) for state in system.states)
        self.wanted = Evaluator(given.wanted for given in system.givens)
        self.starting = Evaluator(map(self.at_start, [*system.modes, *(given.actual for given in system.givens)]))

    def at_start(self, value: Value) -> Value:
        """As a function of the free positions and velocities, with each mode as those would have it."""
        return self._fresh(self.reduction.known(value))

    def with_drivers(self, rows: list[Constraint]) -> list[str]:
        """The owners of these rows, and of the motors and couplings that prescribe a motion to them."""
        rows, reduction = list(rows), self.reduction
        for row in rows:  # which grows
            behind = [reduction.prescribed[i] for i in reduction.jacobians[row] if i in reduction.prescribed]
            rows += [other for other in behind if other not in rows]
        return list(dict.fromkeys(row.owner for row in rows))

    @cached_property
    def constraints(self) -> ConstraintSet:
        with self.lock:
            return ConstraintSet(self, self.reduction.constraints + self.system.pinned)

    @cached_property
    def shaping(self) -> list[bool]:
        """For each parameter, whether a start as given depends on it."""
        evaluators = [self.guesses, self.masses, self.first_order_starts, self.wanted, self.starting]
        evaluators += [self.constraints.evaluator] if self.reduction.constraints or self.system.pinned else []
        read = {symbol for evaluator in evaluators for symbol in evaluator.symbols}
        return [parameter in read for parameter in self.system.parameters]


class ConstraintSet:
    """Gaps, rates and the Jacobian of some rows, with the modes as at a start or else as given."""

    def __init__(self, statics: Statics, rows: list[Constraint], starting: bool = True) -> None:
        self.rows = rows
        self.joints = np.array([not row.switched and row not in statics.system.pinned for row in rows], bool)
        self.placing = np.array([row.gap is not None for row in rows], bool)
        self.contacts = np.array([row.switched for row in rows], bool) & self.placing
        entries = [{statics.column[i]: s for i, s in statics.reduction.entries(row).items()} for row in rows]
        self.followers = {column for row in entries for column, entry in row.items() if entry == 1}
        self._jacobian = SparseRows(entries, len(statics.free))
        values = [*(row.gap or 0.0 for row in rows), *(row.rate for row in rows), *self._jacobian.entries]
        self.evaluator = Evaluator(map(statics.at_start if starting else statics.reduction.known, values))

    def at(self, instant: Instant) -> tuple[Floats, Floats, Matrix]:
        values, count = np.array(instant(self.evaluator)), len(self.rows)
        return values[:count], values[count : 2 * count], self._jacobian.matrix(values[2 * count :])

    def prominent(self, weights: Floats) -> list[Constraint]:
        """The rows that have a fair part of these weights."""
        least = 1e-3 * abs(weights).max()
        return [row for row, weight in zip(self.rows, weights, strict=True) if abs(weight) >= least]


class Instant:
    """Values for the symbols of a system. Calling it with an `Evaluator` evaluates that."""

    def __init__(self, statics: Statics, numbers: Sequence[float], tables: Sequence[float]) -> None:
        self.statics = statics
        self.values: dict[Expr, float] = dict(zip(statics.system.parameters, numbers, strict=True))
        self._operations = ARITHMETIC | table_operations(tables) if tables else ARITHMETIC
        self.positions = np.array(self(statics.guesses), dtype=float)
        self.velocities = np.zeros(len(statics.free))
        self.move()

    def __call__(self, evaluator: Evaluator) -> list[float]:
        return evaluator(self.values, self._operations)

    def move(self, positions: Floats | None = None, velocities: Floats | None = None) -> None:
        self.positions = self.positions if positions is None else positions
        self.velocities = self.velocities if velocities is None else velocities
        for own, q, v in zip(self.statics.free, self.positions.tolist(), self.velocities.tolist(), strict=True):
            self.values[own.position], self.values[own.velocity] = q, v


def listed(names: list[str]) -> str:
    shown = [repr(name) for name in names[:12]] + ([f"{len(names) - 12} more"] if len(names) > 12 else [])
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
