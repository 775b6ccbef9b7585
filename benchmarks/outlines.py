"""What the number of an outline's pieces costs: 2,000 against 20, in one run, by processor time.

python -m benchmarks.outlines

A cam turns under a sprung follower. Set-up is all from the points to the first step, with the equations derived anew.
"""

from __future__ import annotations

import time

import numpy as np

from sim import Body, Contact, Mechanism, Motor, Pin, Slider, Spring
from sim.engine.derivation import Derivation

FOLLOWERS = {
    "roller": {"circle": 0.01, "centre": (0, 0.01)},
    "flat": {"polygon": [(-0.03, 0), (0.03, 0), (0.03, 0.01), (-0.03, 0.01)]},
}


def cam(kind: str, pieces: int, follower: str) -> Mechanism:
    """An oval of spans of a spline, of arcs, or of segments."""
    angles = np.pi * (0.5 + np.arange(2 * pieces) / pieces)
    both = (0.04 - 0.004 * np.cos(2 * angles)) * np.exp(1j * angles)
    points, middles = both[::2], both[1::2]
    bulges = np.tan(np.angle((np.roll(points, -1) - middles) / (middles - points)) / 2)
    rows = np.column_stack([points.real, points.imag, *[bulges] * (kind == "arcs")])
    return Mechanism(
        ground={"points": {"O": (0, 0)}},
        parts={
            "cam": Body(
                mass=1, points={"O": (0, 0)}, outlines={"rim": {"spline" if kind == "spline" else "polygon": rows}}
            ),
            "follower": Body(
                mass=0.5, points={"O": (0, 0)}, origin=(0, 0.0441), outlines={"face": FOLLOWERS[follower]}
            ),
        },
        elements={
            "axis": Pin(between=("ground.O", "cam.O")),
            "motor": Motor(on="axis", speed=10),
            "guide": Slider(between=("ground.O", "follower.O"), direction=(0, 1)),
            "spring": Spring(on="guide", stiffness=5000),
            "touch": Contact(between=("cam.rim", "follower.face"), restitution=0),
        },
    )


def cost(kind: str, pieces: int, follower: str) -> tuple[float, float]:
    """The seconds of set-up, and of one step."""
    Derivation.of.cache_clear()
    began = time.process_time()
    mechanism = cam(kind, pieces, follower)
    mechanism.run(duration=1e-6, specialise=False)
    ready = time.process_time()
    steps = mechanism.run(duration=8000 / (pieces + 60) / 2, sample_rate=1, specialise=False).solver.steps
    return ready - began, (time.process_time() - ready) / steps


def main() -> None:
    cost("spline", 20, "roller")  # loads the compiled code
    print("| Cam | Follower | Step with 20 (µs) | with 2,000 (µs) | Ratio | Set-up with 2,000 (s) |")
    print("|---|---|--:|--:|--:|--:|")
    for kind in ("spline", "arcs", "segments"):
        for follower in FOLLOWERS:
            (_, few), (set_up, many) = (cost(kind, pieces, follower) for pieces in (20, 2000))
            print(f"| {kind} | {follower} | {1e6 * few:.0f} | {1e6 * many:.0f} | {many / few:.2f} | {set_up:.2f} |")


if __name__ == "__main__":
    main()
