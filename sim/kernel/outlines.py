"""Calling the search for the places where outlines touch, which is compiled apart: see `search/`."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from sim.kernel.data import ASSIGN, PREPARE, Data
from sim.kernel.detection import Crossing, observe
from sim.kernel.interpreter import run
from sim.kernel.jit import compiled
from sim.kernel.operations import INDEX
from sim.kernel.search.layout import FIND, SCAN, UPDATE, WHOLE_STEP
from sim.kernel.state import broadcast

_SEARCH = ir.FunctionType(ir.IntType(32), [INDEX.as_pointer()] * 2 + [INDEX] * 4)  # as numba calls a function


@intrinsic
def _call(context: Any, function: Any, task: Any, table: Any, memory: Any, modes: Any, poses: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        result, exception = (cgutils.alloca_once(builder, INDEX) for _ in range(2))
        addresses = [builder.ptrtoint(builder.gep(args[3], [place]), INDEX) for place in args[4:]]
        builder.call(builder.inttoptr(args[0], _SEARCH.as_pointer()), [result, exception, *args[1:3], *addresses])
        return builder.load(result)

    return types.int64(function, types.int64, table, memory, modes, poses), lower


@compiled
def _search(d: Data, pair: int, task: int) -> int:
    return _call(d.search, task, d.pair_tables[pair], d.memory, d.pair_places[3 * pair], d.pair_places[3 * pair + 1])


@compiled
def cut_step(d: Data, crossing: Crossing) -> Crossing:
    """Cut what has been observed short again, where the slots of a pair of outlines must change."""
    for pair in range(d.pairs):
        holds, switch = _search(d, pair, SCAN), d.pair_places[3 * pair + 2]
        if holds < WHOLE_STEP:
            observe(d, d.observed * holds / WHOLE_STEP)
            crossing = Crossing(switch, True, d.guard_values[switch][7], 0.0, 0.0)
    return crossing


@compiled
def update_slots(d: Data, switch: int) -> None:
    """Of the pair that has this switch. At a start, which is no switch, those of all pairs are found anew."""
    broadcast(d, d.y, d.t)
    run(d, ASSIGN)
    for pair in range(d.pairs):
        if switch < 0 or switch == d.pair_places[3 * pair + 2]:
            _search(d, pair, FIND if switch < 0 else UPDATE)
    run(d, PREPARE)
