"""A force that is a formula. Where it jumps with its own velocity, it holds still there as friction does.

That is Filippov's solution. With F+, F0 and F- for the formula above, on and below the jump, the force is F0 and a dry
friction whose limits are F0 - F+ and F- - F0.
"""

from __future__ import annotations

from sim.inputs.fields import Formula
from sim.inputs.formulas.corners import Corner, moves
from sim.mechanics.builder import EquationBuilder
from sim.mechanics.context import ElementContext
from sim.mechanics.formulas.locating import Located
from sim.mechanics.laws.coulomb import Grip, coulomb_friction
from sim.symbolic.calculus import Derivative, Substitution, symbols_in
from sim.symbolic.expr import Expr, Value, less, select


class _OneSide(Located):
    """Takes the first jump in the force's own rate as being on a given `side`, and locates all other corners."""

    def __init__(self, context: ElementContext, key: str, rate: Value) -> None:
        super().__init__(context.system, f"elements.{context.owner}.{key}")
        self.rate, self.side = rate, 0.0
        self.slip: Value = None
        """The rate less that at which the force jumps."""
        self._jumps: dict[Value, bool] = {}

    def positive(self, value: Value, when: Value, corner: Corner) -> Value:
        if corner is Corner.JUMP and (gain := self._gain(value)):
            slip = self.rate + Substitution({_unsigned(self.rate): 0.0})(value) / gain
            self.slip = slip if self.slip is None else self.slip
            if slip is self.slip:
                return less(0.0, gain * self.side)
        flag = super().positive(value, when, corner)
        self._jumps[flag] = self._jumps.get(flag, False) or corner is Corner.JUMP
        return flag

    def _gain(self, value: Value) -> Value:
        """The factor of the rate in a value that is linear in it, has no other velocity, and never jumps; else 0."""
        if not moves(value) or not moves(self.rate):
            return 0.0
        core = _unsigned(self.rate)
        gain = Derivative({core: 1.0 if core is self.rate else -1.0})(value)
        modes = self.system.modes
        if any(symbol in modes for symbol in symbols_in(gain)):
            return 0.0
        if any(symbol in modes and self._jumps.get(symbol, True) for symbol in symbols_in(value)):
            return 0.0
        return 0.0 if moves(gain) or self.system.jacobian(Substitution({core: 0.0})(value)) else gain

    def forbid(self, flag: Value, when: Value, problem: str) -> None:
        if flag and self.slip is not None:
            above, below = (Located.positive(self, way * self.slip, 1.0, Corner.SMOOTH) for way in (1, -1))
            when = when * {1.0: above, 0.0: 1 - above - below, -1.0: below}[self.side]
        super().forbid(flag, when, problem)


class _Unbooked(EquationBuilder):
    """All of a force's work counts as put in, so its friction has no loss of its own."""

    def dissipate(self, power: Value) -> None:
        pass


def _unsigned(value: Expr) -> Expr:
    return value.args[0] if value.op == "neg" else value


def formula_force(context: ElementContext, formula: Formula, rate: Value, active: Value) -> Value:
    """Apply the force to `rate`, and return it."""
    corners = _OneSide(context, "value", rate)

    def on_side(side: float) -> Value:
        corners.side = side
        return active * context.value(formula, "value", corners)

    level = on_side(0.0)
    context.load(rate, level)
    if corners.slip is None:
        return level
    # A jump that drives the motion on, in place of resisting it, holds nothing.
    up, down = level - on_side(1.0), on_side(-1.0) - level
    holds_up, holds_down = (
        select(Located.positive(corners, limit, 1.0, Corner.KINK), limit, 0.0) for limit in (up, down)
    )
    friction = coulomb_friction(
        _Unbooked(context.system, context.owner),
        corners.slip,
        Grip(
            lambda sense, _: select(less(0.0, sense), holds_up, holds_down),
            lambda sense, _: select(less(0.0, sense), up, down),
        ),
    )
    return level + friction.force
