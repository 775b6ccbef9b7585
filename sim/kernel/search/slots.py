"""Choosing the pairs of features for the slots, at one instant.

A pair that has left its range hands its slot to the one that has the same place and the same normal, so the contact
goes on as it was. If there is none, the slot is emptied, and the contact lets go.
"""

from __future__ import annotations

import math

from sim.kernel.data import Floats
from sim.kernel.jit import compiled
from sim.kernel.search import layout as at
from sim.kernel.search.features import (
    BEHIND_CORNER,
    FOOT,
    GAP,
    MEASURES,
    NORMAL,
    conforms,
    is_corner,
    least_margin,
    measure,
    slot_with,
)
from sim.kernel.search.memory import dot, length, local_floats, part, point, read, slot_of, write
from sim.kernel.search.trees import ASIDE, STACK, begin_walk, next_pair
from sim.kernel.tape import LANES

# A candidate is its measures, and then its two features.
_FIRST, _SECOND, _CANDIDATE = MEASURES, MEASURES + 1, MEASURES + 2
_MOST_CANDIDATES = 4 * at.MOST_SLOTS
_CANDIDATES = _MOST_CANDIDATES * _CANDIDATE
_LEAVERS = (at.MOST_SLOTS + 1) * _CANDIDATE

_AS_DRAWN = 1e-6  # of the length: a gap at the start that is only the rounding of a drawing
_SAME_NORMAL = 3e-4  # rad; more than the turn of a joint that counts as smooth


@compiled
def update(table: Floats, modes: Floats, view: Floats, task: int) -> None:
    """All three poses of the view are the present one."""
    near, slack, slots = at.NEAR * table[at.LENGTH], table[at.SLACK], int(table[at.SLOTS])
    leavers, candidates = local_floats(_LEAVERS), local_floats(_CANDIDATES)
    depth = max(2 * near, modes[LANES * at.DEPTH]) if task == at.UPDATE else at.DEEPEST * table[at.LENGTH]
    for number in range(1, slots + 1):
        slot, old = slot_of(modes, number), part(leavers, number * _CANDIDATE)
        old[_FIRST] = 0.0  # or 1 where the slot has been emptied
        if read(slot, at.FIRST):
            measure(table, read(slot, at.FIRST), read(slot, at.SECOND), point(view, 0), point(view, 2), old)
            if not least_margin(old) > -4 * slack or (task == at.UPDATE and old[GAP] > 3 * near):
                old[_FIRST], depth = 1.0, max(depth, 2 * near - old[GAP])
                write(slot, at.FIRST, 0.0)

    view[ASIDE] = BEHIND_CORNER * depth
    count = _collect(table, modes, view, max(depth, 3 * near), candidates)
    for number in range(1, slots + 1):
        old = part(leavers, number * _CANDIDATE)
        if old[_FIRST] and not _hand_over(table, modes, slot_of(modes, number), old, candidates, count, task):
            _fill(table, slot_of(modes, number), 0, 0)

    waiting = full = 0.0
    for k in range(count):
        new = part(candidates, k * _CANDIDATE)
        a, b = int(new[_FIRST]), int(new[_SECOND])
        if not -depth < new[GAP] < 2 * near or slot_with(table, modes, a, b):
            continue
        if new[GAP] < -2 * near and _from_behind(new, candidates, k):
            continue
        free = 0
        for number in range(slots, 0, -1):
            if not read(slot_of(modes, number), at.FIRST):
                waiting = max(waiting, leavers[number * _CANDIDATE + _FIRST])
                free = free if leavers[number * _CANDIDATE + _FIRST] else number
        if free:
            _fill(table, slot_of(modes, free), a, b)
            touches = task != at.FIND and new[GAP] < (task == at.BEGIN) * _AS_DRAWN * table[at.LENGTH]
            offset = -new[GAP] * table[at.RIGID] * touches
            write(slot_of(modes, free), at.OFFSET, max(offset, table[at.PLAY]) if table[at.PLAY] else offset)
        else:
            full = 1.0
    write(modes, at.AGAIN, full * waiting)
    write(modes, at.FULL, full * (1 - waiting))
    write(modes, at.DEPTH, full * depth)
    _deepest_slot(table, modes, view)


@compiled
def _collect(table: Floats, modes: Floats, view: Floats, reach: float, candidates: Floats) -> int:
    """List the local minima within `reach`, the closest first, and return their count. Note the nearest pair too."""
    stack, new, slack = local_floats(STACK), local_floats(_CANDIDATE), table[at.SLACK]
    count, least, c, d = 0, math.inf, 0, 0
    begin_walk(table, stack)
    while True:
        a, b = next_pair(table, stack, view, max(least, reach))
        if not a:
            break
        measure(table, a, b, point(view, 0), point(view, 2), new)
        if not least_margin(new) > -3 * slack:
            continue
        if -slack < new[GAP] < least:
            least, c, d = new[GAP], a, b
        if abs(new[GAP]) < reach and not (is_corner(table, a) and is_corner(table, b)):
            new[_FIRST], new[_SECOND] = a, b
            end = min(count, _MOST_CANDIDATES - 1) * _CANDIDATE
            while end and abs(candidates[end - _CANDIDATE + GAP]) > abs(new[GAP]):
                end -= _CANDIDATE
                for k in range(end, end + _CANDIDATE):
                    candidates[k + _CANDIDATE] = candidates[k]
            for k in range(_CANDIDATE):
                candidates[end + k] = new[k]
            count = min(count + 1, _MOST_CANDIDATES)
    _fill(table, slot_of(modes, 0), c, d)
    return count


@compiled
def _hand_over(
    table: Floats, modes: Floats, slot: Floats, old: Floats, candidates: Floats, count: int, task: int
) -> bool:
    """After a jump of the state, the place and the normal may have moved on by far more."""
    size = table[at.LENGTH]
    turn, shift = (_SAME_NORMAL, 0.01 * size) if task == at.UPDATE else (0.5, size)
    for k in range(count if task != at.UPDATE or old[GAP] < 3 * at.NEAR * size else 0):
        new = part(candidates, k * _CANDIDATE)
        a, b = int(new[_FIRST]), int(new[_SECOND])
        alike = length(point(new, NORMAL) - point(old, NORMAL)) < turn and abs(new[GAP] - old[GAP]) < 0.1 * shift
        if alike and length(point(new, FOOT) - point(old, FOOT)) < shift and not slot_with(table, modes, a, b):
            _fill(table, slot, a, b)
            return True
    return False


@compiled
def _from_behind(new: Floats, candidates: Floats, closer: int) -> bool:
    """Whether an overlap is only that with the far side of a thin part, whose near side is a closer candidate."""
    for k in range(closer):
        other = part(candidates, k * _CANDIDATE)
        opposite = dot(point(new, NORMAL), point(other, NORMAL)) < 0
        if opposite and length(point(new, FOOT) - point(other, FOOT)) < -2 * new[GAP]:
            return True
    return False


@compiled
def _deepest_slot(table: Floats, modes: Floats, view: Floats) -> None:
    """Of the pairs that overlap, only those in slots can be the nearest."""
    measures, least, c, d = local_floats(MEASURES), math.inf, 0, 0
    for number in range(int(table[at.SLOTS]) + 1):
        a, b = read(slot_of(modes, number), at.FIRST), read(slot_of(modes, number), at.SECOND)
        if a:
            measure(table, a, b, point(view, 0), point(view, 2), measures)
            if measures[GAP] <= least:
                least, c, d = measures[GAP], a, b
    _fill(table, slot_of(modes, 0), c, d)


@compiled
def _fill(table: Floats, slot: Floats, a: int, b: int) -> None:
    """With zeros, the slot is emptied."""
    write(slot, at.FIRST, a)
    write(slot, at.SECOND, b)
    write(slot, at.PRESENT, 1.0 if a else 0.0)
    for side in range(2 if a else 0):
        own, other, surface = b if side else a, a if side else b, at.SURFACES + side * at.SURFACE_SIZE
        for k in range(at.SURFACE_SIZE):
            write(slot, surface + k, table[own + at.SURFACE + k])
        if conforms(table, own, other):
            write(slot, surface + at.CURVATURE, 1.0)
            write(slot, surface + at.WEIGHT, 0.0)
