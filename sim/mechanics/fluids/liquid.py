"""A liquid with a constant bulk modulus K: p' = K (Q - V') / V, for the volume flow Q into the volume V."""

from __future__ import annotations

from sim.mechanics.builder import EquationBuilder
from sim.mechanics.fluids.vessel import AMBIENT_PRESSURE, Liquid, Vessel
from sim.mechanics.system import Priority
from sim.symbolic.expr import Value, less, log, select, sqrt, tanh

LAMINAR_DROP = 100.0
"""In Pa. Below it the flow falls along a straight line, in place of a root whose slope has no bound."""

CAVITATION = "cavitation"
"""The kind of the event at which a chamber falls below its vapour pressure."""


# A liquid's strain is tiny. Added to 1, its rounding would be noise in the pressure, on which switches chatter.


def _expm1(x: Value) -> Value:
    half = tanh(0.5 * x)
    return 2 * half / (1 - half)


def _log1p(x: Value) -> Value:
    """Near zero by the series of 2 artanh z, which is exact to rounding there."""
    z = x / (2 + x)
    series = 2 * z * (1 + z * z * (1 / 3 + z * z * (1 / 5 + z * z * (1 / 7 + z * z / 9))))
    return select(less(abs(z), 0.03), series, log(1 + x))


def orifice_flux(liquid: Liquid, drop: Value) -> Value:
    """The mass flow per area, by Bernoulli."""
    return sqrt(2 * liquid.density * drop)


def flow_work(liquid: Liquid, pressure: Value) -> Value:
    """The work of delivering a volume at this pressure, per volume: the gauge pressure, and the compression."""
    return liquid.bulk_modulus * _expm1((pressure - AMBIENT_PRESSURE) / liquid.bulk_modulus)


class LiquidColumn(Vessel):
    """The liquid in a chamber.

    Only a flow changes V exp(p / K), the volume that it would take at no pressure. Its state is the fraction by which
    that exceeds the volume at the start. In a tank this is about p / K, so its error is a fraction of the pressure.
    """

    liquid: Liquid

    def __init__(self, builder: EquationBuilder, start: Vessel, first_volume: Value, growth: Value, sealed: bool):
        assert start.liquid
        modulus, volume = start.liquid.bulk_modulus, first_volume + growth
        excess = _expm1(start.pressure / modulus)
        if not sealed:
            self._excess = builder.state(excess)
            excess = self._excess.value
        super().__init__(start.liquid, modulus * _log1p((excess * first_volume - growth) / volume), start.temperature)
        self._first_volume, self._gain_per_volume = first_volume, (1 + excess) / volume
        self._flow_work = flow_work(self.liquid, self.pressure)
        # Only changes count. The constant tells the ledger's check what is mere rounding.
        builder.store(volume * (self._flow_work - (self.pressure - AMBIENT_PRESSURE)) + 1e-2 * modulus * first_volume)

        margin, boiling = self.pressure - self.liquid.vapour_pressure, builder.mode(0.0)
        record = builder.record(CAVITATION, when=1 - boiling)
        builder.switch((1 - 2 * boiling) * margin, {boiling: 1 - boiling}, [record], priority=Priority.REPORT)

    def admit(self, flow: Value, upstream: Vessel, area: Value) -> Value:
        volume_flow = flow / self.liquid.density
        self._excess.rate += self._gain_per_volume * volume_flow
        self._excess.imbalance = (self._excess.imbalance or 0.0) + volume_flow / self._first_volume
        return volume_flow * self._flow_work
