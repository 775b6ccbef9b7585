"""The equations of a pair's slots. Each holds two surfaces in its modes, which the kernel's search fills in.

A surface is a point p on it, a weight w, a curvature k, and m, its unit normal times w. Its radius is w / k, so a
corner has w = 0 and a segment k = 0, and one formula serves them all. With d = p2 - p1 and S = k1 w2 + k2 w1:

    V = k1 k2 d + k2 m1 - k1 m2                 the line between the centres, times k1 k2; it points along the normal
    gap = (|V| - S) / (k1 k2) = (k1 k2 d.d + 2 d.(k2 m1 - k1 m2) - w1 w2 |m1 + m2|^2) / (|V| + S)

A spline stands as its osculating circle at the common normal. The gap, its rate and its acceleration depend on no
more of a curve than that, so the circle counts as constant when they are derived.
"""

from __future__ import annotations

from typing import NamedTuple

from sim.kernel.search import layout as at
from sim.mechanics.builder import EquationBuilder
from sim.mechanics.geometry import Point, Vector
from sim.mechanics.pairs.pair import POINT, SPLINED, PairForm
from sim.mechanics.system import EventRecord, Priority, Rough, Search
from sim.symbolic.expr import Expr, Level, Value, less, maximum, node, select, sqrt

FULL = "full"
"""The event that ends a run in which a pair of features finds no slot."""

_APART = 1.0  # m: the gap of an empty slot
_DRAWN_ANGLE = 1e-5  # rad by which the rounding of a drawing may tilt a normal
_BEYOND = 100.0  # spans: how far a step may follow a spline past its middle, before the search cuts that step short


class Touch(NamedTuple):
    """A place where the outlines touch, or may be about to."""

    present: Value
    gap: Value
    normal: Vector
    """From the first outline to the second."""
    place: Vector
    """On the second outline; but a point is its own place."""
    sliding: Value
    """How fast the second slides over the first, a quarter turn clockwise from the normal."""
    rough: Rough


class _Surface(NamedTuple):
    point: Vector
    tangent: Vector
    curvature: Value
    weight: Value
    pace: Value = 0.0
    """The change of a spline's parameter per length."""

    @property
    def normal(self) -> Vector:
        return self.tangent.across * -self.weight


def add_slots(builder: EquationBuilder, form: PairForm, sides: tuple[Point, Point]) -> tuple[Search, list[Touch]]:
    """Of a side that is an outline, only the frame counts."""
    system = builder.system
    found = [system.graph.symbol(Level.SETTING) for _ in range(at.mode_count(form.slots))]
    modes = list(map(builder.mode, found))
    nearest, *slots = (modes[k : k + at.SLOT_SIZE] for k in range(at.NEAREST, len(modes), at.SLOT_SIZE))

    update = builder.switch(1 - 2 * modes[at.AGAIN], {}, priority=Priority.SEARCH, noise=0.01)
    builder.switch(-1.0, {}, [EventRecord(builder.owner, FULL, fault="no slot is free")], when=modes[at.FULL])
    poses = [value for frame, _ in sides for value in (frame.centre.x, frame.centre.y, frame.angle)]
    gap = nearest[at.PRESENT] * _common_normal(nearest, form, sides)[0]
    system.searches.append(Search(builder.owner, modes, found, poses, update, gap))
    return system.searches[-1], [_touch(builder, slot, form, sides) for slot in slots]


def _touch(builder: EquationBuilder, slot: list[Expr], form: PairForm, sides: tuple[Point, Point]) -> Touch:
    present = slot[at.PRESENT]
    distance, normal, place = _common_normal(slot, form, sides)
    normal = normal * present
    gap = present * (distance + slot[at.OFFSET]) + (1 - present) * _APART
    first, second = (frame.velocity_at(place, builder.rate) for frame, _ in sides)
    relative = second - first
    builder.rate.rates[gap] = relative.dot(normal)  # which the chain rule would give too, in many more operations
    levers = {frame.angle: (place - frame.centre).length for frame, _ in sides}
    rough = Rough(levers, _DRAWN_ANGLE * (first.length + second.length))
    return Touch(present, gap, normal, place, -relative.dot(normal.across), rough)


def _common_normal(slot: list[Expr], form: PairForm, sides: tuple[Point, Point]) -> tuple[Value, Vector, Vector]:
    """The gap, the normal, and the place of the force. `kernel/search/features.py` takes the same steps."""
    empty = 1 - slot[at.PRESENT] + 1e-300  # keeps every divisor from zero
    first, second = slot[at.SURFACES : -at.SURFACE_SIZE], slot[-at.SURFACE_SIZE :]
    u: Value = 0.0
    v: Value = 0.0
    for _ in range(1 + at.NEWTON_STEPS * (SPLINED in form[:2])):
        a, b = (
            _osculating(first, form.first, sides[0], u, empty),
            _osculating(second, form.second, sides[1], v, empty),
        )
        apart, both = b.point - a.point, a.normal + b.normal
        bends, product = a.curvature * b.weight + b.curvature * a.weight, a.curvature * b.curvature
        across = a.normal * b.curvature - b.normal * a.curvature
        line = apart * product + across
        size = sqrt(line.dot(line) + empty)
        normal = line * (1 / size)
        gap = product * apart.dot(apart) + 2 * apart.dot(across) - a.weight * b.weight * both.dot(both)
        gap /= size + maximum(bends, 0.0)
        to_foot = (apart - normal * gap) * (a.weight * b.curvature) - a.normal * b.weight - b.normal * a.weight
        to_foot *= select(less(0.0, bends), 1 / bends, 0.0)
        u = _held(u + a.pace * a.tangent.dot(to_foot))
        v = _held(v + b.pace * b.tangent.dot(to_foot + normal * gap - apart))
    if POINT in form[:2]:
        return gap, normal, a.point if form.first == POINT else b.point
    return gap, normal, a.point + to_foot + normal * gap


def _held(u: Value) -> Value:
    return node("held", -maximum(-maximum(u, -_BEYOND), -_BEYOND))


def _osculating(modes: list[Expr], kind: int, side: Point, u: Value, empty: Value) -> _Surface:
    if kind == POINT:
        return _Surface(side.place, Vector(0.0, 0.0), 1.0, 0.0)
    frame = side.frame
    powers = [Vector(modes[k], modes[k + 1]) for k in range(at.POWERS, at.CURVATURE, 2)]
    if kind != SPLINED:
        point = frame.centre + powers[0].turned(frame.angle)
        return _Surface(point, powers[1].turned(frame.angle), modes[at.CURVATURE], modes[at.WEIGHT])
    point = along = half_bend = Vector(0.0, 0.0)
    for power in reversed(powers):
        point, along, half_bend = point * u + power, along * u + point, half_bend * u + along
    pace = 1 / sqrt(along.dot(along) + empty)
    curvature = modes[at.CURVATURE] + 2 * along.across.dot(half_bend) * pace * pace * pace
    point, tangent = frame.centre + point.turned(frame.angle), (along * pace).turned(frame.angle)
    return _Surface(point, tangent, curvature, modes[at.WEIGHT], pace * modes[at.IS_SPLINE])
