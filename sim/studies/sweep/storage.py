"""Writing sweep.h5 and sweep.csv from a full journal, a page of rows at a time."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from sim.errors import InputError
from sim.files import heading, replacing
from sim.results import hdf5
from sim.results.spreadsheet import write_csv
from sim.scenario.scenario import Scenario
from sim.studies.sweep.axes import Axis
from sim.studies.sweep.block import Block, unpacked
from sim.studies.sweep.columns import ColumnSchema, encoded
from sim.studies.sweep.journal import Journal
from sim.studies.sweep.plan import Plan
from sim.studies.sweep.table import BOOKKEEPING, CSV_NAME, FILE_NAME, FORMAT_VERSION, STATUSES, read_cells

_PAGE_CELLS = 100_000
_NUMBER_WIDTH = 24  # characters, for a number in a column of words
_WRITE_SECONDS = 0.3  # seconds of writing, during which Ctrl-C is held back


def write_sweep(folder: Path, scenario: Scenario, plan: Plan, journal: Journal, decimal_comma: bool) -> None:
    """Neither file is replaced until the new sweep.h5 is whole. The CSV goes first, as Excel may hold it."""
    schema = ColumnSchema(journal.blocks())
    if schema.statuses["invalid"] == plan.size:
        journal.obsolete = True
        raise InputError(f"no case is valid. The first: {schema.first_message}")
    writer = _Writer(plan, schema)
    pages = _in_pages(journal.blocks(), writer.page)
    with replacing(folder / FILE_NAME) as draft:
        with hdf5.editing(draft) as file:
            writer.lay_out(file, scenario)
        while writer.written < plan.size:
            with hdf5.editing(draft) as file:
                until, cases = time.monotonic() + _WRITE_SECONDS, hdf5.members(file["cases"])
                for page in pages:
                    writer.append(cases, file["impacts"], page)
                    if time.monotonic() > until:
                        break
        with draft.open("rb") as raw, h5py.File(raw, "r", rdcc_nbytes=0) as file:
            columns = {
                heading(name, column.attrs["units"]): _Words(column) if column.dtype.kind == "S" else column
                for name, column in hdf5.members(file["cases"]).items()
            }
            write_csv(folder / CSV_NAME, columns, decimal_comma=decimal_comma)


def _in_pages(blocks: Iterable[Block], rows: int) -> Iterator[list[Block]]:
    """Gather blocks until they hold so many rows, as each write takes time however short it is."""
    page, held = [], 0
    for block in blocks:
        page.append(block)
        if (held := held + block.size) >= rows:
            yield page
            page, held = [], 0
    if page:
        yield page


class _Writer:
    def __init__(self, plan: Plan, schema: ColumnSchema) -> None:
        self._plan, self._schema = plan, schema
        self._axes = {  # a key that shares its name with a result goes by its full name
            full if axis.key in schema.units or axis.key in BOOKKEEPING else axis.key: axis
            for axis, full in zip(plan.axes, plan.full_keys, strict=True)
        }
        self._impacts_written = dict.fromkeys(+schema.impact_counts, 0)
        self.page = min(_PAGE_CELLS // (len(schema.units) + 20) + 1, plan.size)
        self.written = 0

    def lay_out(self, file: h5py.File, scenario: Scenario) -> None:
        plan, schema = self._plan, self._schema
        hdf5.stamp(file, "sweep", FORMAT_VERSION)
        file.attrs.update(model=scenario.model.name, title=scenario.title, scenario=scenario.to_toml())
        file.attrs.update({status: schema.statuses[status] for status in STATUSES})
        file.attrs.update(samples=plan.samples, seed=str(plan.seed), kernel_seconds=schema.seconds)
        file.attrs["paired_rows"] = plan.paired_rows

        kinds = {name: (_kind_of(axis), axis.unit) for name, axis in self._axes.items()}
        for name, unit in {"status": "", **schema.units, "message": ""}.items():
            kinds[name] = _text(schema.words[name]) if name in schema.words else float, unit
        cases = _blank_table(file, "cases", "case", plan.size, self.page, kinds)
        for name, axis in self._axes.items():
            way = "list" if axis.listed else "grid" if axis.count else "sobol"
            cases[name].attrs["varied"] = ("paired" if axis.paired else way) + (" log" if axis.log else "")

        impacts = file.create_group("impacts", track_order=True)
        for name in self._impacts_written:
            count, kinds = schema.impact_counts[name], {"case": (np.int64, "")}
            kinds["speed"] = float, schema.impact_units[name]
            _blank_table(impacts, name, "impact", count, min(count, hdf5.CHUNK), kinds)

    def append(self, cases: dict[str, h5py.Dataset], impacts: h5py.Group, blocks: list[Block]) -> None:
        numbers = range(self.written, self.written + sum(block.size for block in blocks))
        cells: dict[str, Iterable[Any]] = {
            "case": numbers,
            "status": chain(*(block.statuses for block in blocks)),
            "message": chain(*(block.messages for block in blocks)),
        }
        cells |= zip(self._axes, zip(*self._plan.values(numbers), strict=True), strict=True)
        for name in self._schema.units:
            cells[name] = chain(*(block.results.get(name) or [None] * block.size for block in blocks))
        for name, values in cells.items():
            _put(cases[name], self.written, values)
        self.written = numbers.stop

        for name, start in self._impacts_written.items():
            speeds, counts = unpacked(chain(*(block.impacts.get(name) or [None] * block.size for block in blocks)))
            owners = np.repeat(numbers, counts)
            _put(impacts[name]["impact"], start, np.arange(start, start + len(owners)))
            _put(impacts[name]["case"], start, owners)
            _put(impacts[name]["speed"], start, speeds)
            self._impacts_written[name] += len(owners)


def _kind_of(axis: Axis) -> Any:
    if axis.kind is str:
        return _text(max(len(encoded(word)) for word in axis.listed))
    return np.int64 if axis.kind is int else float


def _text(width: int) -> Any:
    return h5py.string_dtype("utf-8", max(width, _NUMBER_WIDTH))


def _blank_table(
    parent: h5py.Group, name: str, row: str, length: int, page: int, kinds: dict[str, tuple[Any, str]]
) -> h5py.Group:
    """As `hdf5.write_table`, to be filled in later. `kinds` has the type and unit of each column."""
    group = parent.create_group(name, track_order=True)
    for key, (kind, unit) in {row: (np.int64, ""), **kinds}.items():
        filters = hdf5.CHECKSUMS | ({"compression_opts": 1} if np.dtype(kind).kind == "S" else {})
        column = group.create_dataset(key, (length,), kind, chunks=(page,), **filters)
        column.attrs["units"] = unit
        if key == row:
            column.make_scale(row)
        else:
            column.dims[0].attach_scale(group[row])
    return group


def _put(column: h5py.Dataset, start: int, values: Iterable[Any]) -> None:
    """None is written as NaN, or as no text."""
    if column.dtype.kind == "S":
        values = map(encoded, values)
    cells = np.asarray(values if isinstance(values, np.ndarray) else list(values), column.dtype)
    column[start : start + len(cells)] = cells


class _Words:
    """A column of text, as much of a list as `write_csv` needs."""

    def __init__(self, column: h5py.Dataset) -> None:
        self._column = column

    def __len__(self) -> int:
        return len(self._column)

    def __getitem__(self, rows: slice) -> Any:
        return read_cells(self._column, rows)

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), hdf5.CHUNK):
            yield from self[start : start + hdf5.CHUNK]
