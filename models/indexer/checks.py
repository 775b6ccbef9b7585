"""A run of the indexer beside its formulas."""

from __future__ import annotations

from math import nan, pi, tau

from models.closed_laws import CLOSED_LAWS, NO_CLOSED_FORM
from models.indexer.formulas import Charging
from models.indexer.parameters import IndexerParameters
from models.phases import compared, too_short
from sim.results.result import Check, Result


def checks(machine: IndexerParameters, result: Result) -> list[Check]:
    law, short = machine.law, too_short(result)
    torque = angle = nan
    if isinstance(law, str):
        top_speed = machine.speed_ratio * machine.speed
        torque = machine.wheel_inertia * top_speed**2 * CLOSED_LAWS[law].power_factor / machine.start_angle
        angle = float(Charging.of(machine, law).peak_pressure_angle(machine.prime_radius / machine.centre_distance))
    table = "" if isinstance(law, str) else NO_CLOSED_FORM
    loaded = "the wheel has a load" if machine.load_torque else ""
    balanced = ((machine.design_speed or machine.speed) / machine.speed) ** 2
    cut = 1 - abs(1 - balanced)
    return [
        compared(result, "index_angle", pi if machine.scheme == "half-turn" else tau, "the scheme", 1e-6, short),
        compared(result, "plain_peak_torque", torque, "max I α ω / ω of the driver", 1e-5, short or table or loaded),
        compared(
            result,
            "peak_torque_cut",
            cut,
            "1 - |1 - (ωd/ω)²|",
            0.002 * balanced / (abs(cut) or 1.0),
            short or loaded,
        ),
        compared(result, "charging_pressure_angle", angle, "max atan(|1 - cos y ± y'| / sin y)", 1e-3, table),
    ]
