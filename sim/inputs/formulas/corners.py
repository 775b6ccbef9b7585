"""All that a formula does that depends on the sign of a value. Here it is done for values that stand still."""

from __future__ import annotations

import math
from enum import Enum, auto

from sim.errors import InputError
from sim.symbolic.expr import Expr, Level, Value, less, node, select


class Corner(Enum):
    """What a formula does where a flag changes."""

    SMOOTH = auto()
    KINK = auto()
    JUMP = auto()


class UndefinedError(InputError):
    """A formula has no value, as for the root of a negative number."""


def moves(value: Value) -> bool:
    """Whether a value can change within a step."""
    return type(value) is Expr and value.level > Level.SETTING


class Corners:
    """A flag is 1 or 0. Each `when` is the flag for whether the branch of the formula that asks is in use."""

    def positive(self, value: Value, when: Value, corner: Corner) -> Value:
        """The flag for `value` > 0."""
        return math.nan if value != value else less(0.0, value)

    def floor(self, value: Value, when: Value) -> Value:
        return node("floor", value)

    def vanishes(self, value: Value, when: Value) -> Value:
        """The flag for a divisor that has reached zero."""
        return select(value, 0.0, 1.0)

    def negative(self, value: Value, when: Value) -> Value:
        """The flag for a value that has left the domain of a root."""
        return less(value, 0.0)

    def forbid(self, flag: Value, when: Value, problem: str) -> None:
        if flag == 1 and when == 1:
            raise UndefinedError(problem)

    def landmark(self, value: Value, when: Value, turning: bool = False) -> None:
        """The formula may have a narrow feature where `value` is zero, or else where it is `turning` back."""
