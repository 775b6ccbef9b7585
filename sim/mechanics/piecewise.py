"""Following a `Curve`: a mode says which of its pieces applies, and each change of piece is a switch."""

from __future__ import annotations

from typing import NamedTuple

from sim.mechanics.builder import EquationBuilder
from sim.mechanics.curve_tables import CurveTable, Form
from sim.symbolic.expr import Value, cos, less, maximum, node, select, sin

_ROUNDING = 1e-14


class Guided(NamedTuple):
    """A motion that a curve prescribes."""

    value: Value
    jump: Value
    """In an impact that a kink of the curve causes, the jump of the value's rate; otherwise 0."""


class Piecewise(NamedTuple):
    """A curve as an element sees it: its form, and the address of its table."""

    form: Form
    base: Value

    @property
    def datum(self) -> Value:
        return CurveTable(*self).datum

    def follow(self, builder: EquationBuilder, x: Value) -> Value:
        """The curve's value at `x`, for a force."""
        return self._follow(builder, x, impacts=False, from_rest=False).value

    def guide(self, builder: EquationBuilder, x: Value, from_rest: bool = False) -> Guided:
        """The motion that the curve prescribes at `x`; a kink in it is an impact.

        `from_rest` is for a curve over time that does not repeat: a speed at its start is then a kink too.
        """
        kinked = not self.form.smooth
        return self._follow(builder, x, kinked, from_rest and kinked and not self.form.periodic)

    def _follow(self, builder: EquationBuilder, x: Value, impacts: bool, from_rest: bool) -> Guided:
        table, periodic = CurveTable(*self), self.form.periodic
        speed = abs(builder.rate(x)) if impacts else 0.0
        overlap, came = _ROUNDING * abs(x), builder.mode(0.0)  # so that rounding cannot carry x straight back
        turns: Value = 0.0
        if periodic:
            turns = builder.mode(node("floor", (x - table.row(table.first).lower) / table.period))
            x = x - turns * table.period
        address = builder.mode(table.first if from_rest else table.locate(x))
        row = table.row(address)
        jump: Value = 0.0
        if impacts:
            jump = builder.mode(0.0)
            builder.system.impact_ends.sets[jump] = 0.0

        at_first, at_last = 1 - less(table.first, address), 1 - less(address, table.last)
        ahead = select(at_first, -1.0, row.upper - x) if from_rest else row.upper - x  # rest ends at once
        for sense, room, wraps, other_end in (
            (1, ahead, at_last, table.first),
            (-1, x - row.lower, at_first, table.last),
        ):
            onward = select(wraps, other_end, address + sense * table.width)
            sets = {address: onward, came: sense * overlap}
            if periodic:
                sets[turns] = turns + sense * wraps
            if impacts:
                sets[jump] = (table.row(onward) if sense > 0 else row).kink * speed
            when = 1.0 if periodic else 1 - wraps
            builder.switch(room + maximum(-sense * came, 0.0), sets, when=when, impacts=impacts)

        u = x - row.lower
        value: Value = 0.0
        for power in reversed(row.powers):
            value = value * u + power
        if self.form.waves:
            a, b, w = row.wave
            value += a * sin(w * u) + b * cos(w * u)
        return Guided(value + turns * table.gain, jump)
