"""A cam: a coupling by a list of rises, dwells and returns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, Self

from pydantic import model_validator

from sim.curves.curve import Curve
from sim.curves.geometry import CamShape, Follower
from sim.curves.spans import Span, programme, table_warnings
from sim.display import show
from sim.errors import InputError
from sim.inputs.fields import Angle, Number, Travel, field, remembered, side_of
from sim.mechanics.context import ElementContext
from sim.mechanics.elements.base import Review
from sim.mechanics.elements.cam_mounting import Lift, Mounting
from sim.mechanics.elements.couplings import Coupling
from sim.mechanics.elements.friction import Friction
from sim.mechanics.elements.jumps import impact_warnings, record_impacts
from sim.mechanics.laws.rigid import rigid_contact


class Cam(Coupling):
    """A cam that holds its follower, as a groove does, or only pushes it, so that it can jump and land."""

    type: Literal["cam"] = "cam"
    between: tuple[str, str] = field(help="The cam's shaft, and the follower")
    spans: tuple[Span, ...] = field(help="The stretches of one turn, in order")
    holds: bool = field(True, "False makes it push only, towards greater lift")
    restitution: Number = field(0.0, "Of a follower that lands on a cam that only pushes", ge=0, le=1)
    offset: Travel = field(0.0, "The follower's position where the first span starts")
    phase: Angle = field(0.0, "The shaft's angle at which the first span starts")
    advance: Travel = field(0.0, "The net travel in each turn, as of an indexing wheel")
    follower: Follower | None = field(
        None, "A roller follower, for the profile, the pressure angle and the joints' loads"
    )
    roller: str | None = field(
        None, 'With `follower`: the point of its body at the roller\'s centre; by default the one named "roller"'
    )

    @model_validator(mode="after")
    def _can_be_cut(self) -> Self:
        if self.holds and any(span.type == "drop" for span in self.spans):
            raise InputError("a cam with a drop cannot hold its follower; set this to false", "holds")
        if self.holds and self.restitution:
            raise InputError("goes only with holds = false; leave it out", "restitution")
        if self.roller is not None and self.follower is None:
            raise InputError("goes only with `follower`; give that too, or leave this out", "roller")
        self.shape()
        return self

    @remembered
    def curves(self) -> dict[str, Curve]:
        shape = self.shape()
        return {"lift": replace(shape.curve, datum=shape.base) if shape else self._programme()}

    @remembered
    def _programme(self) -> Curve:
        lifts = [lift for span in self.spans for lift in (span.lift, *(row[1] for row in span.rows or ())) if lift]
        return programme(self.spans, advance=self.advance, angular="angular" in map(side_of, lifts))

    @remembered
    def shape(self) -> CamShape | None:
        """The disc, if the follower's geometry is given."""
        curve = self._programme()
        return CamShape(curve, self.follower) if self.follower else None

    def declare(self, context: ElementContext) -> None:
        shaft, follower = self._ends(context, self.between, self.follower.swings if self.follower else None)
        curve = context.curves["lift"]
        motion = curve.guide(context, shaft.value - self.phase)
        lift = motion.value
        gap = follower.value - self.offset - lift
        speed = context.rate(shaft.value)
        slope, at_roller = context.gain(context.rate(lift), speed), gap
        if self.follower:
            mounting = Mounting(context.layout, self.between, self.follower, self.roller)
            at_roller += mounting.gap(context, Lift(self.offset + lift, lift - curve.datum, slope))
        pushed = None if self.holds else rigid_contact(context, at_roller, self.restitution).constraint
        constraint = pushed or context.constrain(at_roller, kinks=not curve.form.smooth)
        self._transmit(context, constraint, follower, speed, slope)
        context.signal("lift", lift, follower.units.position)
        if self.holds:
            record_impacts(context, motion, constraint)
        else:  # its impacts are the touches of a contact
            context.signal("gap", gap, follower.units.position)

    def warnings(self, review: Review) -> Iterator[str]:
        yield from table_warnings(self.spans, self.advance, review.units.position)
        yield from self._impact_warnings(review)
        yield from super().warnings(review)
        if shape := self.shape():
            yield from shape.warnings()
            mounting = Mounting(review.layout, self.between, shape.follower, self.roller)
            yield from mounting.warnings(self.offset + shape.base)
            return
        for name, friction in review.layout.elements.items():
            if isinstance(friction, Friction) and friction.coefficients and friction.on in self.between:
                yield (
                    f"The friction {name!r} lacks the load that this cam puts on {friction.on!r}, which depends on "
                    "the cam's size. Give the cam its `follower`."
                )

    def _impact_warnings(self, review: Review) -> Iterator[str]:
        remedy = "Join the spans at equal speeds, as the halves of a law can."
        yield from impact_warnings(review, remedy)
        curve = self.curves()["lift"]
        strikes = curve.breaks[1:][(curve.kinks[1:] > 0) & (curve.jumps() == 0)]
        if len(strikes) and not self.holds:
            units, angle = review.units, show(strikes[0] % curve.period, "rad")
            yield (
                f"The {units.velocity_name} jumps at the cam angle {angle}. A follower that is on the cam there "
                f"meets an impact, which is listed as a touch with its impulse. Its peak {units.force_name} has no "
                f"bound, and the extremes and RMS of all loads leave it out. {remedy}"
            )
