"""The machine code of each operation of a tape, on one double or on eight.

The interpreter and a specialised tape are both made of these, and so agree to the last bit.
"""

from __future__ import annotations

import math
from typing import Any

from llvmlite import ir

from sim.kernel.tape import LANES

DOUBLE = ir.DoubleType()
WIDE = ir.VectorType(DOUBLE, LANES)
INDEX = ir.IntType(64)
LANE = ir.IntType(32)

# Half of pi in three parts, the first two so short that their products with a whole number below 2^30 are exact.
_QUARTER_TURN = (1.570796251296997, 7.549789415861596e-08, 5.390302858158119e-15)
_WHOLE = 1.5 * 2.0**52  # adding this rounds to a whole number, which then stands in the lowest bits
# Taylor's series after their first term, exact to 1e-17 within an eighth of a turn of zero.
_SINE, _COSINE = ([(-1) ** k / math.factorial(2 * k + odd) for k in range(1, 9)] for odd in (1, 0))


class Emitter:
    """Writes operations on values of the type `kind`, which is DOUBLE or a vector such as WIDE."""

    def __init__(self, builder: ir.IRBuilder, kind: ir.Type) -> None:
        self.builder = builder
        self.kind = kind

    def load(self, memory: Any, address: Any, align: int | None = None) -> Any:
        return self.builder.load(self._pointer(memory, address), align=align)

    def store(self, memory: Any, address: Any, value: Any, align: int | None = None) -> None:
        self.builder.store(value, self._pointer(memory, address), align=align)

    def gather(self, memory: Any, address: Any, lane: Any) -> Any:
        return self.spread(self.builder.load(self.builder.gep(memory, [self.builder.add(address, lane)])))

    def spread(self, number: Any) -> Any:
        if self.kind is DOUBLE:
            return number
        first = self.builder.insert_element(self.kind(ir.Undefined), number, LANE(0))
        return self.builder.shuffle_vector(first, first, ir.VectorType(LANE, self.kind.count)(None))

    def operate(self, op: str, *args: Any, memory: Any = None) -> Any:
        builder = self.builder
        a, b, c, *_ = (*args, None, None)
        match op:
            case "add" | "sub" | "mul" | "div" | "neg":
                return getattr(builder, "f" + op)(*args)
            case "muladd":
                return self._call("fmuladd", a, b, c)
            case "mulsub":
                return self._call("fmuladd", a, b, builder.fneg(c))
            case "submul":
                return self._call("fmuladd", builder.fneg(a), b, c)
            case "abs":
                return self._call("fabs", a)
            case "sqrt" | "pow" | "floor":
                return self._call(op, *args)
            case "exp" | "log" | "tanh" | "atan2":
                return self._call_c(op, *args)
            case "sin" | "cos":
                return self._sine(a, quarters=int(op == "cos"))
            case "max":
                return builder.select(builder.fcmp_ordered("<", a, b), b, a)
            case "min":
                return builder.select(builder.fcmp_ordered("<", b, a), b, a)
            case "less":
                return builder.select(builder.fcmp_ordered("<", a, b), self.number(1), self.number(0))
            case "select":
                return builder.select(builder.fcmp_ordered("!=", a, self.number(0)), b, c)
            case "lookup":
                address = a if self.kind is DOUBLE else builder.extract_element(a, LANE(0))
                return self.gather(memory, builder.fptosi(address, INDEX), INDEX(0))
            case "copy":
                return a
        raise NotImplementedError(op)

    def signed(self, value: Any, negative: Any) -> Any:
        """The value, negated with no branch where the lowest bit of the integer `negative` is set."""
        builder = self.builder
        bits = INDEX if self.kind is DOUBLE else ir.VectorType(INDEX, LANES)
        mask = self.spread(builder.bitcast(builder.shl(negative, INDEX(63)), DOUBLE))
        return builder.bitcast(builder.xor(builder.bitcast(value, bits), builder.bitcast(mask, bits)), self.kind)

    def _sine(self, x: Any, quarters: int) -> Any:
        """sin(x + quarters pi / 2). The C library's has no lanes. A sine and its cosine share all but the last rows."""
        builder, number, operate = self.builder, self.number, self.operate
        rounded = operate("muladd", x, number(2 / math.pi), number(_WHOLE))
        multiple = operate("sub", rounded, number(_WHOLE))
        for part in _QUARTER_TURN:
            x = operate("submul", multiple, number(part), x)
        square = operate("mul", x, x)
        sine = operate("muladd", operate("mul", square, x), self._series(_SINE, square), x)
        cosine = operate("muladd", square, self._series(_COSINE, square), number(1))

        bits = INDEX if self.kind is DOUBLE else ir.VectorType(INDEX, LANES)
        quadrant = builder.add(builder.bitcast(rounded, bits), bits(quarters))
        odd = builder.icmp_signed("<", builder.shl(quadrant, bits(63)), bits(0))
        sign = builder.shl(builder.lshr(quadrant, bits(1)), bits(63))
        return builder.bitcast(builder.xor(builder.bitcast(builder.select(odd, cosine, sine), bits), sign), self.kind)

    def _series(self, coefficients: list[float], x: Any) -> Any:
        """By Estrin's scheme, whose operations need not wait for each other. There are 2^n coefficients."""
        terms = list(map(self.number, coefficients))
        while len(terms) > 1:
            terms = [self.operate("muladd", b, x, a) for a, b in zip(terms[::2], terms[1::2], strict=True)]
            x = self.operate("mul", x, x)
        return terms[0]

    def number(self, value: float) -> Any:
        return self.kind(float(value) if self.kind is DOUBLE else [float(value)] * LANES)

    def _pointer(self, memory: Any, address: Any) -> Any:
        return self.builder.bitcast(self.builder.gep(memory, [address]), self.kind.as_pointer())

    def _call(self, name: str, *args: Any) -> Any:
        module = self.builder.module
        name = f"llvm.{name}.{'f64' if self.kind is DOUBLE else f'v{self.kind.count}f64'}"
        signature = ir.FunctionType(self.kind, [self.kind] * len(args))
        return self.builder.call(module.globals.get(name) or ir.Function(module, signature, name), args)

    def _call_c(self, name: str, *args: Any) -> Any:
        """A function of the C library, on one lane after another."""
        builder, module = self.builder, self.builder.module
        function = module.globals.get(name) or ir.Function(module, ir.FunctionType(DOUBLE, [DOUBLE] * len(args)), name)
        if self.kind is DOUBLE:
            return builder.call(function, args)
        result = WIDE(ir.Undefined)
        for lane in map(LANE, range(LANES)):
            value = builder.call(function, [builder.extract_element(arg, lane) for arg in args])
            result = builder.insert_element(result, value, lane)
        return result


TAPE_FUNCTION = ir.FunctionType(ir.VoidType(), [DOUBLE.as_pointer(), INDEX])
"""A specialised tape: it takes the memory, and the lane to gather from."""
