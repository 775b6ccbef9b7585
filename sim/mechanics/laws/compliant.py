"""Compliant contact: a spring and damper that only push, and a rock that crushes."""

from __future__ import annotations

from typing import NamedTuple

from sim.mechanics.builder import EquationBuilder
from sim.mechanics.context import NormalContact
from sim.mechanics.formulas.reading import Activation
from sim.mechanics.system import Priority, Switch
from sim.symbolic.calculus import Substitution
from sim.symbolic.expr import Expr, Value, less, maximum, select


class Surface(NamedTuple):
    stiffness: Value
    exponent: Value
    damping: Value
    ramp_depth: Value
    unloading_stiffness: Value
    feed: bool
    echo_time: Value = 0.0
    """For how long after a release a new touch belongs to the same blow, as a rod's echo does."""
    hysteresis: Value = 0.0
    """Of Hunt and Crossley: the elastic force grows by this fraction for each unit of the depth's rate."""


def compliant_contact(
    builder: EquationBuilder, depth: Value, surface: Surface, unit: str, active: Activation | None = None
) -> NormalContact:
    """Resist `depth` above zero. The damper lets go as soon as it would pull, while still inside."""
    builder.system.passive.add(builder.owner)
    rate = builder.rate(depth)
    inside = builder.mode(less(0.0, depth))
    pushing = builder.mode(inside)
    crossing = builder.switch(0.0, {inside: 1 - inside, pushing: 1 - inside}, priority=Priority.TOUCH)
    if surface.unloading_stiffness is None:
        squeeze = depth if surface.exponent == 1 else maximum(depth, 0.0)
        elastic = surface.stiffness * squeeze**surface.exponent
        builder.store(inside * elastic * depth / (surface.exponent + 1))
    else:
        elastic, depth = _crush(builder, depth, surface, inside, crossing, unit)
    # Late in a run, a fast touch is located a rounding error early. That must not count as leaving again.
    clear, early = (2 * inside - 1) * depth, builder.mode(0.0)
    crossing.guard, crossing.sets[early] = clear + early, maximum(clear, 0.0)

    viscous = surface.damping * rate
    if surface.damping and surface.ramp_depth:
        fraction = depth / surface.ramp_depth
        viscous *= select(
            builder.positive(depth - surface.ramp_depth, inside), 1.0, fraction * fraction * (3 - 2 * fraction)
        )
    viscous += surface.hysteresis * elastic * rate
    force = pushing * (elastic + viscous)
    builder.load(rate, -force)

    impulse, told = builder.integral(force), builder.mode(inside)  # whether the last event was a touch
    crossing.sets[told] = 1 - inside
    crossing.records += [builder.record("touch", 1 - inside, rate, impulse), builder.record("release", told, -rate)]
    if active and active.condition:  # being switched off is leaving; once it is on, `crossing` finds it inside
        energy, crossing.when = builder.system.stored[-1], active.flag
        builder.system.modes[inside] *= active.flag
        active.book(Substitution({inside: less(0.0, depth)})(energy), energy)
        active.off.sets |= {mode: select(inside, value, mode) for mode, value in crossing.sets.items()} | {early: 0.0}
        active.off.records.append(builder.record("release", told, -rate))
    if not (surface.damping or surface.hysteresis):
        return NormalContact(force, pushing, engages=(crossing,))

    # While it has let go, the surface springs back by itself, and its energy is lost. A damper that fades with
    # depth lets it catch up just as it leaves. That is no new touch, and the margin spares following it.
    # The margin also covers a parting that is located a rounding error early.
    builder.dissipate(inside * select(pushing, viscous, -elastic) * rate)
    margin, touches = builder.mode(0.0), (1 - pushing) * less(0.0, rate)
    # With hysteresis alone, the depth is a factor of the whole force. The other factor tells when it would pull.
    spring, damper = (elastic, viscous) if surface.damping else (1.0, surface.hysteresis * rate)
    letting_go = builder.switch(
        (2 * pushing - 1) * (spring + damper) + (1 - pushing) * margin,
        {pushing: 1 - pushing, told: touches, margin: 1e-6 * abs(damper)},
        [builder.record("touch", touches, rate, impulse), builder.record("release", told, -rate)],
        when=inside,
        priority=Priority.TOUCH,
    )
    # If it has caught up and is then pressed in again, that is a touch after all.
    again = [builder.record("touch", 1.0, rate, impulse)]
    builder.switch(-rate, {told: 1.0}, again, when=pushing * (1 - told), priority=Priority.REPORT)
    return NormalContact(force, pushing, engages=(crossing, letting_go))


def _crush(
    builder: EquationBuilder, depth: Value, surface: Surface, inside: Expr, crossing: Switch, unit: str
) -> tuple[Value, Value]:
    """The elastic force, and a depth that is zero where the blow begins and ends.

    The rock loads along its stiffness and unloads along the steeper line from the deepest point. What it does
    not give back stays crushed, and the next blow starts afresh from there. Within one blow it reloads along the
    steeper line.
    """
    loading_line, unloading_line = surface.stiffness, surface.unloading_stiffness
    lasting = 1 - loading_line / unloading_line
    face, drilled, deepest, loading = builder.mode(0.0), builder.mode(0.0), builder.mode(0.0), builder.mode(1.0)
    rate, sunk = builder.rate(depth), depth - face
    crushed = lasting * select(loading, inside * sunk, deepest)
    elastic = unloading_line * (sunk - crushed)

    builder.switch(rate, {loading: 0.0, deepest: sunk}, when=inside * loading)
    builder.switch(deepest - sunk, {loading: 1.0}, when=inside * (1 - loading))
    blow_ends = crossing
    if surface.echo_time:
        until = builder.mode(0.0)
        crossing.sets[until] = builder.time + surface.echo_time
        blow_ends = builder.switch(until - builder.time, {}, when=(1 - inside) * (1 - loading))
    gained = maximum(crushed, 0.0)  # an outline may slide off the rock while it loads
    blow_ends.sets |= {face: face + gained, drilled: drilled + gained, loading: 1.0}
    if surface.feed:
        builder.switch(depth, {face: 0.0}, when=(1 - inside) * loading * less(0.0, face))

    builder.store(inside * elastic * elastic / (2 * unloading_line))
    builder.dissipate(inside * loading * lasting * elastic * rate)
    builder.signal("advance", drilled + crushed, unit)
    return elastic, sunk - (1 - loading) * crushed
