"""The forces on connected parts that do not accelerate, and their derivatives, evaluated in Python."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from graphlib import TopologicalSorter
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from sim.engine.connectivity import Component
from sim.engine.constraint_set import Values
from sim.engine.matrices import SparseRows
from sim.mechanics.reduction import Reduction
from sim.mechanics.system import Priority, System
from sim.results.result import Floats
from sim.symbolic.calculus import Derivative, Substitution, gradient, symbols_in
from sim.symbolic.evaluator import Evaluator
from sim.symbolic.expr import Expr, Value, less, select, total


class Slopes(NamedTuple):
    """Derivatives of the forces on the free coordinates, or of other values, by each kind of variable."""

    position: Floats
    velocity: Floats
    reaction: Floats
    state: Floats
    drive: Floats
    """One column: by time, as the prescribed coordinates move on."""


def resolved(values: Mapping[Expr, Value], substitution: Substitution) -> Substitution:
    """The substitution with these values added, each of which may need others, declared before it or after."""
    needs = {symbol: [each for each in symbols_in(value) if each in values] for symbol, value in values.items()}
    for symbol in TopologicalSorter(needs).static_order():
        substitution.values[symbol] = substitution(values[symbol])
    return substitution


class Linearised:
    """Some values and their slopes."""

    def __init__(self, values: list[Value], variables: list[list[Expr]], drive: Derivative) -> None:
        columns = {symbol: k for k, symbol in enumerate(symbol for kind in variables for symbol in kind)}
        rows = [gradient(value, columns) | {len(columns): drive(value)} for value in values]
        self._slopes, self._edges = SparseRows(rows, len(columns) + 1), list(accumulate(map(len, variables)))
        self.values, self._entries = Evaluator(values), Evaluator(self._slopes.entries)

    def slopes(self, instant: Values) -> Slopes:
        return Slopes(*np.split(self._slopes.dense(np.array(instant(self._entries))), self._edges, axis=1))

    def is_nonlinear_in(self, symbol: Expr) -> bool:
        return symbol in self._entries.symbols


class ForceSet:
    """All is a function of the positions and velocities, the prescribed ones too, the reactions and the states.

    Each mode is as those would have it at time 0.
    """

    def __init__(self, reduction: Reduction, component: Component, at_start: Callable[[Value], Value]) -> None:
        system, rows = reduction.system, component.rows
        indices = [i for i in component.coordinates if i not in reduction.prescribed]
        free = [system.coordinates[i] for i in indices]
        driven = [system.coordinates[i] for i in component.coordinates if i in reduction.prescribed]
        self.prescribed = [symbol for own in driven for symbol in (own.position, own.velocity)]
        self.prescribed_values = Evaluator(map(at_start, self.prescribed))
        self.top_speeds = Evaluator(row.target for row in rows if row in system.pinned)
        """Of the real motors."""
        self.states = [state.value for state in component.states]

        fixed: dict[Expr, Value] = {own.acceleration: 0.0 for own in system.coordinates} | {system.time: 0.0}
        fixed |= {row.reaction: 0.0 for row in reduction.prescribed.values()}
        rates = {state.derivative: state.rate for state in system.states}
        steady = resolved(system.following_modes | _signs_of_reactions(system) | rates, Substitution(fixed))

        own_symbols = {symbol for own in free for symbol in (own.position, own.velocity)}
        loads = [(load.rate, load.force, load.gross) for load in system.loads]
        loads += [(row.rate, row.reaction, 0.0) for row in rows]
        forces, magnitudes = dict.fromkeys(indices, 0.0), dict.fromkeys(indices, 0.0)
        for rate, force, gross in loads:
            for index, entry in system.jacobian(rate).items() if own_symbols.intersection(symbols_in(rate)) else ():
                if index in forces:
                    forces[index] += steady(entry * force)
                    magnitudes[index] += abs(steady(entry * force)) + abs(steady(entry * gross))

        variables = [[own.position for own in free], [own.velocity for own in free], [r.reaction for r in rows]]
        variables.append(self.states)
        drive = Derivative({own.position: own.velocity for own in driven})
        touches = [each for each in system.switches if each.priority == Priority.TOUCH]
        gaps = [steady(select(each.when, each.guard, 0.0)) for each in touches]
        gaps += [steady(row.rise) for row in rows if row.rise is not None]
        gaps = [gap for gap in gaps if own_symbols.intersection(symbols_in(gap))]

        self.forces = Linearised([*forces.values()], variables, drive)
        """On each free coordinate, the reactions included."""
        self.magnitudes = Evaluator(magnitudes.values())
        """The same sums, with every term taken as positive."""
        imbalances = [state.rate if state.imbalance is None else state.imbalance for state in component.states]
        self.state_imbalances = Linearised([*map(steady, imbalances)], variables, drive)
        self.states_with_imbalance = [state.imbalance is not None for state in component.states]
        self.clearances = Linearised(gaps, variables, drive)
        """What must fall to zero before a contact opens or closes."""
        self.engaged = Evaluator(steady(row.active) for row in rows)
        """For a friction, whether its surfaces touch and do not slide."""
        coasting = Substitution({own.acceleration: 0.0 for own in free})
        needed = [system.rate(row.rate) for row in rows]
        self.accelerations = Evaluator(at_start(coasting(each)) for each in needed)
        """Of each constraint, if the free coordinates kept their velocities."""
        self.drive_accelerations = Evaluator(at_start(own.acceleration) for own in driven)

        along = Derivative({own.position: own.velocity for own in free + driven})
        self.driven = driven
        self.curvatures = Evaluator(
            steady(along(row.rate))
            + total(
                steady(entry) * system.coordinates[i].acceleration for i, entry in entries if i in reduction.prescribed
            )
            for row in rows
            for entries in [reduction.jacobians[row].items()]
        )
        """The second derivative of each constraint on a path along which only `driven` coordinates accelerate."""
        self.drive_snaps = Evaluator(
            at_start(system.rate(system.rate(reduction.known(own.acceleration)))) for own in driven
        )
        """The fourth derivatives of the prescribed positions."""


def _signs_of_reactions(system: System) -> dict[Expr, Value]:
    """The modes that say which way a reaction acts, as a lossy coupling has one. A run finds them by pivoting."""
    return {side: 2 * less(0.0, load) - 1 for side, load in system.signs.items()}
