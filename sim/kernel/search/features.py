"""One pair of features: its gap, whether the distance of the outlines has a local minimum there, and its neighbours.

All is in the frame of the first body. A *pose* is the origin of the second in it, and its turn as a unit number.
"""

from __future__ import annotations

from sim.kernel.data import Floats
from sim.kernel.jit import compiled
from sim.kernel.search import layout as at
from sim.kernel.search.memory import dot, length, part, point, read, slot_of

# What `measure` writes. A margin is a length, and is not negative while the pair is a local minimum.
GAP, MARGINS, FOOT, NORMAL, MEASURES = 0, 1, 6, 8, 10
MARGIN_COUNT = 5
BEHIND_CORNER = 3.0  # times the overlap

_EROSION = 30.0  # times the slack
_FLAT = 1e-7  # over the length: a sum of curvatures that counts as none
_UNRELATED = 9


@compiled
def is_corner(table: Floats, feature: int) -> bool:
    return table[feature + at.SURFACE + at.WEIGHT] == 0


@compiled
def conforms(table: Floats, hollow: int, other: int) -> bool:
    """Whether a concave arc holds a convex one of its own radius. They touch all along, so its middle is taken."""
    bend, other_bend = table[hollow + at.SURFACE + at.CURVATURE], table[other + at.SURFACE + at.CURVATURE]
    alike = abs(bend + other_bend) < -2 * at.NEAR * table[at.LENGTH] * bend * other_bend
    return bend < 0 and alike and not is_corner(table, other)


@compiled
def _can_pair(table: Floats, bend: float, other_bend: float) -> bool:
    """Whether surfaces of these curvatures part on both sides of a place where they touch."""
    return bend + other_bend > max(-2 * at.NEAR * table[at.LENGTH] * bend * other_bend, _FLAT / table[at.LENGTH])


@compiled
def _osculating(surface: Floats, u: float) -> tuple[complex, complex, float, float]:
    """The point, the unit tangent, the curvature, and the change of `u` per length."""
    if not surface[at.IS_SPLINE]:
        return point(surface, at.POWERS), point(surface, at.POWERS + 2), surface[at.CURVATURE], 0.0
    place = along = bend = 0j
    for power in range(5, -1, -1):
        place, along, bend = place * u + point(surface, at.POWERS + 2 * power), along * u + place, bend * u + 2 * along
    pace = 1 / length(along)
    return place, along * pace, dot(1j * along, bend) * pace * pace * pace, pace


@compiled
def measure(table: Floats, a: int, b: int, origin: complex, turn: complex, out: Floats) -> None:
    """The common normal of two features. `mechanics/slots.py` derives the formulas, and states them for the tapes."""
    size, first, second = table[at.LENGTH], part(table, a + at.SURFACE), part(table, b + at.SURFACE)
    a_conforms, b_conforms = conforms(table, a, b), conforms(table, b, a)
    wa, wb = 0.0 if a_conforms else first[at.WEIGHT], 0.0 if b_conforms else second[at.WEIGHT]
    u = v = 0.0
    steps = at.NEWTON_STEPS if first[at.IS_SPLINE] or second[at.IS_SPLINE] else 0
    while True:
        pa, ta, ka, pace_a = _osculating(first, u)
        pb, tb, kb, pace_b = _osculating(second, v)
        pb, tb, ka, kb = origin + turn * pb, turn * tb, ka if wa else 1.0, kb if wb else 1.0
        na, nb, apart = -1j * wa * ta, -1j * wb * tb, pb - pa
        bends = max(ka * wb + kb * wa, _FLAT / size if wa * wb else 0.0)
        normal = ka * kb * apart + kb * na - ka * nb
        scale = length(normal) + 1e-300
        normal *= 1 / scale
        gap = ka * kb * dot(apart, apart) + 2 * dot(apart, kb * na - ka * nb) - wa * wb * dot(na + nb, na + nb)
        gap /= scale + bends
        to_foot = (wa * kb * (apart - gap * normal) - wb * na - wa * nb) * (1 / bends if bends else 0.0)
        if not steps:
            break
        steps -= 1
        u = min(max(u + pace_a * dot(ta, to_foot), -0.6), 0.6)
        v = min(max(v + pace_b * dot(tb, to_foot + gap * normal - apart), -0.6), 0.6)

    out[GAP], out[FOOT], out[FOOT + 1] = gap, (pa + to_foot).real, (pa + to_foot).imag
    out[NORMAL], out[NORMAL + 1] = normal.real, normal.imag
    # A corner counts as lying a little within its material. So one that only grazes the end of a face passes it.
    erosion, back = _EROSION * table[at.SLACK], turn.conjugate()
    pa, pb = pa + erosion * point(table, a + at.INWARD), pb + erosion * turn * point(table, b + at.INWARD)
    for end in range(2):
        out[MARGINS + end] = size if a_conforms else _margin(table, a, end, pb, nb, kb, wb)
        out[MARGINS + 2 + end] = size if b_conforms else _margin(table, b, end, (pa - origin) * back, na * back, ka, wa)
        # Behind a concave corner neither face is straight ahead. So each goes on the further, the deeper the overlap.
        link, onward = at.NEXT if end else at.PREVIOUS, BEHIND_CORNER * max(-gap, 0.0)
        out[MARGINS + end] += 0.0 if table[a + link] else onward
        out[MARGINS + 2 + end] += 0.0 if table[b + link] else onward
    facing = table[a + at.HALF_ANGLE] + table[b + at.HALF_ANGLE]
    facing -= length(point(table, a + at.AXIS) + turn * point(table, b + at.AXIS))
    out[MARGINS + 4] = size * min(facing, (ka + kb) * size - _FLAT if wa * wb else 1.0)
    if (a_conforms and _between_corners(table, a)) or (b_conforms and _between_corners(table, b)):
        out[MARGINS + 4] = -size


@compiled
def _between_corners(table: Floats, arc: int) -> bool:
    """These hold whatever lies in the arc, so its middle is not needed."""
    return is_corner(table, arc + int(table[arc + at.NEXT])) and is_corner(table, arc + int(table[arc + at.PREVIOUS]))


@compiled
def _margin(table: Floats, own: int, end: int, place: complex, normal: complex, bend: float, weight: float) -> float:
    """How the distance from the other surface rises as one leaves a feature at this end. Its neighbour gets the
    negative of that, so each place belongs to one of them.

    Where the neighbour cannot take over, as a flat cannot on a flat, the feature counts as going on a little.
    """
    joint = part(table, own + at.ENDS + end * at.END_SIZE)
    if weight and not _can_pair(table, joint[at.NEIGHBOUR], bend):
        joint = part(joint, at.EXTENDED)
    rise = dot(point(joint, at.OUTWARD), normal + bend * (point(joint, at.POINT) - place))
    if weight:
        return rise * table[at.LENGTH]
    return rise + 2 * _EROSION * table[at.SLACK] if is_corner(table, own) else rise


@compiled
def least_margin(measures: Floats) -> float:
    least = measures[MARGINS]
    for k in range(1, MARGIN_COUNT):
        least = min(least, measures[MARGINS + k])
    return least


@compiled
def _steps_to(table: Floats, feature: int, other: int) -> int:
    """0 to the same feature, 1 to the next and 2 to the one after a corner; negative going back."""
    if feature == other:
        return 0
    for link in range(at.NEXT, at.PREVIOUS + 1):
        way, beside = 1 if link == at.NEXT else -1, feature + int(table[feature + link])
        if beside == other:
            return way
        if is_corner(table, beside) and beside + int(table[beside + link]) == other:
            return 2 * way
    return _UNRELATED


@compiled
def _same_place(table: Floats, a: int, b: int, c: int, d: int) -> bool:
    """Whether the pairs (a, b) and (c, d) are so close along both outlines that they cannot touch at two places."""
    along_first, along_second = _steps_to(table, a, c), _steps_to(table, b, d)
    if along_first == _UNRELATED or along_second == _UNRELATED:
        return False
    in_first, in_second = conforms(table, a, b) + conforms(table, c, d), conforms(table, b, a) + conforms(table, d, c)
    if in_first or in_second:
        return (in_first == 2 and a == c) or (in_second == 2 and b == d)
    if along_first * along_second != -1:
        return 0 <= along_first * along_second <= 1
    bends = part(table, at.MID_CURVATURE)
    return _can_pair(table, bends[a], bends[d]) and _can_pair(table, bends[c], bends[b])


@compiled
def slot_with(table: Floats, modes: Floats, a: int, b: int) -> int:
    """The slot that holds this pair, or the negative of one that holds the same place by another pair, or 0."""
    found = 0
    for number in range(1, int(table[at.SLOTS]) + 1):
        c, d = read(slot_of(modes, number), at.FIRST), read(slot_of(modes, number), at.SECOND)
        if c == a and d == b:
            return number
        if c and _same_place(table, a, b, c, d):
            found = -number
    return found
