"""Sparse Gaussian elimination on expressions.

The order is fixed while tracing, so the solution is a plain list of operations. Where the matrix is symmetric
the two triangles are found to be the same expressions, and the cost is that of LDL'.
"""

from __future__ import annotations

import heapq
from collections.abc import Mapping, Sequence

from sim.symbolic.expr import Value

Matrix = list[dict[int, Value]]
"""For each row, its entries by column."""


class Factors:
    """The factors of a matrix, eliminated in order of least degree.

    `after` names, for some unknowns, those that must go first. A constraint has no diagonal of its own; it
    gains one from the coordinates that it binds.
    """

    def __init__(self, matrix: Matrix, after: Mapping[int, set[int]]) -> None:
        rows = [dict(row) for row in matrix]
        for i, row in enumerate(rows):
            for j in row:
                rows[j].setdefault(i, 0.0)
        self._steps: list[tuple[int, Value, dict[int, Value], dict[int, Value]]] = []
        waits = [set(after.get(i, ())) for i in range(len(rows))]
        queue = [(len(row), i) for i, row in enumerate(rows) if not waits[i]]
        heapq.heapify(queue)
        done: set[int] = set()
        while queue:
            degree, k = heapq.heappop(queue)
            if k in done or degree != len(rows[k]):
                continue
            done.add(k)
            self._eliminate(rows, k)
            for i in rows[k]:
                waits[i].discard(k)
                if not waits[i]:
                    heapq.heappush(queue, (len(rows[i]), i))

    def _eliminate(self, rows: Matrix, k: int) -> None:
        inverse = 1.0 / rows[k].pop(k)
        right = rows[k]
        below = {i: rows[i].pop(k) for i in right}
        for i in below:
            for j in right:
                update = (below[i] * inverse) * right[j] if i >= j else (right[j] * inverse) * below[i]
                rows[i][j] = rows[i].get(j, 0.0) - update
        self._steps.append((k, inverse, below, right))

    def solve(self, right_side: Sequence[Value]) -> list[Value]:
        x = list(right_side)
        for k, inverse, below, _ in self._steps:
            for i, entry in below.items():
                x[i] = x[i] - (entry * inverse) * x[k]
        for k, inverse, _, right in reversed(self._steps):
            x[k] = x[k] * inverse
            for j, entry in right.items():
                x[k] = x[k] - (entry * inverse) * x[j]
        return x
