"""Arranging masses and rotors in columns, with each element on a row of the bays between them.

Bay k lies to the left of column k. Rows count downwards.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import count


class Grid:
    """`joins` has each element's parts, the follower last; `sides` is -1 or +1 for one on the ground."""

    def __init__(self, parts: Sequence[str], joins: Mapping[str, Sequence[str]], sides: Mapping[str, int]) -> None:
        self._joins, self._sides = joins, sides
        self.at: dict[str, list[str]] = {part: [] for part in parts}
        for element in sorted(joins, key=sides.__contains__):
            for part in joins[element]:
                self.at[part].append(element)
        self.column = self._columns()
        self.row: dict[str, int] = {}
        """Of each element, and of each part the first."""
        self._taken: set[tuple[float, int]] = set()
        for part in sorted(parts, key=self.column.__getitem__):
            if part not in self.row:
                self._spread(part)

    def rows_of(self, part: str) -> list[int]:
        return [self.row[part], *(self.row[element] for element in self.at[part])]

    def bays(self, element: str) -> range:
        columns = [self.column[part] for part in self._joins[element]]
        if element in self._sides:
            bay = columns[0] + (self._sides[element] > 0)
            return range(bay, bay + 1)
        return range(min(columns) + 1, max(columns) + 1)

    def _columns(self) -> dict[str, int]:
        """Each follower stands right of its drivers. A loop is opened at the first of its parts."""
        drivers = defaultdict(set)
        for *driving, follower in self._joins.values():
            drivers[follower].update(driving)
        column: dict[str, int] = {}
        while waiting := [part for part in self.at if part not in column]:
            for part in [each for each in waiting if drivers[each] <= column.keys()] or waiting[:1]:
                column[part] = 1 + max((column.get(each, -1) for each in drivers[part]), default=-1)
        return column

    def _spread(self, root: str) -> None:
        """Depth first from `root`, below all that has been placed."""
        self.row[root] = 1 + max(self.row.values(), default=-1)
        waiting = [(root, element) for element in reversed(self.at[root])]
        while waiting:
            part, element = waiting.pop()
            if element not in self.row and (part != self._joins[element][-1] or element in self._sides):
                follower = self._joins[element][-1]
                is_new = follower not in self.row
                self._place(element, part, follower if is_new else None)
                waiting += [(follower, each) for each in reversed(self.at[follower]) if is_new]

    def _place(self, element: str, source: str, newcomer: str | None) -> None:
        """On the first row that is free in its bays, and in the columns that it crosses or newly fills."""
        bays = self.bays(element)
        cells = [*(bay - 0.5 for bay in bays), *bays[:-1], *([self.column[newcomer]] if newcomer else [])]
        row = next(row for row in count(self.row[source]) if all((cell, row) not in self._taken for cell in cells))
        self._taken |= {(cell, row) for cell in [*cells, self.column[source]]}
        self.row[element] = row
        if newcomer:
            self.row[newcomer] = row
