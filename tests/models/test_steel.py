"""The drills with a steel between striker and rock."""

from math import pi, sqrt

import numpy as np
import pytest
from pytest import approx

import sim
from models import CatchDrill, SpringDrill
from sim import InputError
from sim.drawing.scene import motion_of, sketch_of

AREA = pi / 4 * 0.025**2
C = sqrt(210e9 / 7850)
Z = 7850 * C * AREA
SOFT = {"face_stiffness": 5e8}  # and so few modes
FAST = {"tolerance": 1e-6, "specialise": False}


def by_characteristics(speed, pushed, loading, unloading, duration):
    """2.07 kg on a steel of 1 m, by delay lines. Returns the work on the rock, and the steel's greatest force."""
    count = 1000
    step, right, left = 1 / C / count, np.zeros(count + 1), np.zeros(count + 1)
    striker = back = front = deepest = greatest = 0.0
    for k in range(round(duration / step)):
        right, left = np.roll(right, 1), np.roll(left, -1)
        face = max(5e8 * (striker - back), 0.0)
        deepest = max(deepest, front)
        rock = max(loading * deepest - unloading * (deepest - front), 0.0)
        right[0], left[-1] = face - left[0], rock - right[-1]
        speed += step * (pushed(k * step) - face) / 2.07
        striker += step * speed
        back, front = back + step * (right[0] - left[0]) / Z, front + step * (right[-1] - left[-1]) / Z
        greatest = max(greatest, abs(right + left).max())
    return loading * deepest**2 / 2 * (1 - loading / unloading), greatest


def test_a_blow_through_the_steel_agrees_with_the_method_of_characteristics():
    drill = SpringDrill(
        steel=SOFT | {"damping_ratio": 0, "seating_force": 1e-3}, rock_damping=0, unloading_stiffness=3e7
    )
    result = drill.run(duration=0.021, sample_rate=1e5, **FAST)
    time, speed = (result.events_of("shank", "touch")[key][0] for key in ("time", "speed"))
    assert (time, speed) == approx((0.01855837, 3.497232), rel=1e-5)  # as on the bare rock

    def pushed(since):
        return np.interp(time + since, result.time, spring)

    spring = result["spring.force"]
    work, greatest = by_characteristics(speed, pushed, 7.376e6, 3e7, 0.021 - time)
    assert result.metrics["rock_energy"] == approx(work, rel=0.005)
    assert result.metrics["transfer_efficiency"] == approx(work / (2.07 * speed**2 / 2), rel=0.005)
    assert result.metrics["peak_steel_stress"] == approx(greatest / AREA, rel=0.02)
    assert not any("rock_damping" in warning for warning in result.warnings)


def test_the_striker_s_rattle_is_one_blow_and_a_crushing_rock_is_fed():
    drill = SpringDrill(steel=SOFT, rock_damping=0, unloading_stiffness=3e7)
    result = drill.run(duration=0.4, measure_from=0.32, sample_rate=1e5, **FAST)
    metrics = result.metrics
    assert len(result.events_of("shank", "touch")["time"]) > 15 and metrics["blow_rate"] == approx(25)
    touches, releases = (result.events_of("shank", kind) for kind in ("touch", "release"))
    for events, sense in ((touches, 1), (releases, -1)):
        assert sense * events["speed"] == approx(
            np.interp(events["time"], result.time, result["striker.velocity"]), abs=0.1
        )
    depth = metrics["peak_rock_force"] / 7.376e6
    assert metrics["penetration"] == approx(depth, rel=0.02)  # so each blow starts at the collar, on a fresh face
    assert (
        0.9 * depth * (1 - 7.376e6 / 3e7) < metrics["advance_per_blow"] < depth
    )  # the steel's taps crush a little more
    assert abs(result.energy.residual) < 1e-5 * result.energy.input


def test_the_catch_drill_strikes_a_steel_as_hard_as_the_rock():
    drill = CatchDrill(steel=SOFT)
    result, bare = (each.run(duration=0.18, measure_from=0.1, **FAST) for each in (drill, CatchDrill()))
    assert result.metrics["regime"] == "one blow a turn" and not result.metrics["missed_blows"]
    assert result.metrics["impact_energy"] == approx(bare.metrics["impact_energy"], rel=0.01)
    assert 3 * result.metrics["rock_energy"] == approx(result.energy.losses["rock"], rel=0.02)
    assert all(check.passed is not False for check in result.checks)
    assert "does not carry over" in result.warnings[0] and "rock_energy" not in bare.metrics
    assert "steel" in [getattr(item, "text", "") for item in sketch_of(drill, motion_of(result, result.time[::500]))]


def test_steady_finds_the_blow_that_a_long_run_settles_to():
    drill = SpringDrill(steel={"face_stiffness": 2e8, "damping_ratio": 0.02})
    cycle, late = sim.steady(sim.Scenario(drill, {})), drill.run(duration=1.6, measure_from=1.56)
    assert cycle.result.metrics["rock_energy"] == approx(late.metrics["rock_energy"], rel=1e-5)


@pytest.mark.parametrize("keys", [{"restitution": 0.5}, {"tool": {}}, {"gap": -0.02}])
def test_what_does_not_go_with_a_steel_is_refused(keys):
    with pytest.raises(InputError, match="steel"):
        SpringDrill(steel={}, **keys)
