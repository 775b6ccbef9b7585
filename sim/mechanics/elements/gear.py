"""A gear: rigid, elastic, or with backlash."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import model_validator

from sim.errors import InputError
from sim.inputs.fields import Length, Number, Travel, Unit, Viscosity, field
from sim.mechanics.context import ElementContext, NormalContact
from sim.mechanics.elements.couplings import Coupling, Transmitted
from sim.mechanics.laws.compliant import Surface, compliant_contact
from sim.mechanics.laws.coulomb import FrictionForce, Grip, coulomb_friction
from sim.mechanics.laws.rigid import rigid_contact
from sim.symbolic.expr import Value, less, maximum, sign, total

_DEAD_BAND = 1e-12  # rad of the driver. The force in an idle stage is only rounding, whose sign cannot be followed


class Gear(Coupling):
    """A pair of gears, a belt, or a rack and pinion, in mesh as the parts stand at the start."""

    type: Literal["gear"] = "gear"
    between: tuple[str, str] = field(help="The driver, and the follower")
    teeth: tuple[int, int] | None = field(None, "Of the driver and the follower, which then turn opposite ways")
    internal: bool = field(False, "With `teeth`: both turn the same way, as with a ring gear or a chain")
    ratio: Number | None = field(None, "Driver's speed over follower's; negative if they turn opposite ways")
    radius: Length | None = field(None, "For a rack: the follower's travel per radian of the driver")
    backlash: Travel = field(0.0, "The whole play, at the follower; it starts in the middle", ge=0)
    restitution: Number | None = field(None, "Rigid flanks: speed of rebound over speed of approach", ge=0, le=1)
    stiffness: Annotated[float, Unit("N/m", angular="N*m/rad")] | None = field(
        None, "Elastic teeth: at the follower, with the driver held", gt=0
    )
    damping: Viscosity = field(0.0, "With `stiffness`: at the follower, while the flanks touch", ge=0)

    @model_validator(mode="after")
    def _one_ratio(self) -> Self:
        self._exactly_one("teeth", "ratio", "radius")
        if 0 in (self.ratio, self.radius):
            raise InputError("must not be 0", self._given("ratio", "radius")[0])
        if self.teeth and min(self.teeth) < 1:
            raise InputError("each gear must have at least one tooth", "teeth")
        if self.internal and not self.teeth:
            raise InputError("goes only with `teeth`; the sign of a ratio gives the direction", "internal")
        return self

    @model_validator(mode="after")
    def _one_law(self) -> Self:
        laws = "`restitution` for rigid flanks, or `stiffness`, with which `damping` sets the rebound"
        given = self._given("restitution", "stiffness")
        if len(given) > 1:
            raise InputError(f"give only one of these: {laws}", "restitution")
        if self.backlash and not given:
            raise InputError(f"needs to know how the flanks meet; give {laws}", "backlash")
        if self.damping and self.stiffness is None:
            raise InputError("goes only with `stiffness`; rigid flanks have only a restitution", "damping")
        return self

    def declare(self, context: ElementContext) -> None:
        driver, follower = self._ends(context, self.between, follower_turns=self.radius is None)
        if self.teeth:
            gain = (1 if self.internal else -1) * self.teeth[0] / self.teeth[1]
        else:
            gain = self.radius or 1 / (self.ratio or 1)
        slip, driving, unit = follower.value - gain * driver.value, context.rate(driver.value), follower.units.position
        if self.backlash or self.stiffness:
            error = slip - context.at_start(slip)
            mesh = self._flanks if self.backlash else self._elastic
            self._report(context, mesh(context, error, driving, gain, unit), follower, driving, gain)
        else:
            error = 0.0
            self._transmit(context, context.constrain(slip - context.at_start(slip)), follower, driving, gain)
        if self._given("restitution", "stiffness"):
            context.signal("transmission_error", error, unit)

    def _elastic(self, context: ElementContext, error: Value, driving: Value, gain: Value, _: str) -> Transmitted:
        """With no play one flank or the other always touches, so the damper never lets go."""
        rate, friction = context.rate(error), FrictionForce(0.0, 0.0)
        elastic = error * self.stiffness
        force = -elastic - self.damping * rate
        context.load(rate, force)
        context.store(0.5 * elastic * error)
        context.dissipate(self.damping * rate * rate)
        if self.efficiency != 1:
            way = context.mode(2 * less(0.0, force) - 1)  # in which the loaded flank pushes the follower
            load = way * force + _DEAD_BAND * abs(gain) * self.stiffness
            context.switch(load, {way: -way})
            friction = self._flank_loss(context, driving, way * gain, load)
        return Transmitted(force, 0.0, friction)

    def _flanks(self, context: ElementContext, error: Value, driving: Value, gain: Value, unit: str) -> Transmitted:
        """A contact at each end of the play."""
        forces, impulses, losses = [], [], []
        for way in (1.0, -1.0):  # in which this flank pushes the follower
            gap = 0.5 * self.backlash + way * error
            if self.stiffness is None:
                flank = rigid_contact(context, gap, self.restitution)
            else:
                flank = compliant_contact(context, -gap, Surface(self.stiffness, 1, self.damping, 0, None, False), unit)
            forces.append(way * maximum(flank.force, 0.0))
            impulses.append(way * flank.constraint.impulse if flank.constraint else 0.0)
            losses.append(self._flank_loss(context, driving, way * gain, flank.force, flank))
        return Transmitted(total(forces), total(impulses), FrictionForce(*map(total, zip(*losses, strict=True))))

    def _flank_loss(
        self, context: ElementContext, driving: Value, gain: Value, force: Value, flank: NormalContact | None = None
    ) -> FrictionForce:
        """Of a flank whose `force` is not negative, and holds the driver back by `gain` times as much."""
        if self.efficiency == 1:
            return FrictionForce(0.0, 0.0)

        def lost(direction: Value, _: Value) -> Value:
            return self._lost(direction, -sign(gain))

        return coulomb_friction(context, driving, Grip(lost, lost, abs(gain) * force), flank)
