"""A mechanism at the instant of its start, evaluated in Python: what assembly and diagnosis work from."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property

import numpy as np

from sim.engine.connectivity import Component, components
from sim.engine.constraint_set import ConstraintSet
from sim.engine.force_set import ForceSet, resolved
from sim.engine.pairs import PairAtStart, drawn_sizes, travel
from sim.kernel.search.layout import BEGIN, FIND
from sim.mechanics.blueprint import Structure
from sim.mechanics.curve_tables import table_operations
from sim.mechanics.equations import complete
from sim.mechanics.pairs.pair import Pair
from sim.mechanics.system import Constraint
from sim.results.result import Floats
from sim.symbolic.calculus import Substitution
from sim.symbolic.evaluator import Evaluator
from sim.symbolic.expr import ARITHMETIC, Expr, Value


class Statics:
    """The equations of one structure. They are traced apart from its `Program`, whose tapes must not depend on
    what else has been asked of the graph."""

    def __init__(self, structure: Structure) -> None:
        self.system = system = structure.trace()
        self.reduction = reduction = complete(system).reduction
        self.free = [system.coordinates[i] for i in reduction.free]
        self.column = {index: k for k, index in enumerate(reduction.free)}
        self.lock = threading.RLock()
        """To be held while adding to the graph."""
        starts = system.modes | {state.value: state.start for state in system.states}
        starts = {symbol: reduction.known(start) for symbol, start in starts.items()}
        self._fresh = resolved(
            {mode: starts[mode] for mode in system.following_modes}, Substitution({system.time: 0.0})
        )
        self.guesses = Evaluator(own.start for own in self.free)
        self.masses = Evaluator(own.mass for own in self.free)
        with_states = resolved(starts, Substitution({system.time: 0.0}))
        self.started = [*(state.value for state in system.states), *system.assembled]
        self.first_order_starts = Evaluator(map(with_states, self.started))
        self.required = Evaluator(self.at_start(value) for value, _, _ in system.requirements)
        self.pairs = [PairAtStart(search, reduction) for search in system.searches]
        self.wanted = Evaluator(given.wanted for given in system.givens)
        self.starting = Evaluator(map(self.at_start, [*system.modes, *(given.actual for given in system.givens)]))

    def at_start(self, value: Value) -> Value:
        """As a function of the state, with each mode as that state would have it."""
        return self._fresh(self.reduction.known(value))

    def with_drivers(self, rows: list[Constraint]) -> list[str]:
        """The owners of these rows, and of the motors and couplings that prescribe a motion to them."""
        rows, reduction = list(rows), self.reduction
        for row in rows:  # which grows
            behind = [reduction.prescribed[i] for i in reduction.jacobians[row] if i in reduction.prescribed]
            rows += [other for other in behind if other not in rows]
        return list(dict.fromkeys(row.owner for row in rows))

    @cached_property
    def subsystems(self) -> list[Subsystem]:
        with self.lock:
            held = {node.balance for node in self.reduction.nodes.values() if node.holders}  # the run balances these
            rows = [row for row in self.reduction.constraints if row not in held] + self.system.pinned
            return [Subsystem(self, component) for component in components(self.system, rows)]

    @cached_property
    def shaping(self) -> list[bool]:
        """For each parameter, whether a start as given depends on it."""
        evaluators = [self.guesses, self.masses, self.first_order_starts, self.required, self.wanted, self.starting]
        evaluators += [pair.poses for pair in self.pairs]
        for subsystem in self.subsystems:
            evaluators += [*subsystem.constraints.evaluators, subsystem.frequencies] if subsystem.component.rows else []
        read = {symbol for evaluator in evaluators for symbol in evaluator.symbols}
        return [parameter in read for parameter in self.system.parameters]


class Subsystem:
    """Parts that are connected. Each subsystem is assembled alone, so that no other can change its start."""

    def __init__(self, statics: Statics, component: Component) -> None:
        self._statics, self.component = statics, component
        self.free = [statics.system.coordinates[i] for i in component.coordinates if i in statics.column]
        self.masses = Evaluator(own.mass for own in self.free)
        self.frequencies = Evaluator(own.frequency for own in self.free)

    @cached_property
    def constraints(self) -> ConstraintSet:
        statics = self._statics
        with statics.lock:
            return ConstraintSet(statics.reduction, self.component, statics.at_start)

    @cached_property
    def forces(self) -> ForceSet:
        statics = self._statics
        with statics.lock:
            return ForceSet(statics.reduction, self.component, statics.at_start)


class Instant:
    """Values for the symbols of a system. Calling it with an `Evaluator` evaluates that."""

    def __init__(
        self,
        statics: Statics,
        numbers: Sequence[float],
        tables: Sequence[float],
        pairs: Mapping[str, Pair] | None = None,
    ) -> None:
        self.statics = statics
        self._pairs = [(each, pairs[each.owner]) for each in statics.pairs] if pairs else []
        self._searching = False
        self.free = statics.free
        """The coordinates that `positions`, `velocities` and `move` are about."""
        self.values: dict[Expr, float] = dict(zip(statics.system.parameters, numbers, strict=True))
        self.values |= {symbol: 0.0 for pair in statics.pairs for symbol in pair.found}
        self._operations = ARITHMETIC | table_operations(tables) if tables else ARITHMETIC
        self.move(np.array(self(statics.guesses), dtype=float), np.zeros(len(statics.free)))
        self.start_states()

    def __call__(self, evaluator: Evaluator) -> list[float]:
        return evaluator(self.values, self._operations)

    def within(self, subsystem: Subsystem) -> Instant:
        """A view of the same values, which moves that subsystem alone."""
        view = copy(self)
        view.free = subsystem.free
        return view

    @property
    def positions(self) -> Floats:
        return np.array([self.values[own.position] for own in self.free])

    @property
    def velocities(self) -> Floats:
        return np.array([self.values[own.velocity] for own in self.free])

    def move(self, positions: Floats | None = None, velocities: Floats | None = None) -> None:
        if positions is not None:
            self.values.update(zip([own.position for own in self.free], positions.tolist(), strict=True))
            for equations, pair in self._pairs if self._searching else ():
                equations.fill_slots(self, pair, FIND)
        if velocities is not None:
            self.values.update(zip([own.velocity for own in self.free], velocities.tolist(), strict=True))

    def meet_outlines(self) -> list[str]:
        """Outlines hold nothing until the joints are closed. From here on their slots follow every move.

        Returns any warnings.
        """
        warnings = [warning for equations, pair in self._pairs for warning in equations.check_apart(self, pair)]
        for equations, pair in self._pairs:
            equations.fill_slots(self, pair, BEGIN)
        self._searching = True
        return warnings

    @property
    def drawn_sizes(self) -> Floats:
        return drawn_sizes(self.statics.system.searches, {each.owner: pair for each, pair in self._pairs}, self.free)

    def safe_fraction(self, step: Floats) -> float:
        """Of a step in the positions: as much as cannot carry one outline through another."""
        if not self._pairs:
            return 1.0
        ahead = copy(self)
        ahead.values, ahead._searching = dict(self.values), False
        ahead.move(self.positions + step)
        moves = [
            travel(pair, self(each.poses), ahead(each.poses)) / each.free_travel(self, pair)
            for each, pair in self._pairs
        ]
        return 1 / max(1.0, *moves)

    def start_states(self) -> None:
        """Give the first-order states and the assembled constants their values, which may depend on the positions."""
        self.values.update(zip(self.statics.started, self(self.statics.first_order_starts), strict=True))


def listed(names: list[str]) -> str:
    shown = [repr(name) for name in names[:12]] + ([f"{len(names) - 12} more"] if len(names) > 12 else [])
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
