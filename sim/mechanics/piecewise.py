"""Following a `Curve`: its pieces are rows of a table, and a mode says which row applies.

The tables of all curves lie end to end just below address 0 of the memory, so their addresses are negative.
A table starts with (period, gain, address of its last row); a row is (lower, upper, A, B, w, powers...).
"""

from __future__ import annotations

import bisect
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sim.curves.curve import Array, Curve
from sim.mechanics.builder import EquationBuilder
from sim.symbolic.expr import Value, cos, less, maximum, node, select, sin

_HEADER = 3
_POWERS = 5
_ROUNDING = 1e-14
_FAR = 1e20  # the outer end of the pieces that hold a curve's first and last value


class Form(NamedTuple):
    """What the equations of a curve depend on. Curves of one form differ only in their tables."""

    powers: int
    waves: bool
    periodic: bool
    smooth: bool
    """Whether its value and slope never jump."""


def tabulate(curve: Curve, end: int) -> tuple[Form, Array]:
    """The curve's form and its table, which is to end just below the address `end`."""
    rows = np.column_stack([curve.breaks[:-1], curve.breaks[1:], curve.waves, curve.powers])
    smooth = curve.periodic and not (curve.jumps().any() or curve.jumps(1).any())
    if not curve.periodic:
        first, last = np.zeros((2, rows.shape[1]))
        first[[0, 1, _POWERS]] = -_FAR, curve.breaks[0], curve(curve.breaks[0])
        last[[0, 1, _POWERS]] = curve.breaks[-1], _FAR, curve(curve.breaks[-1])
        rows = np.vstack([first, rows, last])
    form = Form(curve.powers.shape[1], bool(curve.waves.any()), curve.periodic, smooth)
    return form, np.concatenate([[curve.period, curve.gain, end - rows.shape[1]], rows.ravel()])


def table_operations(tables: Sequence[float]) -> dict[str, Callable[..., float]]:
    """The operations that read the tables, for an `Evaluator`."""

    def locate(base: float, width: float, x: float) -> float:
        rows = range(int(base) + _HEADER, int(tables[int(base) + 2]) + 1, int(width))
        return rows[max(bisect.bisect_right(rows, x, key=lambda row: tables[row]) - 1, 0)]

    return {"lookup": lambda address: tables[int(address)], "locate": locate}


class Piecewise(NamedTuple):
    """A curve as an element sees it: its form, and the address of its table."""

    form: Form
    base: Value

    def follow(self, builder: EquationBuilder, x: Value, constrains: bool = False) -> Value:
        """The curve's value at `x`. If it `constrains` a motion, a kink in it is an impact."""
        form, base = self
        width = _POWERS + form.powers
        first, (period, gain, last) = base + _HEADER, (node("lookup", base + k) for k in range(_HEADER))
        turns: Value = 0.0
        overlap, came = _ROUNDING * abs(x), builder.mode(0.0)  # so that rounding cannot carry x straight back
        if form.periodic:
            turns = builder.mode(node("floor", (x - node("lookup", first)) / period))
            x = x - turns * period
        row = builder.mode(node("locate", base, width, x))
        lower, upper, a, b, w, *powers = (node("lookup", row + k) for k in range(width))

        for sense, room, wraps, other_end in (
            (1, upper - x, 1 - less(row, last), first),
            (-1, x - lower, 1 - less(first, row), last),
        ):
            sets = {row: select(wraps, other_end, row + sense * width), came: sense * overlap}
            if form.periodic:
                sets[turns] = turns + sense * wraps
            when = 1.0 if form.periodic else 1 - wraps
            builder.switch(room + maximum(-sense * came, 0.0), sets, when=when, impacts=constrains and not form.smooth)

        u = x - lower
        value: Value = 0.0
        for power in reversed(powers):
            value = value * u + power
        if form.waves:
            value += a * sin(w * u) + b * cos(w * u)
        return value + turns * gain
