"""A source of air or liquid whose pressure never changes."""

from __future__ import annotations

from typing import Literal

from sim.inputs.fields import Pressure, Temperature, field
from sim.mechanics.builder import EquationBuilder
from sim.mechanics.context import ElementContext
from sim.mechanics.elements.base import Element
from sim.mechanics.fluids.air import supplied_energy
from sim.mechanics.fluids.liquid import flow_work
from sim.mechanics.fluids.vessel import AMBIENT_TEMPERATURE, Fluid, Vessel
from sim.symbolic.expr import Value


class Supply(Element):
    """A compressor's or a pump's line, or a return line. Its power counts as put in. "outside" is one already."""

    type: Literal["supply"] = "supply"
    pressure: Pressure = field(help="It is absolute: add 1 atm to a gauge's reading", gt=0)
    temperature: Temperature = field(AMBIENT_TEMPERATURE, "Of what it delivers", gt=0)
    fluid: Fluid = field("air", '"air", or a liquid as { bulk_modulus, density }')

    def declare(self, context: ElementContext) -> None:
        _Source(context, self).offer(context)


class _Source(Vessel):
    def __init__(self, builder: EquationBuilder, supply: Supply) -> None:
        liquid = None if supply.fluid == "air" else supply.fluid
        super().__init__(liquid, supply.pressure, supply.temperature)
        self._energy_per_mass = flow_work(liquid, self.pressure) / liquid.density if liquid else supplied_energy(self)
        self._builder, self._power = builder, 0.0
        builder.signal("power", self._power, "W")

    def admit(self, flow: Value, upstream: Vessel, area: Value) -> Value:
        received = flow * self._energy_per_mass
        self._power -= received
        self._builder.signal("power", self._power, "W")
        self._builder.supply(-received)
        return received
