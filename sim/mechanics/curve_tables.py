"""The layout of curves in the kernel's memory: how a `Curve` is written as a table, and how expressions read it.

The tables of all curves lie end to end just below address 0, so their addresses are negative. A table is a header,
(period, gain, datum, address of its last row), and then a `Row` for each piece. A curve that does not repeat has
one more row at each end, which holds its end value.
"""

from __future__ import annotations

import bisect
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sim.curves.curve import Array, Curve
from sim.symbolic.expr import Value, node

_PERIOD, _GAIN, _DATUM, _LAST_ROW, _HEADER = range(5)
_LOWER, _UPPER, _KINK, _WAVE, _POWERS = 0, 1, 2, 3, 6
_FAR = 1e20  # the outer end of the rows that hold a curve's first and last value


class Form(NamedTuple):
    """What the equations of a curve depend on. Curves of one form differ only in their tables."""

    powers: int
    waves: bool
    periodic: bool
    smooth: bool
    """Whether its value and slope never jump."""


class Row(NamedTuple):
    """A `Piece` that applies from `lower` to `upper`."""

    lower: Value
    upper: Value
    kink: Value
    """The jump of the slope at `lower`."""
    wave: list[Value]
    powers: list[Value]


def tabulate(curve: Curve, end: int) -> tuple[Form, Array]:
    """The curve's form and its table, which is to end just below the address `end`."""
    kinks, (start, stop) = curve.kinks, curve.breaks[[0, -1]]
    rows = np.column_stack([curve.breaks[:-1], curve.breaks[1:], kinks[:-1], curve.waves, curve.powers])
    if not curve.periodic:
        first, last = np.zeros((2, rows.shape[1]))
        first[[_LOWER, _UPPER, _POWERS]] = -_FAR, start, curve(start)
        last[[_LOWER, _UPPER, _KINK, _POWERS]] = stop, _FAR, kinks[-1], curve(stop)
        rows = np.vstack([first, rows, last])
    smooth = not (kinks.any() or curve.jumps().any())
    form = Form(curve.powers.shape[1], bool(curve.waves.any()), curve.periodic, smooth)
    return form, np.concatenate([[curve.period, curve.gain, curve.datum, end - rows.shape[1]], rows.ravel()])


class CurveTable:
    """The table at the address `base`, read as expressions. A row is known by its address."""

    def __init__(self, form: Form, base: Value) -> None:
        self._base = base
        self.width = _POWERS + form.powers
        self.first = base + _HEADER
        self.period, self.gain, self.datum, self.last = (node("lookup", base + k) for k in range(_HEADER))

    def locate(self, x: Value) -> Value:
        """The row that covers `x`. Only the start of a run can search; the kernel steps from row to row."""
        return node("locate", self._base, self.width, x)

    def row(self, address: Value) -> Row:
        entries = [node("lookup", address + k) for k in range(self.width)]
        return Row(entries[_LOWER], entries[_UPPER], entries[_KINK], entries[_WAVE:_POWERS], entries[_POWERS:])


def table_operations(tables: Sequence[float]) -> dict[str, Callable[..., float]]:
    """The operations that read the tables, for an `Evaluator`."""

    def locate(base: float, width: float, x: float) -> float:
        rows = range(int(base) + _HEADER, int(tables[int(base) + _LAST_ROW]) + 1, int(width))
        return rows[max(bisect.bisect_right(rows, x, key=lambda row: tables[row + _LOWER]) - 1, 0)]

    return {"lookup": lambda address: tables[int(address)], "locate": locate}
