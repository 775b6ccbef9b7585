"""Taking many cases through their stages side by side, so that each stage's code stays in the caches."""

from __future__ import annotations

import gc
from collections import defaultdict
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from sim.engine.together import beyond_doubt, side_by_side
from sim.model import Offer
from sim.results.runs import Reader
from sim.studies.sweep.block import Row

_FEWEST = 4  # cases, for which reading them together pays

Case = Generator[Offer | None, None, Row]
"""It pauses between its stages. Once integrated, it may offer to be read together with others."""


@dataclass
class Notes:
    """What cases tell beside their rows."""

    units: dict[str, str] = field(default_factory=dict)
    impact_units: dict[str, str] = field(default_factory=dict)
    seconds: float = 0.0


def run_batch(cases: list[Case], notes: Notes, together: bool) -> list[Row]:
    """Unless `together`, every case is measured by itself."""
    rows: dict[Case, Row] = {}
    with _uncollected():
        while going := [case for case in cases if case not in rows]:
            groups: dict[tuple[Reader, object], dict[Case, Offer]] = defaultdict(dict)
            for case in going:
                try:
                    if offer := next(case):
                        groups[offer.reader, offer.run.program][case] = offer
                except StopIteration as end:
                    rows[case] = end.value
            for (reader, _), offers in groups.items():
                if together and len(offers) >= _FEWEST:
                    rows.update(_read_together(reader, offers, notes))
    return [rows[case] for case in cases]


def _read_together(reader: Reader, offers: dict[Case, Offer], notes: Notes) -> Iterator[tuple[Case, Row]]:
    _, models, runs = zip(*offers.values(), strict=True)
    complete, metrics, impacts = reader(models, side_by_side(runs))
    notes.units |= {name: unit for name, (_, unit) in metrics.items()}
    notes.impact_units |= {name: unit for name, (_, unit) in impacts.items()}
    values = list(zip(*(np.asarray(column).tolist() for column, _ in metrics.values()), strict=True))
    cases = list(offers)
    for k in np.flatnonzero(complete & beyond_doubt(runs)).tolist():
        notes.seconds += runs[k].seconds
        runs[k].release()
        packets = {name: speeds[k].tobytes() for name, (speeds, _) in impacts.items()}
        yield cases[k], ("finished", "", dict(zip(metrics, values[k], strict=True)), packets)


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
