"""The outcome of some consecutive cases, as plain data that is quick to send and to store."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple, TypeVar

Cell = TypeVar("Cell")

Row = tuple[str, str, dict[str, float | str], dict[str, list[float]]]
"""A case's status and message, its results by column, and its impact speeds by contact."""


class Block(NamedTuple):
    """Each list has an entry for each case, and None where the case has no such result."""

    statuses: list[str]
    messages: list[str]
    results: dict[str, list[float | str | None]]
    impacts: dict[str, list[list[float] | None]]
    units: dict[str, str]
    impact_units: dict[str, str]
    seconds: float
    """The time that all its runs spent in the kernel."""

    @property
    def size(self) -> int:
        return len(self.statuses)


def by_column(rows: Sequence[Mapping[str, Cell]]) -> dict[str, list[Cell | None]]:
    """The columns come in the order in which the rows first name them."""
    return {name: [row.get(name) for row in rows] for name in dict.fromkeys(chain.from_iterable(rows))}
