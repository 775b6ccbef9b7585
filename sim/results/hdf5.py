"""The HDF5 habits that traces and study files share: safe opening, format versions, and tables.

Every array has checksums and a named dimension, so that damage is noticed and xarray opens the file.
"""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from sim.errors import InputError
from sim.files import PathName, retrying
from sim.interrupts import uninterrupted
from sim.results.heaps import HeapCheckingFile, check_texts, record_texts

CHUNK = 65_536
"""The most rows stored, and checksummed, together."""
LIBRARY_VERSIONS = ("v110", "v110")
"""HDF5 1.10 is the oldest layout in which the whole structure, the index of chunks too, has checksums."""
CHECKSUMS: dict[str, Any] = {"fletcher32": True, "compression": "gzip", "compression_opts": 0}
"""For every array. Fletcher-32 cannot tell bytes of 0 from bytes of 255, and passes a chunk that is wiped to zeros.
At level 0, gzip compresses nothing and adds its Adler-32, which notices both."""


class _ForgivingFile(io.FileIO):
    """Keeps a failed write to itself: HDF5 cannot close a file after one, and may crash when Python exits."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and not self.failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = error
            return self.tell()


@contextmanager
def editing(draft: Path) -> Iterator[h5py.File]:
    """Open a draft, empty or begun, for writing. A failed write raises `OSError` once the file is closed.

    The block that stamps the file should write all its text attributes too: their checksums are taken as it ends.
    """
    mode = "r+" if draft.stat().st_size else "w"
    with uninterrupted(), retrying(lambda: _ForgivingFile(draft, "r+")) as raw:
        try:
            with h5py.File(raw, mode, libver=LIBRARY_VERSIONS, track_order=True, rdcc_nbytes=0) as file:
                yield file
                if "format_version" in file.attrs and not raw.failure:
                    record_texts(file)
        finally:
            if raw.failure:
                raise raw.failure


def stamp(file: h5py.File, content: str, format_version: int) -> None:
    """Say in the root attributes what the file holds, and what wrote it."""
    from importlib.metadata import version

    file.attrs.update(format_version=format_version, content=content, program_version=version("cyclodyn"))


@contextmanager
def reading(path: PathName, content: str, format_version: int) -> Iterator[h5py.File]:
    """Open a stamped file. Whatever is wrong with it, now or within the block, raises `InputError`."""
    try:
        raw = HeapCheckingFile(path)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", source=str(path)) from error
    try:
        with raw, h5py.File(raw, "r", rdcc_nbytes=0) as file:
            _check(file, content, format_version)
            yield file
    except InputError as error:
        raise error.within(source=str(path)) from None
    except (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError, OverflowError) as error:
        problem = f"is damaged, or is not a cyclodyn {content} file. Run its scenario again to make a new one"
        raise InputError(problem, source=str(path)) from error


def _check(file: h5py.File, content: str, format_version: int) -> None:
    if (found := int(file.attrs["format_version"])) > format_version:
        raise InputError(
            f"has format version {found}, from a newer cyclodyn; this one reads up to {format_version}. "
            "Upgrade cyclodyn to open it"
        )
    check_texts(file)
    if file.attrs["content"] != content:
        raise InputError(f"holds a {file.attrs['content']}, and a {content} is needed here")


def write_column(group: h5py.Group, name: str, values: Any, unit: str | None = None) -> h5py.Dataset:
    """Store numbers or text as a column that can grow."""
    data = np.asarray(values)
    if data.dtype.kind in "UO":
        data = _encoded(data)
    chunks = (min(max(len(data), 1), CHUNK),)
    column = group.create_dataset(name, data=data, chunks=chunks, maxshape=(None,), **CHECKSUMS)
    if unit is not None:
        column.attrs["units"] = unit
    return column


def write_scalar(group: h5py.Group, name: str, value: float | str, unit: str) -> None:
    """Store one number or word within the file's structure, whose checksum then covers it."""
    data = _encoded(np.array([value])) if isinstance(value, str) else np.array([value])
    layout = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    layout.set_layout(h5py.h5d.COMPACT)
    kind, space = h5py.h5t.py_create(data.dtype, logical=True), h5py.h5s.create(h5py.h5s.SCALAR)
    scalar = h5py.Dataset(h5py.h5d.create(group.id, name.encode(), kind, space, dcpl=layout))
    scalar[()] = data.reshape(())
    scalar.attrs["units"] = unit


def _encoded(texts: NDArray[Any]) -> NDArray[Any]:
    """As UTF-8 of a fixed width, because text of varying length can have no checksum."""
    words, places = np.unique(texts.astype(str), return_inverse=True)
    encoded = np.array([word.encode("utf-8", "replace") for word in words], dtype=bytes)
    return encoded.astype(h5py.string_dtype("utf-8", max(encoded.itemsize, 2)))[places]


def read_column(column: h5py.Dataset) -> NDArray[Any]:
    if h5py.check_string_dtype(column.dtype) is None:
        return column[()]
    words, places = np.unique(column[()], return_inverse=True)
    return np.array([word.decode("utf-8") for word in words], dtype=str)[places]


def write_table(
    parent: h5py.Group,
    name: str,
    columns: Mapping[str, Any],
    row: str,
    units: Mapping[str, str] | None = None,
) -> h5py.Group:
    """Store a group of equally long columns. Their dimension is the further column `row`, counted from 0."""
    group = parent.create_group(name, track_order=True)
    rows = write_column(group, row, np.arange(max(map(len, columns.values()), default=0)))
    rows.make_scale(row)
    for key, values in columns.items():
        write_column(group, key, values, (units or {}).get(key)).dims[0].attach_scale(rows)
    return group


def read_table(group: h5py.Group) -> dict[str, NDArray[Any]]:
    """The columns that `write_table` was given."""
    return {name: read_column(column) for name, column in members(group).items() if not column.is_scale}


def members(group: h5py.Group) -> dict[str, Any]:
    """Unlike `group.items()`, which gives None for a damaged member, this raises."""
    return {name: group[name] for name in group}
