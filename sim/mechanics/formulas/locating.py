"""The corners of a formula in a run. Each is a mode with a switch, so that no step spans one."""

from __future__ import annotations

from sim.inputs.formulas.corners import Corner, Corners, moves
from sim.mechanics.builder import EquationBuilder
from sim.mechanics.system import EventRecord, Priority, Switch, System
from sim.symbolic.calculus import symbols_in
from sim.symbolic.expr import Expr, Level, Value, maximum, select

UNDEFINED = "undefined"
"""The kind of the event at which a formula has no value."""

_ROUNDING = 1e-12  # by which the argument of a root may fall below zero
_VANISHED = 1e-9  # of its size at the start: a force has no bound at a pole, so no step would get right up to it


def reads_forces(system: System, value: Value) -> bool:
    """Whether a value is known only once the accelerations and reactions are."""
    symbols = {symbol for symbol in symbols_in(value) if symbol.level == Level.STATE}
    symbols.difference_update(*((own.position, own.velocity) for own in system.coordinates))
    return bool(symbols.difference(state.value for state in system.states))


def _never_negative(value: Value) -> bool:
    if type(value) is not Expr:
        return bool(value >= 0)
    if value.op in ("exp", "sqrt") or (value.op == "mul" and value.args[0] is value.args[1]):
        return True
    if value.op == "max":
        return any(map(_never_negative, value.args))
    return value.op in ("add", "mul", "pow") and all(map(_never_negative, value.args))


class Located(Corners):
    """For the formula at one `key`, which owns the switches and so is named if they chatter."""

    def __init__(self, system: System, key: str) -> None:
        self.system, self.key = system, key
        self.builder = EquationBuilder(system, key)
        self.breaks: list[Switch] = []
        """The switches at which the formula has a kink or a jump."""
        self._flags: dict[tuple[Value, Value], Value] = {}
        self._floors: dict[tuple[Value, Value], Value] = {}
        self._alarms: dict[tuple[Value, Value], Value] = {}
        self._listed: set[Value] = set()
        self._switches: dict[Value, Switch] = {}

    def _priority(self, value: Value) -> Priority:
        return Priority.REPORT if reads_forces(self.system, value) else Priority.SHAPE

    def positive(self, value: Value, when: Value, corner: Corner) -> Value:
        if not moves(value) or not when:
            return super().positive(value, when, corner)
        if (value, when) not in self._flags:
            flag = self._flags[value, when] = self.builder.positive(value, when, self._priority(value))
            self._switches[flag] = self.system.switches[-1]
        flag = self._flags[value, when]
        if corner is not Corner.SMOOTH and flag in self._switches:
            self.breaks.append(self._switches.pop(flag))
        return flag

    def floor(self, value: Value, when: Value) -> Value:
        present = super().floor(value, when)
        if not moves(value):
            return present
        if (value, when) not in self._floors:
            priority = self._priority(value)
            whole = self._floors[value, when] = self.builder.mode(present if priority < Priority.FORCE else 0.0)
            up, down = maximum(whole + 1, present), -maximum(1 - whole, -present)
            for room, onward in ((whole + 1 - value, up), (value - whole, down)):
                self.breaks.append(self.builder.switch(room, {whole: onward}, when=when, priority=priority))
        return self._floors[value, when]

    def vanishes(self, value: Value, when: Value) -> Value:
        if not moves(value):
            return super().vanishes(value, when)
        room: Value = -1.0
        if not _never_negative(value):
            usual = 1.0 if reads_forces(self.system, value) else self.builder.mode(abs(value))
            room = _VANISHED * usual - select(self.positive(value, when, Corner.SMOOTH), value, -value)
        return self._alarm(select(value, room, 1.0), when, self._priority(value))

    def negative(self, value: Value, when: Value) -> Value:
        """The first flag locates the edge. The second waits to see that the value does not turn back there."""
        if _never_negative(value):
            return 0.0
        at_edge = self.positive(-value - _ROUNDING, when, Corner.SMOOTH)
        return at_edge * self._alarm(-value - _ROUNDING, when * at_edge, Priority.REPORT)

    def _alarm(self, value: Value, when: Value, priority: Priority) -> Value:
        """As `positive`, but 0 until its branch has come into use."""
        if not moves(value) or not when:
            return super().positive(value, when, Corner.SMOOTH)
        if (value, when) not in self._alarms:
            flag = self._alarms[value, when] = self.builder.positive(value, when, priority)
            self.system.modes[flag] = 0.0
        return self._alarms[value, when]

    def forbid(self, flag: Value, when: Value, problem: str) -> None:
        """The run ends only after the other switches have fired, as one of them may leave this branch."""
        super().forbid(flag, when, problem)
        if type(broken := flag * when) is Expr and broken not in self._listed:
            self._listed.add(broken)
            record = EventRecord(self.key, UNDEFINED, fault=problem)
            self.builder.switch(-1.0, {}, [record], when=broken, priority=Priority.REPORT)

    def landmark(self, value: Value, when: Value, turning: bool = False) -> None:
        """A step ends there. The formula's signal then shows the feature, and the steps shrink to resolve it."""
        if moves(value) and not (turning and reads_forces(self.system, value)):
            self.positive(self.system.rate(value) if turning else value, when, Corner.SMOOTH)
