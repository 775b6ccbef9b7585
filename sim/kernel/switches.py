"""Firing switches until the modes agree with the state.

A switch has a guard, which is not negative while the present modes hold, and a list of assignments. Of several whose
guards are violated, the first fires. An impact is settled in the same way, on guards of its own.
"""

from __future__ import annotations

from sim.kernel.data import (
    ASSIGN,
    CONCLUSION,
    IMPACT,
    IMPACT_BEGINS,
    IMPACT_ENDS,
    JAM,
    NEW_CYCLE,
    NO_SOLUTION,
    NOTHING,
    RUNNING,
    SEARCHES,
    STARTS_IMPACT,
    UNDECIDED,
    Data,
)
from sim.kernel.guards import evaluate, fire
from sim.kernel.jit import compiled, inlined
from sim.kernel.outlines import update_slots
from sim.kernel.pivoting import next_switch
from sim.kernel.projection import project
from sim.kernel.state import broadcast, extract
from sim.kernel.statistics import close_cycle

_MOST_JAMS = 8  # at one instant


@compiled
def settle(d: Data, switch: int) -> int:
    """Fire `switch`, if it is one, and then whichever others follow from it at the same instant.

    Where no finite forces agree, sliding friction has wedged the mechanism (Painlevé's paradox). That is an impact.
    """
    jams = 0
    if switch == NOTHING or d.effects[switch] == CONCLUSION:  # that must wait until the forces agree
        switch = _next(d)
    else:
        evaluate(d, ASSIGN)
    for _ in range(100 + 20 * d.guards):
        if switch == NOTHING:
            _project(d, 1)
            d.stale = 1
            return RUNNING
        if switch == NO_SOLUTION:
            switch, jams = d.guards + d.impact_guards + JAM, jams + 1
        status = fire(d, switch) if jams <= _MOST_JAMS else UNDECIDED
        if d.effects[switch] == NEW_CYCLE:
            close_cycle(d)
        if d.effects[switch] == SEARCHES:
            update_slots(d, switch)
        if status == RUNNING and d.effects[switch] == STARTS_IMPACT:
            status = _collide(d)
        if status != RUNNING:
            return status
        switch = _next(d)
    return UNDECIDED


@inlined
def _next(d: Data) -> int:
    """A massless node finds its balance in new modes at once, before any guard is asked."""
    if d.nodes:
        _project(d, 3)
    return next_switch(d, ASSIGN)


@compiled
def _project(d: Data, least_passes: int) -> None:
    broadcast(d, d.y, d.t)
    project(d, least_passes)
    extract(d, d.y)


@inlined
def _collide(d: Data) -> int:
    unguarded = d.guards + d.impact_guards
    evaluate(d, ASSIGN)
    status = fire(d, unguarded + IMPACT_BEGINS)
    if status != RUNNING:
        return status
    for _ in range(100 + d.impact_guards):
        switch = next_switch(d, IMPACT)
        if switch == NO_SOLUTION:
            break
        if switch == NOTHING:
            status = fire(d, unguarded + IMPACT_ENDS)
            extract(d, d.y)
            return status
        fire(d, switch)
    return UNDECIDED
