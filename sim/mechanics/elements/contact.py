"""A contact: a stop on any measure, or a point or circle against a line or circle."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import model_validator

from sim.errors import InputError
from sim.inputs.fields import Length, Number, SpringRate, Travel, Unit, Viscosity, field
from sim.mechanics.context import ElementContext, JointInterface, axis
from sim.mechanics.elements.base import Acting, Direction, Review
from sim.mechanics.elements.jumps import jam_warnings
from sim.mechanics.laws.compliant import Surface, compliant_contact
from sim.mechanics.laws.rigid import rigid_contact
from sim.symbolic.expr import Value, maximum

_COMPLIANT_ONLY = {"exponent": 1, "damping": 0, "ramp_depth": 0, "hysteresis": 0, "unloading_stiffness": None}


class Contact(Acting):
    """Closed when gap + measure <= 0, and it only pushes. Rigid with `restitution`, or else with `stiffness`."""

    type: Literal["contact"] = "contact"
    gap: Travel = field(0.0, "The clearance where the measure is 0")
    reverse: bool = field(False, "Close when gap - measure <= 0 instead: an upper stop, or the inside of a ring")
    normal: Direction | None = field(
        None, "Between points: the first lies on an endless line, which faces along this [x, y] in its frame"
    )
    radii: tuple[Length, Length] | None = field(None, "Between points: of a circle about each; 0 is a point")
    restitution: Number | None = field(None, "Rigid: speed of rebound over speed of approach", ge=0, le=1)
    exponent: Number = field(1.0, "Of the depth, as in the IMPACT law; 1.5 is Hertz's", ge=1)
    stiffness: SpringRate | None = field(None, "Compliant: force per depth, to the power `exponent`", gt=0)
    damping: Viscosity = field(0.0, "Force per unit of the depth's rate", ge=0)
    ramp_depth: Travel = field(0.0, "The depth at which the damping has grown to its full value", ge=0)
    hysteresis: Annotated[float, Unit("s/m", angular="s/rad")] = field(
        0.0, "Hunt and Crossley's damping: the elastic force times (1 + this * the depth's rate)", ge=0
    )
    unloading_stiffness: SpringRate | None = field(
        None, "A rock that crushes: it springs back along this steeper line, and its face advances", gt=0
    )
    feed: bool = field(False, "Move the machine up to the crushed face after each blow, so that the gap stays")

    @model_validator(mode="after")
    def _one_law(self) -> Self:
        if (self.restitution is None) == (self.stiffness is None):
            laws = "`restitution` for a rigid contact, or `stiffness`, with which `damping` sets the rebound"
            raise InputError(f"give only one of these: {laws}" if self.stiffness else f"give {laws}", "restitution")
        for key, default in _COMPLIANT_ONLY.items() if self.stiffness is None else ():
            if getattr(self, key) != default:
                raise InputError("goes only with `stiffness`; a rigid contact has only a restitution", key)
        if self.unloading_stiffness is not None:
            if self.unloading_stiffness < (self.stiffness or 0):
                raise InputError("must be at least `stiffness`, or the rock gives energy", "unloading_stiffness")
            if self.exponent != 1:
                raise InputError("must be 1 for a rock that crushes", "exponent")
        elif self.feed:
            raise InputError("goes only with `unloading_stiffness`; leave it out", "feed")
        if self.radii and (min(self.radii) < 0 or not self._planar):
            raise InputError("must not be negative, and go only between two points", "radii")
        return self

    @property
    def _planar(self) -> bool:
        return self.between is not None and any("." in name for name in self.between)

    def declare(self, context: ElementContext) -> None:
        measure = self._measure(context, self.normal)
        sense, units = -1 if self.reverse else 1, measure.units
        first, second = self.radii or (0.0, 0.0)
        gap = self.gap + sense * (measure.value - first) - second
        if self.stiffness is None:
            contact = rigid_contact(context, gap, self.restitution)
        else:
            echo_time = sum(context.parts[end].echo_time for end in self.between or () if end in context.parts)
            law = (
                self.exponent,
                self.damping,
                self.ramp_depth,
                self.unloading_stiffness,
                self.feed,
                echo_time,
                self.hysteresis,
            )
            contact = compliant_contact(context, -gap, Surface(self.stiffness, *law), units.position)
        impulse = contact.constraint.impulse if contact.constraint else 0.0
        context.signal(units.force_name, sense * maximum(contact.force, 0.0), units.force, sense * impulse)
        context.signal("gap", gap, units.position)
        if self.between and context.names_points(self.between):
            context.interfaces[context.owner] = JointInterface(
                None, self._sliding(context, self.between, sense * second), contact=contact
            )

    def warnings(self, review: Review) -> Iterator[str]:
        yield from jam_warnings(review) if self.stiffness is None and self._planar else ()

    def _sliding(self, context: ElementContext, between: tuple[str, str], radius: Value) -> Value:
        """How fast the second surface slides over the first, a quarter turn clockwise from the normal."""
        a, b = context.points(between, self.normal is not None)
        normal = axis(a, self.normal) if self.normal else (b.place - a.place).unit
        touching = b.place - normal * radius
        relative = a.frame.velocity_at(touching, context.rate) - b.frame.velocity_at(touching, context.rate)
        return relative.dot(normal.across)
