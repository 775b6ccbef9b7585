"""A finished sweep, read from sweep.h5."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import h5py

from sim.files import PathName
from sim.results import hdf5
from sim.studies.sweep.table import FILE_NAME, FORMAT_VERSION, STATUSES, Impacts, SweepTable, read_cells


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(SweepTable):
    """A table with a row for each case, in SI. `sweep["impact_speed"]` is one of its columns."""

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
            paired_rows=int(file.attrs.get("paired_rows", 0)),
        )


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
