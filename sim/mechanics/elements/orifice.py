"""A port, leak or valve between two chambers or supplies."""

from __future__ import annotations

import difflib
from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from sim.errors import InputError
from sim.inputs.fields import Formula, Unit, field
from sim.inputs.formulas.corners import Corner
from sim.mechanics.context import ElementContext
from sim.mechanics.elements.base import Element
from sim.mechanics.fluids.air import CRITICAL_RATIO, LAMINAR_RATIO, nozzle_flux
from sim.mechanics.fluids.liquid import LAMINAR_DROP, orifice_flux
from sim.mechanics.fluids.vessel import OUTSIDE, Liquid, Vessel
from sim.symbolic.expr import Value, maximum, select

VaryingArea = Annotated[float | Formula, Unit("m^2", varies="state")]


class Orifice(Element):
    """A port, leak or valve. It passes air or liquid towards the lower pressure, and air chokes in it."""

    order: ClassVar[int] = 2

    type: Literal["orifice"] = "orifice"
    between: tuple[str, str] = field(help='Two chambers or supplies, or one and "outside"')
    area: VaryingArea = field(
        help="Effective: the discharge coefficient is in it. A formula of time and state shuts it at 0 or below", ge=0
    )
    one_way: bool = field(False, "Pass a flow only from the first to the second, as a check valve does")

    @model_validator(mode="after")
    def _two_ends(self) -> Self:
        if self.between[0] == self.between[1]:
            raise InputError("names the same thing twice; give two different chambers or supplies", "between")
        return self

    def declare(self, context: ElementContext) -> None:
        first, second = self._ends(context)
        area = context.value(self.area, "area")
        if isinstance(self.area, Formula):
            area = select(context.corners("area").positive(area, 1.0, Corner.KINK), area, 0.0)
        drop, upstream = first.pressure - second.pressure, first
        # A liquid is the same from either side. A switch at no flow would only chatter on its stiff equations.
        forward = context.positive(drop) if self.one_way or not first.liquid else 1.0
        if self.one_way:
            area = select(forward, area, 0.0)
        if first.liquid:
            flow = area * _liquid_flux(context, first.liquid, drop)
        else:
            upstream = _either(forward, first, second)
            flow = select(forward, area, -area) * _air_flux(context, upstream, _either(forward, second, first))
        context.dissipate(-first.admit(-flow, upstream, area) - second.admit(flow, upstream, area))
        context.signal("flow", flow, "kg/s")

    def _ends(self, context: ElementContext) -> tuple[Vessel, Vessel]:
        """The outside holds whatever the other end does."""
        vessels = context.system.vessels
        for name in self.between:
            if name != OUTSIDE and name not in vessels:
                (nearest,) = difflib.get_close_matches(name, [OUTSIDE, *vessels], n=1, cutoff=0)
                raise InputError(f"there is no chamber or supply named {name!r}; the nearest is {nearest!r}", "between")
        liquids = {name: vessels[name].liquid for name in self.between if name != OUTSIDE}
        wet, dry = ([name for name, liquid in liquids.items() if bool(liquid) is kind] for kind in (True, False))
        if wet and dry:
            raise InputError(
                f"joins the air in {dry[0]!r} to the liquid in {wet[0]!r}, and the two cannot mix. Give both the same "
                "`fluid`. For an accumulator, put a piston between an air chamber and a liquid one",
                "between",
            )
        outside = Vessel(liquids[wet[0]] if wet else None)
        return vessels.get(self.between[0], outside), vessels.get(self.between[1], outside)


def _either(flag: Value, one: Vessel, other: Vessel) -> Vessel:
    """The air in `one` while the flag is set, and else that in the `other`."""
    pressure, temperature = select(flag, one.pressure, other.pressure), select(flag, one.temperature, other.temperature)
    return Vessel(None, pressure, temperature)


# Each root is kept real a little beyond its range, where a step may reach before it is cut at the switch.


def _air_flux(context: ElementContext, upstream: Vessel, downstream: Vessel) -> Value:
    ratio = downstream.pressure / upstream.pressure
    laminar, choked = context.positive(ratio - LAMINAR_RATIO), context.positive(CRITICAL_RATIO - ratio)
    throat = select(laminar, LAMINAR_RATIO, select(choked, CRITICAL_RATIO, -maximum(-ratio, -1.0)))
    return nozzle_flux(upstream, throat) * select(laminar, (1 - ratio) / (1 - LAMINAR_RATIO), 1.0)


def _liquid_flux(context: ElementContext, liquid: Liquid, drop: Value) -> Value:
    """With the sign of the drop."""
    way = context.positive(drop - LAMINAR_DROP) - context.positive(-drop - LAMINAR_DROP)
    flux = orifice_flux(liquid, select(way, maximum(way * drop, 0.0), LAMINAR_DROP))
    return flux * select(way, way, drop / LAMINAR_DROP)
