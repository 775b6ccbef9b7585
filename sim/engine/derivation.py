"""All that is derived once for a structure, and shared by the runs that differ only in their numbers."""

from __future__ import annotations

import gc
import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from itertools import compress

from sim.engine.assembly import Start, assemble
from sim.engine.branches import NeedsForcesError
from sim.engine.program import Program
from sim.engine.settings import StartKind
from sim.engine.statics import Instant, Statics
from sim.mechanics.blueprint import Blueprint, Structure
from sim.mechanics.pairs.pair import Pair

_LONGEST_KEY = 5_000  # numbers


@contextmanager
def _uncollected() -> Iterator[None]:
    """A graph holds no garbage, but its growth sets off collections, which would make the set-up more than linear."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class Derivation:
    """Deriving the equations costs as much as tens of short runs, and assembling a linkage as much as two."""

    def __init__(self, structure: Structure) -> None:
        with _uncollected():
            self.statics = Statics(structure)
        self.program = lru_cache(maxsize=4)(_uncollected()(partial(Program, structure)))
        self._assembled = lru_cache(maxsize=64)(self._assemble_as_given)

    @staticmethod
    @lru_cache(maxsize=32)
    def of(structure: Structure) -> Derivation:
        return Derivation(structure)

    def start(self, blueprint: Blueprint, kind: StartKind) -> Start:
        """The cases of a study that differ only in their forces, as most do, are assembled once."""
        if kind != "given" or len(blueprint.numbers) + len(blueprint.tables) > _LONGEST_KEY:
            return self._assemble(blueprint, kind)
        shaping = tuple(compress(blueprint.numbers, self.statics.shaping))
        start = self._assembled(shaping, tuple(blueprint.tables), tuple(blueprint.pairs.items()))
        return start or self._assemble(blueprint, kind)

    def _assemble(self, blueprint: Blueprint, kind: StartKind) -> Start:
        return assemble(Instant(self.statics, blueprint.numbers, blueprint.tables, blueprint.pairs), kind)

    def _assemble_as_given(
        self, shaping: tuple[float, ...], tables: tuple[float, ...], pairs: tuple[tuple[str, Pair], ...]
    ) -> Start | None:
        known = iter(shaping)
        numbers = [next(known) if shapes else math.nan for shapes in self.statics.shaping]
        try:
            return assemble(Instant(self.statics, numbers, tables, dict(pairs)), "given")
        except NeedsForcesError:
            return None
