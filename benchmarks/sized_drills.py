"""Size catch drills over the method's whole range, simulate each, and show where the method delivers.

    python benchmarks/sized_drills.py [--rock-damping "4000 N*s/m"] [--impact-speed "7 m/s"]

Each cell is the blow's energy as a share of that asked for. "knocks" means that the rebound throws the link
on its stop; "misses" that the drill does not strike once a turn.
"""

from __future__ import annotations

import argparse

from models.catch_drill.design import SHORTFALL, CatchDrillDesign

ENERGIES = (25, 50, 75, 100, 125)
RATES = (500, 1000, 1500, 2000, 2500, 3000)


def outcome(energy: float, per_minute: float, **given: str) -> str:
    scenario = CatchDrillDesign(energy=energy, blow_rate=per_minute / 60, **given).solve().scenario
    if scenario is None:
        return "no design"
    result = scenario.simulate(samples=False)
    if result.status != "finished":
        return "fails"
    metrics = result.metrics
    if metrics["missed_blows"]:
        return f"**misses {metrics['missed_blows']:.0f} in 10**"
    share = float(metrics["impact_energy"]) / energy
    cell = f"{share:.1%}" if abs(share - 1) <= SHORTFALL else f"**{share:.1%}**"
    return f"{cell}, knocks" if metrics["stop_knocks"] else cell


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for option in ("--rock-damping", "--rock-stiffness", "--impact-speed"):
        parser.add_argument(option, default=argparse.SUPPRESS, help="with its unit")
    given = vars(parser.parse_args())
    print("| blows a minute |", " | ".join(f"{energy} J" for energy in ENERGIES), "|")
    print("|---" * (len(ENERGIES) + 1) + "|")
    for rate in RATES:
        print(f"| {rate} |", " | ".join(outcome(energy, rate, **given) for energy in ENERGIES), "|", flush=True)


if __name__ == "__main__":
    main()
