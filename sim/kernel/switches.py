"""Firing switches until the modes agree with the state.

A switch has a guard, which is not negative while the present modes hold, and a list of assignments. Firing the
first switch whose guard is violated, again and again, is Murty's least-index method for the complementarity problem of
contact and friction. The same loop, on guards of its own, finds which contacts take part in an impact.
"""

from __future__ import annotations

import numpy as np

from sim.kernel.data import (
    ASSIGN,
    FAULT,
    IMPACT,
    NEW_CYCLE,
    NOTHING,
    OBSERVE,
    PREPARE,
    RUNNING,
    STARTS_IMPACT,
    UNDECIDED,
    Data,
)
from sim.kernel.interpreter import run
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import highest, magnitude
from sim.kernel.pointers import lanes_of
from sim.kernel.projection import project
from sim.kernel.state import broadcast, extract, perturb
from sim.kernel.statistics import close_cycle

# The first lane is exact, the next three are disturbed by rounding, and the last four by the tolerance too.
_PROBES = np.array([[0, 1, 1, 1, 1, 1, 1, 1], [0, 0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 1, 0, 0, 0, 0]], dtype=float)

_COARSEST = 1e-12  # of the motion: the hysteresis of a position, however loose the tolerance
_LEAST_HYSTERESIS = 1e-10  # for a guard on a force or acceleration, in SI; less by `softness` for the others


@compiled
def measure_hysteresis(d: Data) -> None:
    """Evaluate the guards at the present state, and give each a hysteresis as wide as its noise."""
    broadcast(d, d.y, d.t)
    perturb(d, lanes_of(_PROBES, 0), lanes_of(_PROBES, 1))
    run(d, OBSERVE)
    for k in range(d.guards):
        moved = magnitude(d.guard_values[k] - d.guard_values[k][0])
        fraction = min(d.softness[k], _COARSEST / d.tolerance) if d.softness[k] < 1 else 1.0
        d.hysteresis[k] = 4 * highest(moved * lanes_of(_PROBES, 2)) + fraction * (highest(moved) + _LEAST_HYSTERESIS)


@compiled
def _assign(d: Data, switch: int, tape: int) -> int:
    """Make a switch's event records and assignments, all from the values as they stood before it."""
    broadcast(d, d.y, d.t)
    run(d, tape)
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
        registers[d.moves[2 * move]] = registers[d.moves[2 * move + 1]]
    run(d, PREPARE)
    return RUNNING


@compiled
def _collide(d: Data) -> int:
    begin = d.guards + d.impact_guards
    status = _assign(d, begin, ASSIGN)
    if status != RUNNING:
        return status
    for _ in range(100 + 20 * d.impact_guards):
        run(d, IMPACT)
        k = 0
        while k < d.impact_guards and not d.impact_guard_values[k][0] < 0:
            k += 1
        if k == d.impact_guards:
            status = _assign(d, begin + 1, IMPACT)
            extract(d, d.y)
            return status
        _assign(d, d.guards + k, IMPACT)
    return UNDECIDED


@inlined
def _first_violated(d: Data, leniency: float) -> int:
    """A guard that was falling fires a little early, so that simultaneous events stay simultaneous."""
    for k in range(d.guards):
        d.hysteresis[k] *= leniency
    for k in range(d.guards):
        if d.guard_values[k][0] < (0.5 if d.due[k] else -1.0) * d.hysteresis[k]:
            return k
    return NOTHING


@compiled
def settle(d: Data, switch: int) -> int:
    """Fire `switch`, if it is one, and then whichever others follow from it at the same instant.

    Where the switches go round in a circle, the cause is either noise, which a wider hysteresis ends, or sliding
    friction that wedges a contact, which an impact ends.
    """
    patience = 20 + 4 * d.guards
    for count in range(6 * patience):
        status = RUNNING
        if switch >= 0:
            d.due[switch], d.last_fired = 0, switch
            d.firings[switch] += 1
            status = _assign(d, switch, ASSIGN)
            if d.effects[switch] == NEW_CYCLE:
                close_cycle(d)
            if status == RUNNING and (d.effects[switch] == STARTS_IMPACT or count == 4 * patience):
                status = _collide(d)
        if status != RUNNING:
            return status
        measure_hysteresis(d)
        switch = _first_violated(d, 10.0 ** min(count // patience, 3) if count >= patience else 1.0)
        if switch == NOTHING:
            if d.constrained:
                broadcast(d, d.y, d.t)
                project(d, 1)
                extract(d, d.y)
            d.stale = 1
            return RUNNING
    return UNDECIDED
