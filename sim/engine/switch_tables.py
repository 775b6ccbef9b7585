"""The kernel's tables of switches: what each one does, assigns and records."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import accumulate

import numpy as np

from sim.engine.memory import Memory
from sim.engine.tapes import Outputs
from sim.kernel import data
from sim.kernel.tape import LANES
from sim.mechanics.equations import Equations
from sim.mechanics.system import EventRecord, Priority, Switch
from sim.symbolic.calculus import rounding_scale
from sim.symbolic.expr import Value, select

_ROUNDINGS = 16 * data.ROUNDING  # where a guard's terms cancel, no perturbation of the state shows their rounding
_SHARP = 1e-4  # a guard on a position or velocity has no noise from the forces, and so can be held this closely


class SwitchTables:
    """The switches in the kernel's order: those between impacts, those of an impact, and those with no guard."""

    def __init__(self, equations: Equations) -> None:
        self._solve, system = equations, equations.system
        self.switches = sorted(system.switches, key=lambda switch: switch.priority)
        self.impact_switches = sorted(system.impact_switches, key=lambda switch: switch.priority)
        unguarded = {
            data.IMPACT_BEGINS: (system.impact_begins, data.ASSIGN),
            data.IMPACT_ENDS: (system.impact_ends, data.IMPACT),
            data.RESTART: (system.restart, data.ASSIGN),
            data.IMPACT_RESTART: (system.impact_restart, data.IMPACT),
            data.JAM: (system.jam, data.ASSIGN),
        }
        self._guarded = [(switch, data.ASSIGN) for switch in self.switches]
        self._guarded += [(switch, data.IMPACT) for switch in self.impact_switches]
        self._listed = self._guarded + [unguarded[place] for place in sorted(unguarded)]
        self.records: list[EventRecord] = [record for switch, _ in self._listed for record in switch.records]

    def guard(self, switch: Switch) -> Value:
        solve = self._solve.regularised if switch.priority == Priority.FORCE else self._solve
        return solve(select(switch.when, switch.guard, data.OFF))

    def lay_out(self, memory: Memory, inputs: Mapping[Value, int]) -> dict[int, Outputs]:
        """Enter the tables in `memory`. Returns what ASSIGN and IMPACT must compute for them."""
        solve, outputs = self._solve, dict[int, Outputs]({data.ASSIGN: [], data.IMPACT: []})
        registers: dict[tuple[int, Value], int] = {}

        def register(tape: int, value: Value) -> int:
            """Each value that a switch assigns or records gets one."""
            if (tape, value) not in registers:
                registers[tape, value] = memory.add_register()
                outputs[tape].append((registers[tape, value], solve(value)))
            return registers[tape, value] // LANES

        for k, (switch, tape) in enumerate(self._guarded):
            outputs[tape].append((memory.address("present", k), self.guard(switch)))
            noise = switch.noise or _ROUNDINGS * rounding_scale(solve.reduction.known(switch.guard))
            outputs[tape].append((memory.address("least_noise", k), solve(noise)))
        moves, records = [], []
        for switch, tape in self._listed:
            moves.append([(inputs[to] // LANES, register(tape, value)) for to, value in switch.sets.items()])
            for record in switch.records:
                values = (record.when, record.speed, record.impulse)
                records.append([*(register(tape, value) for value in values), bool(record.fault)])
        on_forces = [s.priority >= Priority.FORCE and not s.ends_cycle for s in self.switches]
        memory.set_tables(
            effects=[_effect(switch) for switch, _ in self._listed],
            softness=np.where(on_forces + [False] * len(self.impact_switches), 1.0, _SHARP),
            first_move=[0, *accumulate(map(len, moves))],
            moves=[pair for some in moves for pair in some],
            first_record=[0, *accumulate(len(switch.records) for switch, _ in self._listed)],
            records=records,
        )
        return outputs


def _effect(switch: Switch) -> int:
    if switch.priority in (Priority.FORCE, Priority.COMMIT):
        return data.PIVOT if switch.priority == Priority.FORCE else data.CONCLUSION
    if switch.priority == Priority.SEARCH:
        return data.SEARCHES
    return data.STARTS_IMPACT if switch.impacts else data.NEW_CYCLE if switch.ends_cycle else data.PLAIN
