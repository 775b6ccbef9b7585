"""Taking many cases through their stages side by side, so that each stage's code stays in the caches."""

from __future__ import annotations

import gc
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import contextmanager

from sim.engine.together import beyond_doubt, side_by_side
from sim.model import Offer
from sim.results.runs import Reading
from sim.studies.sweep.block import Row

_FEWEST = 4  # cases, for which reading them together pays

Case = Generator[Offer | None, None, Row]
"""It pauses between its stages. Once integrated, it may offer to be read together with others."""


def run_batch(cases: list[Case], as_row: Callable[[Reading, float], Row] | None) -> list[Row]:
    """`as_row` takes a reading, and the kernel's time for it. Without it, every case is measured by itself."""
    rows: dict[Case, Row] = {}
    with _uncollected():
        while going := [case for case in cases if case not in rows]:
            offers: dict[Case, Offer] = {}
            for case in going:
                try:
                    if offer := next(case):
                        offers[case] = offer
                except StopIteration as end:
                    rows[case] = end.value
            if as_row:
                for case, reading in _read_together(offers):
                    rows[case] = as_row(reading, offers[case].run.seconds)
                    offers[case].run.release()
    return [rows[case] for case in cases]


def _read_together(offers: Mapping[Case, Offer]) -> Iterator[tuple[Case, Reading]]:
    groups = defaultdict(list)
    for case, offer in offers.items():
        groups[offer.reader, offer.run.program].append(case)
    for (reader, _), cases in groups.items():
        if len(cases) < _FEWEST:
            continue
        models, runs = [offers[case].model for case in cases], [offers[case].run for case in cases]
        for case, sound, reading in zip(cases, beyond_doubt(runs), reader(models, side_by_side(runs)), strict=True):
            if sound and reading:
                yield case, reading


@contextmanager
def _uncollected() -> Iterator[None]:
    """A batch frees its own objects, but they live long enough to set off collections of the whole heap."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
