"""Running a tape inside the kernel: row by row, or by a call to its specialised form where it has one."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from sim.kernel.data import SLOPE, Data
from sim.kernel.jit import compiled, inlined
from sim.kernel.operations import DOUBLE, INDEX, TAPE_FUNCTION, WIDE, Emitter
from sim.kernel.tape import OPERATIONS


def _interpreter(kind: ir.Type) -> Any:
    """A loop over rows, with one branch for each operation."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> None:
        memory, rows, first, last, lane = args
        emit = Emitter(builder, kind)
        entry = builder.block
        test, fetch, done = (builder.append_basic_block(name) for name in ("test", "fetch", "done"))
        builder.branch(test)

        builder.position_at_end(test)
        at = builder.phi(INDEX)
        at.add_incoming(first, entry)
        builder.cbranch(builder.icmp_signed("<", at, last), fetch, done)

        def column(number: int) -> Any:
            return builder.zext(builder.load(builder.gep(rows, [builder.add(at, INDEX(number))])), INDEX)

        builder.position_at_end(fetch)
        following = builder.add(at, INDEX(5))
        branches = builder.switch(column(0), done)
        for code, (op, count) in enumerate(OPERATIONS.items()):
            branch = builder.append_basic_block(op)
            branches.add_case(INDEX(code), branch)
            builder.position_at_end(branch)
            if op == "gather":
                value = emit.gather(memory, column(2), lane)
            else:
                value = emit.operate(
                    op, *[emit.load(memory, column(2 + k)) for k in range(count)], memory=memory
                )
            emit.store(memory, column(1), value)
            at.add_incoming(following, branch)
            builder.branch(test)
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
def run(d: Data, tape: int) -> None:
    """Run one of the wide tapes."""
    if d.specialised[tape]:
        _call(d.specialised[tape], d.memory, 0)
    else:
        _wide(d.memory, d.rows, d.tapes[tape], d.tapes[tape + 1], 0)


@inlined
def run_slope(d: Data, lane: int) -> None:
    """Find the accelerations at `d.stage`, at the time that stood in `lane` when the clock last ran."""
    if d.specialised[SLOPE]:
        _call(d.specialised[SLOPE], d.memory, lane)
    else:
        _narrow(d.memory, d.rows, d.tapes[SLOPE], d.tapes[SLOPE + 1], lane)
