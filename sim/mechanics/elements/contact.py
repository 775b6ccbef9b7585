"""A contact: a stop on any measure, a point or circle against a line or circle, or two outlines."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Annotated, Literal, Self

from pydantic import model_validator

from sim.errors import InputError
from sim.inputs.fields import Length, Number, SpringRate, Travel, Unit, Viscosity, field
from sim.mechanics.context import Declarations, ElementContext, JointInterface, NormalContact, axis
from sim.mechanics.elements.base import Acting, Active, Direction, Review, active_field
from sim.mechanics.elements.jumps import jam_warnings
from sim.mechanics.elements.outline_contact import outline_contact, outline_pair, shape_of
from sim.mechanics.formulas.reading import Activation
from sim.mechanics.laws.compliant import Surface, compliant_contact
from sim.mechanics.laws.rigid import rigid_contact
from sim.mechanics.pairs.pair import Pair
from sim.mechanics.system import EventRecord, Rough
from sim.symbolic.expr import Value, less, maximum, select

_OVERLAP = 1e-7  # m or rad: beyond the error with which a condition on the same gap is located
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
    active: Active = active_field()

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

    def outlines(self, layout: Declarations) -> Pair | None:
        pair = outline_pair(layout, self.between, self.stiffness is None) if self.between and self._planar else None
        for key in ("gap", "reverse", "normal", "radii") if pair else ():
            if getattr(self, key):
                raise InputError("does not go with outlines, which are the surfaces themselves; leave it out", key)
        return pair

    def declare(self, context: ElementContext) -> None:
        active = context.activation(self.active)
        if self.between and context.owner in context.system.pair_forms:
            outline_contact(context, self.between, partial(self._law, context, active, "m"))
            return
        measure = self._measure(context, self.normal)
        sense, units = -1 if self.reverse else 1, measure.units
        first, second = self.radii or (0.0, 0.0)
        gap = self.gap + sense * (measure.value - first) - second
        contact = self._law(context, active, units.position, gap)
        impulse = contact.constraint.impulse if contact.constraint else 0.0
        context.signal(units.force_name, sense * maximum(contact.force, 0.0), units.force, sense * impulse)
        context.signal("gap", gap, units.position)
        if self.between and context.names_points(self.between):
            context.interfaces[context.owner] = JointInterface(
                None, self._sliding(context, self.between, sense * second), contact=contact
            )

    def _law(
        self,
        context: ElementContext,
        active: Activation,
        unit: str,
        gap: Value,
        present: Value = 1.0,
        rough: Rough | None = None,
    ) -> NormalContact:
        """A gap that is not `present` is wide open."""
        if self.stiffness is not None:
            echo_time = sum(context.parts[end].echo_time for end in self.between or () if end in context.parts)
            law = (self.exponent, self.damping, self.ramp_depth, self.unloading_stiffness, self.feed, echo_time)
            return compliant_contact(context, -gap, Surface(self.stiffness, *law, self.hysteresis), unit, active)
        if self.active:
            fault = "it is switched on while its parts overlap; switch it on sooner, or give it a stiffness"
            active.on.records.append(EventRecord(context.owner, "jam", less(gap, -_OVERLAP), fault=fault))
        clear = select(active.flag, gap, abs(gap))  # so that assembly leaves an overlap alone while it is off
        return rigid_contact(context, clear, self.restitution, present * active.flag, rough)

    def warnings(self, review: Review) -> Iterator[str]:
        for name in self.between or ():
            if (shape := shape_of(review.layout, name)) and shape.facet_warning():
                yield f"In {name!r}, {shape.facet_warning()}"
        yield from jam_warnings(review) if self.stiffness is None and self._planar else ()

    def _sliding(self, context: ElementContext, between: tuple[str, str], radius: Value) -> Value:
        """How fast the second surface slides over the first, a quarter turn clockwise from the normal."""
        a, b = context.points(between, self.normal is not None)
        normal = axis(a, self.normal) if self.normal else (b.place - a.place).unit
        touching = b.place - normal * radius
        relative = a.frame.velocity_at(touching, context.rate) - b.frame.velocity_at(touching, context.rate)
        return relative.dot(normal.across)
