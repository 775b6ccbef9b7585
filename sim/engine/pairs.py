"""Pairs of outlines before a run: refusing those that overlap, and filling their slots by the kernel's search."""

from __future__ import annotations

import cmath
import threading
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from sim.display import show
from sim.engine.constraint_set import Values
from sim.engine.memory import address_of
from sim.errors import InputError
from sim.kernel.search import layout as at
from sim.kernel.tape import LANES
from sim.mechanics.pairs.pair import Pair, Side
from sim.mechanics.reduction import Reduction
from sim.mechanics.system import Coordinate, Search
from sim.outlines.outline import Outline
from sim.outlines.pieces import show_place
from sim.symbolic.calculus import Substitution
from sim.symbolic.evaluator import Evaluator

if TYPE_CHECKING:
    from sim.kernel.cache import Compiled

_search: Compiled | None = None
_loading = threading.Lock()


def load_search(notify: Callable[[str], None] = lambda _: None) -> Compiled:
    global _search
    with _loading:
        if _search is None:
            from sim.kernel import cache

            _search = cache.load_search(notify)
    return _search


class OutOfSlotsError(Exception):
    """A pair of outlines touches at more places than it has slots. The work must start again with more."""

    def __init__(self, owner: str) -> None:
        super().__init__(f"the outlines of {owner!r} touch at more places than were provided for")
        self.owner = owner


class PairAtStart:
    """The equations of one pair at time 0."""

    def __init__(self, search: Search, reduction: Reduction) -> None:
        self.owner, self.found = search.owner, search.found
        at_start = Substitution(dict(zip(search.modes, search.found, strict=True)) | {reduction.system.time: 0.0})
        self.poses = Evaluator(at_start(reduction.known(value)) for value in search.poses)
        self._gap = Evaluator([at_start(reduction.known(search.gap))])

    def fill_slots(self, instant: Values, pair: Pair, task: int) -> None:
        modes = np.repeat([instant.values[symbol] for symbol in self.found], LANES)
        poses, search = np.repeat(instant(self.poses), LANES), load_search()
        for _ in range(2):  # the second time, it may use the slots that it has emptied
            search.call(task, address_of(pair.table), address_of(modes), address_of(poses))
            if not modes[LANES * at.AGAIN]:
                break
        if modes[LANES * at.FULL]:
            raise OutOfSlotsError(self.owner)
        instant.values.update(zip(self.found, modes[::LANES].tolist(), strict=True))

    def free_travel(self, instant: Values, pair: Pair) -> float:
        """How far the outlines may move against each other, and still have all their overlaps found."""
        return max(instant(self._gap)[0], 0.0) + at.DEEPEST * pair.length / 2

    def check_apart(self, instant: Values, pair: Pair) -> Iterator[str]:
        """Refuse outlines that overlap. A compliant contact may start pressed in a little, and yields a warning."""
        from sim.outlines.regions import overlap

        poses = instant(self.poses)
        shapes = [_placed(side, *poses[k : k + 3]) for side, k in zip(pair.sides, (0, 3), strict=True)]
        first, second = shapes if isinstance(shapes[0], Outline) else shapes[::-1]
        assert isinstance(first, Outline)
        if found := overlap(first, second):
            problem = f"overlap at the start, by {show(found.depth, 'm', 3)} at {show_place(found.place)}"
            if pair.rigid or found.depth > at.DEEPEST * pair.length / 2:
                names, remedy = " and ".join(map(repr, pair.names)), "Move or turn a part by its `origin` or `angle`"
                raise InputError(f"{names} {problem}. {remedy}, or correct the outline", f"elements.{self.owner}")
            yield f"{self.owner}: The parts {problem}. The contact starts with the force of that depth."


def _placed(side: Side, x: float, y: float, angle: float) -> Outline | complex:
    origin = complex(x, y) - side.centre * cmath.exp(1j * angle)
    if isinstance(side.shape, Outline):
        return side.shape.placed(origin, angle)
    return origin + side.shape * cmath.exp(1j * angle)


def travel(pair: Pair, before: list[float], after: list[float]) -> float:
    """The most by which any place on one outline has moved against the other, between two sets of poses."""
    moved = np.subtract(after, before).reshape(2, 3)
    return float(np.hypot(*(moved[1, :2] - moved[0, :2])) + abs(moved[:, 2]) @ [side.radius for side in pair.sides])


def drawn_sizes(searches: list[Search], pairs: Mapping[str, Pair], free: list[Coordinate]) -> np.ndarray:
    """For each coordinate, the size of the outlines that it moves against; 1 rad for an angle, and 0 if there are none.

    Their gaps are rounded to a fraction of that, even where the coordinate itself is exactly 0.
    """
    sizes = np.zeros(len(free))
    for search in searches if pairs else ():
        radius = max(side.radius for side in pairs[search.owner].sides)
        sizes = np.maximum(sizes, [(own.position in search.poses) * (1.0 if own.angular else radius) for own in free])
    return sizes


def table_addresses(searches: list[Search], pairs: Mapping[str, Pair]) -> np.ndarray:
    return np.array([address_of(pairs[search.owner].table) for search in searches], np.int64)
