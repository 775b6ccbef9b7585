"""DOP853's stages as machine code for one mechanism: unrolled, with the zeros of the tableau left out.

The operations and their order are those of `dop853`, so no bit differs. A state is two vectors here: the positions,
and the rest.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from llvmlite import ir

from sim.kernel.data import CLOCK, RHS, StateLayout
from sim.kernel.operations import DOUBLE, INDEX, TAPE_FUNCTION, WIDE, Emitter
from sim.kernel.specialise import write_rows
from sim.kernel.tableau import DENSE, END, ERRORS, STAGES, TIMES, A
from sim.kernel.tape import LANES, Tape

LARGEST = 100
"""Entries of the state. In a larger mechanism, the stages take little time beside the right-hand side."""
_INLINED = 60  # rows of a right-hand side that is copied into each stage, and not called

State = list[Any]


class Unroller:
    def __init__(
        self, layout: StateLayout, address: Callable[[str], int], rhs: Tape, functions: Mapping[int, ir.Function]
    ) -> None:
        """`address` gives that of an array in `Data`, and `functions` are the tapes'."""
        self._layout, self._address, self._rhs, self._functions = layout, address, rhs, functions
        parts = (range(layout.velocities), range(layout.velocities, layout.size))
        self._parts = [part for part in parts if part]

    def attempt(self, name: str) -> None:
        """Up to `y_new` and the estimates of its error. The function's second argument is `stale`."""
        stale = self._begin(name)
        self._clock(0)
        with self._builder.if_then(self._builder.icmp_signed("!=", stale, INDEX(0))):
            self._store_derivatives(self._evaluate(self._y, 0), "y")
        derivatives = self._load(self._address("y") + self._layout.size, self._layout.derivatives)
        steps = self._stages([], self._y, derivatives, END)
        for s, step in enumerate(steps):
            self._scatter(step, "slopes", s * self._layout.size)
        self._scatter(self._each("add", self._y, self._sum(A[END], steps)), "y_new")
        for k, weights in enumerate(ERRORS):
            self._scatter(self._sum(weights, steps), "estimates", k * self._layout.size)
        self._builder.ret_void()

    def dense_output(self, name: str) -> None:
        self._begin(name)
        y, y_new = self._y, self._gather("y_new")
        derivatives = self._evaluate(y_new, END)
        self._store_derivatives(derivatives, "y_new")
        steps = [self._gather("slopes", s * self._layout.size) for s in range(END)]
        steps = self._stages(steps, y_new, derivatives, STAGES)
        change, first, last = self._each("sub", y_new, y), steps[0], steps[END]
        third = self._each("sub", self._each("sub", self._each("add", change, change), first), last)
        terms = [y, change, self._each("sub", first, change), third, *(self._sum(row, steps) for row in DENSE)]
        for k, term in enumerate(terms):
            for i, value in enumerate(self._entries(term)):
                self._scalar.store(self._memory, INDEX(self._address("dense") + LANES * i + k), value)
        self._builder.ret_void()

    def _begin(self, name: str) -> Any:
        function = ir.Function(self._functions[RHS].module, TAPE_FUNCTION, name)
        self._builder, self._memory = ir.IRBuilder(function.append_basic_block()), function.args[0]
        self._scalar = Emitter(self._builder, DOUBLE)
        self._t, self._h = (self._scalar.load(self._memory, INDEX(self._address("span") + k)) for k in range(2))
        self._y = self._gather("y")
        return function.args[1]

    def _stages(self, steps: list[State], stage: State, derivatives: Any, last: int) -> list[State]:
        """Go on from a stage whose derivatives are known. A *step* is h times a stage's slope."""
        for s in range(len(steps), last):
            velocities = self._vector(self._entries(stage)[self._layout.velocities : self._layout.first_order])
            slope = [velocities, derivatives][-len(self._parts) :]
            before, steps = steps, [*steps, self._each("mul", self._spread(self._h), slope)]
            if s + 1 < last:
                newest = self._spread(self._scalar.operate("mul", self._h, DOUBLE(A[s + 1, s])))
                stage = self._each("muladd", newest, slope, self._each("add", self._y, self._sum(A[s + 1], before)))
                if s + 1 == LANES:
                    self._clock(LANES)
                derivatives = self._evaluate(stage, s + 1)
        return steps

    def _clock(self, first: int) -> None:
        emit, times = Emitter(self._builder, WIDE), WIDE(TIMES[first : first + LANES].tolist())
        now = emit.operate("muladd", times, emit.spread(self._h), emit.spread(self._t))
        emit.store(self._memory, INDEX(self._address("now")), now)
        self._builder.call(self._functions[CLOCK], [self._memory, INDEX(0)])

    def _evaluate(self, stage: State, s: int) -> Any:
        first, lane, known = self._address("stage"), INDEX(s % LANES), {}
        if len(self._rhs.rows) <= _INLINED:
            given = dict(enumerate(self._entries(stage), first))
            known = write_rows(self._builder, self._rhs, self._rhs.rows.tolist(), self._memory, lane, given)
        else:
            self._scatter(stage, "stage")
            self._builder.call(self._functions[RHS], [self._memory, lane])
        places = range(first + self._layout.size, first + self._layout.size + self._layout.derivatives)
        return self._vector([known.get(at) or self._scalar.load(self._memory, INDEX(at)) for at in places])

    def _sum(self, weights: Sequence[float], steps: list[State]) -> State:
        total = self._spread(DOUBLE(0.0))
        for weight, step in zip(weights, steps, strict=False):
            total = self._each("muladd", self._spread(DOUBLE(weight)), step, total) if weight else total
        return total

    def _each(self, op: str, *states: State) -> State:
        return [Emitter(self._builder, args[0].type).operate(op, *args) for args in zip(*states, strict=True)]

    def _spread(self, number: Any) -> State:
        return [Emitter(self._builder, ir.VectorType(DOUBLE, len(part))).spread(number) for part in self._parts]

    def _entries(self, state: State) -> list[Any]:
        return [self._builder.extract_element(each, INDEX(k)) for each in state for k in range(each.type.count)]

    def _vector(self, entries: list[Any]) -> Any:
        vector = ir.VectorType(DOUBLE, len(entries))(ir.Undefined)
        for k, entry in enumerate(entries):
            vector = self._builder.insert_element(vector, entry, INDEX(k))
        return vector

    def _load(self, address: int, count: int) -> Any:
        return Emitter(self._builder, ir.VectorType(DOUBLE, count)).load(self._memory, INDEX(address), align=8)

    def _store(self, address: int, vector: Any) -> None:
        Emitter(self._builder, vector.type).store(self._memory, INDEX(address), vector, align=8)

    def _gather(self, name: str, offset: int = 0) -> State:
        return [self._load(self._address(name) + offset + part.start, len(part)) for part in self._parts]

    def _scatter(self, state: State, name: str, offset: int = 0) -> None:
        for part, vector in zip(self._parts, state, strict=True):
            self._store(self._address(name) + offset + part.start, vector)

    def _store_derivatives(self, derivatives: Any, name: str) -> None:
        self._store(self._address(name) + self._layout.size, derivatives)
