"""Running a tape inside the kernel: row by row, or by a call to its specialised form where it has one."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from sim.kernel.data import RHS, Data, Rows
from sim.kernel.jit import compiled, inlined
from sim.kernel.operations import DOUBLE, INDEX, TAPE_FUNCTION, WIDE, Emitter
from sim.kernel.tape import OPERATIONS

_FUSED = 3  # the codes below this are a b + c, with the sign of c in their first bit and of a in their second


def _interpreter(kind: ir.Type) -> Any:
    """A loop over rows, with one branch for the fused operations and one for each other."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> None:
        memory, rows, first, last, lane = args
        emit = Emitter(builder, kind)
        entry = builder.block
        test, fetch, fused, other, done = (builder.append_basic_block() for _ in range(5))
        builder.branch(test)

        builder.position_at_end(test)
        at = builder.phi(INDEX)
        at.add_incoming(first, entry)
        builder.cbranch(builder.icmp_signed("<", at, last), fetch, done)

        def column(number: int) -> Any:
            return builder.zext(builder.load(builder.gep(rows, [builder.add(at, INDEX(number))])), INDEX)

        def operands(count: int) -> list[Any]:
            return [emit.load(memory, column(2 + k)) for k in range(count)]

        def finish(value: Any) -> None:
            emit.store(memory, column(1), value)
            at.add_incoming(builder.add(at, INDEX(5)), builder.block)
            builder.branch(test)

        builder.position_at_end(fetch)
        code = column(0)
        builder.cbranch(builder.icmp_unsigned("<", code, INDEX(_FUSED)), fused, other).set_weights([9, 1])

        builder.position_at_end(fused)
        a, b, c = operands(3)
        finish(emit.operate("muladd", emit.signed(a, builder.lshr(code, INDEX(1))), b, emit.signed(c, code)))

        builder.position_at_end(other)
        branches = builder.switch(code, done)
        for number, (op, count) in list(enumerate(OPERATIONS.items()))[_FUSED:]:
            builder.position_at_end(builder.append_basic_block(op))
            branches.add_case(INDEX(number), builder.block)
            if op == "gather":
                finish(emit.gather(memory, column(2), lane))
            else:
                finish(emit.operate(op, *operands(count), memory=memory))
        builder.position_at_end(done)

    return intrinsic(
        lambda context, memory, rows, first, last, lane: (types.void(memory, rows, first, last, lane), lower)
    )


_narrow = _interpreter(DOUBLE)
_wide = _interpreter(WIDE)


@intrinsic
def _call(context: Any, address: Any, memory: Any, lane: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.call(builder.inttoptr(args[0], TAPE_FUNCTION.as_pointer()), args[1:])

    return types.void(address, memory, lane), lower


@compiled
def interpret(d: Data, rows: Rows, first: int, last: int, lane: int) -> None:
    _wide(d.memory, rows, first, last, lane)


@compiled
def interpret_narrow(d: Data, first: int, last: int, lane: int) -> None:
    _narrow(d.memory, d.rows, first, last, lane)


@inlined
def run_specialised(d: Data, number: int, argument: int) -> None:
    _call(d.specialised[number], d.memory, argument)


@compiled
def run_at(d: Data, tape: int, lane: int) -> None:
    """Run a tape at the time that stood in `lane` when CLOCK last ran."""
    if d.specialised[tape]:
        run_specialised(d, tape, lane)
    elif tape == RHS:
        interpret_narrow(d, d.tapes[tape], d.tapes[tape + 1], lane)
    else:
        interpret(d, d.rows, d.tapes[tape], d.tapes[tape + 1], lane)


@inlined
def run(d: Data, tape: int) -> None:
    """Run a wide tape at the times in `now`."""
    run_at(d, tape, 0)


@inlined
def run_rhs(d: Data, lane: int) -> None:
    """Find the derivatives at `d.stage`."""
    run_at(d, RHS, lane)


@inlined
def run_tangent(d: Data) -> None:
    interpret(d, d.tangent_rows, 0, d.tangent_length, 0)
