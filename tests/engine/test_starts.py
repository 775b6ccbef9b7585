"""Starts in equilibrium and at running speed, against closed forms."""

from math import cos, pi, radians, sin, sqrt

import pytest
from engine.linkages import DOWN, G, bar, chain, pins, slider_crank
from pytest import approx
from scipy.optimize import brentq

from sim import Body, Contact, Force, Friction, Gear, InputError, Mass, Mechanism, Motor, Rotor, Spring

HOOK = {"points": {"o": (0, 0)}}


def assert_constant(result, name, value):
    """The start is exact. After it, the errors of the steps add up."""
    assert result[name][0] == approx(value, rel=1e-8)
    assert (result.signals[name].min, result.signals[name].max) == approx((value, value), rel=1e-5)


def upright(**elements):
    joints = pins(p=("ground.o", "arm.a")) | elements
    return Mechanism(gravity=DOWN, ground=HOOK, parts={"arm": bar(1, 1, angle=pi / 2)}, elements=joints)


@pytest.mark.parametrize("stiffness", [0.5, 4, 4.9, 5])
def test_an_upright_bar_leans_over_if_its_spring_is_too_weak(stiffness):
    lean = brentq(lambda p: stiffness * p - G / 2 * sin(p), 1e-3, pi) if stiffness < G / 2 else 0
    result = upright(s=Spring(on="p", stiffness=stiffness, free_angle=pi / 2)).run(start="equilibrium")
    assert_constant(result, "arm.b.y", cos(lean))


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("law", [{"restitution": 0.5}, {"stiffness": 1e6}])
def test_an_upright_bar_falls_away_from_a_stop_that_it_touches(side, law):
    stop = Contact(on="p", gap=-side * pi / 2, reverse=side < 0, **law)
    assert_constant(upright(stop=stop).run(start="equilibrium"), "arm.angle", pi / 2 + side * pi)


def test_a_chain_that_stands_on_its_hook_comes_to_hang():
    links = chain(4)
    standing = links.replace(parts={name: part.replace(angle=pi / 2) for name, part in links.parts.items()})
    assert_constant(standing.run(duration=0.1, start="equilibrium"), "b003.b.y", -0.4)


@pytest.mark.parametrize("law", [{"restitution": 0.5}, {"stiffness": 1e9}])
def test_a_block_balanced_on_a_corner_falls_on_a_face(law):
    corners = {"a": (-1, -1), "b": (1, -1), "c": (1, 1), "d": (-1, 1)}
    block = Body(mass=1, inertia=1, origin=(0, sqrt(2)), angle=pi / 4, points=corners)
    floor = {name: Contact(between=("ground", f"block.{name}"), normal=(0, 1), **law) for name in corners}
    result = Mechanism(gravity=DOWN, parts={"block": block}, elements=floor).run(duration=0.01, start="equilibrium")
    assert_constant(result, "block.y", 1)


@pytest.mark.parametrize("stiffness", [1e4, 1e6, 1e9])
@pytest.mark.parametrize("degrees", [5, 20])
def test_a_compliant_block_stands_still_on_a_slope(stiffness, degrees):
    block = Body(mass=2, inertia=0.01, centre_of_mass=(0, 0.05), points={"back": (-0.1, 0), "front": (0.1, 0)})
    elements = {p: Contact(between=("ground", f"it.{p}"), normal=(0, 1), stiffness=stiffness) for p in block.points}
    elements |= {f"{p}_grip": Friction(on=p, static=0.6) for p in block.points}
    along, down = G * sin(radians(degrees)), G * cos(radians(degrees))
    slope = Mechanism(gravity=(along, -down), parts={"it": block}, elements=elements)
    front = slope.run(duration=0.05, start="equilibrium").signals["front.force"]
    assert front.mean == approx(down + along / 2, rel=1e-2)
    tilt = along / stiffness / 0.2  # it decides the moment of the friction, which either corner may take
    assert front.max - front.min < (1e-6 + tilt) * front.mean


def test_a_soft_spring_is_not_lost_beside_a_stiff_one():
    parts = {"a": Mass(mass=1, position=1), "b": Mass(mass=1, position=2)}
    elements = {
        "soft": Spring(between=("ground", "a"), stiffness=1, free_length=1),
        "stiff": Spring(between=("a", "b"), stiffness=1e12, free_length=1),
        "pull": Force(between=("ground", "b"), value=1e-3),
    }
    result = Mechanism(parts=parts, elements=elements).run(duration=1e-5, start="equilibrium")
    assert result["soft.stretch"][0] == approx(1e-3, rel=1e-6)


def test_what_nothing_holds_is_named():
    parts = {"a": Mass(mass=1), "b": Mass(mass=1), "idle": Mass(mass=1)}
    elements = {"s": Spring(between=("a", "b"), stiffness=1e6), "pull": Force(between=("ground", "b"), value=1)}
    with pytest.raises(InputError, match=r"nothing holds '[ab]'"):
        Mechanism(parts=parts, elements=elements).run(start="equilibrium")


SET_SPEED = Motor(between=("ground", "a"), speed=150)
SLOPING = Motor(between=("ground", "a"), curve=((0, 40), (200, 0)))
SHAFT = Spring(between=("a", "b"), stiffness=1e4)
LOAD = Force(between=("ground", "b"), value=-10)
DRAG = Friction(between=("ground", "b"), viscous=10 / 150)
BRAKE = Friction(between=("ground", "b"), static=12, kinetic=10)


def drive_line(motor, link, load, **more):
    parts = {"a": Rotor(inertia=0.1), "b": Rotor(inertia=0.3)} | more.pop("parts", {})
    return Mechanism(parts=parts, elements={"motor": motor, "link": link, "load": load} | more)


@pytest.mark.parametrize("motor", [SET_SPEED, SLOPING])
@pytest.mark.parametrize("load", [LOAD, DRAG, BRAKE])
@pytest.mark.parametrize(
    "link",
    [
        SHAFT,
        SHAFT.replace(damping=3, exponent=1.5),
        Gear(between=("a", "b"), ratio=1),
        Friction(between=("a", "b"), static=50),
        Contact(between=("a", "b"), gap=0.01, stiffness=1e5),
        Contact(between=("a", "b"), gap=0.01, restitution=0.5),
    ],
    ids=["shaft", "coupling", "gear", "clutch", "compliant play", "rigid play"],
)
def test_a_drive_line_starts_without_a_transient(motor, link, load):
    result = drive_line(motor, link, load).run(duration=0.1, start="running")
    assert_constant(result, "b.speed", 150)
    assert_constant(result, "motor.torque", 10)
    assert not result.warnings


@pytest.mark.parametrize(("link", "speed"), [({"viscous": 0.5}, 130), ({"kinetic": 4, "viscous": 0.5}, 138)])
def test_a_load_slips_behind_a_damper(link, speed):
    result = drive_line(SET_SPEED, Friction(between=("a", "b"), **link), LOAD).run(duration=0.1, start="running")
    assert_constant(result, "b.speed", speed)


@pytest.mark.parametrize("torque", [-10, 10])
def test_a_real_motor_finds_its_speed_through_lossy_gears(torque):
    motor = Motor(between=("ground", "a"), curve=((0, 40), (400, -40)))
    parts = {"pinion": Rotor(inertia=0.01), "wheel": Rotor(inertia=0.02)}
    more = {
        "gear": Gear(between=("pinion", "wheel"), ratio=4, efficiency=0.7),
        "out": Spring(between=("wheel", "b"), stiffness=3e3),
    }
    line = drive_line(motor, SHAFT.replace(between=("a", "pinion")), LOAD.replace(value=torque), parts=parts, **more)
    needed = -torque / 4 * (0.7 if torque > 0 else 1 / 0.7)
    result = line.run(duration=0.1, start="running")
    assert_constant(result, "motor.torque", needed)
    assert_constant(result, "b.speed", (200 - 5 * needed) / 4)


def test_an_induction_motor_runs_at_its_rated_speed_under_its_rated_load():
    motor = Motor(between=("ground", "a"), induction={"power": 1500, "rated_speed": 150, "synchronous_speed": 50 * pi})
    assert_constant(drive_line(motor, SHAFT, LOAD).run(duration=0.1, start="running"), "b.speed", 150)


def test_two_real_motors_on_one_shaft_share_the_load():
    second = Motor(between=("ground", "b"), curve=((0, 10), (100, 0), (200, -10)))
    result = drive_line(SLOPING, SHAFT, LOAD, second=second).run(duration=0.1, start="running")
    assert_constant(result, "a.speed", 40 / 0.3)


def test_a_motor_that_its_brake_holds_stands_still():
    result = drive_line(SLOPING, SHAFT, BRAKE.replace(static=60, kinetic=50)).run(duration=0.1, start="running")
    assert_constant(result, "link.torque", 40)


def test_a_load_that_overcomes_its_motor_has_no_running_speed():
    with pytest.raises(InputError, match=r"run\.start.*no steady speed"):
        drive_line(SLOPING, SHAFT, LOAD.replace(value=-50)).run(start="running")


def test_a_free_flywheel_keeps_its_given_speed_and_what_has_no_drive_rests():
    parts = {"wheel": Rotor(inertia=1, speed=7), "arm": bar(1, 1)}
    result = Mechanism(gravity=DOWN, ground=HOOK, parts=parts, elements=pins(p=("ground.o", "arm.a"))).run(
        start="running"
    )
    assert_constant(result, "wheel.speed", 7)
    assert_constant(result, "arm.b.y", -1)


def test_a_linkage_starts_at_speed_under_its_first_load_and_says_so():
    press = slider_crank(0.1, 0.3, (1, 1, 1), angle=pi / 2, gas=Force(on="guide", value=100))
    shaft = {"motor": SET_SPEED.replace(speed=2), "shaft": Spring(between=("a", "crank"), stiffness=1e8)}
    press = press.replace(parts=press.parts | {"a": Rotor(inertia=0, angle=pi / 2)}, elements=press.elements | shaft)
    result = press.run(duration=1e-3, start="running")
    assert (result["shaft.torque"][0], result["crank.speed"][0]) == approx((10, 2), rel=1e-6)
    assert "no steady motion" in result.warnings[0]


@pytest.mark.parametrize(
    "link", [SHAFT, Friction(between=("a", "b"), viscous=1), Friction(between=("a", "b"), static=5)]
)
def test_a_motor_at_speed_against_a_load_at_rest_is_pointed_out(link):
    line = drive_line(SET_SPEED, link, DRAG)
    (warning,) = line.run(duration=0.01, start="equilibrium").warnings
    assert "'b' at rest" in warning and '"running"' in warning and "ramp_time" in warning
    ramped = drive_line(SET_SPEED.replace(ramp_time=1), link, DRAG)
    assert not ramped.run(duration=0.01, start="equilibrium").warnings
    geared = drive_line(SET_SPEED, Gear(between=("a", "b"), ratio=2), DRAG)
    assert not geared.run(duration=0.01, start="equilibrium").warnings


class Armature(Spring):
    """A DC motor: 12 V, 2 ohm, 1 mH and 0.1 N m per ampere."""

    def declare(self, context):
        speed, current = context.rate(self.measure(context).value), context.state(0.0)
        current.rate = (12 - 2 * current.value - 0.1 * speed) / 1e-3
        context.load(speed, 0.1 * current.value)
        context.supply(0.1 * current.value * speed)
        context.signal("current", current.value, "")


def test_a_motors_current_starts_at_rest_too():
    motor = Armature(between=("ground", "a"))
    stalled = drive_line(motor, SHAFT, Spring(between=("ground", "b"), stiffness=3)).run(start="equilibrium")
    assert_constant(stalled, "motor.current", 6)
    assert_constant(stalled, "b.angle", 0.2)
    running = drive_line(motor, SHAFT, LOAD.replace(value=-0.2)).run(duration=0.1, start="running")
    assert_constant(running, "b.speed", 80)
