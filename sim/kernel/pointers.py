"""`Data` as numba sees it, and the casts by which the kernel reaches its memory."""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, models, register_model

from sim.kernel.data import KINDS, Header
from sim.kernel.lanes import LANES_TYPE

_TYPES = {
    "int": types.int64,
    "float": types.float64,
    "Floats": types.CPointer(types.float64),
    "Ints": types.CPointer(types.int64),
    "Rows": types.CPointer(types.int32),
    "Wide": types.CPointer(LANES_TYPE),
}


class _Record(types.Record):
    """A numba record whose fields may be pointers, which NumPy's cannot be."""

    dtype = np.dtype(Header)


register_model(_Record)(models.RecordModel)
_RECORD = _Record(
    [(name, {"type": _TYPES[kind], "offset": 8 * i}) for i, (name, kind) in enumerate(KINDS.items())],
    size=ctypes.sizeof(Header),
    aligned=True,
)


@intrinsic
def data_at(context: Any, address: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], context.get_value_type(_RECORD))

    return _RECORD(address), lower


@intrinsic
def flat(context: Any, wide: Any) -> Any:
    """An array of `Lanes` seen as an array of floats."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(signature.return_type))

    return _TYPES["Floats"](wide), lower


@intrinsic
def lanes_of(context: Any, table: Any, row: Any) -> Any:
    """A row of a constant table with eight columns."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = context.make_array(signature.args[0])(context, builder, args[0]).data
        rows = builder.bitcast(start, context.get_value_type(_TYPES["Wide"]))
        return builder.load(builder.gep(rows, [args[1]]), align=8)

    return LANES_TYPE(table, types.int64), lower
