"""Samples that stay in their trace."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from sim.errors import InputError
from sim.files import retrying
from sim.results.record import Floats

BLOCK = 1 << 20
"""Values that are worked on at a time: 8 MB."""


class StoredSamples(Mapping[str, Floats]):
    """Samples that stay on disk. Each look-up opens the file, reads one signal and closes it again."""

    def __init__(self, names: list[str], path: Path) -> None:
        self._names = dict.fromkeys(names)
        self.follow(path)

    def follow(self, path: Path) -> None:
        """Read from `path`, as it is now, from here on."""
        self._path = path.resolve()
        self._written = path.stat().st_mtime_ns

    def read(self, names: Sequence[str], rows: slice) -> list[Floats]:
        import h5py

        if unknown := [name for name in names if name not in self._names]:
            raise KeyError(unknown[0])
        if not self._path.exists() or self._path.stat().st_mtime_ns != self._written:
            raise InputError("has been replaced or removed while it was in use", source=str(self._path))
        with retrying(lambda: self._path.open("rb")) as raw, h5py.File(raw, "r") as file:
            signals = file["signals"]
            return [signals[name][rows] for name in names]

    def __getitem__(self, name: str) -> Floats:
        return self.read([name], slice(None))[0]

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def read_rows(samples: Mapping[str, Floats], names: Sequence[str], rows: slice) -> list[Floats]:
    """A stretch of each of these signals. From a trace on disk, no more than that is read."""
    if isinstance(samples, StoredSamples):
        return samples.read(names, rows)
    return [samples[name][rows] for name in names]


def blocks(first: int, end: int, columns: int = 1) -> list[slice]:
    """The rows from `first` up to `end`, as stretches that each fit in `BLOCK`. There is always one."""
    size = max(BLOCK // max(columns, 1), 1)
    return [slice(start, min(start + size, end)) for start in range(first, max(end, first + 1), size)]
