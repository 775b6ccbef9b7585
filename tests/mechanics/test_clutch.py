"""A one-way clutch, against closed forms."""

from math import pi, sqrt, tau

import pytest
from pytest import approx

import sim
from sim import Clutch, Contact, Force, Mass, Mechanism, Motor, Rotor, Spring

HELD, SHAFT, PAIR, WHEEL = ("ground", "m"), ("ground", "shaft"), ("shaft", "wheel"), ("ground", "wheel")


def freewheel(wheel=None, shaft=None, **elements):
    parts = {"shaft": Rotor(inertia=0.01, speed=shaft), "wheel": Rotor(inertia=0.03, speed=wheel)}
    return Mechanism(parts=parts, elements={"clutch": Clutch(between=PAIR), **elements})


@pytest.mark.parametrize("way", [1, -1])
def test_it_catches_a_swing_at_its_top(way):
    elements = {"spring": Spring(between=HELD, stiffness=200), "clutch": Clutch(between=HELD, reverse=way < 0)}
    result = Mechanism(parts={"m": Mass(mass=2, velocity=way)}, elements=elements).run(duration=1)
    assert list(result.events["kind"]) == ["lock"] and result.events["impulse"] == 0
    assert result.events["time"] == approx([pi / 20])
    assert (result.signals["m.position"].final, result.signals["clutch.force"].final) == approx((0.1 * way, 20 * way))
    assert abs(result.energy.residual) < 1e-7


def test_a_faster_driver_shares_its_momentum_at_once():
    result = freewheel(shaft=8).run(duration=0.1)
    assert result.signals["wheel.speed"].final == approx(2)
    assert result.events_of("clutch", "lock")["impulse"] == approx([0.06])
    assert result.signals["clutch.torque"].mean == approx(0.6)
    assert result.energy.losses["clutch"] == approx(0.32 - 0.08)


def test_a_flywheel_keeps_the_top_speed_of_its_driver():
    motor = Motor(between=SHAFT, motion={"amplitude": 0.1, "frequency": 2, "phase": -pi / 2})
    result = freewheel(motor=motor).run(duration=0.45)
    assert result.events_of("clutch", "release")["time"] == approx([0.125])
    assert result.signals["wheel.speed"].final == approx(0.1 * tau * 2)
    assert result.signals["clutch.torque"].max == approx(0.03 * 0.1 * (2 * tau) ** 2)


@pytest.mark.parametrize(("ball", "anvil", "rebound", "moves"), [(-2, 0, 1, 0), (-2, 0.5, 1.25, 0), (2, 0, 0.5, 1.5)])
def test_it_takes_part_in_an_impact(ball, anvil, rebound, moves):
    """Even while it overruns: the anvil stops, and the ball leaves with half the speed of approach."""
    parts = {"m": Mass(mass=1, velocity=anvil), "ball": Mass(mass=1, velocity=ball)}
    face = Contact(between=("m", "ball"), gap=0.1, reverse=ball > 0, restitution=0.5)
    result = Mechanism(parts=parts, elements={"clutch": Clutch(between=HELD), "face": face}).run(duration=0.2)
    finals = result.signals["ball.velocity"].final, result.signals["m.velocity"].final
    assert finals == approx((rebound, moves), abs=1e-9)
    assert abs(result.energy.residual) < 1e-9


@pytest.mark.parametrize(("gravity", "position", "force"), [(-10, 0.01, 22), (10, 0.1, 0)])
def test_equilibrium_lies_only_ahead(gravity, position, force):
    elements = {"spring": Spring(between=HELD, stiffness=200), "clutch": Clutch(between=HELD)}
    hung = Mechanism(gravity=(gravity, 0), parts={"m": Mass(mass=2, position=0.01)}, elements=elements)
    result = hung.run(duration=0.1, start="equilibrium")
    assert result["m.position"] == approx(position) and result["clutch.force"] == approx(force, abs=1e-9)


@pytest.mark.parametrize("drive", [{"speed": 10}, {"curve": [(0, 2), (20, 0)]}])
@pytest.mark.parametrize(("push", "damping"), [(0, 0.1), (3, 0.1), (-1, 0), (0, 0)])
def test_a_running_start_is_locked_or_overruns(drive, push, damping):
    loads = {"drag": Spring(between=WHEEL, damping=damping), "push": Force(between=WHEEL, value=push)}
    result = freewheel(motor=Motor(between=SHAFT, **drive), **loads).run(duration=0.1, start="running")
    idle = 10 if "speed" in drive else 20
    assert result["wheel.speed"] == approx(30 if push > 0 else 10 if push or damping else idle)
    assert not result.events["impulse"].any()


def test_the_steady_cycle_of_a_ratchet_drive():
    """A sine of force against a steady load: forwards from where it wins, until the impulses have cancelled."""
    from numpy import arcsin, cos, sin
    from scipy.optimize import brentq

    shaker = Force(between=HELD, value={"amplitude": 10, "frequency": 1 / tau, "mean": -6})
    ratchet = Mechanism(parts={"m": Mass(mass=1)}, elements={"clutch": Clutch(between=HELD), "shaker": shaker})
    begins = arcsin(0.6)
    ends = brentq(lambda t: 10 * (cos(begins) - cos(t)) - 6 * (t - begins), 2, 6)
    step = 10 * (cos(begins) * (ends - begins) - sin(ends) + sin(begins)) - 3 * (ends - begins) ** 2
    assert sim.steady(ratchet).result.signals["m.velocity"].mean == approx(step / tau)


def test_a_feed_that_ends_in_a_dwell_passes():
    elements = {
        "clutch": Clutch(between=HELD),
        "motor": Motor(between=HELD, motion="=step(time, 0.1 s, 0, 0.4 s, 1 m)"),
    }
    assert Mechanism(parts={"m": Mass(mass=1)}, elements=elements).run().signals["m.position"].final == approx(1)


def test_with_a_backstop_it_indexes_a_heavy_load_by_the_whole_stroke():
    indexer = freewheel(
        motor=Motor(between=SHAFT, motion={"amplitude": 0.5, "frequency": 5}),
        backstop=Clutch(between=WHEEL),
        load=Force(between=WHEEL, value=-100),
    )
    assert indexer.run(duration=40).signals["wheel.angle"].final == approx(200)
    assert sim.steady(indexer).result.signals["wheel.speed"].mean == approx(5)


def test_a_massless_node_makes_it_elastic():
    """The spring takes the whole blow and gives it back; then the clutch lets go."""
    parts = {"node": Mass(mass=0), "m": Mass(mass=2, velocity=-1)}
    elements = {"clutch": Clutch(between=("ground", "node")), "spring": Spring(between=("node", "m"), stiffness=200)}
    result = Mechanism(parts=parts, elements=elements).run(duration=1)
    assert result.signals["clutch.force"].max == approx(sqrt(400))
    assert result.signals["node.position"].final == approx(1 - pi / 10)


@pytest.mark.parametrize(
    "drive",
    [
        {"speed": -1},
        {"motion": {"amplitude": 1, "frequency": 1}},
        {"speed": -1, "active": "=time > 0.1 s"},
        {"speed": "=-3 m/s^2 * time"},
    ],
)
def test_a_motor_that_forces_it_backwards_ends_the_run(drive):
    elements = {"clutch": Clutch(between=HELD), "motor": Motor(between=HELD, **drive)}
    with pytest.raises(sim.SimulationError, match="'clutch' jams: a motor drives it the way in which it locks"):
        Mechanism(parts={"m": Mass(mass=1)}, elements=elements).run(duration=1)
