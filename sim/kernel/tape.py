"""Tapes: expressions laid out as rows of (operation, destination, a, b, c), which address one memory.

A *wide* tape works on eight instants at once, in registers of eight doubles. A *narrow* one works on one.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.symbolic.calculus import walk
from sim.symbolic.expr import Expr, Value

LANES = 8

OPERATIONS = {
    "muladd": 3,  # a b + c
    "mulsub": 3,  # a b - c
    "submul": 3,  # c - a b
    "div": 2, "abs": 1, "sin": 1, "cos": 1, "sqrt": 1, "pow": 2, "max": 2, "less": 2, "select": 3,
    "floor": 1, "exp": 1, "log": 1, "tanh": 1, "atan2": 2,
    "lookup": 1,  # the entry of the memory whose address is the operand's value
    "gather": 1,  # one lane of a wide register
}  # fmt: skip
"""Each operation with its number of operands. Its place here is its code.

Sums, products and copies are all written as one of the first three, exactly, with the help of a 1 or a 0. The
interpreter takes those with no branch, and a branch that it guesses wrong costs more than ten rows.
"""

_CODES = {name: code for code, name in enumerate(OPERATIONS)}


class Tape(NamedTuple):
    rows: NDArray[np.int32]
    wide: bool
    scratch: int
    """Addresses from here on hold values that are of no use once the tape has ended."""
    end: int
    constants: dict[int, float]
    """Where it finds its 1 and its 0."""


class _Step(NamedTuple):
    result: Expr
    op: str
    args: tuple[Value, ...]


def lay_out(
    outputs: Sequence[tuple[int, Value]],
    inputs: Mapping[Value, int],
    scratch: int,
    gathered: Mapping[Expr, int] | None = None,
    wide: bool = True,
) -> Tape:
    """The tape that stores each of `outputs` at its address, given `inputs` at theirs.

    `gathered` are wide registers of which it reads one lane.
    """
    width = LANES if wide else 1
    gathered = gathered or {}
    wanted = {value: address for address, value in outputs if value not in inputs}
    steps = _fused(walk(wanted, {**inputs, **gathered}), wanted)
    operands = [arg for step in steps for arg in step.args] + list(wanted)
    steps = [_Step(expr, "gather", ()) for expr in dict.fromkeys(operands) if expr in gathered] + steps
    last_use = {arg: index for index, step in enumerate(steps) for arg in step.args}

    where = dict(inputs)
    rows: list[list[int]] = []
    free: list[int] = []
    end = scratch
    for index, (result, op, args) in enumerate(steps):
        sources = [gathered[result]] if op == "gather" else [where[arg] for arg in args]
        free += [where[arg] for arg in dict.fromkeys(args) if last_use[arg] == index and where[arg] >= scratch]
        if result not in wanted and not free:
            free.append(end)
            end += width
        where[result] = wanted[result] if result in wanted else free.pop()
        rows.append([_CODES[op], where[result], *sources, 0, 0][:5])
    one, zero = inputs[1.0], inputs[0.0]
    rows += [[_CODES["mulsub"], to, where[value], one, zero] for to, value in outputs if where[value] != to]
    return Tape(np.array(rows, dtype=np.int32).reshape(-1, 5), wide, scratch, end, {one: 1.0, zero: 0.0})


def _fused(exprs: list[Expr], wanted: Mapping[Value, int]) -> list[_Step]:
    """The steps, with each product that only one sum uses folded into that sum."""
    uses = Counter(arg for expr in exprs for arg in expr.args)
    products = {expr for expr in exprs if expr.op == "mul" and uses[expr] == 1 and expr not in wanted}
    steps: dict[Expr, _Step] = {}
    for expr in exprs:
        op, args = expr.op, expr.args
        match op, *args:
            case "add" | "sub", a, b if b in products:
                op, args = "muladd" if op == "add" else "submul", (*steps.pop(b).args[:2], a)
            case "add" | "sub", a, b:
                factors = steps.pop(a).args[:2] if a in products else (a, 1.0)
                op, args = "muladd" if op == "add" else "mulsub", (*factors, b)
            case "mul", a, b:
                op, args = "mulsub", (a, b, 0.0)
            case "held", a:
                op, args = "mulsub", (a, 1.0, 0.0)
            case "neg", a:
                op, args = "submul", (a, 1.0, 0.0)
        steps[expr] = _Step(expr, op, args)
    return list(steps.values())
