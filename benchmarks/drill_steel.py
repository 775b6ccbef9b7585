"""Time 25 blows of the spring drill through a steel of 1 m, with more and fewer modes.

    python benchmarks/drill_steel.py

The time is that of the processor, for a second run whose equations are already derived and compiled.
"""

from __future__ import annotations

import time
from typing import Any

from models import SpringDrill

CRUSHING = {"unloading_stiffness": 30e6, "rock_damping": 500.0}
CASES: dict[str, dict[str, Any]] = {
    "the defaults": {"steel": {}},
    "16 modes": {"steel": {"modes": 16}},
    "62 modes": {"steel": {"modes": 62}},
    "a rock that crushes": {"steel": {}, **CRUSHING},
}


def row(name: str, drill: SpringDrill) -> str:
    drill.simulate(drill.settings(duration=1e-3, specialise=True), samples=False)
    start = time.process_time()
    result = drill.simulate(drill.settings(duration=1.0, measure_from=0.8), samples=False)
    seconds, metrics = time.process_time() - start, result.metrics
    energy, stress = float(metrics["rock_energy"]), float(metrics["peak_steel_stress"]) / 1e6
    effort = f"{metrics['steel.modes']:.0f} | {result.solver.steps:,} | {seconds:.2f} s"
    return f"| {name} | {effort} | {energy:.2f} J | {stress:.1f} MPa |"


def main() -> None:
    print("| case | modes | steps | time | `rock_energy` | `peak_steel_stress` |\n" + "|---" * 6 + "|")
    for name, keys in CASES.items():
        print(row(name, SpringDrill(**keys)), flush=True)


if __name__ == "__main__":
    main()
