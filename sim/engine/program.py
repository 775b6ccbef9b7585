"""The flat tables that the kernel runs: tapes, switches, and the map of its memory."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from sim.engine.memory import Memory, aligned
from sim.kernel import data
from sim.kernel.tape import LANES, Tape, lay_out
from sim.mechanics.blueprint import Structure
from sim.mechanics.equations import Equations
from sim.mechanics.system import EventRecord, Priority, Signal, Switch
from sim.symbolic.calculus import walk
from sim.symbolic.expr import Expr, Level, Value, select, total

if TYPE_CHECKING:
    from sim.kernel.machine_code import Processor

_SHARP = 1e-4  # a guard on a position or velocity has no noise from the forces, and so can be held this closely
_MOST_CYCLE_SIGNALS = 200
_HOT = (data.CLOCK, data.SLOPE, data.WATCH, data.PROJECT)
_LONGEST_SPECIALISED = 20_000  # rows; LLVM's time grows faster than the tape does

Outputs = list[tuple[int, Value]]


class Program:
    """Constant once built, and shared by all runs of one structure."""

    def __init__(self, structure: Structure, redundant: bool, per_cycle: Sequence[str] | None) -> None:
        self.equations = Equations(structure.trace(), redundant)
        self.system = system = self.equations.system
        self.switches = sorted(system.switches, key=lambda switch: switch.priority)
        self.notes: list[EventRecord] = []
        free = self.equations.free
        self._state = [*(own.position for own in free), *(own.velocity for own in free)]
        self._number_signals(per_cycle)
        self._impact_switches = sorted(system.impact_switches, key=lambda switch: switch.priority)
        self.memory = Memory(
            coordinates=len(free),
            guards=len(self.switches),
            impact_guards=len(self._impact_switches),
            signals=len(self._signals),
            powers=len(system.integrals),
            cycle_signals=max((self.signal_rows[name] + 1 for name in self.per_cycle), default=0),
            constrained=int(bool(self.equations.reduction.constraints)),
        )
        self._relate_signals()
        self._inputs = self._place_inputs()
        self._outputs: dict[int, Outputs] = {data.ACT: [], data.IMPACT: []}
        self._list_switches()
        self._list_outputs()
        self.tapes = self._lay_out_tapes()
        self.specialised = np.zeros(len(self.tapes), dtype=np.int64)
        self.memory.set_tables(
            rows=np.concatenate([tape.rows for tape in self.tapes]).ravel(),
            tapes=np.cumsum([0, *(tape.rows.size for tape in self.tapes)]),
            specialised=self.specialised,
        )
        self.memory.close(max(tape.end for tape in self.tapes), event_room=1024 + 16 * len(self.notes))
        self.size = sum(len(self.tapes[number].rows) for number in _HOT)
        self._code: object = None
        self._interpreted_seconds = 0.0

    def _number_signals(self, per_cycle: Sequence[str] | None) -> None:
        """Signals that are the same expression share a row. Those kept per cycle come first."""
        signals = self.system.signals
        self.per_cycle = list(signals)[:_MOST_CYCLE_SIGNALS] if per_cycle is None else list(per_cycle)
        rows: dict[Signal, int] = {}
        numbers = {}
        for name in [*self.per_cycle, *signals]:
            value, _, impulse, _ = signals[name]
            solved = Signal(self.equations(value), "", self.equations(impulse))
            numbers[name] = rows.setdefault(solved, len(rows))
        self._signals = list(rows)
        self.signal_rows = {name: numbers[name] for name in signals}
        self.units = {name: signal.unit for name, signal in signals.items()}

    def _relate_signals(self) -> None:
        rows, count = self.signal_rows, len(self._signals)
        units, components = np.full(count, -1, np.int64), np.full((count, 2), -1, np.int64)
        first: dict[str, int] = {}
        for name, signal in self.system.signals.items():
            if units[rows[name]] < 0:  # signals of several units may share a row, and it can stand for only one
                units[rows[name]] = first.setdefault(signal.unit, rows[name])
            if signal.components:
                components[rows[name]] = [rows[each] for each in signal.components]
        magnitudes = aligned(LANES * self.memory.banks)
        magnitudes[:count] = components[:, 0] >= 0
        self.memory.set_tables(units=units, components=components, magnitudes=magnitudes)

    def _place_inputs(self) -> dict[Value, int]:
        system, memory = self.system, self.memory
        inputs: dict[Value, int] = {system.time: memory.address("now")}
        inputs |= dict(zip(system.parameters, memory.add("parameters", len(system.parameters)), strict=True))
        inputs |= dict(zip(system.modes, memory.add("modes", len(system.modes)), strict=True))
        inputs |= {symbol: memory.address("totals", k) for k, symbol in enumerate(system.integrals)}
        return inputs | {symbol: memory.address("state", k) for k, symbol in enumerate(self._state)}

    def _guard(self, switch: Switch) -> Value:
        return self.equations(select(switch.when, switch.guard, data.OFF))

    def _list_switches(self) -> None:
        """Each value that a switch assigns or notes gets a register, which ACT or IMPACT fills."""
        system, memory, solve = self.system, self.memory, self.equations
        registers: dict[tuple[int, Value], int] = {}

        def register(tape: int, value: Value) -> int:
            if (tape, value) not in registers:
                registers[tape, value] = memory.add_register()
                self._outputs[tape].append((registers[tape, value], value))
            return registers[tape, value] // LANES

        listed = [(switch, data.ACT) for switch in self.switches]
        listed += [(switch, data.IMPACT) for switch in self._impact_switches]
        listed += [(system.impact_begins, data.ACT), (system.impact_ends, data.IMPACT)]
        moves, notes = [], []
        for switch, tape in listed:
            sets = {self._inputs[to]: solve(value) for to, value in switch.sets.items()}
            if switch is system.impact_ends:
                sets |= self._impulses_of_signals()
            moves.append([(to // LANES, register(tape, value)) for to, value in sets.items()])
            for note in switch.records:
                values = (note.when, note.speed, note.impulse)
                notes.append([*(register(tape, solve(value)) for value in values), bool(note.fault)])
                self.notes.append(note)
        memory.set_tables(
            effects=[data.JOLT if s.impacts else data.NEW_CYCLE if s.ends_cycle else data.PLAIN for s in self.switches],
            softness=np.array(
                [1.0 if s.priority >= Priority.FORCE and not s.ends_cycle else _SHARP for s in self.switches]
            ),
            first_move=[0, *accumulate(map(len, moves))],
            moves=[pair for some in moves for pair in some],
            first_note=[0, *accumulate(len(switch.records) for switch, _ in listed)],
            notes=notes,
        )

    def _impulses_of_signals(self) -> dict[int, Value]:
        sets = {}
        for k, signal in enumerate(self._signals):
            if signal.impulse:
                so_far = self.system.unknown()
                self._inputs[so_far] = self.memory.address("impulses", k)
                sets[self._inputs[so_far]] = so_far + signal.impulse
        return sets

    def _list_outputs(self) -> None:
        system, memory, solve, outputs = self.system, self.memory, self.equations, self._outputs

        def stored_in(name: str, values: Iterable[Value]) -> Outputs:
            return [(memory.address(name, k), value) for k, value in enumerate(values)]

        outputs[data.WATCH] = [
            *stored_in("guard_values", map(self._guard, self.switches)),
            *stored_in("signal_values", (signal.value for signal in self._signals)),
            *stored_in("power_values", map(solve, system.integrals.values())),
        ]
        outputs[data.ACT] += stored_in("energy", [solve(total(system.stored))])
        outputs[data.IMPACT] += stored_in("impact_guard_values", map(self._guard, self._impact_switches))
        first = memory.address("stage") + len(self._state)
        outputs[data.SLOPE] = [(first + k, solve(own.acceleration)) for k, own in enumerate(solve.free)]
        outputs[data.PROJECT] = []
        if solve.reduction.constraints:
            positions, velocities, misfit = solve.projection()
            outputs[data.PROJECT] = stored_in("projected", [*positions, *velocities, misfit])

    def _lay_out_tapes(self) -> list[Tape]:
        """Take out of the tapes that run often whatever a tape that runs less often can compute."""
        memory, inputs, outputs = self.memory, self._inputs, self._outputs
        clocked = {expr: memory.add_register() for expr in _frontier(outputs[data.SLOPE], Level.CLOCK)}
        outputs[data.CLOCK] = [(to, expr) for expr, to in clocked.items()]
        hot = [output for number in _HOT for output in outputs[number]]
        prepared = {expr: memory.add_register() for expr in _frontier(hot, Level.SETTING) if expr not in inputs}
        outputs[data.PREPARE] = [(to, expr) for expr, to in prepared.items()]

        roots = [value for some in outputs.values() for _, value in some]
        for value in [0.0, 1.0, *roots, *(arg for expr in walk(roots) for arg in expr.args)]:
            if type(value) is not Expr and value not in inputs:
                inputs[value] = memory.add_register(value)

        scratch, ready = memory.size, inputs | prepared
        narrow = ready | {symbol: memory.address("stage") + k for k, symbol in enumerate(self._state)}
        tapes = {data.PREPARE: lay_out(outputs.pop(data.PREPARE), inputs, scratch)}
        tapes[data.SLOPE] = lay_out(outputs.pop(data.SLOPE), narrow, scratch, gathered=clocked)
        tapes |= {number: lay_out(some, ready, scratch) for number, some in outputs.items()}
        return [tapes[number] for number in sorted(tapes)]

    def specialise(self, processor: Processor) -> None:
        """Give the tapes that run often machine code of their own."""
        from sim.kernel.specialise import Specialised

        with _LOCK:
            if self._code is None and self.size <= _LONGEST_SPECIALISED:
                self._code = code = Specialised({number: self.tapes[number] for number in _HOT}, processor)
                for number, address in code.addresses.items():
                    self.specialised[number] = address

    def specialise_if_it_pays(self, seconds: float, processor: Processor) -> None:
        """Count time spent interpreting, and specialise once it exceeds what specialising would take."""
        self._interpreted_seconds += seconds
        if self._code is None and self._interpreted_seconds > 0.05 + 1e-4 * self.size:
            self.specialise(processor)


def _frontier(outputs: Outputs, level: Level) -> list[Expr]:
    """The expressions of this level that the outputs use directly, or through expressions of a higher one."""
    roots = [value for _, value in outputs]
    used = [*roots, *(arg for expr in walk(roots) if expr.level > level for arg in expr.args)]
    return list(dict.fromkeys(value for value in used if type(value) is Expr and value.level == level))


_LOCK = threading.Lock()
program_for = lru_cache(maxsize=32)(Program)
