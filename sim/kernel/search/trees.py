"""Walking two bounding volume hierarchies, for the pairs of features that may be a local minimum of the distance.

Each node has a circle and a cone of normals. Two nodes are passed over if they are far apart, or if no line can be
normal to both. So the cost grows with the logarithm of the number of features.
"""

from __future__ import annotations

from sim.kernel.data import Floats
from sim.kernel.jit import compiled
from sim.kernel.search import layout as at
from sim.kernel.search.memory import length, part, point

STACK = 160  # two numbers for each level of both trees
ASIDE, VIEW = 12, 13
"""A view is three poses, each an origin and a turn: at the start, the middle and the end of a stretch of time.
Then comes ASIDE, the length by which a normal may miss a feature."""

_SAFETY = 1.25  # on the motion between the poses


@compiled
def begin_walk(table: Floats, stack: Floats) -> None:
    """The first entry of the stack is the count of those in use."""
    stack[0], stack[1], stack[2] = 3.0, table[at.FIRST_ROOT], table[at.SECOND_ROOT]


@compiled
def next_pair(table: Floats, stack: Floats, view: Floats, reach: float) -> tuple[int, int]:
    """The next two features that may come within `reach` of each other in the view; zeros when there are no more."""
    used, turn = int(stack[0]), point(view, 6)
    turning = _SAFETY * max(length(point(view, 2) - turn), length(point(view, 10) - turn)) + 1e-3
    while used > 1:
        used -= 2
        a, b = int(stack[used]), int(stack[used + 1])
        opposed = length(point(table, a + at.AXIS) + turn * point(table, b + at.AXIS))
        if opposed > table[a + at.HALF_ANGLE] + table[b + at.HALF_ANGLE] + turning:
            continue
        if not (_reaches(table, a, b, view, reach, 0) and _reaches(table, b, a, view, reach, 1)):
            continue
        if not (table[a + at.LEFT] or table[b + at.LEFT]):
            stack[0] = used
            return a, b
        splits_first = table[a + at.LEFT] and (table[a + at.RADIUS] > table[b + at.RADIUS] or not table[b + at.LEFT])
        for link in range(at.LEFT, at.RIGHT + 1):
            stack[used] = a + table[a + link] if splits_first else a
            stack[used + 1] = b if splits_first else b + table[b + link]
            used += 2
    stack[0] = used
    return 0, 0


@compiled
def _seen(view: Floats, pose: int, place: complex, from_second: int) -> complex:
    origin, turn = point(view, 4 * pose), point(view, 4 * pose + 2)
    return (place - origin) * turn.conjugate() if from_second else origin + turn * place


@compiled
def _reaches(table: Floats, own: int, other: int, view: Floats, reach: float, from_second: int) -> bool:
    """Whether a normal of one node can meet another within `reach`. A normal to an arc passes through its centre."""
    if not _meets(table, own, point(table, other + at.CENTRE), table[other + at.RADIUS], view, reach, from_second):
        return False
    surface = part(table, other + at.SURFACE)
    if table[other + at.LEFT] or not surface[at.CURVATURE] * surface[at.WEIGHT]:
        return True
    radius = 1 / surface[at.CURVATURE]
    centre = point(surface, at.POWERS) + 1j * radius * point(surface, at.POWERS + 2)
    return _meets(table, own, centre, 0.0, view, reach + abs(radius), from_second)


@compiled
def _meets(
    table: Floats, node: int, centre: complex, radius: float, view: Floats, reach: float, from_second: int
) -> bool:
    """The same for a circle on the other body."""
    middle, moves = _seen(view, 1, centre, from_second), 0.0
    for pose in (0, 2):
        moves = max(moves, length(_seen(view, pose, centre, from_second) - middle))
    radius += _SAFETY * moves + 3 * at.NEAR * table[at.LENGTH]
    apart = (middle - point(table, node + at.CENTRE)) * point(table, node + at.AXIS).conjugate()
    distance, radii = length(apart), radius + table[node + at.RADIUS]
    if distance > reach + radii or apart.real > reach + radius + table[node + at.TOP]:
        return False
    return abs(apart.imag) <= radii + view[ASIDE] + distance * table[node + at.HALF_ANGLE]
