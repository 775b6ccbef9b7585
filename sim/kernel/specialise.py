"""Turning tapes into machine code of their own, for long studies. No result changes by a bit."""

from __future__ import annotations

from collections.abc import Mapping

from llvmlite import ir

from sim.kernel.machine_code import MachineCode, Processor
from sim.kernel.operations import DOUBLE, INDEX, TAPE_FUNCTION, WIDE, Emitter
from sim.kernel.tape import OPERATIONS, Tape

_OPERATIONS = list(OPERATIONS.items())


class Specialised:
    """The address of each tape's code, which stays valid as long as this object lives."""

    def __init__(self, tapes: Mapping[int, Tape], processor: Processor) -> None:
        """`processor` must be the kernel's, so that both fuse the same multiplications."""
        module = ir.Module()
        for number, tape in tapes.items():
            _write(ir.Function(module, TAPE_FUNCTION, f"tape{number}"), tape)
        self._code = MachineCode(processor, str(module), effort=1)
        self.addresses = {number: self._code.address(f"tape{number}") for number in tapes}


def _write(function: ir.Function, tape: Tape) -> None:
    builder = ir.IRBuilder(function.append_basic_block())
    emit = Emitter(builder, WIDE if tape.wide else DOUBLE)
    memory, lane = function.args
    values = {address: emit.number(constant) for address, constant in tape.constants.items()}
    for code, to, *sources in tape.rows.tolist():
        op, count = _OPERATIONS[code]
        if op == "gather":
            values[to] = emit.gather(memory, INDEX(sources[0]), lane)
        else:
            args = [values.get(source) or emit.load(memory, INDEX(source)) for source in sources[:count]]
            values[to] = emit.operate(op, *args, memory=memory)
        if to < tape.scratch:
            emit.store(memory, INDEX(to), values[to])
    builder.ret_void()
