"""A table once it is read: named columns of numbers, which give their values in SI."""

from __future__ import annotations

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.errors import InputError
from sim.inputs.quantities import kind_of
from sim.inputs.tables.labels import VOLTS, calibration, label_factor


@dataclass(frozen=True, eq=False)
class Column:
    """`unit` is as the file has it, and None where it has none. An empty cell is NaN in `values`."""

    name: str
    unit: str | None
    values: NDArray[np.float64]
    number: int
    """The place in the file, counted from 1."""
    clock: bool = False
    """Whether the cells were times of day."""

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def suits(self, unit: str) -> bool:
        """Whether the column says that it measures what `unit` does."""
        try:
            return self.unit is not None and label_factor(self.unit, unit) is not None
        except InputError:
            return False

    def with_unit(self, given: str) -> Column:
        """The column in the unit that the user gives it, which may be a sensor's calibration."""
        try:
            scale, unit = calibration(given, self.unit)
        except InputError as error:
            raise error.within(self.name) from None
        return replace(self, unit=unit, values=scale * self.values)

    def in_si(self, unit: str) -> NDArray[np.float64]:
        """The values in an SI unit."""
        if unit and self.unit is None:
            raise InputError(f"has no unit; put one in its heading, as in {self.name} ({unit})", self.name)
        if (self.unit or "").lower() in VOLTS:
            example = f"2.5 {unit or 1}/V"
            raise InputError(f'is a voltage; give the calibration as its unit, such as "{example}"', self.name)
        try:
            ratio = label_factor(self.unit or "", unit)
        except InputError as error:
            raise error.within(self.name) from None
        if ratio is None:
            given = kind_of(self.unit or "")
            raise InputError(f"is {given} ({self.unit or 'no unit'}), but {kind_of(unit)} is needed", self.name)
        return self.values * ratio


class Selection(NamedTuple):
    """Columns in SI, without the rows in which one of them is empty."""

    values: list[NDArray[np.float64]]
    units: list[str]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    """The columns of numbers in a file. `notes` tell of what was passed over or assumed."""

    source: str
    columns: tuple[Column, ...]
    notes: tuple[str, ...] = ()

    def column(self, name: str | int) -> Column:
        """The column with this heading, name or number. Capitals and spacing matter only to settle a tie."""
        name = str(name)
        for form in (str.strip, _loose):
            found = [one for one in self.columns if form(name) in (form(one.name), form(one.heading))]
            if len(found) == 1:
                return found[0]
            if found:
                numbers = " or ".join(str(one.number) for one in found)
                raise InputError(f"several columns have this name; give its number, {numbers}", name, self.source)
        for one in self.columns:
            if _loose(name).removeprefix("column") == str(one.number):
                return one
        names = [one.name for one in self.columns]
        nearest = ", ".join(f'"{near}"' for near in difflib.get_close_matches(name, names, n=5, cutoff=0))
        raise InputError(f"there is no such column of numbers; the nearest are {nearest}", name, self.source)

    def with_units(self, units: Mapping[Any, str]) -> Table:
        """The table with the units that the user gives to columns, by their names or numbers."""
        given = {self.column(name): unit for name, unit in units.items()}
        try:
            columns = tuple(one.with_unit(given[one]) if one in given else one for one in self.columns)
        except InputError as error:
            raise error.within(source=self.source) from None
        return replace(self, columns=columns)

    def select(self, columns: Sequence[Column], wanted: Sequence[str | tuple[str, ...]]) -> Selection:
        """Each column in its SI unit, or in the first of several that suits it."""
        choices = [(each,) if isinstance(each, str) else each for each in wanted]
        units = [next(filter(one.suits, among), among[0]) for one, among in zip(columns, choices, strict=True)]
        try:
            values = np.array([one.in_si(unit) for one, unit in zip(columns, units, strict=True)])
        except InputError as error:
            raise error.within(source=self.source) from None
        filled = np.isfinite(values)
        whole = filled.all(axis=0)
        gaps = np.sum(filled.any(axis=0) & ~whole)  # a channel that merely ends before the others has none
        notes = (f'"{columns[-1].name}": {gaps} row(s) with an empty cell are left out.',) if gaps else ()
        return Selection(list(values[:, whole]), units, notes)


def _loose(name: str) -> str:
    return "".join(name.casefold().split()).replace("[", "(").replace("]", ")")
