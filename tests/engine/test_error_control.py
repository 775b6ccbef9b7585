"""The answer depends neither on the units, nor on a steady spin, nor on parts that are not connected."""

import cmath
import math
import random

import numpy as np
import pytest
from pytest import approx

from sim import Body, Contact, Force, Harmonic, Mass, Mechanism, Motor, Pin, Rotor, Spring, Table

SPIN = 100 * math.pi  # 3000 rpm


def scales(seed):
    """Of length, mass and time: the eight corners first, and then any."""
    if seed < 8:
        return [1e6 if seed >> bit & 1 else 1e-6 for bit in range(3)]
    draw = random.Random(seed)
    return [10 ** draw.uniform(-6, 6) for _ in range(3)]


def swinging_four_bar(length, mass, time):
    """The bars are given closed, so that every scale starts from the same pose."""
    tip = cmath.rect(0.5, 1.0)
    diagonal, towards = cmath.polar(1.1 - tip)
    coupler = towards + math.acos((1.2**2 + diagonal**2 - 0.8**2) / (2.4 * diagonal))
    rocker = cmath.phase(tip + cmath.rect(1.2, coupler) - 1.1)

    def bar(size, angle, origin):
        return Body(
            mass=1.5 * mass,
            inertia=1.5 * mass * (size * length) ** 2 / 12,
            centre_of_mass=(size * length / 2, 0),
            points={"a": (0, 0), "b": (size * length, 0)},
            origin=(origin[0] * length, origin[1] * length),
            angle=angle,
        )

    joints = [("ground.o", "crank.a"), ("crank.b", "coupler.a"), ("coupler.b", "rocker.b"), ("ground.d", "rocker.a")]
    mechanism = Mechanism(
        gravity=(0, -9.81 * length / time**2),
        ground={"points": {"o": (0, 0), "d": (1.1 * length, 0)}},
        parts={
            "crank": bar(0.5, 1.0, (0, 0)),
            "coupler": bar(1.2, coupler, (tip.real, tip.imag)),
            "rocker": bar(0.8, rocker, (1.1, 0)),
        },
        elements={f"p{k}": Pin(between=pair) for k, pair in enumerate(joints)}
        | {"return": Spring(on="p3", stiffness=2 * mass * (length / time) ** 2, free_angle=1.5)},
    )
    return mechanism, {"crank.angle": 1, "rocker.speed": 1 / time, "p1.force": mass * length / time**2}


def shaken_chain(length, mass, time):
    """It starts from rest, so the far end first moves as the ninth power of time."""
    stiffness, force = 400 * mass / time**2, mass * length / time**2
    names = ["ground", "a", "b", "c", "d"]
    springs = {
        f"k{k}": Spring(between=names[k : k + 2], stiffness=stiffness, damping=0.0 if k else 3 * mass / time)
        for k in range(4)
    }
    shake = Force(between=("ground", "a"), value=Harmonic(amplitude=5 * force, frequency=2 / time))
    parts = {name: Mass(mass=1.5 * mass) for name in names[1:]}
    return Mechanism(parts=parts, elements=springs | {"shake": shake}), {"d.position": length, "k3.force": force}


def stiff_bush(length, mass, time):
    parts = {"m": Mass(mass=10 * mass, position=0.01 * length), "washer": Mass(mass=1e-3 * mass)}
    elements = {
        "soft": Spring(between=("washer", "m"), stiffness=1e4 * mass / time**2),
        "bush": Spring(between=("ground", "washer"), stiffness=1e9 * mass / time**2, damping=1e5 * mass / time),
    }
    return Mechanism(parts=parts, elements=elements), {"m.position": length, "bush.force": mass * length / time**2}


def figures(family, length=1.0, mass=1.0, time=1.0, extra=None, **settings):
    mechanism, units = family(length, mass, time)
    if extra:
        mechanism = mechanism.replace(parts=mechanism.parts | extra)
    result = mechanism.run(duration=2 * time, sample_rate=1 / time, **settings)
    assert not result.warnings
    assert result.solver.steps < 1000
    found = [
        [getattr(result.signals[name], key) / unit for key in ("min", "max", "final")] for name, unit in units.items()
    ]
    return np.array(found)


def agree(found, expected, rel=3e-6):
    assert (abs(found - expected).max(axis=1) < rel * abs(expected).max(axis=1)).all(), (found, expected)


FAMILIES = pytest.mark.parametrize("family", [swinging_four_bar, shaken_chain, stiff_bush])


@FAMILIES
def test_the_answer_is_the_same_at_any_scale(family):
    expected = figures(family)
    for seed in range(14):
        agree(figures(family, *scales(seed)), expected)


@FAMILIES
def test_an_unconnected_part_changes_nothing(family):
    extra = {"fan": Rotor(inertia=1e3, speed=SPIN), "shell": Mass(mass=1e3, velocity=1e4)}
    agree(figures(family, 1e-6, 1e-6, 1e-3, extra), figures(family))


@FAMILIES
def test_both_methods_give_the_same_answer(family):
    agree(figures(family, method="implicit"), figures(family, method="auto" if family is stiff_bush else "explicit"))


def test_a_resonator_keeps_its_amplitude_beside_a_rotor():
    parts = {"proof": Mass(mass=1e-9, position=1e-8), "fan": Rotor(inertia=1e-3, speed=SPIN)}
    mechanism = Mechanism(parts=parts, elements={"beam": Spring(between=("ground", "proof"), stiffness=1)})
    assert mechanism.run(duration=1, measure_from=0.99).signals["proof.position"].max == approx(1e-8, rel=2e-5, abs=0)


def test_a_gear_rattles_on_a_fast_shaft_as_on_one_at_rest():
    flank = {"between": ("a", "b"), "gap": 1e-3, "stiffness": 1e5}
    result = Mechanism(
        parts={"a": Rotor(inertia=0), "b": Rotor(inertia=1e-3, speed=SPIN + 0.5)},
        elements={
            "motor": Motor(between=("ground", "a"), speed=SPIN),
            "front": Contact(**flank),
            "back": Contact(**flank, reverse=True),
        },
    ).run(duration=60, measure_from=59)
    assert result.signals["front.torque"].max == approx(0.5 * math.sqrt(1e5 * 1e-3), rel=2e-4)
    assert not result.warnings


def shaft(spin, ripple, load=0.0):
    """Two rotors that swing against each other at 1000 rad/s, with a peak torque of 10 `ripple` above the load."""
    parts = {"a": Rotor(inertia=0.02, speed=spin - ripple / 2), "b": Rotor(inertia=0.02, speed=spin + ripple / 2)}
    elements = {"shaft": Spring(between=("a", "b"), stiffness=1e4, preload=load)}
    if load:
        elements |= {
            "drive": Force(between=("ground", "a"), value=load),
            "load": Force(between=("b", "ground"), value=load),
        }
    return Mechanism(parts=parts, elements=elements)


@pytest.mark.parametrize("method", ["auto", "implicit"])
@pytest.mark.parametrize("load", [0, 100])
@pytest.mark.parametrize("spin", [0, SPIN, 10 * SPIN])
def test_a_small_vibration_on_a_fast_shaft_does_not_fade(spin, load, method):
    result = shaft(spin, 1e-2, load).run(duration=10, measure_from=9.9, method=method)
    assert result.signals["shaft.torque"].max - load == approx(0.1, rel=1e-4)
    assert not result.warnings


@pytest.mark.parametrize("load", [0, 100])
@pytest.mark.parametrize("ripple", [1e-5, 1e-7])
def test_a_vibration_that_rounding_drowns_is_warned_of(ripple, load):
    (warning,) = shaft(SPIN, ripple, load).run(duration=20).warnings
    assert "Rounding limits the results of 'shaft'" in warning


@pytest.mark.parametrize("load", [0, 100])
@pytest.mark.parametrize("spin", [1, SPIN, 1e4])
def test_a_shaft_that_only_spins_gets_no_warning_and_costs_little(spin, load):
    result = shaft(spin, 0, load).run(duration=100)
    assert not result.warnings
    assert result.solver.steps < 1000


def test_a_motion_that_begins_late_and_gently_is_followed():
    """After a wait, a ramp of force reaches the second mass through a spring."""
    push = Force(between=("ground", "a"), value=Table(over_time=[(0, 0), (5, 0), (6, 2)]))
    elements = {"push": push, "link": Spring(between=("a", "b"), stiffness=50)}
    result = Mechanism(parts={"a": Mass(mass=1), "b": Mass(mass=1)}, elements=elements).run(duration=6)
    assert result.signals["b.velocity"].final == approx(0.5 - (1 - math.cos(10)) / 100, rel=1e-7)
    assert result.solver.steps < 100
