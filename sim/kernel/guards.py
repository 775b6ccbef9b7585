"""The guards at one instant: their values, their hysteresis, and what firing one assigns."""

from __future__ import annotations

import numpy as np

from sim.kernel.data import ASSIGN, FAULT, NOTHING, PREPARE, RUNNING, UNDECIDED, Data
from sim.kernel.interpreter import run
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import highest, magnitude, spread
from sim.kernel.pointers import lanes_of
from sim.kernel.state import broadcast, perturb

# The first lane is exact, the next three are disturbed by rounding, and the last four by the tolerance too.
_PROBES = np.array([[0, 1, 1, 1, 1, 1, 1, 1], [0, 0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 1, 0, 0, 0, 0]], dtype=float)

_COARSEST = 1e-12  # of the motion: the hysteresis of a position, however loose the tolerance


@inlined
def guards_of(d: Data, tape: int) -> tuple[int, int]:
    """The first and the end of the guards that ASSIGN or IMPACT evaluates."""
    return (0, d.guards) if tape == ASSIGN else (d.guards, d.guards + d.impact_guards)


@compiled
def evaluate(d: Data, tape: int) -> None:
    """Run ASSIGN or IMPACT at the present state, and give each guard a hysteresis as wide as its noise."""
    broadcast(d, d.y, d.t)
    perturb(d, lanes_of(_PROBES, 0), lanes_of(_PROBES, 1))
    for i in range(d.first_order):
        d.sizes[i] = spread(d.group_scale[d.group[i]])
    run(d, tape)
    first, end = guards_of(d, tape)
    for k in range(first, end):
        moved = magnitude(d.present[k] - d.present[k][0])
        fraction = min(d.softness[k], _COARSEST / d.tolerance) if d.softness[k] < 1 else 1.0
        d.hysteresis[k] = 4 * highest(moved * lanes_of(_PROBES, 2)) + fraction * highest(moved) + d.least_noise[k][0]


@inlined
def violated(d: Data, k: int) -> bool:
    """It takes half the hysteresis, so a guard that is not violated has the other half to travel before it fires."""
    return d.present[k][0] < -0.5 * d.hysteresis[k]


@compiled
def first_violated(d: Data, tape: int) -> int:
    """A guard that was falling fires a little early, so that simultaneous events stay simultaneous."""
    first, end = guards_of(d, tape)
    for k in range(first, end):
        if violated(d, k) or (d.due[k] and d.present[k][0] < 0.5 * d.hysteresis[k]):
            return k
    return NOTHING


@compiled
def fire(d: Data, switch: int) -> int:
    """Make a switch's event records and assignments, all from the values of the last evaluation."""
    registers = d.registers
    for record in range(d.first_record[switch], d.first_record[switch + 1]):
        if registers[d.records[4 * record]][0]:
            if d.event_count == d.event_room:
                return UNDECIDED
            row = 4 * d.event_count
            d.events[row], d.events[row + 1] = d.t, record
            d.events[row + 2] = registers[d.records[4 * record + 1]][0]
            d.events[row + 3] = registers[d.records[4 * record + 2]][0]
            d.event_count += 1
            if d.records[4 * record + 3]:
                return FAULT
    for move in range(d.first_move[switch], d.first_move[switch + 1]):
        registers[d.moves[2 * move]] = spread(registers[d.moves[2 * move + 1]][0])
    run(d, PREPARE)
    if switch < d.guards:
        d.due[switch], d.last_fired = 0, switch
        d.firings[switch] += 1
    return RUNNING
