"""The outcome of some consecutive cases, as plain data that is quick to send and to store."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from sim.results.result import Floats

Cell = TypeVar("Cell")

Row = tuple[str, str, dict[str, float | str], dict[str, bytes]]
"""A case's status and message, its results by column, and by contact its impact speeds, packed as doubles."""


class Block(NamedTuple):
    """Each list has an entry for each case, and None where the case has no such result."""

    statuses: list[str]
    messages: list[str]
    results: dict[str, list[float | str | None]]
    impacts: dict[str, list[bytes | None]]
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


def unpacked(speeds: Iterable[bytes | None]) -> tuple[Floats, list[int]]:
    """The impact speeds of some cases end to end, and how many each case has."""
    packets = [packet or b"" for packet in speeds]
    return np.frombuffer(b"".join(packets)), [len(packet) // 8 for packet in packets]
