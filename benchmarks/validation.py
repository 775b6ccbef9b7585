"""Prints the tables of docs/validation.md: how far the engine is from known answers."""

import sys
from collections.abc import Iterator
from math import atan, cos, degrees, exp, pi, radians, sin, sqrt
from pathlib import Path

import numpy as np

import sim
from models import SpringDrill
from sim import Body, Contact, Force, Friction, Mass, Mechanism, Motor, Spring, Table

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from engine import linkages

Row = tuple[str, str, float]
"""The case, its known answer in words, and the difference."""

G = linkages.G
FLOOR, CEILING = ("ground", "m"), ("m", "ground")


def relative(found, known) -> float:
    return float(np.max(np.abs(np.divide(found, known) - 1)))


def kilogram(duration, position=0.0, velocity=0.0, gravity=0.0, **elements) -> sim.Result:
    """A run of 1 kg, stored at only 25 samples a second."""
    parts = {"m": Mass(mass=1, position=position, velocity=velocity)}
    return Mechanism(gravity=(-gravity, 0), parts=parts, elements=elements).run(duration=duration, sample_rate=25)


def contacts() -> Iterator[Row]:
    run = kilogram(5, 0, 4.43, G, stop=Contact(between=CEILING, gap=1, restitution=0.5))
    error = relative(run.events["speed"][0], sqrt(4.43**2 - 2 * G))
    yield "A ball thrown up at 4.43 m/s grazes a ceiling 1 m above", "at 0.07 m/s", error

    run = kilogram(2, 1, 0, G, floor=Contact(between=FLOOR, restitution=0.5))
    error = relative(run.events["time"][-1], 3 * sqrt(2 / G))
    yield "Dropped from 1 m with restitution 0.5", "its endless bounces end at 1.35457 s", error

    run = kilogram(904, 1, 0, G, floor=Contact(between=FLOOR, restitution=1))
    error = relative(run.events_of("floor", "touch")["speed"][1000] ** 2 / (2 * G), 1)
    yield "The same with restitution 1", "the 1000th apex is at 1 m", error

    run = kilogram(1, 0, 5, wall=Contact(between=CEILING, gap=0.01, stiffness=1e8))
    error = relative(run.signals["wall.force"].max, 5e4)
    yield "1 kg at 5 m/s into 1e8 N/m, between two samples", "a peak of 50 kN", error

    run = kilogram(0.1, 0, 1, wall=Contact(between=CEILING, gap=0.01, stiffness=1e6, damping=400))
    rebound = exp(-0.2 / sqrt(0.96) * (pi - atan(0.4 * sqrt(0.96) / 0.92)))
    error = relative(-run.signals["m.velocity"].final, rebound)
    yield "1 kg into 1e6 N/m and 400 N s/m, which must not pull", "it keeps 0.5717 of its speed", error

    run = kilogram(0.01, 0, 5, wall=Contact(between=CEILING, gap=1e-3, stiffness=3e9, exponent=1.5))
    error = relative(-run.signals["wall.gap"].min, (1.25 * 25 / 3e9) ** 0.4)
    yield "A Hertz contact", "the depth (5 m v² / 4k)^0.4", error


def forces() -> Iterator[Row]:
    pulses = [(t + late, load) for t in (1, 5) for late, load in ((0, 0), (0, 1e3), (1e-3, 1e3), (1e-3, 0))]
    run = kilogram(10, push=Force(between=FLOOR, value=Table(over_time=pulses)))
    yield "1000 N for 1 ms on 1 kg, twice in 10 s", "2 m/s", relative(run.signals["m.velocity"].final, 2)

    run = kilogram(3, 0.095, spring=Spring(between=FLOOR, stiffness=100), grip=Friction(between=FLOOR, static=1))
    error = relative(run.signals["m.position"].final, 0.005)
    yield (
        "1 kg on 100 N/m with 1 N of friction, let go at 95 mm",
        "it turns four times, and sticks at 5 mm",
        error,
    )

    disc = Body(mass=2, inertia=0.01, points={"hub": (0, 0)}, origin=(0, 0.1))
    rolling = {
        "slope": Contact(between=("ground", "disc.hub"), normal=(0, 1), radii=(0, 0.1), restitution=0),
        "grip": Friction(on="slope", static=0.5),
    }
    gravity = (G * sin(radians(30)), -G * cos(radians(30)))
    run = Mechanism(gravity=gravity, parts={"disc": disc}, elements=rolling).run()
    yield "A disc rolls down 30°", "at g/3", relative(run.signals["disc.ax"].mean, G / 3)


def loops() -> Iterator[Row]:
    error = relative(linkages.parallel_cranks(speed=0).run()["motor.torque"], 0.981)
    yield "Three parallel cranks, one of them redundant, hold 2 kg", "0.981 N m", error

    jammed = linkages.slider_crank(0.1, 0.05, (1, 1, 1), motor=Motor(on="main", speed=1))
    error = relative(degrees(jammed.simulate(jammed.settings()).signals["crank.angle"].final), 30)
    yield "A crank of 100 mm drives a rod of 50 mm", "it locks up at 30°", error

    for name, known in (
        ("four-bar", "its four extreme angles"),
        ("slider-crank", "its stroke, acceleration and torque"),
    ):
        checks = sim.load_scenario(name).run().checks
        yield (
            f"The scenario `{name}`",
            f"{known}, by formula",
            max(abs(each.relative_error) for each in checks),
        )


def published() -> Iterator[Row]:
    pendulum = Mechanism(
        gravity=linkages.DOWN,
        ground={"points": {"p": (0, 0)}},
        parts={"rod": Body(mass=1, centre_of_mass=(1, 0), points={"eye": (0, 0)}, angle=pi)},
        elements=linkages.pins(pin=("ground.p", "rod.eye")),
    )
    for name, mechanism, point, known in (
        ("IFToMM pendulum", pendulum, "rod", (-0.27508746, -0.96141921)),
        ("IFToMM double four-bar", linkages.double_four_bar(), "crank0.b", (0.32845811, 0.94451854)),
    ):
        run = mechanism.run(duration=10)
        miss = np.hypot(run[f"{point}.x"][-1] - known[0], run[f"{point}.y"][-1] - known[1])
        yield name, "a point's place after 10 s, in m", miss

    checks = sim.load_scenario("squeezer", {"tolerance": 1e-8}).run().checks
    miss = max(abs(each.simulated - each.expected) for each in checks)
    yield "Andrews' squeezer, from the Bari test set", "seven angles after 30 ms, in rad", miss


def drill() -> Iterator[Row]:
    run = SpringDrill().run(duration=0.5, measure_from=0.4)
    names = ("stroke", "peak_spring_force", "peak_torque", "peak_rock_force", "penetration")
    velocity = run.signals["striker.velocity"]
    found = [*(run.metrics[name] for name in names), velocity.max, velocity.min]
    known = (29.2810e-3, 1090.46, 16.3576, 15370.3, 1.82249e-3, 4.78692, -2.37007)
    yield "Stroke, penetration and five peaks, from 0.4 to 0.5 s", "to 6 digits", relative(found, known)

    error = relative(run.events_of("rock", "touch")["speed"][:2], (3.497232, 5.601903))
    yield "The first two blows", "3.497232 and 5.601903 m/s", error

    run = SpringDrill().run(duration=10, measure_from=9.9)
    yield "The steady blow", "4.76221596 m/s", relative(run.metrics["impact_speed"], 4.76221596)
    yield (
        "The velocity after 250 blows",
        "-1.1765922195 m/s",
        relative(run["striker.velocity"][-1], -1.1765922195),
    )
    yield (
        "The ledger's residual after 250 blows, over the work put in",
        "0",
        abs(run.energy.residual / run.energy.input),
    )


if __name__ == "__main__":
    for rows in ([*contacts(), *forces(), *loops()], published(), drill()):
        print("| Case | Known answer | Difference |\n|---|---|---|")
        for case, known, difference in rows:
            shown = f"{difference:.0e}".replace("e-0", "e-") if difference > 1e-12 else "below 1e-12"
            print(f"| {case} | {known} | {shown} |")
        print()
