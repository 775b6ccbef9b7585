"""A finished sweep, and reading it from sweep.h5. docs/sweep.md describes the layout."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray

from sim.files import PathName
from sim.inputs.validation import unknown
from sim.results import hdf5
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
class Sweep:
    """A table with a row for each case, in SI. `sweep["impact_speed"]` is one of its columns."""

    model: str
    title: str
    scenario: str
    """The scenario that the cases start from, as TOML."""
    varied: dict[str, str]
    """The columns of the varied keys, each with "list", "grid", "grid log", "sobol" or "sobol log"."""
    columns: Mapping[str, NDArray[Any]]
    """`case`, the varied keys, `status`, the results and `message`. A missing result is NaN or empty."""
    units: dict[str, str]
    impacts: Mapping[str, Impacts]
    counts: dict[str, int]
    """How many cases are `finished`, `failed` and `invalid`."""
    seconds: float
    """The time spent in the kernel, by all workers together."""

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

    def figures(self) -> dict[str, Any]:
        """The matplotlib figures, by the stems of their file names."""
        from sim.studies.sweep.figures import sweep_figures

        return dict(sweep_figures(self))


def load_sweep(path: PathName) -> Sweep:
    """Read sweep.h5, or the folder that holds it. A damaged or newer file raises `InputError`."""
    with open_sweep(path) as sweep:
        return replace(sweep, columns=dict(sweep.columns), impacts=dict(sweep.impacts))


@contextmanager
def open_sweep(path: PathName) -> Iterator[Sweep]:
    """A sweep whose columns stay on the disk, and are read each time they are asked for."""
    file_path = Path(path, FILE_NAME) if Path(path).is_dir() else path
    with hdf5.reading(file_path, "sweep", FORMAT_VERSION) as file:
        cases, impacts = hdf5.members(file["cases"]), hdf5.members(file["impacts"])
        yield Sweep(
            **{name: file.attrs[name] for name in ("model", "title", "scenario")},
            varied={name: each.attrs["varied"] for name, each in cases.items() if "varied" in each.attrs},
            columns=_OnDisk(cases, lambda name: read_cells(cases[name])),
            units={name: column.attrs["units"] for name, column in cases.items()},
            impacts=_OnDisk(impacts, lambda name: _read_impacts(impacts[name])),
            counts={status: int(file.attrs[status]) for status in STATUSES},
            seconds=float(file.attrs["kernel_seconds"]),
        )


def read_cells(column: h5py.Dataset, rows: slice = slice(None)) -> NDArray[Any]:
    """Text comes as Python strings, of which equal ones are shared, so that a long message costs little."""
    if column.dtype.kind != "S":
        return column[rows]
    start, stop, _ = rows.indices(len(column))
    cells, page, decode = np.empty(stop - start, object), column.chunks[0], cache(bytes.decode)
    for first in range(start, stop, page):
        cells[first - start :][:page] = list(map(decode, column[first : min(first + page, stop)].tolist()))
    return cells


def _read_impacts(group: h5py.Group) -> Impacts:
    return Impacts(group["case"][()], group["speed"][()], group["speed"].attrs["units"])


class _OnDisk(Mapping[str, Any]):
    def __init__(self, names: Iterable[str], read: Callable[[str], Any]) -> None:
        self._names, self._read = list(names), read

    def __getitem__(self, name: str) -> Any:
        return self._read(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
