"""The flat tables that the kernel runs: tapes, switches, and the map of its memory."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from sim.engine.implicit import Tangent
from sim.engine.legend import Legend
from sim.engine.memory import Memory, aligned
from sim.engine.specialisation import Specialisation
from sim.engine.switch_tables import SwitchTables
from sim.engine.tapes import HOT, Outputs, lay_out_tapes
from sim.kernel import data
from sim.kernel.tape import LANES
from sim.mechanics.blueprint import Structure
from sim.mechanics.equations import Equations
from sim.mechanics.felt import components, felt_quantities
from sim.mechanics.system import Signal
from sim.symbolic.calculus import Derivative
from sim.symbolic.expr import Value, total

_MOST_CYCLE_SIGNALS = 200

Names = Sequence[str] | None
"""Of signals. None stands for all."""


class Program:
    """Constant once built, and shared by all runs of one structure."""

    def __init__(self, structure: Structure, redundant: bool, per_cycle: Names, measured: Names) -> None:
        self.equations = Equations(structure.trace(), redundant)
        self.system = system = self.equations.system
        self._tables = tables = SwitchTables(self.equations)
        self.switches, self.records = tables.switches, tables.records
        free = self.equations.free
        self._state = [*(own.position for own in free), *(own.velocity for own in free)]
        self._state += [state.value for state in system.states]
        self.layout = data.StateLayout.of(len(free), len(system.states))
        self.felt = felt_quantities(system, self.equations.reduction)
        self._number_signals(per_cycle, measured)
        self.memory = Memory(
            self.layout,
            controlled=len(self._state) + len(self.felt),
            guards=len(self.switches),
            impact_guards=len(tables.impact_switches),
            signals=len(self._signals),
            powers=len(system.integrals),
            cycle_signals=max((self.signal_rows[name] + 1 for name in self.per_cycle), default=0),
            nodes=len(self.equations.reduction.nodes),
            pairs=len(system.searches),
            constrained=int(bool(self.equations.reduction.constraints)),
        )
        self._group(components(system))
        self._list_magnitudes()
        self._inputs = self._place_inputs()
        self._add_impulses_to_signals()
        self._outputs = tables.lay_out(self.memory, self._inputs)
        self._list_outputs()
        self.tapes = lay_out_tapes(self._outputs, self._inputs, self._state, self.memory)
        self.specialisation = Specialisation(self.tapes, HOT, self.layout, self.memory.address)
        self.size = sum(len(self.tapes[number].rows) for number in HOT)
        """The rows of tape that run in every step."""
        self.memory.set_tables(
            rows=np.concatenate([tape.rows for tape in self.tapes]).ravel(),
            tapes=np.cumsum([0, *(tape.rows.size for tape in self.tapes)]),
            specialised=self.specialisation.addresses,
        )
        self.memory.close(max(tape.end for tape in self.tapes), event_room=1024 + 16 * len(self.records))
        self.legend = Legend(system, self.records, self.signal_rows, self.per_cycle)
        self._tangent: Tangent | None = None
        self._lock = threading.Lock()

    def _number_signals(self, per_cycle: Names, measured: Names) -> None:
        """Signals that are the same expression share a row. Those kept per cycle come first."""
        signals = self.system.signals
        if measured is not None:  # a magnitude is measured from its components
            wanted = {each for name in measured for each in (name, *(signals[name].components or ()))}
            signals = {name: signal for name, signal in signals.items() if name in wanted}
        kept = list(signals)[:_MOST_CYCLE_SIGNALS] if per_cycle is None else per_cycle
        self.per_cycle = [name for name in kept if name in signals]
        rows: dict[Signal, int] = {}
        numbers = {}
        for name in [*self.per_cycle, *signals]:
            value, _, impulse, _ = signals[name]
            solved = Signal(self.equations(value), "", self.equations(impulse))
            numbers[name] = rows.setdefault(solved, len(rows))
        self._signals = list(rows)
        self.signal_rows = {name: numbers[name] for name in signals}
        self.units = {name: signal.unit for name, signal in signals.items()}

    def _group(self, component: Mapping[str, str]) -> None:
        """Quantities are compared in size only with those that have their unit, and are connected to them."""

        def firsts(members: Iterable[tuple[str, object]]) -> list[int]:
            first: dict[object, int] = {}
            return [first.setdefault((component.get(at, at), unit), k) for k, (at, unit) in enumerate(members)]

        members: list[tuple[str, object]] = [
            *((own.owner, "rad" if own.angular else "m") for own in self.equations.free),
            *((own.owner, "rad/s" if own.angular else "m/s") for own in self.equations.free),
            *((state.owner, state) for state in self.system.states),
            *((each.owner, each.unit) for each in self.felt),
        ]
        named = {row: name for name, row in reversed(self.signal_rows.items())}
        names = [named[row] for row in range(len(named))]
        self.memory.set_tables(
            group=firsts(members),
            greatest_scale=np.array([1.0 if unit == "rad" else np.inf for _, unit in members]),
            signal_group=firsts((name.partition(".")[0], self.units[name]) for name in names),
        )

    def _list_magnitudes(self) -> None:
        rows, count = self.signal_rows, len(self._signals)
        components, magnitudes = np.full((count, 2), -1, np.int64), aligned(LANES * self.memory.banks)
        for name, row in rows.items():
            if pair := self.system.signals[name].components:
                components[row] = [rows[each] for each in pair]
        magnitudes[:count] = components[:, 0] >= 0
        self.memory.set_tables(components=components, magnitudes=magnitudes)

    def _place_inputs(self) -> dict[Value, int]:
        system, memory = self.system, self.memory
        inputs: dict[Value, int] = {system.time: memory.address("now")}
        sizes = [*(own.travel for own in self.equations.free), *(own.speed for own in self.equations.free)]
        inputs |= {symbol: memory.address("sizes", k) for k, symbol in enumerate(sizes)}
        inputs |= dict(zip(system.parameters, memory.add("parameters", len(system.parameters)), strict=True))
        inputs |= dict(zip(system.modes, memory.add("modes", len(system.modes)), strict=True))
        inputs |= {symbol: memory.address("totals", k) for k, symbol in enumerate(system.integrals)}
        inputs |= {system.artificial: memory.address("artificial"), system.probing: memory.address("probing")}
        changes = {symbol: system.unknown() for symbol in self._state}
        self._change = Derivative(changes)
        inputs |= {symbol: memory.address("errors", k) for k, symbol in enumerate(changes.values())}
        return inputs | {symbol: memory.address("state", k) for k, symbol in enumerate(self._state)}

    def _add_impulses_to_signals(self) -> None:
        for k, signal in enumerate(self._signals):
            if signal.impulse:
                so_far = self.system.unknown()
                self._inputs[so_far] = self.memory.address("impulses", k)
                self.system.impact_ends.sets[so_far] = so_far + signal.impulse

    def _list_outputs(self) -> None:
        system, memory, solve, outputs = self.system, self.memory, self.equations, self._outputs

        def stored_in(name: str, values: Iterable[Value], first: int = 0) -> Outputs:
            return [(memory.address(name, k), value) for k, value in enumerate(values, first)]

        outputs[data.OBSERVE] = [
            *stored_in("guard_values", map(self._tables.guard, self.switches)),
            *stored_in("signal_values", (signal.value for signal in self._signals)),
            *stored_in("power_values", map(solve, system.integrals.values())),
        ]
        outputs[data.ASSIGN] += stored_in("energy", [solve(total(system.stored))])
        derivatives = [*(own.acceleration for own in solve.free), *(state.derivative for state in system.states)]
        self._derivatives = list(map(solve, derivatives))
        outputs[data.RHS] = list(enumerate(self._derivatives, memory.address("stage") + self.layout.size))
        felt = [each.value for each in self.felt]
        outputs[data.FELT] = stored_in("state", felt, self.layout.size)
        outputs[data.FELT] += stored_in("errors", map(self._change, felt), self.layout.size)
        self._list_pairs()
        outputs[data.PROJECT] = []
        if solve.reduction.constraints:
            positions, velocities, residual = solve.projection()
            outputs[data.PROJECT] = stored_in("projected", [*positions, *velocities, residual])

    def _list_pairs(self) -> None:
        places = []
        for search in self.system.searches:
            registers = self.memory.add(f"poses of {search.owner}", len(search.poses))
            for tape in (data.OBSERVE, data.ASSIGN):
                self._outputs[tape] += zip(registers, map(self.equations, search.poses), strict=True)
            switch = [each is search.switch for each in self.switches].index(True)
            places.append([self._inputs[search.modes[0]], registers[0], switch])
        self.memory.set_tables(pair_places=places)

    def tangent(self) -> Tangent:
        """The Jacobian of the right-hand side, from its symbols. Few programs need it, so it is derived on demand."""
        with self._lock:
            if self._tangent is None:
                changes = enumerate(map(self._change, self._derivatives))
                outputs = [(self.memory.address("tangents", k), change) for k, change in changes]
                self._tangent = Tangent(outputs, self._inputs, self.memory)
            return self._tangent
