"""A run of the air drill beside its formulas."""

from __future__ import annotations

import math

from models.air_drill import formulas
from models.air_drill.parameters import AirDrillParameters
from models.blows import Blows, find_regime, timing_of
from sim.results.result import Check, Result

_SETTLED = 1e-5  # of a blow's speed, from one pattern to the next


def checks(drill: AirDrillParameters, result: Result, blows: Blows) -> list[Check]:
    return [_compression(drill, result), *_fixed_face(drill, result, blows), *_idling(drill, result)]


def _compression(drill: AirDrillParameters, result: Result) -> Check:
    first = math.pi * drill.bore**2 / 4 * (drill.cushion_length + drill.start_position + drill.crank_radius)
    expected = formulas.adiabatic_pressure(first, result.signals["cushion.volume"].min)
    sealed = not (drill.leak_area or drill.vent_area or drill.idle_area)
    tolerance, note = (1e-6, "") if sealed else (None, "exact for a sealed cushion; the ports change its air")
    simulated = result.signals["cushion.pressure"].max
    return Check("peak pressure", simulated, expected, "Pa", "pa (V₀ / Vmin)^1.4", tolerance, note)


def _fixed_face(drill: AirDrillParameters, result: Result, blows: Blows) -> list[Check]:
    """The striker's balances of momentum and of energy, over the last pattern of blows."""
    regime = find_regime(timing_of(result), blows)
    if drill.beat_piece or drill.steel or not regime.blows:
        return []
    push = power = impulse = loss = math.nan
    tolerance, note = None, ""
    if drill.barrel_friction or drill.tilt:
        note = "it holds for a level drill with no friction"
    elif not regime.turns or len(result.cycles["end"]) < regime.turns:
        note = "it holds for blows that repeat"
    else:
        spans = (result.cycles["end"] - result.cycles["start"])[-regime.turns :]
        push, put_in, lost = (
            float(result.cycles[f"{name}.mean"][-regime.turns :] @ spans / spans.sum())
            for name in ("cushion.force", "motor.power", "cushion.power")
        )
        power, last = put_in - lost, blows.speeds[-regime.blows :]
        impulse, loss = (
            sum(formula(drill.striker_mass, speed, drill.restitution) for speed in last) / spans.sum()
            for formula in (formulas.blow_impulse, formulas.blow_loss)
        )
        settled = abs(last[-1] - blows.speeds[-1 - regime.blows]) < _SETTLED * last[-1]
        tolerance, note = (1e-3, "") if settled else (None, "the blows are still settling; run for longer")
        if result.signals["rock.force"].max:
            tolerance, note = None, "the striker also rests on the face"
    return [
        Check("mean force of the cushion", push, impulse, "N", "(1 + e) m v × blow rate", tolerance, note),
        Check("power less the air's loss", power, loss, "W", "(1 - e²) m v² / 2 × blow rate", tolerance, note),
    ]


def _idling(drill: AirDrillParameters, result: Result) -> list[Check]:
    if not drill.idle_area or result.signals["striker.position"].min < max(drill.idle_end, drill.vent_end):
        return []
    ports, speed = drill.leak_area + drill.vent_area + drill.idle_area, result.signals["motor.speed"].mean
    expected = formulas.idling_pressure(drill.bore, drill.crank_radius, drill.rod_length, speed, ports)
    simulated = result.signals["cushion.pressure"].max - formulas.ATMOSPHERE
    note = "for a striker at rest, and air that is hardly compressed"
    return [Check("idling pressure above outside", simulated, expected, "Pa", "ρ (A v / a)² / 2", note=note)]
