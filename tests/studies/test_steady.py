"""Steady cycles against closed forms, published values, and the decay seen in long runs."""

import json
from math import asin, exp, hypot, pi, sin, sqrt, tau

import numpy as np
import pytest
from scipy.special import ellipk

import sim
from models import SpringDrill
from sim import Body, Contact, CrankSlider, Force, Friction, Gear, Mass, Mechanism, Motor, Pin, Rotor, Spring
from tests.command_line import BALL, cyclodyn

BLOCK, SHAFT = ("ground", "block"), ("ground", "shaft")


def shaken(damping=4.0, push=None, **more):
    """1 kg on 400 N/m, under 10 N at 5 Hz."""
    elements = {
        "spring": Spring(between=BLOCK, stiffness=400.0, damping=damping),
        "push": Force(between=BLOCK, value=push or sim.Harmonic(amplitude=10.0, frequency=5.0)),
    }
    return Mechanism(parts={"block": Mass(mass=1.0)}, elements=elements | more)


def bouncing(swing):
    """A ball with restitution 0.5 on a 10 Hz table, dropped to land about once a period."""
    motion = sim.Oscillation(amplitude=swing, frequency=10.0)
    return Mechanism(
        gravity=(-9.81, 0.0),
        parts={"table": Mass(mass=1.0), "ball": Mass(mass=0.1, position=0.004, velocity=0.45)},
        elements={
            "shaker": Motor(between=("ground", "table"), motion=motion),
            "hit": Contact(between=("table", "ball"), restitution=0.5),
        },
    )


def bouncing_multipliers(swing, e=0.5, g=9.81, w=tau * 10):
    """Of the exact impact map, whose ball lands at g T / 2 on a table rising at (1 - e) / (1 + e) of that."""
    rising = g * 0.05 * (1 - e) / (1 + e)
    slowing = w * sqrt((swing * w) ** 2 - rising**2)
    return np.roots([1, -(1 + e * e - (1 + e) ** 2 * slowing / g), e * e])


def assert_same_roots(found, expected, tolerance=1e-5):
    """By their polynomials, which stay well conditioned where two roots meet."""
    assert np.poly(found) == pytest.approx(np.poly(expected), abs=tolerance)


def test_the_study_has_its_published_steady_blow():
    cycle = sim.steady("spring-drill")
    assert cycle.metrics["impact_speed"] == pytest.approx(4.76221596, abs=1e-8)
    assert (cycle.turns, cycle.stable, cycle.reached, cycle.idle) == (1, True, True, False)
    result = cycle.result
    assert result.window == pytest.approx((0, 0.04)) and result.time[[0, -1]] == pytest.approx([0, 0.04])
    assert list(result.events["kind"]) == ["touch", "release"] and len(result.cycles["start"]) == 1
    assert result["striker.position"][0] == pytest.approx(result["striker.position"][-1], abs=1e-9)
    assert result.energy.input == pytest.approx(result.energy.dissipated, rel=1e-8)


@pytest.mark.parametrize(
    ("name", "turns", "speed", "restitution"),
    [
        ("resonant", 1, 4.9348022, 0.5),
        ("detuned", 1, 3.8430322, 0.4),
        ("every-second-turn", 2, 0.6283185, 0.5),
    ],
)
def test_rigid_rock_cycles(name, turns, speed, restitution):
    cycle = sim.steady(sim.load_scenario(f"rigid-rock-{name}", {"duration": "0.05 s", "measure_from": 0}))
    assert cycle.metrics["impact_speed"] == pytest.approx(speed, abs=1e-7)
    assert cycle.turns == turns and cycle.stable
    assert np.prod(cycle.multipliers) == pytest.approx(restitution**2, abs=1e-5)


@pytest.mark.parametrize(
    "name", ["spring-drill", "rigid-rock-resonant", "rigid-rock-detuned", "rigid-rock-every-second-turn"]
)
def test_multipliers_match_the_decay_of_a_long_run(name):
    """Near the cycle, the errors of the blows obey the recurrence whose roots are the multipliers."""
    scenario = sim.load_scenario(name, {"duration": "8 s", "tolerance": 1e-12})
    cycle, speeds = sim.steady(name), scenario.run().events_of("rock", "touch")["speed"]
    errors = speeds / speeds[-1] - 1
    errors = errors[np.flatnonzero(abs(errors) > 1e-4)[-1] + 1 :][:8]
    predicted = np.convolve(errors, np.poly(cycle.multipliers).real, "valid")
    assert abs(predicted).max() < 2e-3 * abs(errors).max()


def test_idle_drill_is_idle_and_only_neutral():
    cycle = sim.steady("rigid-rock-idle")
    assert cycle.idle and cycle.stability == "neutral" and not cycle.reached
    assert cycle.metrics["stroke"] == pytest.approx(0.03 * 0.52**2 / (1 - 0.52**2), rel=1e-7)
    assert "idles" in cycle.verdict and "neutrally" in cycle.verdict


@pytest.mark.parametrize("damping", [4.0, 0.01])
def test_linear_oscillator_however_slowly_it_settles(damping):
    cycle, w = sim.steady(shaken(damping)), tau * 5
    assert cycle.result.signals["block.position"].max == pytest.approx(10 / hypot(400 - w * w, damping * w))
    assert_same_roots(cycle.multipliers, np.exp(0.2 * np.roots([1, damping, 400])))
    assert cycle.stable and cycle.reached == (damping > 1)


@pytest.mark.parametrize(("swing", "stability"), [(0.003, "stable"), (0.0042, "unstable")])
def test_bouncing_ball_before_and_after_its_period_doubles(swing, stability):
    cycle = sim.steady(bouncing(swing), turns=1)
    assert cycle.stability == stability
    assert_same_roots(cycle.multipliers, bouncing_multipliers(swing))


def test_the_doubled_cycle_is_preferred_to_the_unstable_one():
    cycle = sim.steady(bouncing(0.0039))
    assert abs(bouncing_multipliers(0.0039)).max() > 1
    assert cycle.turns == 2 and cycle.stable


def test_asking_for_a_multiple_gives_the_true_period():
    cycle = sim.steady(SpringDrill(), turns=2)
    assert cycle.turns == 1 and "shorter" in cycle.result.warnings[0]


def test_real_motor_finds_its_own_period():
    cycle = sim.steady("spring-drill-motor")
    long = sim.load_scenario("spring-drill-motor", {"duration": "6 s", "measure_from": "5.8 s"}).run()
    assert cycle.period == pytest.approx(long.cycles["end"][-1] - long.cycles["start"][-1], rel=1e-7)
    assert cycle.metrics["impact_speed"] == pytest.approx(long.metrics["impact_speed"], rel=1e-6)
    assert len(cycle.multipliers) == 3 and cycle.margin > 0.1


def test_flywheel_on_a_sloping_torque_curve():
    elements = {
        "motor": Motor(between=SHAFT, curve=((0.0, 10.0), (100.0, 0.0))),
        "load": Force(between=SHAFT, value=-2.0),
    }
    cycle = sim.steady(Mechanism(parts={"shaft": Rotor(inertia=0.05)}, elements=elements))
    assert cycle.period == pytest.approx(tau / 80)
    assert_same_roots(cycle.multipliers, [exp(-0.1 / 0.05 * tau / 80)])


def test_a_wheel_that_advances_behind_a_ramp_a_gear_and_a_shaft():
    parts = {"shaft": Rotor(inertia=0.0), "gear": Rotor(inertia=0.0), "wheel": Rotor(inertia=0.1)}
    elements = {
        "motor": Motor(between=SHAFT, speed=20.0, ramp_time=30.0),
        "mesh": Gear(between=("shaft", "gear"), ratio=2.7),
        "twist": Spring(between=("gear", "wheel"), stiffness=50.0, damping=0.2),
        "load": Force(between=("ground", "wheel"), value=-3.0),
    }
    cycle = sim.steady(Mechanism(parts=parts, elements=elements))
    assert cycle.result.signals["motor.torque"].mean == pytest.approx(3 / 2.7)
    assert_same_roots(cycle.multipliers, np.exp(tau / 20 * np.roots([0.1, 0.2, 50])))


def test_nothing_free_repeats_with_its_slowest_shaft():
    parts = {"shaft": Rotor(inertia=0.0), "crank": Rotor(inertia=0.1), "block": Mass(mass=1.0)}
    elements = {
        "motor": Motor(between=SHAFT, speed=30.0),
        "mesh": Gear(between=("shaft", "crank"), teeth=(20, 60)),
        "rod": CrankSlider(between=("crank", "block"), crank_radius=0.1, rod_length=0.3),
    }
    cycle = sim.steady(Mechanism(parts=parts, elements=elements))
    assert (cycle.turns, len(cycle.multipliers), cycle.stable) == (3, 0, True)


def pendulum(angle, **elements):
    bob = Body(mass=1.0, centre_of_mass=(0.0, -1.0), points={"top": (0.0, 0.0)}, angle=angle)
    return Mechanism(
        gravity=(0.0, -9.81),
        ground=sim.Ground(points={"hook": (0.0, 0.0)}),
        parts={"bob": bob},
        elements={"pivot": Pin(between=("ground.hook", "bob.top"))} | elements,
    )


def test_a_linkage_has_two_multipliers_for_each_freedom():
    push = Force(on="pivot", value=sim.Harmonic(amplitude=1e-3, frequency=1.0))
    cycle = sim.steady(pendulum(0.0, push=push, drag=Spring(on="pivot", stiffness=1.0, damping=0.5)))
    assert_same_roots(cycle.multipliers, np.exp(np.roots([1, 0.5, 10.81])))


def test_a_free_pendulum_keeps_its_swing_and_is_neutral():
    cycle = sim.steady(pendulum(2.0))
    assert cycle.period == pytest.approx(4 * ellipk(sin(1.0) ** 2) / sqrt(9.81), rel=1e-6)
    assert (cycle.turns, cycle.stability) == (None, "neutral")


def test_stick_slip_on_a_belt_keeps_its_own_time():
    """It sticks for 2 d / (k v), d being static less kinetic friction, and slips through most of a swing."""
    elements = {
        "drive": Motor(between=("ground", "belt"), speed=0.1),
        "spring": Spring(between=BLOCK, stiffness=100.0),
        "rub": Friction(between=("belt", "block"), static=5.0, kinetic=3.0),
    }
    parts = {"belt": Mass(mass=1.0), "block": Mass(mass=1.0, velocity=0.1)}
    cycle = sim.steady(Mechanism(parts=parts, elements=elements))
    assert cycle.period == pytest.approx(0.4 + (pi + 2 * asin(0.01 / hypot(0.01, 0.02))) / 10)
    assert cycle.stable and cycle.margin == pytest.approx(1)


def test_a_part_that_travels_on_for_ever_is_stable():
    elements = {
        "push": Force(between=BLOCK, value=sim.Harmonic(mean=0.02, amplitude=5.0, frequency=4.0)),
        "drag": Friction(between=BLOCK, viscous=2.0),
    }
    cycle = sim.steady(Mechanism(parts={"block": Mass(mass=1.0)}, elements=elements))
    assert cycle.result.signals["block.velocity"].mean == pytest.approx(0.01)
    assert_same_roots(cycle.multipliers, [exp(-0.5)])


def test_a_stuck_block_may_rest_anywhere():
    cycle = sim.steady(shaken(brake=Friction(between=BLOCK, kinetic=50.0)))
    assert cycle.stability == "neutral" and cycle.result.signals["block.velocity"].peak < 1e-12


def test_a_ball_that_rides_its_table_is_not_idle():
    cycle = sim.steady(bouncing(0.001))
    assert cycle.stable and not cycle.idle
    assert cycle.result.signals["hit.force"].max == pytest.approx(0.1 * (9.81 + 0.001 * (tau * 10) ** 2))


def test_a_repeating_table_sets_the_period():
    cycle = sim.steady(shaken(push=sim.Table(over_time=((0, 0), (0.1, 8), (0.3, 0)), repeat=True)))
    assert cycle.period == pytest.approx(0.3)
    assert cycle.result.signals["block.position"].mean == pytest.approx(4 / 400)


def test_two_drives_share_a_period_or_have_none():
    def with_second(frequency):
        return shaken(second=Force(between=BLOCK, value=sim.Harmonic(amplitude=3.0, frequency=frequency)))

    assert sim.steady(with_second(2.0)).result.window[1] == pytest.approx(1.0)
    with pytest.raises(sim.SimulationError, match="No steady cycle of up to 4 turns"):
        sim.steady(with_second(5 * sqrt(2)), max_turns=4)


def test_drives_that_beat_have_no_cycle():
    beating = shaken(second=Force(between=BLOCK, value=sim.Harmonic(amplitude=10.0, frequency=5.0001)))
    with pytest.raises(sim.SimulationError, match=r"'second' repeats every 0\.199996 s"):
        sim.steady(beating)


def test_a_load_that_comes_once_in_many_turns_is_not_missed():
    pulse = sim.Table(over_time=((0, 0), (8, 0), (8.1, -50), (8.2, 0), (10, 0)), repeat=True)
    elements = {"motor": Motor(between=SHAFT, speed=25 * tau), "load": Force(between=SHAFT, value=pulse)}
    mechanism = Mechanism(parts={"shaft": Rotor(inertia=1.0)}, elements=elements)
    with pytest.raises(sim.SimulationError, match="--turns 250"):
        sim.steady(mechanism)
    assert sim.steady(mechanism, turns=250).result.signals["motor.torque"].max == pytest.approx(50)


def test_a_slow_cam_in_its_dwell_is_not_missed():
    spans = [
        sim.Span(type="dwell", angle=0.9 * tau),
        sim.Span(type="rise", angle=0.05 * tau, lift=0.01),
        sim.Span(type="return", angle=0.05 * tau, lift=0.01),
    ]
    parts = {"shaft": Rotor(inertia=0.0), "slow": Rotor(inertia=0.0), "block": Mass(mass=1.0)}
    elements = {
        "motor": Motor(between=SHAFT, speed=100.0),
        "mesh": Gear(between=("shaft", "slow"), ratio=200.0),
        "cam": sim.Cam(between=("slow", "block"), spans=spans),
    }
    mechanism = Mechanism(parts=parts, elements=elements)
    with pytest.raises(sim.SimulationError, match="'cam' changes a little in every turn"):
        sim.steady(mechanism, max_turns=2)
    assert sim.steady(mechanism, turns=200).result.signals["block.position"].max == pytest.approx(0.01)


def creeping(damping, stiffness, force, **more):
    spring = Spring(between=BLOCK, stiffness=stiffness, damping=damping)
    return shaken(spring=spring, lean=Force(between=BLOCK, value=force), **more)


def test_a_part_that_creeps_towards_a_stop_has_its_cycle_there():
    stop = Contact(between=BLOCK, reverse=True, gap=0.1, restitution=0.5)
    cycle = sim.steady(creeping(400.0, 0.0, 1.0, stop=stop))
    assert cycle.result.signals["block.position"].max == pytest.approx(0.1) and not cycle.idle


def test_a_part_that_creeps_on_a_weak_spring_has_its_cycle_where_the_forces_balance():
    cycle = sim.steady(creeping(4.0, 0.001, 0.001))
    assert cycle.result.signals["block.position"].mean == pytest.approx(1, rel=1e-3)
    assert cycle.margin == pytest.approx(0.001 / 4 * 0.2, rel=0.05)


def test_a_swing_that_dies_away_slowly_is_no_cycle():
    spring = Spring(between=BLOCK, stiffness=400.0, damping=0.001)
    with pytest.raises(sim.SimulationError, match="dying away"):
        sim.steady(Mechanism(parts={"block": Mass(mass=1.0, position=0.01)}, elements={"s": spring}), max_turns=1)


@pytest.mark.parametrize("height", [1.0, 0.001])
def test_an_elastic_ball_bounces_for_ever(height):
    floor = Contact(between=BLOCK, restitution=1.0)
    ball = Mechanism(gravity=(-9.81, 0.0), parts={"block": Mass(mass=1.0, position=height)}, elements={"f": floor})
    assert sim.steady(ball).period == pytest.approx(2 * sqrt(2 * height / 9.81))


def test_undamped_resonance_has_no_cycle():
    with pytest.raises(sim.SimulationError, match="No steady cycle"):
        sim.steady(shaken(0.0, sim.Harmonic(amplitude=10.0, frequency=20 / tau)), max_turns=2)


def test_figures_of_the_start_or_the_last_instant_are_not_set_beside_a_cycle():
    scenario = sim.load_scenario("spring-drill", {"reference.striker.position.final": "3 mm"})
    names = [check.name for check in sim.steady(scenario).result.checks]
    assert "stroke" in names and "striker.position.final" not in names


def test_the_command(tmp_path):
    found = json.loads(cyclodyn("steady", "spring-drill", "-o", tmp_path, "--json", "--no-plots").stdout)
    assert found["metrics"]["impact_speed"]["value"] == pytest.approx(4.76221596)
    assert found["stable"] and found["margin"] == pytest.approx(1 - found["multipliers"][0]["modulus"])
    assert sim.load_trace(tmp_path / "steady.h5").window[1] == pytest.approx(found["period"])
    assert "whole number" in cyclodyn("steady", "spring-drill", "--turns", 0, status=2).stderr


def test_the_command_says_when_there_is_no_cycle(tmp_path):
    (tmp_path / "ball.toml").write_text(BALL)
    outcome = cyclodyn("steady", tmp_path / "ball.toml", "-o", tmp_path / "out", status=1)
    assert "comes to rest" in outcome.stderr and not (tmp_path / "out").exists()


def test_the_figure_shows_the_multipliers():
    cycle = sim.steady(shaken())
    stem, figure = next(cycle.figures())
    assert stem == "multipliers" and figure.axes[0].lines[0].get_ydata() == pytest.approx(cycle.multipliers.imag)
