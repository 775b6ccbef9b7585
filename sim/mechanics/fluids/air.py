"""Air as an ideal gas, between walls that pass no heat. Energies count from the state of the outside."""

from __future__ import annotations

from sim.mechanics.builder import EquationBuilder
from sim.mechanics.fluids.vessel import AMBIENT_PRESSURE, AMBIENT_TEMPERATURE, Vessel
from sim.symbolic.expr import Value, log, sqrt

GAMMA = 1.4
GAS_CONSTANT = 287.05
_HEAT_CAPACITY = GAMMA * GAS_CONSTANT / (GAMMA - 1)  # at constant pressure

CRITICAL_RATIO = (2 / (GAMMA + 1)) ** (GAMMA / (GAMMA - 1))
"""Of the downstream pressure to the upstream one. Below it the flow is choked."""
LAMINAR_RATIO = 0.999
"""Above it the flow falls along a straight line, in place of a root whose slope has no bound."""


def nozzle_flux(upstream: Vessel, ratio: Value) -> Value:
    """The mass flow per area of an isentropic nozzle, by Saint-Venant and Wantzel."""
    density_ratio = ratio ** (1 / GAMMA)
    expansion = 2 * GAMMA / (GAMMA - 1) * density_ratio * (density_ratio - ratio)
    return upstream.pressure * sqrt(expansion / (GAS_CONSTANT * upstream.temperature))


def supplied_energy(supply: Vessel) -> Value:
    """Per mass: the work of compressing outside air at its own temperature, and the heat that warms it."""
    return GAS_CONSTANT * AMBIENT_TEMPERATURE * log(supply.pressure / AMBIENT_PRESSURE) + _enthalpy(supply)


def _enthalpy(vessel: Vessel) -> Value:
    return _HEAT_CAPACITY * (vessel.temperature - AMBIENT_TEMPERATURE)


class AirColumn(Vessel):
    """The air in a chamber.

    Its states are its mass and its adiabat, p / density^gamma, each over its value at the start. Only a flow changes
    them. So a sealed chamber needs neither, and the pressure is a function of the position, as a spring's force is.
    """

    def __init__(self, builder: EquationBuilder, start: Vessel, first_volume: Value, growth: Value, sealed: bool):
        volume = first_volume + growth
        filling: Value = 1.0
        adiabat: Value = 1.0
        if not sealed:
            self._filling, self._adiabat = builder.state(1.0), builder.state(1.0)
            filling, adiabat = self._filling.value, self._adiabat.value
        compression = filling * first_volume / volume
        warming = adiabat * compression ** (GAMMA - 1)
        super().__init__(None, start.pressure * warming * compression, start.temperature * warming)
        self._first_mass = start.pressure * first_volume / (GAS_CONSTANT * start.temperature)
        self._cooling_per_area = (1 - warming) * sqrt(GAS_CONSTANT * start.temperature) / first_volume
        drawn_in = (filling - 1) * self._first_mass * _HEAT_CAPACITY * AMBIENT_TEMPERATURE
        builder.store((self.pressure / (GAMMA - 1) + AMBIENT_PRESSURE) * volume - drawn_in)

    def admit(self, flow: Value, upstream: Vessel, area: Value) -> Value:
        filling, adiabat = self._filling, self._adiabat
        gain = flow / self._first_mass
        filling.rate = filling.imbalance = filling.rate + gain
        adiabat.rate += GAMMA * adiabat.value * gain / filling.value * (upstream.temperature / self.temperature - 1)
        # Air at rest keeps any temperature. In a balance, a chamber that is open has the one that was given.
        adiabat.imbalance = (adiabat.imbalance or 0.0) + area * self._cooling_per_area
        return flow * _enthalpy(upstream)
