"""Turning tapes into machine code of their own, for long runs and studies. No result changes by a bit."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from llvmlite import ir

from sim.kernel.operations import DOUBLE, INDEX, TAPE_FUNCTION, WIDE, Emitter
from sim.kernel.tape import LANES, OPERATIONS, Tape

_OPERATIONS = list(OPERATIONS.items())
_PIECE = 1500  # rows in one function; LLVM's time grows faster than a function's length does

Row = list[int]


def write_tape(module: ir.Module, name: str, tape: Tape) -> ir.Function:
    """A function that runs the tape. A long one is written in pieces, which pass their values on in memory."""
    function = ir.Function(module, TAPE_FUNCTION, name)
    builder = ir.IRBuilder(function.append_basic_block())
    rows, needed = tape.rows.tolist(), set[int]()
    pieces = []
    for first in reversed(range(0, len(rows), _PIECE)):
        piece = ir.Function(module, TAPE_FUNCTION, f"{name}_{first}") if first else function
        inside = ir.IRBuilder(piece.append_basic_block()) if first else builder
        some = rows[first : first + _PIECE]
        values = write_rows(inside, tape, some, piece.args[0], piece.args[1], {})
        emit = Emitter(inside, WIDE if tape.wide else DOUBLE)
        for address in dict.fromkeys(row[1] for row in some):
            if address >= tape.scratch and address in needed:
                emit.store(piece.args[0], INDEX(address), values[address])
        for code, to, *sources in reversed(some):
            needed.discard(to)
            needed.update(sources[: _OPERATIONS[code][1]])
        if first:
            inside.ret_void()
            pieces.append(piece)
    for piece in reversed(pieces):
        builder.call(piece, function.args)
    builder.ret_void()
    return function


def write_rows(
    builder: ir.IRBuilder, tape: Tape, rows: list[Row], memory: Any, lane: Any, given: Mapping[int, Any]
) -> dict[int, Any]:
    """Write the rows' instructions. `given` values stand for those at their addresses; so do those returned."""
    emit = Emitter(builder, WIDE if tape.wide else DOUBLE)
    values = {address: emit.number(constant) for address, constant in tape.constants.items()} | dict(given)

    def read(address: int) -> Any:
        return values.get(address) or emit.load(memory, INDEX(address))

    early = {} if tape.wide else _sines_in_lanes(builder, rows, read)
    for number, (code, to, *sources) in enumerate(rows):
        op, count = _OPERATIONS[code]
        if op == "gather":
            values[to] = emit.gather(memory, INDEX(sources[0]), lane)
        else:
            values[to] = early.get(number) or emit.operate(op, *map(read, sources[:count]), memory=memory)
        if to < tape.scratch:
            emit.store(memory, INDEX(to), values[to])
    return values


def _sines_in_lanes(builder: ir.IRBuilder, rows: list[Row], read: Any) -> dict[int, Any]:
    """The sines and cosines of a narrow tape's inputs, such as the bodies' angles, eight at a time and by row."""
    written, found = {row[1] for row in rows}, dict[int, Any]()
    for op in ("sin", "cos"):
        chosen = [k for k, row in enumerate(rows) if _OPERATIONS[row[0]][0] == op and row[2] not in written]
        for first in range(0, len(chosen) - 1, LANES):
            some, angles = chosen[first : first + LANES], WIDE([0.0] * LANES)
            for lane, k in enumerate(some):
                angles = builder.insert_element(angles, read(rows[k][2]), INDEX(lane))
            results = Emitter(builder, WIDE).operate(op, angles)
            found |= {k: builder.extract_element(results, INDEX(lane)) for lane, k in enumerate(some)}
    return found
