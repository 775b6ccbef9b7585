"""An impact's impulse passes through the friction of joints, and through a coupling's efficiency."""

from math import cos, radians, sin

import pytest
from pytest import approx

from sim import Body, Contact, Force, Friction, Gear, Mechanism, Motor, Pin, Rotor, Slider


def struck_bolt(degrees, grip, **law):
    """A hammer of the bolt's mass strikes it at 5 m/s, so far off the normal of its guide."""
    x, y = sin(radians(degrees)), -cos(radians(degrees))
    parts = {
        "bolt": Body(mass=1, points={"c": (0, 0)}),
        "hammer": Body(mass=1, points={"c": (0, 0)}, origin=(-1e-3 * x, -1e-3 * y), velocity=(5 * x, 5 * y)),
    }
    elements = {
        "guide": Slider(between=("ground", "bolt.c")),
        "rub": Friction(on="guide", **grip),
        "blow": Contact(between=("bolt.c", "hammer.c"), normal=(-x, -y), **law),
    }
    return Mechanism(parts=parts, elements=elements).run(duration=1e-3)


@pytest.mark.parametrize("restitution", [0, 0.5, 1])
@pytest.mark.parametrize(("degrees", "grip"), [(10, {"kinetic": 0.3}), (-10, {"static": 0.3, "kinetic": 0.1})])
def test_a_blow_does_not_move_a_slider_that_locks(degrees, grip, restitution):
    result = struck_bolt(degrees, grip, restitution=restitution)
    assert result.signals["bolt.x"].peak < 1e-15
    assert result.events_of("blow", "touch")["impulse"] == approx([5 * (1 + restitution)])
    assert result.signals["rub.force"].mean * 1e-3 == approx(-5 * (1 + restitution) * sin(radians(degrees)))


@pytest.mark.parametrize("law", [{"restitution": 1}, {"stiffness": 1e10}])
@pytest.mark.parametrize("side", [1, -1])
def test_a_blow_on_a_slider_that_slips_loses_to_its_kinetic_friction(side, law):
    drive = sin(radians(40)) - 0.2 * cos(radians(40))
    impulse = 2 * 5 / (1 + drive * sin(radians(40)))
    result = struck_bolt(side * 40, {"static": 0.3, "kinetic": 0.2}, **law)
    assert result.signals["bolt.vx"].final == approx(side * impulse * drive, rel=1e-6)
    assert result.energy.losses["rub"] == approx(0.2 * impulse * cos(radians(40)) * impulse * drive / 2, rel=1e-6)
    assert abs(result.energy.residual) < 1e-6


@pytest.mark.parametrize("law", [{"restitution": 1}, {"stiffness": 1e12}])
@pytest.mark.parametrize("lever", [0.002, 0.05])
def test_a_blow_inside_the_friction_circle_of_a_pin_does_not_turn_it(lever, law):
    parts = {
        "wheel": Body(mass=2, inertia=0.01, points={"hub": (0, 0), "lug": (lever, 0)}),
        "hammer": Body(mass=1, points={"c": (0, 0)}, origin=(lever, -1e-4), velocity=(0, 1)),
    }
    elements = {
        "axle": Pin(between=("ground.o", "wheel.hub")),
        "rub": Friction(on="axle", kinetic=0.3, radius=0.01),
        "blow": Contact(between=("wheel.lug", "hammer.c"), normal=(0, -1), **law),
    }
    result = Mechanism(ground={"points": {"o": (0, 0)}}, parts=parts, elements=elements).run(duration=2e-4)
    arm = max(lever - 0.003, 0)
    assert result.signals["wheel.speed"].final == approx(2 / (1 + arm * lever / 0.01) * arm / 0.01, rel=1e-4, abs=1e-12)


@pytest.mark.parametrize("law", [{"restitution": 1}, {"stiffness": 1e9}])
def test_a_blow_through_a_lossy_gear_loses_its_share(law):
    parts = {"hammer": Rotor(inertia=1, angle=-1e-3, speed=10), "input": Rotor(inertia=0), "output": Rotor(inertia=4)}
    elements = {
        "blow": Contact(between=("hammer", "input"), **law),
        "gear": Gear(between=("input", "output"), ratio=2, efficiency=0.8),
    }
    result = Mechanism(parts=parts, elements=elements).run(duration=1e-3)
    impulse = 2 * 10 / (1 + 0.8)
    assert result.signals["output.speed"].final == approx(0.8 * 2 * impulse / 4, rel=1e-6)
    assert result.energy.losses["gear"] == approx(0.2 / 0.8 * 2 * (0.4 * impulse) ** 2, rel=1e-6)
    assert result.signals["gear.input_torque"].mean * 1e-3 == approx(impulse, rel=1e-6)
    assert result.signals["gear.loss"].mean * 1e-3 == approx(result.energy.losses["gear"], rel=1e-6)


@pytest.mark.parametrize(
    ("rows", "momenta"),
    [([(0, 0), (1, 3), (2, 3)], [3 / 0.8, -3 * 0.8]), ([(0, 0), (1, 3), (2, 2)], [3 / 0.8, -3 * 0.8 - 1 / 0.8])],
    ids=["stops", "reverses"],
)
def test_a_motor_that_jumps_in_speed_drives_a_lossy_gear_and_is_driven_by_it(rows, momenta):
    elements = {
        "motor": Motor(between=("ground", "input"), motion={"over_time": rows, "smooth": False}),
        "gear": Gear(between=("input", "output"), ratio=1, efficiency=0.8),
    }
    result = Mechanism(parts={"input": Rotor(inertia=0), "output": Rotor(inertia=1)}, elements=elements).run(
        duration=1.5
    )
    assert result.events_of("motor", "impact")["impulse"] == approx(momenta)
    assert result.energy.losses["gear"] > 0
    assert abs(result.energy.residual) < 1e-9


def trammel(friction, **start):
    """Painlevé and Klein's rod between two parallel guides, one of them rough."""
    parts = {
        "low": Body(mass=1, points={"c": (0, 0)}, **start),
        "high": Body(mass=1, points={"c": (0, 0)}, origin=(0.6, 0.8)),
        "rod": Body(mass=0, points={"a": (0, 0), "b": (0.6, 0.8)}),
    }
    elements = {
        "low_guide": Slider(between=("ground.o", "low.c")),
        "high_guide": Slider(between=("ground.up", "high.c")),
        "foot": Pin(between=("low.c", "rod.a")),
        "head": Pin(between=("high.c", "rod.b")),
        "rub": Friction(on="low_guide", kinetic=friction),
    }
    return Mechanism(gravity=(-1, 0), ground={"points": {"o": (0, 0), "up": (0, 0.8)}}, parts=parts, elements=elements)


def test_a_guide_that_wedges_as_it_slides_jams():
    sliding = trammel(2, velocity=(1, 0))
    pull = Force(on="low_guide", value=-5)
    result = sliding.replace(elements=sliding.elements | {"push": pull}).run(duration=0.01)
    assert result.events_of("rub", "jam")["impulse"] == approx([-2])
    assert result.energy.losses["rub"] == approx(1, rel=1e-3)
    assert "rub: It jams" in result.warnings[0]
