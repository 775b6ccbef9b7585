"""Couplings: one coordinate is a function of others."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple, Self

from pydantic import model_validator

from sim.display import show
from sim.errors import InputError
from sim.inputs.fields import Length, Number, field
from sim.mechanics.context import ElementContext
from sim.mechanics.elements.base import Element, Review
from sim.mechanics.elements.jumps import jam_warnings
from sim.mechanics.geometry import Measure
from sim.mechanics.laws.coulomb import FrictionForce, Grip, coulomb_friction
from sim.mechanics.system import Constraint
from sim.symbolic.expr import Value, cos, less, select, sin, sqrt


class Transmitted(NamedTuple):
    """What a coupling gives its follower, and the friction on its driver."""

    force: Value
    impulse: Value
    friction: FrictionForce


class Coupling(Element):
    """An element that ties the last of the parts or joints in `between` to the others."""

    efficiency: Number = field(1.0, "The share of the power that passes, whichever way it flows", gt=0, le=1)

    def _ends(self, context: ElementContext, names: tuple[str, ...], follower_turns: bool | None) -> list[Measure]:
        if ("ground" in names and len(names) < 3) or len(set(names)) < len(names):
            raise InputError("must name different parts or joints, and not the ground", "between")
        ends = [Measure(0.0, angular=True) if name == "ground" else context.own_measure(name) for name in names]
        for name, end, turns in zip(names, ends, [*[True] * (len(names) - 1), follower_turns], strict=True):
            if turns not in (None, end.angular):
                wanted = "a rotor, a body or a pin" if turns else "a mass or a slider"
                raise InputError(f"{name!r} must be {wanted}; the part that follows comes last", "between")
        context.acts_on(ends[-1])
        return ends

    def _transmit(
        self, context: ElementContext, constraint: Constraint, follower: Measure, driving: Value, gain: Value
    ) -> None:
        """Add the losses and signals. The follower moves `gain` times as fast as `driving`, the driver's rate."""
        friction = FrictionForce(0.0, 0.0)
        if self.efficiency != 1:
            grip = Grip(self._lost, self._lost, -gain * constraint.reaction, reverses=True)
            friction = coulomb_friction(context, driving, grip)
        self._report(context, Transmitted(constraint.reaction, constraint.impulse, friction), follower, driving, gain)

    def _lost(self, direction: Value, side: Value) -> Value:
        """The loss is friction on the driver, in proportion to the load; so a lossy coupling can hold a load still."""
        return select(less(direction * side, 0.0), 1 / self.efficiency - 1, 1 - self.efficiency)

    def _report(
        self, context: ElementContext, transmitted: Transmitted, follower: Measure, driving: Value, gain: Value
    ) -> None:
        (force, impulse, friction), units, rate = transmitted, follower.units, context.rate(follower.value)
        if self.efficiency != 1:
            context.signal("loss", -friction.force * driving, "W", -friction.impulse * context.mean_in_impact(driving))
        context.signal(units.force_name, force, units.force, impulse)
        context.signal("power", force * rate, "W", impulse * context.mean_in_impact(rate))
        context.signal("input_torque", gain * force - friction.force, "N*m", gain * impulse - friction.impulse)

    def warnings(self, review: Review) -> Iterator[str]:
        yield from jam_warnings(review)


class CrankSlider(Coupling):
    """A crank and a massless rod. At crank angle 0 the slider is at its low dead centre, offset - radius."""

    type: Literal["crank_slider"] = "crank_slider"
    between: tuple[str, str] = field(help="The crank, and the slider")
    crank_radius: Length = field(help="Half the stroke", gt=0)
    rod_length: Length | None = field(None, "Leave it out for a Scotch yoke, whose motion is harmonic", gt=0)
    offset: Length = field(0.0, "The slider's position midway between its dead centres")

    @model_validator(mode="after")
    def _can_turn(self) -> Self:
        check_rod(self.crank_radius, self.rod_length)
        return self

    def declare(self, context: ElementContext) -> None:
        crank, slider = self._ends(context, self.between, follower_turns=False)
        radius, rod, speed = self.crank_radius, self.rod_length, context.rate(crank.value)
        height, run = radius * sin(crank.value), radius * cos(crank.value)
        position, gain = self.offset - run, height
        if rod is not None:
            reach = sqrt(rod * rod - height * height)
            position, gain = position + reach - rod, gain - height * run / reach
        self._transmit(context, context.constrain(slider.value - position), slider, speed, gain)


def check_rod(crank_radius: float, rod_length: float | None) -> None:
    if rod_length is not None and rod_length <= crank_radius:
        problem = f"must be longer than the crank radius, {show(crank_radius, 'm')}, or the crank cannot turn"
        raise InputError(problem, "rod_length")


class Differential(Coupling):
    """An epicyclic train: output speed = ratio * sun's + (1 - ratio) * carrier's.

    Its efficiency is that with the carrier held, and applies to the power that passes relative to the carrier.
    """

    type: Literal["differential"] = "differential"
    between: tuple[str, str, str] = field(help='The sun, the carrier and the output; one that is held is "ground"')
    ratio: Number = field(help="Output's speed over sun's, with the carrier held")

    @model_validator(mode="after")
    def _three_shafts(self) -> Self:
        if self.ratio in (0, 1):
            raise InputError("must not be 0 or 1, which would leave a shaft out; use a gear", "ratio")
        return self

    def declare(self, context: ElementContext) -> None:
        sun, carrier, output = self._ends(context, self.between, follower_turns=True)
        slip = output.value - self.ratio * sun.value - (1 - self.ratio) * carrier.value
        constraint = context.constrain(slip - context.at_start(slip))
        self._transmit(context, constraint, output, context.rate(sun.value - carrier.value), self.ratio)
        on_sun = context.system.signals[f"{context.owner}.input_torque"]
        context.signal("carrier_torque", constraint.reaction - on_sun.value, "N*m", constraint.impulse - on_sun.impulse)
