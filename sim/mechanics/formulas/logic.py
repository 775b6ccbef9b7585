"""The equations of latches, states, `active`, the user's signals and `stop_when`. They may read any element."""

from __future__ import annotations

from sim.inputs.fields import Formula
from sim.inputs.formulas.dimension import unit_of
from sim.mechanics.builder import EquationBuilder
from sim.mechanics.formulas.locating import Located
from sim.mechanics.formulas.reading import Reader
from sim.mechanics.system import EventRecord, Priority, Signal

STOP = "stop"
"""The kind of the event at which `stop_when` ends a run."""


def add_logic(reader: Reader) -> None:
    system, own = reader.system, {}
    for name, flag in reader.latches.items():
        latch, builder = reader.tables.switches[name], EquationBuilder(system, f"switches.{name}")
        off = reader.condition(latch.off, f"switches.{name}.off") if latch.off else 0.0
        on = reader.condition(latch.on, f"switches.{name}.on") * (1 - off)
        for kind, value, when in (("on", 1.0, (1 - flag) * on), ("off", 0.0, flag * off)):
            builder.switch(-1.0, {flag: value}, [EventRecord(name, kind)], when=when, priority=Priority.TOUCH)
        own[name] = Signal(flag, "")
    for name, state in reader.states.items():
        unit, corners = reader.rate_unit(name), Located(system, f"states.{name}.rate")
        state.rate = reader.quantity(reader.tables.states[name].rate, unit, corners)
        own[name] = Signal(state.value, unit_of(reader.state_dimension(name)))
        own[f"{name}.rate"] = Signal(state.derivative, unit)
    for each in reader.activations:
        assert each.condition
        key = each.on.owner = each.off.owner = f"elements.{each.builder.owner}.active"
        holds = reader.condition(each.condition, key)
        system.modes[each.flag] = 0.0 if each.starts_off else holds
        each.on.when, each.off.when = holds * (1 - each.flag), (1 - holds) * each.flag
    system.signals |= own
    for name in reader.tables.signals:
        value, dimension = reader.signal(name)
        own[name] = Signal(value, unit_of(dimension))
    system.signals = own | system.signals  # first, so that they are among those that are kept for each cycle


def add_stop(reader: Reader, condition: Formula) -> None:
    """Its switch is the last of all, so the run ends in a state on which the others agree."""
    holds = reader.condition(condition, "run.stop_when", any_signal=True)
    record = EventRecord("run", STOP, fault="run.stop_when holds")
    EquationBuilder(reader.system, "run.stop_when").switch(-1.0, {}, [record], when=holds, priority=Priority.REPORT)
