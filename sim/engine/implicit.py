"""What the implicit method needs beyond a program. It is made only once a run turns out to be stiff."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from sim.engine.memory import Memory, address_of, aligned
from sim.engine.tapes import Outputs, constants_in
from sim.kernel import data
from sim.kernel.tape import LANES, lay_out
from sim.symbolic.expr import Value

MOST_UNKNOWNS = 2_000
"""Coordinates and first-order states. The iteration matrix is dense, and takes 128 bytes for each entry."""

_PATIENCE = 100  # steps; about as long as it takes to derive the Jacobian


def first_patience(layout: data.StateLayout) -> int:
    """How many explicit steps stability must limit before the first trial, whose cost grows with the matrix."""
    return _PATIENCE + layout.derivatives**2 // 10


class Tangent:
    """The tape of the right-hand side's directional derivative. Its constants and scratch follow a run's memory."""

    def __init__(self, outputs: Outputs, inputs: Mapping[Value, int], memory: Memory) -> None:
        values = [value for value in constants_in(outputs) if value not in inputs]
        self.constants = {memory.end + LANES * k: value for k, value in enumerate(values)}
        placed = {value: address for address, value in self.constants.items()}
        tape = lay_out(outputs, {**inputs, **placed}, memory.end + LANES * len(values))
        self.rows, self.end = tape.rows.ravel(), tape.end


class ImplicitArrays:
    """One run's matrices. They hold nothing from one step to the next."""

    def __init__(self, layout: data.StateLayout, tangent: Tangent) -> None:
        size, count = layout.size, layout.derivatives
        self._tangent = tangent
        self._arrays: dict[str, np.ndarray] = {
            "tangent_rows": tangent.rows,
            "jacobian": np.zeros(count * size),
            "pivots": np.zeros(count, np.int64),
            "factors": aligned(2 * LANES * (count * count + 1)),
            "solution": aligned(2 * LANES * size),
            "increments": aligned(LANES * size),
            "defects": aligned(LANES * size),
        }

    def attach(self, header: data.Header) -> None:
        header.tangent_length = self._tangent.rows.size
        for name, array in self._arrays.items():
            setattr(header, name, address_of(array))
