"""Real motors on both drills: start-up, ripple and stall."""

import math
from functools import cache

import numpy as np
import pytest
from pytest import approx

from models import CatchDrill, SpringDrill
from sim import InputError, load_scenario

BOTH = pytest.mark.parametrize("name", ["catch-drill-motor", "spring-drill-motor"])


@cache
def run(name, **changes):
    return load_scenario(name).with_values(changes).run()


def crank_inertia(name):
    motor = load_scenario(name).model.motor
    return motor.inertia * motor.ratio**2


@BOTH
def test_it_sets_off_under_its_starting_torque(name):
    motor = load_scenario(name).model.motor
    torque = motor.ratio * motor.induction.starting_ratio * motor.induction.power / motor.induction.rated_speed
    result = run(name, measure_from=0.0, duration=0.002)
    assert result.signals["motor.speed"].final == approx(torque / crank_inertia(name) * 0.002, rel=0.01)
    assert result.metrics["motor_state"] == "starting"


@BOTH
def test_it_settles_at_the_slip_that_its_load_asks_for(name):
    motor, metrics = load_scenario(name).model.motor, run(name).metrics
    plate = motor.induction
    slip = 1 - metrics["mean_speed"] * motor.ratio / plate.synchronous_speed
    load = run(name).cycles["motor.torque.mean"][-1] / motor.ratio / (plate.power / plate.rated_speed)
    assert (metrics["motor_state"], metrics["regime"]) == ("running", "one blow a turn")
    assert slip == approx(load * (1 - plate.rated_speed / plate.synchronous_speed), rel=0.05)  # nearly linear
    assert metrics["blow_rate"] == approx(metrics["mean_speed"] / math.tau, rel=1e-4)
    assert 0.1 < metrics["start_up_time"] < 0.6


@BOTH
def test_a_motor_that_is_gaining_speed_has_no_ripple_yet(name):
    result = run(name, measure_from=0.0, duration=0.25)
    assert len(result.cycles["end"]) > 0
    assert result.metrics["motor_state"] == "starting"
    assert math.isnan(result.metrics["speed_ripple"])


@pytest.mark.parametrize(("name", "ideal"), [("catch-drill-motor", CatchDrill), ("spring-drill-motor", SpringDrill)])
def test_the_ripple_is_that_of_the_flywheel_formula(name, ideal):
    metrics = run(name).metrics
    speed = metrics["mean_speed"]
    held = ideal(speed=speed).run(duration=1.0, sample_rate=2e5)
    power = held["motor.power"][held.time > 1 - math.tau / speed]
    swing = np.ptp(np.cumsum(power - power.mean())) / 2e5
    assert metrics["speed_ripple"] == approx(swing / (crank_inertia(name) * speed**2), rel=0.05)
    assert metrics["speed_ripple"] < 0.03


def test_the_catch_gives_the_same_blow_and_asks_the_same_torque_of_a_real_motor():
    real, ideal = run("catch-drill-motor").metrics, run("catch-drill").metrics
    assert real["impact_speed"] == approx(ideal["impact_speed"], rel=1e-3)
    assert real["cocking_torque"] == approx(ideal["cocking_torque"], rel=0.02)
    assert real["peak_torque"] < real["cocking_torque"] / 2  # the rotor's inertia gives the rest


@pytest.mark.parametrize(
    ("name", "power"), [("catch-drill-motor", 200), ("catch-drill-motor", 370), ("spring-drill-motor", 20)]
)
def test_a_weak_motor_stalls(name, power):
    result = run(name, **{"motor.induction.power": power})
    assert (result.metrics["motor_state"], result.metrics["regime"]) == ("stalled", "idle")
    assert result["motor.speed"].min() < 0
    assert "stalled" in result.warnings[0]


def on_a_universal_motor(drill):
    """Its rated point is what the drill takes at 1500 rpm."""
    power = drill().run(duration=0.5, measure_from=0.3).metrics["mean_power"]
    plate = {"power": power, "rated_speed": "15000 rpm", "no_load_speed": "25000 rpm"}
    return drill(motor={"universal": plate, "inertia": 3e-4, "ratio": 10}).run(duration=6, measure_from=5.8)


def test_a_universal_motor_brings_the_catch_drill_to_its_rated_point():
    assert on_a_universal_motor(CatchDrill).metrics["mean_speed"] == approx(50 * math.pi, rel=0.01)


def test_a_universal_motor_is_held_below_it_where_the_spring_drill_takes_more_power():
    metrics = on_a_universal_motor(SpringDrill).metrics
    speed = metrics["mean_speed"]
    rated, asked = (
        SpringDrill(speed=w).run(duration=2, measure_from=1).metrics["mean_power"] for w in (50 * math.pi, speed)
    )
    share = speed / (50 * math.pi)
    given = rated * share * 5 * (1 - 0.6 * share) / (1 + share)  # the hyperbola through the nameplate's points
    assert share < 0.9
    assert metrics["mean_power"] == approx(given, rel=0.02)
    assert asked > given


def test_a_real_motor_takes_no_ramp():
    with pytest.raises(InputError, match="by itself"):
        load_scenario("catch-drill-motor").with_values({"ramp_time": 0.1})
