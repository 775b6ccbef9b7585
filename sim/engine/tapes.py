"""Laying out a program's tapes, so that each value is computed only as often as it can change."""

from __future__ import annotations

from collections.abc import Sequence

from sim.engine.memory import Memory
from sim.kernel import data
from sim.kernel.tape import Tape, lay_out
from sim.symbolic.calculus import walk
from sim.symbolic.expr import Expr, Level, Value

HOT = (data.CLOCK, data.RHS, data.OBSERVE, data.PROJECT, data.FELT)
"""The tapes that run in every step."""

Outputs = list[tuple[int, Value]]
"""Values, each with the address at which a tape stores it."""


def lay_out_tapes(
    outputs: dict[int, Outputs], inputs: dict[Value, int], state: Sequence[Expr], memory: Memory
) -> list[Tape]:
    """Take out of the tapes that run often whatever CLOCK or PREPARE can compute. What is prepared joins `inputs`."""
    clocked = {expr: memory.add_register() for expr in _frontier(outputs[data.RHS] + outputs[data.FELT], Level.CLOCK)}
    outputs[data.CLOCK] = [(to, expr) for expr, to in clocked.items()]
    hot = [output for number in HOT for output in outputs[number]]
    prepared = {expr: memory.add_register() for expr in _frontier(hot, Level.SETTING) if expr not in inputs}
    outputs[data.PREPARE] = [(to, expr) for expr, to in prepared.items()]
    constants = constants_in([output for some in outputs.values() for output in some])
    inputs |= {value: memory.add_register(value) for value in constants}

    scratch, ready = memory.size, inputs | prepared
    narrow = ready | {symbol: memory.address("stage") + k for k, symbol in enumerate(state)}
    tapes = {data.PREPARE: lay_out(outputs.pop(data.PREPARE), inputs, scratch)}
    tapes[data.RHS] = lay_out(outputs.pop(data.RHS), narrow, scratch, clocked, wide=False)
    tapes[data.FELT] = lay_out(outputs.pop(data.FELT), ready, scratch, clocked)
    tapes |= {number: lay_out(some, ready, scratch) for number, some in outputs.items()}
    inputs |= prepared
    return [tapes[number] for number in sorted(tapes)]


def constants_in(outputs: Outputs) -> list[float]:
    roots = [value for _, value in outputs]
    operands = [0.0, 1.0, *roots, *(arg for expr in walk(roots) for arg in expr.args)]
    return list(dict.fromkeys(value for value in operands if type(value) is not Expr))


def _frontier(outputs: Outputs, level: Level) -> list[Expr]:
    """The expressions of this level that the outputs use directly, or through expressions of a higher one."""
    roots = [value for _, value in outputs]
    used = [*roots, *(arg for expr in walk(roots) if expr.level > level for arg in expr.args)]
    return list(dict.fromkeys(value for value in used if type(value) is Expr and value.level == level))
