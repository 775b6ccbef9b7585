"""Firing switches until the modes agree with the state.

A switch has a guard, which is not negative while the present modes hold, and a list of assignments. Firing the
first switch whose guard is violated, again and again, is Murty's method for the complementarity problem of
contact and friction. The same loop, on guards of its own, finds which contacts take part in an impact.
"""

from __future__ import annotations

import numpy as np

from sim.kernel.data import ACT, FAULT, IMPACT, JOLT, NEW_CYCLE, NOTHING, PREPARE, RUNNING, UNDECIDED, WATCH, Data
from sim.kernel.interpreter import run
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import highest, magnitude
from sim.kernel.pointers import lanes_of
from sim.kernel.stepper import hold, keep, perturb, project
from sim.kernel.tally import close_cycle

# The first lane is exact, the next three are disturbed by rounding, and the last four by the tolerance too.
_PROBES = np.array([[0, 1, 1, 1, 1, 1, 1, 1], [0, 0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 1, 0, 0, 0, 0]], dtype=float)

_COARSEST = 1e-12  # of the motion: the slack of a position, however loose the tolerance
_LEAST_SLACK = 1e-10  # for a guard on a force or acceleration, in SI; less by `softness` for the others


@compiled
def probe(d: Data) -> None:
    """Evaluate the guards at the present state, and find how much noise each has."""
    hold(d, d.y, d.t)
    perturb(d, lanes_of(_PROBES, 0), lanes_of(_PROBES, 1))
    run(d, WATCH)
    for k in range(d.guards):
        moved = magnitude(d.guard_values[k] - d.guard_values[k][0])
        share = min(d.softness[k], _COARSEST / d.tolerance) if d.softness[k] < 1 else 1.0
        d.slack[k] = 4 * highest(moved * lanes_of(_PROBES, 2)) + share * (highest(moved) + _LEAST_SLACK)


@compiled
def _assign(d: Data, switch: int, tape: int) -> int:
    """Make a switch's notes and assignments, all from the values as they stood before it."""
    hold(d, d.y, d.t)
    run(d, tape)
    registers = d.registers
    for note in range(d.first_note[switch], d.first_note[switch + 1]):
        if registers[d.notes[4 * note]][0]:
            if d.event_count == d.event_room:
                return UNDECIDED
            row = 4 * d.event_count
            d.events[row], d.events[row + 1] = d.t, note
            d.events[row + 2] = registers[d.notes[4 * note + 1]][0]
            d.events[row + 3] = registers[d.notes[4 * note + 2]][0]
            d.event_count += 1
            if d.notes[4 * note + 3]:
                return FAULT
    for move in range(d.first_move[switch], d.first_move[switch + 1]):
        registers[d.moves[2 * move]] = registers[d.moves[2 * move + 1]]
    run(d, PREPARE)
    return RUNNING


@compiled
def _collide(d: Data) -> int:
    begin = d.guards + d.impact_guards
    status = _assign(d, begin, ACT)
    if status != RUNNING:
        return status
    for _ in range(100 + 20 * d.impact_guards):
        run(d, IMPACT)
        k = 0
        while k < d.impact_guards and not d.impact_guard_values[k][0] < 0:
            k += 1
        if k == d.impact_guards:
            status = _assign(d, begin + 1, IMPACT)
            keep(d, d.y)
            return status
        _assign(d, d.guards + k, IMPACT)
    return UNDECIDED


@inlined
def _first_violated(d: Data, leniency: float) -> int:
    """A guard that was falling fires a little early, so that simultaneous events stay simultaneous."""
    for k in range(d.guards):
        d.slack[k] *= leniency
    for k in range(d.guards):
        if d.guard_values[k][0] < (0.5 if d.due[k] else -1.0) * d.slack[k]:
            return k
    return NOTHING


@compiled
def settle(d: Data, switch: int) -> int:
    """Fire `switch`, if it is one, and then whichever others follow from it at the same instant.

    Where the switches go round in a circle, the cause is either noise, which a wider slack ends, or sliding
    friction that wedges a contact, which an impact ends.
    """
    patience = 20 + 4 * d.guards
    for count in range(6 * patience):
        status = RUNNING
        if switch >= 0:
            d.due[switch], d.last_fired = 0, switch
            d.firings[switch] += 1
            status = _assign(d, switch, ACT)
            if d.effects[switch] == NEW_CYCLE:
                close_cycle(d)
            if status == RUNNING and (d.effects[switch] == JOLT or count == 4 * patience):
                status = _collide(d)
        if status != RUNNING:
            return status
        probe(d)
        switch = _first_violated(d, 10.0 ** min(count // patience, 3) if count >= patience else 1.0)
        if switch == NOTHING:
            if d.constrained:
                hold(d, d.y, d.t)
                project(d, 1)
                keep(d, d.y)
            d.stale = 1
            return RUNNING
    return UNDECIDED
