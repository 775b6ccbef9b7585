"""Where a run's samples go."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from sim.results.result import Floats


class Sink(Protocol):
    def open(self, units: Mapping[str, str]) -> None:
        """If a run has to start again it opens its sink again, and all that was appended is void."""

    def append(self, time: Floats, values: Floats) -> None:
        """`values` has a row for each signal, in the order of `units`."""

    def close(self) -> tuple[Floats, Mapping[str, Floats]]: ...


class MemorySink:
    def __init__(self, count: int) -> None:
        self._count, self._filled = count, 0

    def open(self, units: Mapping[str, str]) -> None:
        self._names, self._filled = list(units), 0
        self._table = np.empty((len(units) + 1, self._count))

    def append(self, time: Floats, values: Floats) -> None:
        place = self._table[:, self._filled : self._filled + len(time)]
        place[0], place[1:] = time, values
        self._filled += len(time)

    def close(self) -> tuple[Floats, Mapping[str, Floats]]:
        time, *rows = self._table[:, : self._filled]
        return time, dict(zip(self._names, rows, strict=True))
