"""The three drills side by side, with one crank, speed, striker, steel and rock. Prints the table of the manual.

python benchmarks/three_drills.py
"""

from __future__ import annotations

import math
from typing import Any

import sim
from models import AirDrill, CatchDrill, SpringDrill

SHARED: dict[str, Any] = {
    "crank_radius": 0.015,
    "speed": 1500 * math.tau / 60,
    "striker_mass": 2.07,
    "rock_stiffness": "7376 N/mm",
    "rock_damping": "3000 N*s/m",
    "steel": {"length": "1 m", "diameter": "25 mm"},
}
TURNS, MEASURED = 60, 10


def similar_air_drill() -> AirDrill:
    """The default one, scaled so that its pressures stay the same."""
    small = AirDrill()
    longer, faster, heavier = (SHARED[key] / getattr(small, key) for key in ("crank_radius", "speed", "striker_mass"))
    piston = heavier * longer * faster**2
    lengths = ("rod_length", "cushion_length", "start_position", "vent_start", "vent_end", "idle_start", "idle_end")
    sizes = {key: longer * getattr(small, key) for key in lengths}
    sizes |= {key: piston * longer * faster * getattr(small, key) for key in ("leak_area", "vent_area", "idle_area")}
    return AirDrill(**SHARED, **sizes, bore=small.bore * math.sqrt(piston))


def figures(drill: sim.Model) -> dict[str, str]:
    turn = math.tau / SHARED["speed"]
    result = drill.run(duration=TURNS * turn, measure_from=(TURNS - MEASURED) * turn)
    found: dict[str, Any] = result.metrics
    for warning in result.warnings:
        print(f"{drill.name}: {warning}")
    return {
        "regime": found["regime"],
        "impact speed": f"{found['impact_speed']:.2f} m/s",
        "impact energy": f"{found['impact_energy']:.1f} J",
        "energy into the rock, each blow": f"{found['rock_energy']:.1f} J",
        "its share of the blow": f"{found['transfer_efficiency']:.0%}",
        "mean power at the crank": f"{found['mean_power']:.0f} W",
        "efficiency, from crank to rock": f"{result.signals['rock_power'].mean / found['mean_power']:.0%}",
        "peak torque": f"{found['peak_torque']:.1f} N m",
        "the same, without the catch's spikes": f"{found.get('cocking_torque', found['peak_torque']):.1f} N m",
        "feed force": f"{result.signals['rock.force'].mean:.0f} N",
        "peak stress in the steel": f"{found['peak_steel_stress'] / 1e6:.0f} MPa",
    }


def main() -> None:
    drills = [SpringDrill(**SHARED), CatchDrill(**SHARED), similar_air_drill()]
    columns = [figures(drill) for drill in drills]
    print("|", *(f" | {drill.name}" for drill in drills), " |\n|---|---|---|---|", sep="")
    for row in columns[0]:
        print(f"| {row}", *(f" | {column[row]}" for column in columns), " |", sep="")


if __name__ == "__main__":
    main()
