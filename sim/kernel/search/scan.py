"""Continuous collision detection: the first instant of a step at which the slots no longer fit the outlines.

That is when a pair of features leaves its range, when another comes near, or when another becomes the nearest. Each is
a set of smooth conditions, followed through the step by conservative advancement.

Each threshold here lies beyond its counterpart in `slots.py`, so that the update which follows has something to do.
"""

from __future__ import annotations

import math

from sim.kernel.data import Floats
from sim.kernel.jit import compiled
from sim.kernel.polynomial import TO_POWERS
from sim.kernel.search import layout as at
from sim.kernel.search.features import GAP, MARGIN_COUNT, MARGINS, MEASURES, is_corner, measure, slot_with
from sim.kernel.search.memory import local_floats, part, point, read, slot_of
from sim.kernel.search.trees import ASIDE, STACK, VIEW, begin_walk, next_pair
from sim.kernel.tape import LANES

_LEAVES, _STRAYS, _ENTERS, _NEARER, _NEARER_IN_SLOT = range(5)  # _STRAYS is _LEAVES for a nearest pair with no slot
_CONDITIONS = MARGIN_COUNT + 2
_SAMPLES = 3 * _CONDITIONS
_POSES = at.POSES
_PATH = _POSES * LANES

_LONGEST_TURN = 0.15  # rad, of each body between the poses of a view
_FAR = 100 * at.NEAR  # of the length: the gap at which a pair gives up its slot
_NEVER = 2.0


@compiled
def scan(table: Floats, modes: Floats, poses: Floats) -> float:
    """The fraction of the step for which the slots hold. `poses` are at its eight Gauss-Lobatto points."""
    if not read(slot_of(modes, 0), at.FIRST):
        return 0.0
    path, view = local_floats(_PATH), local_floats(VIEW)
    for k in range(_PATH):
        row, power = k - k % LANES, k % LANES
        path[k] = 0.0 if power else poses[row]
        for j in range(1, LANES):
            path[k] += TO_POWERS[j, power] * (poses[row + j] - poses[row])
    start, width, view[ASIDE] = 0.0, 0.5, 0.0
    while start < 1:
        stop, turned = min(start + width, 1.0), 0.0
        for angle in range(2, at.POSES, 3):
            middle = _along(path, angle, (start + stop) / 2)
            turned = max(turned, abs(_along(path, angle, start) - middle), abs(_along(path, angle, stop) - middle))
        if turned > _LONGEST_TURN:
            width /= 2
            continue
        first = _first_change(table, modes, path, view, start, stop)
        if first <= stop:
            return first
        start, width = stop, min(2 * width, 0.5)
    return 1.0


@compiled
def _along(path: Floats, coordinate: int, fraction: float) -> float:
    value = 0.0
    for power in range(LANES - 1, -1, -1):
        value = value * (2 * fraction - 1) + path[LANES * coordinate + power]
    return value


@compiled
def relate(apart: complex, first_angle: float, second_angle: float, pose: Floats) -> None:
    """Write the pose of the second body, as the first sees it."""
    origin, angle = apart * complex(math.cos(first_angle), -math.sin(first_angle)), second_angle - first_angle
    pose[0], pose[1], pose[2], pose[3] = origin.real, origin.imag, math.cos(angle), math.sin(angle)


@compiled
def _pose_at(path: Floats, fraction: float, pose: Floats) -> None:
    now = local_floats(_POSES)
    for k in range(at.POSES):
        now[k] = _along(path, k, fraction)
    relate(point(now, 3) - point(now, 0), now[2], now[5], pose)


@compiled
def _first_change(table: Floats, modes: Floats, path: Floats, view: Floats, start: float, stop: float) -> float:
    first, nearest = _NEVER, slot_of(modes, 0)
    c, d = read(nearest, at.FIRST), read(nearest, at.SECOND)
    for number in range(0 if slot_with(table, modes, c, d) <= 0 else 1, int(table[at.SLOTS]) + 1):
        a, b = read(slot_of(modes, number), at.FIRST), read(slot_of(modes, number), at.SECOND)
        if a:
            change = _LEAVES if number else _STRAYS
            first = min(first, _first_time(table, nearest, path, a, b, change, start, min(first, stop)))

    stack, measures, reach = local_floats(STACK), local_floats(MEASURES), 0.0
    for k in range(3):
        _pose_at(path, start + k / 2 * (min(first, stop) - start), part(view, 4 * k))
        measure(table, c, d, point(view, 4 * k), point(view, 4 * k + 2), measures)
        reach = max(reach, abs(measures[GAP]))
    begin_walk(table, stack)
    while first > start:
        a, b = next_pair(table, stack, view, 1.25 * reach + at.NEAR * table[at.LENGTH])
        if not a:
            break
        slot = slot_with(table, modes, a, b)
        if not (slot or (is_corner(table, a) and is_corner(table, b))):
            first = min(first, _first_time(table, nearest, path, a, b, _ENTERS, start, min(first, stop)))
        if (a != c or b != d) and (slot > 0 or reach > table[at.SLACK]):
            change = _NEARER_IN_SLOT if slot > 0 else _NEARER
            first = min(first, _first_time(table, nearest, path, a, b, change, start, min(first, stop)))
    return first


@compiled
def _conditions(
    table: Floats, nearest: Floats, path: Floats, a: int, b: int, change: int, fraction: float, out: Floats
) -> None:
    """Lengths that fall to zero: any one of them as a pair leaves, and else all of them."""
    pose, measures, slack = local_floats(4), local_floats(MEASURES), table[at.SLACK]
    _pose_at(path, fraction, pose)
    measure(table, a, b, point(pose, 0), point(pose, 2), measures)
    gap, size = measures[GAP], table[at.LENGTH]
    beyond = slack + 1e-8 * abs(gap)  # far apart, the distance magnifies the rounding of the angles
    for k in range(MARGIN_COUNT):
        out[k + 2] = measures[MARGINS + k] + 6 * beyond if change <= _STRAYS else -measures[MARGINS + k] - slack
    if change <= _STRAYS:
        out[0] = out[1] = _FAR * size - gap if change == _LEAVES else gap + 10 * slack
    elif change == _ENTERS:
        out[0], out[1] = gap - at.NEAR * size, -gap - at.NEAR * size
    else:
        measure(table, read(nearest, at.FIRST), read(nearest, at.SECOND), point(pose, 0), point(pose, 2), measures)
        out[0], out[1] = gap - measures[GAP] + 4 * beyond, -gap if change == _NEARER else -size


@compiled
def _first_time(
    table: Floats, nearest: Floats, path: Floats, a: int, b: int, change: int, start: float, stop: float
) -> float:
    """Each condition is sampled three times, and bounded from below by a line. Time advances as far as that allows."""
    samples, width, any_one = local_floats(_SAMPLES), stop - start, change <= _STRAYS
    for _ in range(200):
        for k in range(3):
            _conditions(table, nearest, path, a, b, change, start + k / 2 * width, part(samples, k * _CONDITIONS))
        safe, met = 1.0 if any_one else 0.0, 0
        for k in range(_CONDITIONS):
            now, middle, end = samples[k], samples[k + _CONDITIONS], samples[k + 2 * _CONDITIONS]
            bend = 2 * (now - 2 * middle + end)
            fall = now - end + bend + 0.02 * abs(now - end) + 1.5 * abs(bend)
            lasts = 0.0 if now <= 0 else now / fall if fall > now else 1.0
            safe = min(safe, lasts) if any_one else max(safe, lasts)
            met += now < 0.5 * table[at.SLACK]
        if met >= (1 if any_one else _CONDITIONS):
            return start
        if safe == 1 and width >= stop - start:
            return _NEVER
        start += max(safe * width, 1e-15)
        width = min(stop - start, width * (2.0 if safe == 1 else max(min(4 * safe, 1.1 - safe), 0.01)))
    return start
