"""Dry and viscous friction."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import model_validator

from sim.errors import InputError
from sim.inputs.fields import Length, Rate, Side, Unit, Viscosity, field, side_of
from sim.mechanics.context import ElementContext, JointInterface
from sim.mechanics.elements.base import Active, Directed, Review, active_field
from sim.mechanics.elements.jumps import jam_warnings
from sim.mechanics.geometry import Measure
from sim.mechanics.laws.coulomb import Grip, coulomb_friction
from sim.symbolic.expr import Value, exp, hypot, maximum, total

Limit = Annotated[float, Unit("N", angular="N*m", plain=True)]


class Friction(Directed):
    """Friction that truly sticks: a force or torque, or on a joint or planar contact a coefficient of its load."""

    order: ClassVar[int] = 2
    type: Literal["friction"] = "friction"
    static: Limit | None = field(None, "The most that it holds at rest; by default `kinetic`", ge=0)
    kinetic: Limit | None = field(None, "While it slides; by default `static`", ge=0)
    viscous: Viscosity = field(0.0, "Force per unit of sliding speed, beside the dry friction", ge=0)
    stribeck_speed: Rate | None = field(
        None, "The friction falls from `static` to `kinetic` as exp(-(speed / this)^2); by default at once", gt=0
    )
    radius: Length | None = field(None, "With coefficients on a pin: the radius of its journal", gt=0)
    coefficients: bool | None = field(
        None,
        "Whether `static` and `kinetic` are coefficients; by default so with `on`, unless they have units",
    )
    active: Active = active_field()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = self._given("static", "kinetic")
        if self.static is not None and self.kinetic is not None and self.kinetic > self.static:
            raise InputError("must not be above `static`", "kinetic")
        if self.stribeck_speed is not None and len(given) < 2:
            raise InputError("needs both `static` and `kinetic`, as it leads from one to the other", "stribeck_speed")
        has_units = {key: side != "plain" for key in given if (side := side_of(getattr(self, key)))}
        if self.coefficients is None:  # settled now, because a sweep's plain numbers will not tell
            self.__dict__["coefficients"] = self.on is not None and not any(has_units.values())
            self.model_fields_set.add("coefficients")
        if self.coefficients and self.on is None:
            raise InputError("need a load to act on; name a joint or a planar contact in `on`", "coefficients")
        for key, has_unit in has_units.items():
            if has_unit == self.coefficients:
                wanted = "a plain coefficient" if has_unit else 'a force or torque with its unit, such as "5 N"'
                raise InputError(f"must be {wanted}; coefficients go only with `on`, and for both keys", key)
        return self

    def table(self, side: Side = "linear") -> dict[str, Any]:
        plain = {key: float(getattr(self, key)) for key in self._given("static", "kinetic") if self.coefficients}
        return super().table(side) | plain

    def declare(self, context: ElementContext) -> None:
        interface = context.interface(self.on) if self.on else None
        if interface and interface.contact:
            places, units = [interface, *interface.others], context.acts_on(Measure(0.0, angular=False)).units
        else:
            measure = self.measure(context)
            places = [JointInterface(None, context.rate(measure.value), interface.reactions if interface else ())]
            units = measure.units
        context.system.passive.add(context.owner)
        engaged = [place.contact.engaged if place.contact else 1.0 for place in places]
        share, rate = 1.0, places[0].sliding
        if places[1:]:
            share = 1 / maximum(total(engaged), 1.0)
            rate = share * total(flag * place.sliding for flag, place in zip(engaged, places, strict=True))
        active = context.activation(self.active).flag
        forces, impulses = zip(*(self._resist(context, place, active, share) for place in places), strict=True)
        context.signal(units.force_name, total(forces), units.force, total(impulses))
        context.signal(units.velocity_name, rate, units.velocity)

    def _resist(
        self, context: ElementContext, place: JointInterface, active: Value, share: Value
    ) -> tuple[Value, Value]:
        """The force at one place, and its impulse. The places that touch share what is given as a force."""
        rate, contact = place.sliding, place.contact
        viscous = active * (contact.engaged if contact else 1.0) * share * self.viscous * rate
        context.load(rate, -viscous)
        context.dissipate(viscous * rate)

        static: Value = self.kinetic if self.static is None else self.static
        kinetic: Value = static if self.kinetic is None else self.kinetic
        if self.stribeck_speed:
            kinetic += (static - kinetic) * exp(-((rate / self.stribeck_speed) ** 2))
        force, impulse = -viscous, 0.0
        if static:
            grip = Grip(lambda *_: active * static, lambda *_: active * kinetic, share)
            if self.coefficients:
                grip = grip._replace(load=self._load(place), reverses=len(place.reactions) == 1)
            dry = coulomb_friction(context, rate, grip, contact, reports=True)
            force, impulse = force + dry.force, dry.impulse
        place.tell(force, impulse)
        return force, impulse

    def warnings(self, review: Review) -> Iterator[str]:
        yield from jam_warnings(review) if self.coefficients else ()

    def _load(self, interface: JointInterface) -> Value:
        """What the coefficients multiply."""
        if interface.contact:
            return interface.contact.force
        if len(interface.reactions) == 1:
            return interface.reactions[0]
        if self.radius is None:
            raise InputError("coefficients on a pin need the radius of its journal; or give a torque", "radius")
        return self.radius * hypot(*interface.reactions)
