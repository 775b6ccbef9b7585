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

# Pi in three parts, the first two so short that their products with a whole number below 2^30 are exact.
_PI = (3.141592502593994, 1.5099578831723193e-07, 1.0780605716316238e-14)
# Taylor's series of the sine, which to the 21st power is exact to 1e-18 within a quarter turn of zero.
_SINE = [(-1) ** k / math.factorial(2 * k + 1) for k in range(1, 11)]


class Emitter:
    """Writes operations on values of the type `kind`, which is DOUBLE or WIDE."""

    def __init__(self, builder: ir.IRBuilder, kind: ir.Type) -> None:
        self.builder = builder
        self.kind = kind

    def load(self, memory: Any, address: Any) -> Any:
        return self.builder.load(self._pointer(memory, address))

    def store(self, memory: Any, address: Any, value: Any) -> None:
        self.builder.store(value, self._pointer(memory, address))

    def gather(self, memory: Any, address: Any, lane: Any) -> Any:
        return self.spread(self.builder.load(self.builder.gep(memory, [self.builder.add(address, lane)])))

    def spread(self, number: Any) -> Any:
        if self.kind is DOUBLE:
            return number
        first = self.builder.insert_element(WIDE(ir.Undefined), number, LANE(0))
        return self.builder.shuffle_vector(first, first, ir.VectorType(LANE, LANES)(None))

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
                return self._sine(a, shift=0.5 if op == "cos" else 0.0)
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

    def _sine(self, x: Any, shift: float) -> Any:
        """sin(x + shift pi). The C library's cannot work on eight lanes at once."""
        number, operate = self.number, self.operate
        half_turns = self._call("floor", operate("muladd", x, number(1 / math.pi), number(0.5 + shift)))
        multiple = operate("sub", half_turns, number(shift))
        for part in _PI:
            x = operate("submul", multiple, number(part), x)
        square = operate("mul", x, x)
        series = number(_SINE[-1])
        for coefficient in reversed(_SINE[:-1]):
            series = operate("muladd", series, square, number(coefficient))
        sine = operate("muladd", operate("mul", square, x), series, x)
        turns = self._call("floor", operate("mul", half_turns, number(0.5)))
        odd = operate("submul", turns, number(2), half_turns)
        return operate("select", odd, operate("neg", sine), sine)

    def number(self, value: float) -> Any:
        return self.kind(float(value) if self.kind is DOUBLE else [float(value)] * LANES)

    def _pointer(self, memory: Any, address: Any) -> Any:
        return self.builder.bitcast(self.builder.gep(memory, [address]), self.kind.as_pointer())

    def _call(self, name: str, *args: Any) -> Any:
        module = self.builder.module
        name = f"llvm.{name}.{'f64' if self.kind is DOUBLE else f'v{LANES}f64'}"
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
