"""A bushing against closed forms."""

from math import cos, exp, hypot, sin, sqrt

import numpy as np
import pytest
from pytest import approx

import sim
from sim import Body, Bushing, Mechanism, Motor, Pin

GROUND = {"points": {"p": (0, 0)}}
HELD = ("ground.p", "b.eye")


def held(body, joint, **more):
    return Mechanism(ground=GROUND, parts={"b": Body(points={"eye": (0, 0)}, **body)}, elements={"it": joint}, **more)


def test_it_swings_through_zero_offset_and_twists_as_a_damped_oscillator():
    bush = Bushing(between=HELD, stiffness=800, damping=4, torsional_stiffness=9, torsional_damping=0.06)
    result = held({"mass": 2, "inertia": 0.01, "velocity": (0.3, -0.4), "angle": 1, "speed": 2}, bush).run(duration=1)
    radial, turning = (
        exp(-decay) * sin(w) / w for decay, square in ((1, 400), (3, 900)) for w in [sqrt(square - decay**2)]
    )
    finals = [result.signals[f"it.{name}"].final for name in ("dx", "dy", "offset", "twist")]
    assert finals == approx([0.3 * radial, -0.4 * radial, 0.5 * abs(radial), 2 * turning], rel=1e-5)
    assert result["it.torque"][0] == approx(-0.06 * 2)
    assert result["ground.fx"] == approx(-result["it.fx"], abs=1e-12)
    assert abs(result.energy.residual) < 1e-7


def test_a_very_stiff_one_is_a_pin():
    arm, more = {"mass": 3, "inertia": 0.03, "centre_of_mass": (0.35, 0)}, {"gravity": (0, -9.81)}
    joints = Pin(between=HELD), Bushing(between=HELD, stiffness=1e12, damping=1e7)
    pin, bush = (held(arm, joint, **more).run(duration=1, measure_from=0.01) for joint in joints)
    assert bush.signals["b.angle"].final == approx(pin.signals["b.angle"].final, rel=1e-6)
    assert bush.signals["it.force"].max == approx(pin.signals["it.force"].max, rel=1e-4)
    assert bush.solver.steps < 25_000  # explicit steps, for stability alone, would be a hundred times as many


@pytest.mark.parametrize("between", [HELD, HELD[::-1]])
def test_an_unbalanced_rotor_whirls_as_jeffcott_found(between):
    mass, stiffness, damping, speed, eccentricity = 2, 2e4, 60, 150, 1e-4
    rotor = Body(mass=mass, inertia=0.01, centre_of_mass=(eccentricity, 0), points={"eye": (0, 0)})
    elements = {
        "it": Bushing(between=between, stiffness=stiffness, damping=damping),
        "motor": Motor(between=("ground", "b"), speed=speed),
    }
    result = Mechanism(ground=GROUND, parts={"b": rotor}, elements=elements).run(duration=1.5, measure_from=1.3)
    whirl = mass * eccentricity * speed**2 / hypot(stiffness - mass * speed**2, damping * speed)
    assert (result.signals["it.offset"].min, result.signals["it.offset"].max) == approx((whirl, whirl), rel=1e-6)


def test_one_that_turns_with_its_load_loses_nothing():
    """The weight starts where the bush holds it against the centrifugal force."""
    radius = 0.1 * 500 / (500 - 10**2)
    parts = {
        "arm": Body(mass=1, inertia=0.1, points={"axis": (0, 0), "tip": (0.1, 0)}),
        "b": Body(mass=1, origin=(radius, 0), velocity=(0, 10 * radius), points={"eye": (0, 0)}),
    }
    elements = {
        "pin": Pin(between=("ground.p", "arm.axis")),
        "motor": Motor(on="pin", speed=10),
        "it": Bushing(between=("arm.tip", "b.eye"), stiffness=500, damping=20),
    }
    result = Mechanism(ground=GROUND, parts=parts, elements=elements).run(duration=1)
    assert result.signals["it.fx"].final == approx(-100 * radius * cos(10))
    assert result.energy.dissipated < 1e-12


def test_it_sags_in_equilibrium_from_a_rough_start():
    bush = Bushing(between=HELD, stiffness=1e5, torsional_stiffness=50, free_angle=0)
    body = {"mass": 2, "inertia": 0.01, "centre_of_mass": (0.2, 0), "origin": (0.01, 0.02), "angle": 0.3}
    result = held(body, bush, gravity=(0, -10)).run(duration=0.1, start="equilibrium")
    angle = result["b.angle"]
    assert result["it.dy"] == approx(-20 / 1e5)
    assert 50 * angle == approx(-20 * 0.2 * np.cos(angle))


def test_a_free_angle_needs_a_torsional_stiffness():
    with pytest.raises(sim.InputError, match=r"free_angle.*torsional_stiffness"):
        Bushing(between=HELD, stiffness=1, free_angle=0.1)
