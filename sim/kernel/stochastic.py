"""Stochastic arithmetic (Vignes): a tape is run with each inexact result disturbed by a few roundings.

How far the outputs move is their rounding noise. Disturbing the inputs alone misses that of 1 - cos(x) near x = 0.
"""

from __future__ import annotations

import numpy as np

from sim.kernel.data import RHS, ROUNDING, Data
from sim.kernel.interpreter import interpret, interpret_narrow
from sim.kernel.jit import compiled
from sim.kernel.tape import LANES, OPERATIONS

_EXACT = ("abs", "max", "less", "select", "floor", "lookup", "gather")
_OPERANDS = np.array([0 if op in _EXACT else count for op, count in OPERATIONS.items()])
_DISTURBANCES = 2 * ROUNDING * np.sin(np.arange(1, 102) ** 2)


@compiled
def run_disturbed(d: Data, tape: int, lane: int) -> None:
    """`lane` is the one that RHS gathers from. Arithmetic on whole numbers, as on flags, is exact."""
    memory, rows, width = d.memory, d.rows, 1 if tape == RHS else LANES
    for at in range(d.tapes[tape], d.tapes[tape + 1], 5):
        inexact = False
        for operand in range(_OPERANDS[rows[at]]):
            for k in range(width):
                inexact |= np.floor(memory[rows[at + 2 + operand] + k]) != memory[rows[at + 2 + operand] + k]
        if tape == RHS:
            interpret_narrow(d, at, at + 5, lane)
        else:
            interpret(d, rows, at, at + 5, lane)
        for k in range(width if inexact else 0):
            memory[rows[at + 1] + k] *= 1 + _DISTURBANCES[(at + 17 * (k + lane)) % len(_DISTURBANCES)]
