"""The catch drill against its reference table, a second derivation, and its formulas."""

import math
from functools import cache

import numpy as np
import pytest
from pytest import approx

from models import CatchDrill
from sim import InputError, load_scenario
from tests.models.catch_drill_peer import peer_run


@cache
def run(name="catch-drill", **changes):
    return load_scenario(name).with_values(changes).run()


def formula_verdicts(result):
    return [check.passed for check in result.checks if check.kind == "formula" and check.passed is not None]


@pytest.mark.parametrize("damping", [4000, 12000])
def test_it_strikes_once_a_turn(damping):
    result = run(rock_damping=damping)
    metrics = result.metrics
    assert metrics["regime"] == "one blow a turn"
    assert metrics["impact_speed"] == approx(6.87, rel=0.01)
    assert metrics["draw_back"] == approx(0.030, rel=0.01)
    assert metrics["cocking_torque"] == approx(24.5, rel=0.01)
    assert metrics["blow_rate"] == approx(25)
    assert math.degrees(metrics["release_angle"]) == approx(180, abs=0.1)
    assert (metrics["missed_blows"], metrics["stop_knocks"], result.warnings) == (0, 0, [])
    assert abs(result.energy.residual) < 1e-6 * result.energy.input


def test_a_hard_rock_gives_the_same_blow_and_knocks_on_the_stop():
    result = run("catch-drill-hard-rock")
    assert result.metrics["regime"] == "one blow a turn"
    assert result.metrics["impact_speed"] == approx(run().metrics["impact_speed"], rel=1e-6)
    assert result.metrics["peak_torque"] == approx(1200, abs=50)  # the reference has two digits
    assert result.metrics["stop_knocks"] == 10
    assert "on its stop" in result.warnings[0]


def test_a_harder_rock_misses_every_second_blow():
    result = run(rock_damping=1000, duration=0.54)
    assert result.metrics["regime"] == "one blow every 2 turns"
    assert result.metrics["blow_rate"] == approx(12.5)
    assert result.metrics["missed_blows"] == 3
    assert result.metrics["impact_speed"] == approx(6.87, rel=0.01)
    assert result.events_of("rock", "touch", since=0.3)["speed"].size > 20  # taps, which are no blows


def test_it_idles_with_the_tool_unloaded():
    result = run("catch-drill-idle")
    assert result.metrics["regime"] == "idle"
    assert result.metrics["impact_energy"] == 0
    assert result.signals["hinge.angle"].max < 0
    assert formula_verdicts(result) == []
    assert "past the zero line" in result.warnings[0]


def test_it_needs_overtravel_to_latch():
    assert run(gap=0.0).metrics["regime"] == "idle"


def test_the_default_drill_is_the_bundled_one():
    assert dict(load_scenario("catch-drill").model) == approx(dict(CatchDrill()))


@pytest.mark.parametrize("damping", [1000, 5000])
def test_the_motion_is_that_of_a_second_derivation(damping):
    drill = CatchDrill(rock_damping=damping, ramp_time=0)
    times, positions = peer_run(drill, 0.09)
    result = drill.run(duration=0.09, sample_rate=1e6)
    assert np.ptp(positions) > 0.03
    assert np.interp(times, result.time, result["striker.position"]) == approx(positions, abs=1e-6)


@pytest.mark.parametrize("damping", [1000, 1500, 3000, 5000, 8000])
def test_missed_blows_are_the_turns_with_no_fast_flight(damping):
    result = run(rock_damping=damping, duration=0.69)
    measured = result.cycles["start"] > 0.299
    slow = np.sum(result.cycles["striker.velocity.max"][measured] < 6.5)
    unfinished = result["striker.position"][result.time > 0.66].min() > -0.029
    assert result.metrics["missed_blows"] == slow + unfinished


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"spring_mass": 0.3, "tilt": math.pi / 2},
        {"barrel_friction": 40.0},
        {"link_length": 0.0225},
        {"speed": 60.0},
    ],
)
def test_the_exact_formulas_hold_with_each_option(options):
    assert formula_verdicts(CatchDrill(**options).run(measure_from=0.25)) == [True] * 5


def test_the_feed_force_is_what_pushes_the_housing_back():
    signals = run().signals
    assert run().metrics["feed_force"] == approx(signals["spring.force"].mean + signals["bearing.fx"].mean, rel=1e-6)
    assert run(measure_from=0.29).metrics["feed_force"] == approx(run().metrics["feed_force"], rel=1e-6)


def test_the_sample_rate_changes_no_metric():
    assert run(sample_rate=25.0).metrics == run().metrics


def test_knocks_late_in_a_run_do_not_stop_it():
    assert run(rock_damping=1000, duration=2.0, tolerance=1e-11).metrics["regime"] == "one blow every 2 turns"


def test_every_figure_is_drawn():
    figures = dict(CatchDrill().figures(run()))
    assert {"stroke", "velocity", "force", "torque", "torque_angle", "phase", "catch"} <= figures.keys()
    assert figures["catch"].axes[0].get_xlim() == approx((0, math.tau), abs=1e-3)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("link_length", "15 mm"),
        ("link_length", "60 mm"),
        ("rod_length", "10 mm"),
        ("gap", "30 mm"),
        ("gap", "-31 mm"),
    ],
)
def test_a_linkage_that_cannot_work_is_refused(key, value):
    with pytest.raises(InputError) as refusal:
        CatchDrill(**{key: value})
    assert refusal.value.key == key
