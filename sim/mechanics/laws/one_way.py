"""A one-way constraint: Signorini's condition on a rate, with no gap.

state         until                              then
overrunning   the rate falls to zero             an impact, of no size unless it was going backwards already
locked        the reaction falls to zero         unloaded
unloaded      the rate would fall                locked
              it rises                           overrunning, with a `release` event

It takes part in every impact, and does not bounce. A massless node is never unloaded.
"""

from __future__ import annotations

from sim.mechanics.builder import EquationBuilder
from sim.mechanics.laws.complementarity import Unilateral
from sim.mechanics.scales import NEGLIGIBLE, Scales
from sim.mechanics.system import Constraint, EventRecord
from sim.symbolic.calculus import rounding_scale
from sim.symbolic.expr import Value, less, maximum

_AUDIBLE = 100  # times the rate that counts as rest. Locking from a lower rate takes no impulse
_OVERPOWERED = 1e5  # times that rate. Only a motor that holds its speed moves a locked one so fast
_FORCED = "a motor drives it the way in which it locks. Change its `reverse`, or put a spring between them"


def one_way(builder: EquationBuilder, measure: Value) -> Constraint:
    """Keep `measure` from falling."""
    law = _OneWay(builder, measure)
    builder.system.laws.append(law.add_switches)
    return law.row


class _OneWay:
    def __init__(self, builder: EquationBuilder, measure: Value) -> None:
        self._builder = builder
        self._engaged = builder.mode(0.0)  # locked or unloaded
        self._locked = builder.mode(self._engaged)
        self._struck = builder.mode(0.0)
        self._lag = builder.mode(0.0)  # how far below zero a rate still counts as overrunning
        rise = measure - builder.as_assembled(measure)
        self.row = builder.constrain(
            None, builder.rate(measure), active=self._locked, in_impact=self._struck, rise=rise
        )
        self._unilateral = Unilateral(builder, self.row)

    def add_switches(self, scales: Scales) -> None:
        own, row = self._unilateral, self.row
        own.measure(scales, on_contact=False)
        if scales.driven(row):
            self._driven()
            return
        row.spare = own.spare_motion
        self._between_impacts(scales)
        self._in_impact()

    def _driven(self) -> None:
        """Motors alone decide. A move that ends in a dwell may overshoot by rounding, so a fall must have some size."""
        builder, rate, rise = self._builder, self.row.rate, self.row.rise
        falling, top = builder.mode(0.0), builder.mode(0.0)
        builder.switch((1 - 2 * falling) * rate, {falling: 1 - falling, top: maximum(top, rise)})
        fault = EventRecord(builder.owner, "jam", fault=_FORCED)
        builder.switch(rise - top + NEGLIGIBLE * rounding_scale(rise), {}, [fault], when=falling)

    def _between_impacts(self, scales: Scales) -> None:
        builder, own, row, engaged, locked = self._builder, self._unilateral, self.row, self._engaged, self._locked
        builder.switch(row.rate + self._lag, {}, when=1 - engaged, impacts=True)
        builder.switch(row.rate + _OVERPOWERED * own.slow, {}, when=locked, impacts=True)
        overruns = {engaged: 0.0, locked: 0.0, self._lag: maximum(-row.rate, 0.0) + own.slow}
        builder.system.modes[engaged] = 1 - less(scales.rate_noise(row), abs(row.rate))
        if scales.node(row):
            releases = [own.give_way(locked, row.reaction, overruns | scales.snaps.expect(row))]
        else:
            own.pivot(False, engaged, locked, row.reaction, own.acceleration + row.spare, {locked: 1 - locked})
            builder.system.restart.sets[locked] = 0.0
            unloaded = engaged - locked
            releases = [
                own.commit(False, unloaded, own.acceleration, overruns),
                own.drift(unloaded, row.rate, overruns),
            ]
        for release in releases:
            release.records.append(builder.record("release"))

    def _in_impact(self) -> None:
        builder, own, row, engaged, struck = self._builder, self._unilateral, self.row, self._engaged, self._struck
        system, before = builder.system, builder.before_impact(row.rate)
        system.impact_begins.sets[struck] = 1 - less(own.slow, before)
        system.impact_restart.sets[struck] = 0.0
        own.pivot(True, 1.0, struck, row.impulse, own.after + row.spare, {struck: 1 - struck})

        rests, blow = 1 - less(own.at_rest, own.after), less(_AUDIBLE * own.slow * own.mass, row.impulse)
        forced = less(own.after, -1e-3 * abs(before) - _AUDIBLE * own.slow - 4 * own.at_rest)
        system.impact_ends.sets |= {engaged: rests, self._locked: rests, self._lag: own.slow}
        system.impact_ends.records += [
            builder.record("lock", maximum(rests * (1 - engaged), blow), blow * abs(before), blow * row.impulse),
            builder.record("release", engaged * (1 - rests), maximum(own.after, 0.0)),
            EventRecord(row.owner, "jam", forced, fault=_FORCED),
        ]
