"""Many finished runs of one mechanism, side by side, from which a model may read all their metrics at once."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.results.result import Floats, Metric


class Extremes(NamedTuple):
    """Of a signal, in each run's measured window."""

    min: Floats
    max: Floats

    @property
    def peak(self) -> Floats:
        return np.maximum(abs(self.min), abs(self.max))


class Events(NamedTuple):
    """A row for each event. `note` stands for its element and its kind, as words are slow to compare."""

    run: NDArray[np.intp]
    time: Floats
    speed: Floats
    note: NDArray[np.intp]
    elements: NDArray[np.str_]
    """Of each note."""
    kinds: NDArray[np.str_]

    def of(self, element: str, kind: str | None = None) -> NDArray[np.bool_]:
        """Which rows are of this element, and of this kind if one is given."""
        return ((self.elements == element) & (kind is None or self.kinds == kind))[self.note]


class Runs(NamedTuple):
    """As `Result`, with an entry for each run. The tables of all runs stand end to end."""

    window: tuple[Floats, Floats]
    signals: Mapping[str, Extremes]
    events: Events
    cycles: Mapping[str, Floats]
    run_of_cycle: NDArray[np.intp]


class Readings(NamedTuple):
    """What a model's `measure` and `impacts` give, with an entry for each run in place of each value."""

    complete: NDArray[np.bool_]
    """The runs for which that is all there is to say. Any other must be measured, and advised, by itself."""
    metrics: dict[str, Metric]
    impacts: dict[str, tuple[list[Floats], str]]


Reader = Callable[[Sequence[Any], Runs], Readings]
"""Takes the model of each run, and the runs."""
