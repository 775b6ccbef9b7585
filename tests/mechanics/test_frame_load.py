"""The load on the frame, against closed forms and against the reactions at the ground."""

import numpy as np
import pytest
from pytest import approx

import sim
from sim import Body, Contact, CrankSlider, Force, Gear, Mass, Mechanism, Motor, Pin, Rotor, Spring

NAMES = ["ground.fx", "ground.fy", "ground.torque"]


def test_a_slider_crank_shakes_its_frame():
    mass, r, rod, speed = 1.5, 0.04, 0.14, 100
    elements = {
        "motor": Motor(between=("ground", "crank"), speed=speed),
        "rod": CrankSlider(between=("crank", "piston"), crank_radius=r, rod_length=rod),
        "gas": Force(between=("ground", "piston"), value=-900),
    }
    result = Mechanism(parts={"crank": Rotor(inertia=0.1), "piston": Mass(mass=mass)}, elements=elements).run(
        duration=0.1
    )
    angle, ratio = speed * result.time, r / rod
    second = (ratio * np.cos(2 * angle) + ratio**3 * np.sin(angle) ** 4) / (1 - (ratio * np.sin(angle)) ** 2) ** 1.5
    assert result["ground.fx"] == approx(-mass * r * speed**2 * (np.cos(angle) - second), abs=1e-8)
    assert result.signals["ground.fx"].max == approx(mass * r * speed**2 * (1 + ratio))
    assert result.signals["ground.torque"].peak == 0


def test_it_is_the_sum_of_the_reactions_at_the_ground():
    parts = {
        "a": Body(mass=2, inertia=0.02, centre_of_mass=(0.1, 0.02), points={"p": (0, 0), "q": (0.3, 0)}),
        "b": Body(mass=1, inertia=0.01, centre_of_mass=(0.1, 0), points={"q": (0, 0)}),
    }
    elements = {
        "pin": Pin(between=("ground.p", "a.p")),
        "knee": Pin(between=("a.q", "b.q")),
        "motor": Motor(on="pin", motion={"amplitude": 1, "frequency": 2}),
        "inner": Motor(on="knee", curve=[(-9, 1), (9, -1)], inertia=1e-3, ratio=3),
    }
    result = Mechanism(gravity=(2, -9), ground={"points": {"p": (0.5, 0.2)}}, parts=parts, elements=elements).run()
    fx, fy = -result["pin.fx"], -result["pin.fy"]
    for name, expected in zip(NAMES, (fx, fy, 0.5 * fy - 0.2 * fx - result["motor.torque"]), strict=True):
        assert result[name] == approx(expected, abs=1e-8)


def test_the_mean_holds_the_impulses_of_a_bouncing_ball():
    """It falls for 0.5 s, so 4 s are whole bounces."""
    ball = Mechanism(
        gravity=(-10, -3),
        parts={"ball": Mass(mass=2, position=1.25)},
        elements={"floor": Contact(between=("ground", "ball"), restitution=1)},
    )
    result = ball.run(duration=4)
    assert result.signals["ground.fx"].peak < 1e-12
    assert [result.signals[name].mean for name in NAMES] == approx([-20, -6, -6 * 1.25 * 2 / 3])


@pytest.mark.parametrize("ratio", [4, -4])
def test_a_motors_own_gearbox_is_like_a_rotor_and_a_gear(ratio):
    curve, wheel = [(0, 2), (50, 0)], {"wheel": Rotor(inertia=0.1)}
    geared = Motor(between=("ground", "wheel"), curve=curve, ratio=ratio, inertia=0.01)
    apart = {"m": Motor(between=("ground", "rotor"), curve=curve), "g": Gear(between=("rotor", "wheel"), ratio=ratio)}
    for parts, elements in ((wheel, {"m": geared}), (wheel | {"rotor": Rotor(inertia=0.01)}, apart)):
        result = Mechanism(parts=parts, elements=elements).run(duration=0.1)
        assert result["ground.torque"][0] == approx(-(0.1 + 0.01 * ratio) * 2 * ratio / (0.1 + 0.01 * ratio**2))


def test_a_rod_gives_the_force_at_its_end():
    parts = {"rod": sim.Rod(length=1, diameter=0.02, velocity=-1, modes=6)}
    result = Mechanism(parts=parts, elements={"pad": Spring(between=("ground", "rod.back"), stiffness=1e7)}).run(
        duration=1e-3
    )
    assert result["ground.fx"] == approx(-result["pad.force"], abs=1e-6)


def test_a_load_that_is_only_rounding_costs_no_steps():
    parts = {"a": Mass(mass=1.3, velocity=1), "b": Mass(mass=0.7)}
    free = Mechanism(parts=parts, elements={"spring": Spring(between=("a", "b"), stiffness=900)})
    result = free.run(duration=2)
    others = free.run(duration=2, signals=[name for name in result.signals if name not in NAMES])
    assert result.signals["ground.fx"].peak < 1e-13
    assert result.solver.steps <= 1.05 * others.solver.steps


def test_a_weight_that_travels_on_still_has_a_steady_cycle():
    elements = {
        "push": Force(between=("ground", "m"), value={"mean": 6, "amplitude": 2, "frequency": 2}),
        "drag": Spring(between=("ground", "m"), damping=12),
    }
    sled = Mechanism(gravity=(0, -10), parts={"m": Mass(mass=1)}, elements=elements)
    torque = sim.steady(sled).result.signals["ground.torque"]
    assert torque.max - torque.min == approx(10 * 0.5 / 2)


def test_it_comes_last_and_formulas_read_it():
    assert list(sim.load_scenario("spring-drill").model.run(duration=0.1).signals)[-3:] == NAMES
    parts, push = {"m": Mass(mass=2)}, Force(between=("ground", "m"), value=5)
    result = Mechanism(parts=parts, elements={"push": push}, signals={"rest": "=ground.fx + push.force"}).run()
    assert (result.signals["ground.fx"].mean, result.signals["rest"].peak) == approx((-5, 0))
    assert list(result.signals)[-3:] == NAMES
    with pytest.raises(sim.InputError, match="a force cannot depend on a force"):
        Mechanism(parts=parts, elements={"push": Force(between=("ground", "m"), value="=ground.fx")}).run()
