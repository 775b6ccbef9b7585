"""A start is the same in any units of length, mass and time, and beside any unconnected part."""

from math import pi

import numpy as np
import pytest
from engine.linkages import G, bar, pins
from pytest import approx

from sim import Body, Contact, Force, Friction, Gear, Mass, Mechanism, Motor, Rotor, Slider, Spring
from sim.engine.derivation import Derivation
from sim.mechanics.blueprint import blueprint


def four_bar(L, M, T, **more):
    parts = {"crank": bar(L, M, angle=2), "coupler": bar(3.5 * L, M, angle=0.5), "rocker": bar(2.5 * L, M, angle=1.6)}
    joints = pins(O=("ground.o", "crank.a"), A=("crank.b", "coupler.a"), B=("coupler.b", "rocker.b"))
    joints |= pins(C=("ground.d", "rocker.a"))
    return {"parts": parts, "elements": joints | more}


def driven_four_bar(L, M, T):
    return four_bar(L, M, T, motor=Motor(on="B", speed=3 / T))


def slider_crank(L, M, T):
    piston = Body(mass=2 * M, points={"pin": (0, 0)})
    elements = pins(main=("ground.o", "crank.a"), big=("crank.b", "rod.a"), small=("rod.b", "piston.pin"))
    elements["guide"] = Slider(between=("ground.o", "piston.pin"), direction=(1, 0.2))
    elements["spring"] = Spring(on="guide", stiffness=50 * M / T**2, free_length=3 * L)
    parts = {"crank": bar(L, 0, angle=1, speed=2 / T), "rod": bar(3 * L, M), "piston": piston}
    return {"parts": parts, "elements": elements}


def upright_bar(L, M, T):
    spring = Spring(on="p", stiffness=4 * M * (L / T) ** 2, free_angle=pi / 2)
    return {"parts": {"arm": bar(L, M, angle=pi / 2)}, "elements": pins(p=("ground.o", "arm.a")) | {"s": spring}}


def stack(L, M, T):
    parts = {"low": Mass(mass=M), "high": Mass(mass=1000 * M)}
    elements = {
        "floor": Contact(between=("ground", "low"), gap=0.3 * L, stiffness=1e7 * M / T**2 / L**0.5, exponent=1.5),
        "seat": Contact(between=("low", "high"), gap=0.1 * L, restitution=0.5),
        "press": Force(between=("ground", "high"), value=-100 * M * L / T**2),
    }
    return {"parts": parts, "elements": elements}


def winch(L, M, T):
    torque = M * (L / T) ** 2
    parts = {"a": Rotor(inertia=M * L**2), "b": Rotor(inertia=3 * M * L**2), "rack": Mass(mass=5 * M)}
    elements = {
        "motor": Motor(between=("ground", "a"), curve=((0, 40 * torque), (200 / T, 0))),
        "shaft": Spring(between=("a", "b"), stiffness=1e4 * torque),
        "pinion": Gear(between=("b", "rack"), radius=0.1 * L, efficiency=0.8),
        "load": Spring(between=("ground", "rack"), preload=-50 * torque / L, damping=2 * M / T),
        "bearing": Friction(between=("ground", "b"), kinetic=0.7 * torque),
    }
    return {"parts": parts, "elements": elements}


def start_of(family, kind, L=1.0, M=1.0, T=1.0, parts=None, elements=None):
    """Each coordinate's position and velocity in the units given, and how many warnings there are."""
    own = family(L, M, T)
    mechanism = Mechanism(
        gravity=(0, -G * L / T**2),
        ground={"points": {"o": (0, 0), "d": (3 * L, 0)}},
        parts=own["parts"] | (parts or {}),
        elements=own["elements"] | (elements or {}),
    )
    plan = blueprint(mechanism)
    derivation = Derivation.of(plan.structure)
    start, free = derivation.start(plan, kind), derivation.statics.free
    state = np.reshape(start.state, (2, -1)) / [1 if each.angular else L for each in free] * [[1], [T]]
    return state[:, [each.owner in own["parts"] for each in free]], len(start.warnings)


CASES = [
    (driven_four_bar, "given"),
    (driven_four_bar, "running"),
    (four_bar, "equilibrium"),
    (slider_crank, "given"),
    (slider_crank, "equilibrium"),
    (upright_bar, "equilibrium"),
    (stack, "equilibrium"),
    (winch, "equilibrium"),
    (winch, "running"),
]


@pytest.mark.parametrize(("family", "kind"), CASES)
def test_a_start_is_the_same_at_any_scale(family, kind):
    state, warnings = start_of(family, kind)
    extremes = [(-6, -6, 6), (6, 6, -6), (-6, 6, -6), (6, -6, 6)]
    for powers in [*extremes, *np.random.default_rng(14).uniform(-6, 6, (4, 3)).tolist()]:
        scaled = start_of(family, kind, *(10.0**power for power in powers))
        assert (scaled[0], scaled[1]) == (approx(state, rel=1e-9, abs=1e-10), warnings), powers


@pytest.mark.parametrize(("family", "kind"), CASES)
def test_an_unconnected_part_changes_no_bit_of_a_start(family, kind):
    parts = {"far": Mass(mass=1e9, position=1e6), "fast": Rotor(inertia=1e-9)}
    elements = {
        "far_spring": Spring(between=("ground", "far"), stiffness=1e15),
        "fast_motor": Motor(between=("ground", "fast"), speed=1e6),
    }
    assert start_of(family, kind, parts=parts, elements=elements)[0].tolist() == start_of(family, kind)[0].tolist()
