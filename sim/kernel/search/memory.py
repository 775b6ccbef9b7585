"""How the search reaches its memory, and the little that it needs of complex numbers."""

from __future__ import annotations

import math
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from sim.kernel.data import Floats
from sim.kernel.jit import compiled
from sim.kernel.search.layout import NEAREST, SLOT_SIZE
from sim.kernel.tape import LANES

_FLOATS = types.CPointer(types.float64)


@intrinsic
def floats_at(context: Any, address: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], context.get_value_type(_FLOATS))

    return _FLOATS(address), lower


@intrinsic(prefer_literal=True)
def local_floats(context: Any, count: Any) -> Any:
    """An array on the stack of the function that calls this. `count` must be a constant."""
    if not isinstance(count, types.IntegerLiteral):
        return None

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return cgutils.alloca_once(builder, context.get_value_type(types.float64), size=count.literal_value)

    return _FLOATS(count), lower


@intrinsic
def part(context: Any, array: Any, start: Any) -> Any:
    """The array from `start` on."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.gep(args[0], [args[1]])

    return _FLOATS(array, types.int64), lower


@compiled
def point(array: Floats, at: int) -> complex:
    return complex(array[at], array[at + 1])


@compiled
def length(z: complex) -> float:
    return math.sqrt(z.real * z.real + z.imag * z.imag)


@compiled
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@compiled
def slot_of(modes: Floats, number: int) -> Floats:
    """Number 0 is the nearest pair."""
    return part(modes, LANES * (NEAREST + number * SLOT_SIZE))


@compiled
def read(modes: Floats, mode: int) -> int:
    """A mode that is a flag or an address."""
    return int(modes[LANES * mode])


@compiled
def write(modes: Floats, mode: int, value: float) -> None:
    for lane in range(LANES):
        modes[LANES * mode + lane] = value
