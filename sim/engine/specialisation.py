"""Deciding when a program is turned into machine code of its own."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from sim.kernel import data
from sim.kernel.tape import Tape

if TYPE_CHECKING:
    from sim.kernel.machine_code import Processor

_RARE_ROWS = 300  # a tape that runs only at switches is compiled if it is no longer than this
_SECONDS, _SECONDS_PER_ROW, _SECONDS_PER_ENTRY = 0.08, 1e-4, 5e-3  # what compiling takes


def _effort(tape: Tape) -> float:
    """In rows of a short tape. Each row of a long, wide one takes up to eight times as long to compile."""
    return len(tape.rows) * (1 + 7 * tape.wide * min(len(tape.rows) / 1500, 1) ** 2)


class Specialisation:
    """The machine code of the tapes, and of DOP853's stages. Until it is made, `addresses` are 0."""

    def __init__(
        self, tapes: Sequence[Tape], hot: Sequence[int], layout: data.StateLayout, address: Callable[[str], int]
    ) -> None:
        """`hot` are the tapes that run in every step, and `address` gives that of an array in `Data`."""
        self.addresses = np.zeros(data.SPECIALISED, dtype=np.int64)
        self._tapes = {k: tape for k, tape in enumerate(tapes) if k in hot or len(tape.rows) <= _RARE_ROWS}
        self._layout, self._address, self._lock = layout, address, threading.Lock()
        self._code: object = None
        rows = sum(map(_effort, self._tapes.values()))
        self._seconds_to_go = _SECONDS + _SECONDS_PER_ROW * rows + _SECONDS_PER_ENTRY * min(layout.size, 100)

    def compile(self, processor: Processor) -> None:
        """`processor` must be the kernel's, so that both fuse the same multiplications."""
        from llvmlite import ir

        from sim.kernel import unrolled
        from sim.kernel.machine_code import MachineCode
        from sim.kernel.specialise import write_tape

        with self._lock:
            if self._code is not None:
                return
            module = ir.Module()
            functions = {number: write_tape(module, f"code{number}", tape) for number, tape in self._tapes.items()}
            numbers = list(functions)
            if 0 < self._layout.size <= unrolled.LARGEST:
                unroller = unrolled.Unroller(self._layout, self._address, self._tapes[data.RHS], functions)
                unroller.attempt(f"code{data.ATTEMPT}")
                unroller.dense_output(f"code{data.DENSE_OUTPUT}")
                numbers += [data.ATTEMPT, data.DENSE_OUTPUT]
            self._code = code = MachineCode(processor, str(module), effort=2)
            for number in numbers:
                self.addresses[number] = code.address(f"code{number}")

    def compile_if_it_pays(self, seconds: float, processor: Processor) -> None:
        """Count time spent interpreting, and compile once it exceeds what compiling would take."""
        self._seconds_to_go -= seconds
        if self._code is None and self._seconds_to_go < 0:
            self.compile(processor)
