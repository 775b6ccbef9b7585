"""Naming the pattern of a drill's blows."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from models.blows import Blows, Timing, find_blows, find_regime
from sim import load_scenario


def regime(times, speeds, turns=200):
    """Of a run in which a turn lasts 1 s."""
    return str(find_regime(Timing(0.0, turns, 1.0), Blows(list(times), list(speeds), [0.0] * len(times))))


T, R = "touch", "release"


@pytest.mark.parametrize(
    ("events", "lasting", "blows"),
    [
        ([], 0, []),
        ([(1, T, 5), (2, R, 3), (3, T, 0.1), (4, R, 0.05), (5, T, 6)], 0, [(1, 5, 3), (5, 6, math.nan)]),
        ([(1, R, 2), (2, T, 5), (3, T, 4), (3, R, 1)], 0, [(2, 5, math.nan), (3, 4, 1)]),
        ([(1, T, 5), (1.1, R, 1), (1.2, T, 2), (1.3, R, 3), (1.6, T, 4), (1.7, R, 2)], 0.5, [(1, 5, 3), (1.6, 4, 2)]),
        ([(1, T, 0.1), (1.1, R, 0.1), (1.2, T, 2), (1.3, R, 1), (1.4, T, 0.2), (2, R, 0.3)], 0.5, [(1.2, 2, 0.3)]),
    ],
    ids=["none", "a tap, and no end", "a start in contact", "rattle", "a tap opens no blow"],
)
def test_touches_become_blows(events, lasting, blows):
    rows = sorted([(*event, "rock") for event in events] + [(2.5, T, 9, "stop")], key=lambda row: row[0])
    columns = dict(zip(("time", "kind", "speed", "element"), map(np.array, zip(*rows, strict=True)), strict=True))
    columns["speed"] = columns["speed"].astype(float)
    found = find_blows(SimpleNamespace(events=columns), "rock", 0.5, lasting)
    np.testing.assert_equal(list(zip(*found, strict=True)), blows)


@pytest.mark.parametrize("duration", [1, 1.3, 1.57, 2, 2.3, 3.3, 4.1, 5, 8, 20])
def test_the_grazes_of_the_free_swing_are_idling(duration):
    drill = load_scenario("rigid-rock-idle").model
    assert drill.simulate(drill.settings(duration=duration), samples=False).metrics["regime"] == "idle"


@pytest.mark.parametrize("period", [2, 9, 20])
def test_weak_blows_that_repeat_are_not_idling(period):
    times = np.arange(0.5, 200, period)
    assert regime(times, [5.0] + [0.5] * (len(times) - 1)) == f"one blow every {period} turns"


@pytest.mark.parametrize(
    ("spacing", "speed", "name"), [(3, 0.5, "irregular"), (15, 4.0, "irregular"), (15, 0.5, "idle")]
)
def test_blows_with_no_pattern_are_idling_only_if_both_rare_and_weak(spacing, speed, name):
    random = np.random.default_rng(1)
    times = np.arange(0, 199, spacing) + random.random(len(range(0, 199, spacing)))
    assert regime(times, [5.0, *speed * random.uniform(0.7, 1, len(times) - 1)]) == name


def test_half_a_turn_in_the_window_does_not_bias_the_mean_power():
    scenario = load_scenario("spring-drill")  # it measures two turns and a half
    two_turns = scenario.with_values({"duration": 0.48}).run().signals["motor.power"].mean
    assert scenario.run().metrics["mean_power"] == pytest.approx(two_turns, rel=1e-6)


def test_a_run_that_ends_inside_its_hardest_blow_still_gives_a_rebound():
    result = load_scenario("spring-drill", {"gap": "12.5 mm"}).run()
    assert result.signals["rock.force"].final > 0
    assert result.metrics["rebound_speed"] == pytest.approx(result.events_of("rock", "release")["speed"][-1], rel=0.02)


def test_the_catch_drills_impacts_are_its_working_blows():
    scenario = load_scenario("catch-drill")
    ((speeds, unit),) = scenario.model.impacts(scenario.run()).values()
    assert len(speeds) > 1 and speeds == pytest.approx([6.87] * len(speeds), rel=0.01) and unit == "m/s"


@pytest.mark.parametrize(
    ("values", "warning"), [({"speed": "60 rpm"}, "fewer than three turns"), ({"gap": "-20 mm"}, "starts 5 mm deep")]
)
def test_figures_that_come_from_the_start_are_warned_of(values, warning):
    assert warning in " ".join(load_scenario("spring-drill", values).run().warnings)
