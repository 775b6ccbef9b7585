"""Stribeck's friction and the damping of Hunt and Crossley, against quadratures and closed forms."""

from math import exp, log

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq

import sim
from sim import Body, Contact, Force, Friction, Mass, Mechanism, Motor, Slider, Spring

HELD = ("ground", "m")
DRY = {"static": 5, "kinetic": 3, "stribeck_speed": 0.2}


def resistance(speed):
    return 3 + 2 * exp(-((speed / 0.2) ** 2))


def block(velocity=None, gravity=0, **elements):
    return Mechanism(gravity=(gravity, 0), parts={"m": Mass(mass=2, velocity=velocity)}, elements=elements)


@pytest.mark.parametrize("way", [1, -1])
def test_a_block_coasts_to_rest_along_the_stribeck_curve(way):
    result = block(way, dry=Friction(between=HELD, **DRY)).run(duration=1)
    assert result.events_of("dry", "stick")["time"] == approx([quad(lambda v: 2 / resistance(v), 0, 1)[0]])
    assert result.signals["m.position"].final == approx(way * quad(lambda v: 2 * v / resistance(v), 0, 1)[0])
    assert result.energy.losses["dry"] == approx(1)


def test_coefficients_on_a_slider_follow_it_too():
    elements = {
        "guide": Slider(between=("ground", "b.p")),
        "dry": Friction(on="guide", static=0.5, kinetic=0.3, stribeck_speed="200 mm/s"),
        "motor": Motor(on="guide", speed=1, ramp_time=1),
    }
    result = Mechanism(gravity=(0, -10), parts={"b": Body(mass=1, points={"p": (0, 0)})}, elements=elements).run()
    assert result["dry.force"][1:] == approx(-np.vectorize(resistance)(result["guide.velocity"][1:]))


def test_stribeck_friction_in_a_running_start_and_a_steady_cycle():
    parts = {"feed": Mass(mass=0), "m": Mass(mass=2)}
    elements = {
        "motor": Motor(between=("ground", "feed"), speed=0.1),
        "spring": Spring(between=("feed", "m"), stiffness=200, damping=30),
        "dry": Friction(between=HELD, **DRY),
    }
    result = Mechanism(parts=parts, elements=elements).run(start="running")
    assert result["spring.force"] == approx(resistance(0.1)) and result["m.velocity"] == approx(0.1)
    shaken = block(
        shaker=Force(between=HELD, value={"amplitude": 9, "frequency": 2}),
        spring=Spring(between=HELD, stiffness=100, damping=5),
        dry=Friction(between=HELD, **DRY),
    )
    late = shaken.run(duration=20, measure_from=19)
    assert sim.steady(shaken).result.signals["m.velocity"].rms == approx(late.signals["m.velocity"].rms, rel=1e-5)


@pytest.mark.parametrize("exponent", [1, 1.5])
@pytest.mark.parametrize("alpha", [0.01, 0.3, 3])
def test_the_rebound_depends_on_hysteresis_times_speed_alone(alpha, exponent):
    """Separating the variables gives α v - ln(1 + α v) equal at both ends."""
    floor = Contact(between=HELD, gap=0.01, stiffness=1e6, exponent=exponent, hysteresis=alpha)
    result = block(-2, floor=floor).run(duration=1)
    level = 2 * alpha - log(1 + 2 * alpha)
    rebound = brentq(lambda x: -x - log(1 - x) - level, 1e-9, 1 - 1e-12) / alpha
    assert result.signals["m.velocity"].final == approx(rebound)
    assert result.energy.losses["floor"] == approx(4 - rebound**2, rel=1e-5)
    assert list(result.events["kind"]) == ["touch", "release"]


@pytest.mark.parametrize("damping", [0, 20])
def test_it_lets_go_when_it_is_drawn_out_faster_than_it_springs_back(damping):
    floor = Contact(between=HELD, gap=-0.01, stiffness=1e4, hysteresis=2, damping=damping)
    result = block(floor=floor, motor=Motor(between=HELD, motion={"amplitude": 0.008, "frequency": 20})).run()
    depth, rate = 0.01 - result["m.position"], -result["m.velocity"]
    assert result["floor.force"] == approx(np.maximum(1e4 * depth * (1 + 2 * rate) + damping * rate, 0), abs=1e-3)
    assert result.signals["floor.force"].min == 0
    assert abs(result.energy.residual) < 1e-7 * result.energy.input


def test_a_ball_comes_to_rest_where_equilibrium_puts_it():
    ball = block(-1, -10, floor=Contact(between=HELD, stiffness=1e7, exponent=1.5, hysteresis=5))
    for result in (ball.run(duration=1), ball.run(duration=0.01, start="equilibrium")):
        assert result.signals["m.position"].final == approx(-((20 / 1e7) ** (2 / 3)))


def test_keys_that_would_do_nothing_are_refused():
    with pytest.raises(sim.InputError, match=r"hysteresis.*only with `stiffness`"):
        Contact(between=HELD, restitution=0.5, hysteresis=0.1)
    with pytest.raises(sim.InputError, match=r"stribeck_speed.*`static` and `kinetic`"):
        Friction(between=HELD, static=5, stribeck_speed=0.1)


def test_both_act_between_outlines_as_on_a_line():
    """A disc is thrown on a floor, which is an outline or a line. The frame takes what the floor does."""
    ground = {"points": {"line": (0, 0)}, "outlines": {"slab": {"polygon": [(-1, -0.1), (1, -0.1), (1, 0), (-1, 0)]}}}
    shape = {"points": {"hub": (0, 0)}, "outlines": {"rim": {"circle": 0.05}}}
    disc = Body(mass=1, inertia=1e-3, origin=(0, 0.06), velocity=(1, -1), **shape)
    law = {"stiffness": 1e7, "exponent": 1.5, "hysteresis": 0.4}
    dry = Friction(on="floor", static=0.15, kinetic=0.1, stribeck_speed=0.8)
    outlines, line = (
        Mechanism(ground=ground, parts={"disc": disc}, elements={"floor": floor, "dry": dry}).run(duration=0.05)
        for floor in (
            Contact(between=("ground.slab", "disc.rim"), **law),
            Contact(between=("ground.line", "disc.hub"), normal=(0, 1), radii=(0, 0.05), **law),
        )
    )
    for name in ("disc.vx", "disc.vy", "disc.speed"):
        assert outlines.signals[name].final == approx(line.signals[name].final, rel=1e-5)
    assert outlines["ground.fy"] == approx(-outlines["floor.fy"], abs=1e-6)
