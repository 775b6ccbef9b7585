"""Turning tapes into machine code of their own, for long studies. No result changes by a bit."""

from __future__ import annotations

from collections.abc import Mapping

from llvmlite import binding, ir
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from sim.kernel.operations import DOUBLE, INDEX, TAPE_FUNCTION, WIDE, Emitter
from sim.kernel.tape import OPERATIONS, Tape

_OPERATIONS = list(OPERATIONS.items())


class Specialised:
    """The address of each tape's code, which stays valid as long as this object lives."""

    def __init__(self, tapes: Mapping[int, Tape]) -> None:
        module = ir.Module()
        for number, tape in tapes.items():
            _write(ir.Function(module, TAPE_FUNCTION, f"tape{number}"), tape)
        with global_compiler_lock:
            # The kernel's own processor and features, so that both fuse the same multiplications.
            triple, cpu, features = cpu_target.target_context.codegen().magic_tuple()
            target = binding.Target.from_triple(triple)
            machine = target.create_target_machine(cpu=cpu, features=features, opt=1, jit=True)
            parsed = binding.parse_assembly(str(module))
            parsed.triple = triple
            self._engine = binding.create_mcjit_compiler(parsed, machine)
            self._engine.finalize_object()
            self.addresses = {number: self._engine.get_function_address(f"tape{number}") for number in tapes}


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
