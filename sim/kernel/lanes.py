"""`Lanes`: eight doubles that numba treats as one number, and the processor as one register.

They add, subtract, multiply and divide with each other and with floats; `lanes[i]` is one of them.
"""

from __future__ import annotations

import operator
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from sim.kernel.operations import DOUBLE, LANE, WIDE, Emitter
from sim.kernel.tape import LANES

Lanes: TypeAlias = Any


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


LANES_TYPE = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, WIDE)


def _lowering(op: str) -> Any:
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        emit = Emitter(builder, WIDE)
        return emit.operate(op, *[arg if arg.type == WIDE else emit.spread(arg) for arg in args])

    return lower


def _define_operator(op: str, *functions: Any) -> None:
    pairs = [(LANES_TYPE, LANES_TYPE), (LANES_TYPE, types.float64), (types.float64, LANES_TYPE)]
    for function in functions:
        type_callable(function)(lambda _: lambda a, b: LANES_TYPE if (a, b) in pairs else None)
        for pair in pairs:
            lower_builtin(function, *pair)(_lowering(op))


_define_operator("add", operator.add, operator.iadd)
_define_operator("sub", operator.sub)
_define_operator("mul", operator.mul)
_define_operator("div", operator.truediv)


@type_callable(operator.getitem)
def _type_lane(context: Any) -> Any:
    return lambda a, i: types.float64 if a == LANES_TYPE and isinstance(i, types.Integer) else None


@lower_builtin(operator.getitem, LANES_TYPE, types.Integer)
def _lower_lane(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.extract_element(*args)


def _unary(op: str) -> Any:
    return intrinsic(lambda context, a: (LANES_TYPE(a), _lowering(op)))


def _binary(op: str) -> Any:
    return intrinsic(lambda context, a, b: (LANES_TYPE(a, b), _lowering(op)))


def _ternary(op: str) -> Any:
    return intrinsic(lambda context, a, b, c: (LANES_TYPE(a, b, c), _lowering(op)))


def _across(op: str) -> Any:
    """`op` of all eight lanes, by folding them in half three times."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        (value,) = args
        for half in (4, 2, 1):
            order = ir.VectorType(LANE, LANES)([lane ^ half for lane in range(LANES)])
            value = Emitter(builder, WIDE).operate(op, value, builder.shuffle_vector(value, value, order))
        return builder.extract_element(value, LANE(0))

    return intrinsic(lambda context, a: (types.float64(a), lower))


spread = _unary("copy")
magnitude = _unary("abs")
root = _unary("sqrt")
lower_of = _binary("min")  # this and the next keep their first operand where the second is NaN
higher_of = _binary("max")
below = _binary("less")
muladd = _ternary("muladd")
where = _ternary("select")
lowest = _across("min")
highest = _across("max")
summed = _across("add")


@intrinsic
def fused(context: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c of plain floats, rounded as `muladd` is."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return Emitter(builder, DOUBLE).operate("muladd", *args)

    return types.float64(types.float64, types.float64, types.float64), lower


@intrinsic
def counting(context: Any) -> Any:
    """0 to 7."""
    return LANES_TYPE(), lambda *_: WIDE([float(lane) for lane in range(LANES)])


@intrinsic
def transpose(context: Any, source: Any, target: Any, first: Any) -> Any:
    """Copy eight `Lanes`, from `first` on, with lanes and rows exchanged."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> None:
        places = [builder.add(args[2], args[2].type(row)) for row in range(LANES)]
        rows = [builder.load(builder.gep(args[0], [place])) for place in places]
        for bit in (1, 2, 4):  # exchange this bit of the row with the same bit of the lane
            orders = [[lane & ~bit | own | (LANES if lane & bit else 0) for lane in range(LANES)] for own in (0, bit)]
            masks = [ir.VectorType(LANE, LANES)(order) for order in orders]
            rows = [builder.shuffle_vector(rows[r & ~bit], rows[r | bit], masks[r & bit > 0]) for r in range(LANES)]
        for place, row in zip(places, rows, strict=True):
            builder.store(row, builder.gep(args[1], [place]))

    return types.void(source, target, types.int64), lower
