"""Deciding when a program's tapes are turned into machine code of their own."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from sim.kernel import data
from sim.kernel.tape import Tape

if TYPE_CHECKING:
    from sim.kernel.machine_code import Processor

_LONGEST = 20_000  # rows; LLVM's time grows faster than the tape does


class Specialisation:
    """The machine code of the tapes that run often. Until it is made, `addresses` are 0 and they are interpreted."""

    def __init__(self, tapes: Mapping[int, Tape]) -> None:
        self.addresses = np.zeros(data.TAPES, dtype=np.int64)
        self.size = sum(len(tape.rows) for tape in tapes.values())
        self._tapes, self._lock = tapes, threading.Lock()
        self._code: object = None
        self._interpreted_seconds = 0.0

    def compile(self, processor: Processor) -> None:
        from sim.kernel.specialise import Specialised

        with self._lock:
            if self._code is None and self.size <= _LONGEST:
                self._code = code = Specialised(self._tapes, processor)
                for number, address in code.addresses.items():
                    self.addresses[number] = address

    def compile_if_it_pays(self, seconds: float, processor: Processor) -> None:
        """Count time spent interpreting, and compile once it exceeds what compiling would take."""
        self._interpreted_seconds += seconds
        if self._code is None and self._interpreted_seconds > 0.05 + 1e-4 * self.size:
            self.compile(processor)
