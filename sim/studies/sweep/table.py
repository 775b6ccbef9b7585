"""The table of a finished sweep, and the names in its files. docs/sweep.md describes their layout."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray

from sim.inputs.validation import unknown
from sim.results.result import Floats

FORMAT_VERSION = 1
FILE_NAME = "sweep.h5"
CSV_NAME = "sweep.csv"
STATUSES = ("finished", "failed", "invalid")
BOOKKEEPING = ("case", "status", "message")


class Impacts(NamedTuple):
    """Every impact of one contact in the measured windows: its case's number, and its speed in `unit`."""

    case: NDArray[np.int64]
    speed: Floats
    unit: str


@dataclass(frozen=True, eq=False, repr=False)
class SweepTable:
    """The data of a `Sweep`, from which its summary and its figures are made."""

    model: str
    title: str
    scenario: str
    """The scenario that the cases start from, as TOML."""
    varied: dict[str, str]
    """The columns of the varied keys, each with "list", "grid", "sobol" or "paired", and perhaps " log"."""
    columns: Mapping[str, NDArray[Any]]
    """`case`, the varied keys, `status`, the results and `message`. A missing result is NaN or empty."""
    units: dict[str, str]
    impacts: Mapping[str, Impacts]
    counts: dict[str, int]
    """How many cases are `finished`, `failed` and `invalid`."""
    seconds: float
    """The time spent in the kernel, by all workers together."""
    paired_rows: int = 0
    """The number of rows in the table of cases, if one was given."""

    def __getitem__(self, column: str) -> NDArray[Any]:
        if column not in self.units:
            raise KeyError(f"{column}: {unknown(column, self.units, 'column')}")
        return self.columns[column]

    def __len__(self) -> int:
        return sum(self.counts.values())

    def __repr__(self) -> str:
        return f"<Sweep of {self.model} over {', '.join(self.varied)}: {len(self):,} cases>"

    @property
    def results(self) -> list[str]:
        """The names of the columns that the runs gave."""
        return [name for name in self.units if name not in BOOKKEEPING and name not in self.varied]


def read_cells(column: h5py.Dataset, rows: slice = slice(None)) -> NDArray[Any]:
    """Text comes as Python strings, of which equal ones are shared, so that a long message costs little."""
    if column.dtype.kind != "S":
        return column[rows]
    start, stop, _ = rows.indices(len(column))
    cells, page, decode = np.empty(stop - start, object), column.chunks[0], cache(bytes.decode)
    for first in range(start, stop, page):
        cells[first - start :][:page] = list(map(decode, column[first : min(first + page, stop)].tolist()))
    return cells
