"""Two outlines, or an outline and a point, that a contact keeps apart."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from sim.kernel.search import layout as at
from sim.mechanics.pairs.features import SMOOTH, features, point_feature, thickness
from sim.mechanics.pairs.fits import play
from sim.mechanics.pairs.tree import tree
from sim.outlines.outline import SEGMENT, SPLINE, Floats, Outline

POINT, PLAIN, SPLINED = range(3)


class PairForm(NamedTuple):
    """What the equations of a pair depend on. Pairs of one form differ only in their tables."""

    first: int
    """POINT; PLAIN for segments and arcs; or SPLINED."""
    second: int
    slots: int


class Side(NamedTuple):
    """An outline or a point, and the centre of mass, in the frame of their body."""

    shape: Outline | complex
    centre: complex

    @property
    def kind(self) -> int:
        if not isinstance(self.shape, Outline):
            return POINT
        return SPLINED if SPLINE in self.shape.kinds else PLAIN

    @property
    def radius(self) -> float:
        """No place on it is further from the centre."""
        if not isinstance(self.shape, Outline):
            return abs(self.shape - self.centre)
        return abs(self.shape.pieces[0].start - self.centre) + 1.5 * self.shape.size


@dataclass(frozen=True)
class Pair:
    names: tuple[str, str]
    sides: tuple[Side, Side]
    rigid: bool
    slots: int = 0
    """If the usual number has proved too few."""

    @cached_property
    def outlines(self) -> list[Outline]:
        return [side.shape for side in self.sides if isinstance(side.shape, Outline)]

    @cached_property
    def length(self) -> float:
        return min(map(thickness, self.outlines))

    @cached_property
    def form(self) -> PairForm:
        return PairForm(self.sides[0].kind, self.sides[1].kind, self.slots or self._usual_slots())

    def _usual_slots(self) -> int:
        """Convex outlines touch at one place, or at the two ends of a flat."""
        convex = all(map(_is_convex, self.outlines))
        if len(self.outlines) == 1 or any(map(_is_round, self.outlines)):
            return 1 if convex else 2
        return 2 if convex else 4

    @cached_property
    def table(self) -> Floats:
        (first, first_root), (second, second_root) = (_tree(side, self.rigid) for side in self.sides)
        header = np.zeros(at.HEADER)
        reach = max(abs(outline.boxes).max() for outline in self.outlines)
        header[[at.LENGTH, at.SLACK]] = self.length, 5e-9 * self.length + 1e-13 * reach
        header[[at.SLOTS, at.RIGID]] = self.form.slots, self.rigid
        if self.rigid and len(self.outlines) == 2:
            header[at.PLAY] = play(self.outlines[0], self.outlines[1], self.length)
        header[[at.FIRST_ROOT, at.SECOND_ROOT]] = at.HEADER + first_root, at.HEADER + len(first) + second_root
        return np.concatenate([header, first, second])


pair_of = lru_cache(maxsize=256)(Pair)
"""The same object for the same outlines, so that the cases of a study share its table."""


@lru_cache(maxsize=64)
def _tree(side: Side, rigid: bool) -> tuple[Floats, int]:
    shape, centre = side
    return tree(features(shape, centre, rigid) if isinstance(shape, Outline) else point_feature(shape - centre))


def _is_convex(outline: Outline) -> bool:
    bends = outline.curvature(np.arange(len(outline))[:, None], np.linspace(0, 1, 5))
    return bool(outline.corners.min() > -SMOOTH and bends.min() * outline.size > -SMOOTH)


def _is_round(outline: Outline) -> bool:
    """Convex, with no flat and no corner."""
    return _is_convex(outline) and SEGMENT not in outline.kinds and outline.corners.max() < SMOOTH
