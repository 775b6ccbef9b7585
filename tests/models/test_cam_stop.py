from math import asin, pi, radians, sqrt

import numpy as np
import pytest
from pytest import approx

import sim
from models import CamStop
from models.cam_stop.figures import _laws, _slowing

LOSSLESS = {"gear_loss": 0, "cam_loss": 0, "differential_loss": 0}
LOPSIDED = [[0, 0], [0.2, 0.05], [0.5, 0.4], [0.8, 0.92], [1, 1]]


@pytest.fixture(scope="module")
def bundled():
    return sim.load_scenario("cam-stop").run()


def time_of(u):
    """When the default cycloidal cam brings the carrier to this share of its stop speed."""
    return 2 / pi * asin(sqrt(u)) * 20 / 360


def test_the_bundled_scenario(bundled):
    assert bundled.metrics["mean_slowing_efficiency"] == approx(0.6188, abs=5e-5)
    assert [check.passed for check in bundled.checks] == [True, True, True, None]
    assert not bundled.warnings


@pytest.mark.parametrize("law", ["cycloidal", "harmonic", LOPSIDED])
def test_the_output_truly_stands_and_never_runs_back(law):
    result = CamStop(law=law, starting_angle="35 deg").run(duration=1)
    standing = result["output.angle"][(result.time >= 20 / 360) & (result.time <= 30 / 360)]
    assert np.ptp(standing) < 1e-12 and result.metrics["speed_in_stop"] < 1e-6
    assert result.signals["output.speed"].min > -1e-6
    assert result.metrics["stop_time"] == approx(10 / 360, rel=1e-5)


@pytest.mark.parametrize(("u", "efficiency"), [(0, 0.937207), (0.5, 0.760649), (0.9, 0.242248)])
def test_published_efficiency_at_the_simulated_speeds(u, efficiency):
    signals = CamStop().run(duration=1 + time_of(u)).signals
    assert signals["carrier.speed_share"].final == approx(u, abs=1e-9)
    assert signals["output.speed"].final == approx(1.6 * (1 - u) * 2 * pi)
    assert signals["efficiency.published"].final == approx(efficiency, abs=5e-7)


@pytest.mark.parametrize(
    ("law", "mean"), [("harmonic", 0.5112), ("quadratic-velocity", 0.7760), ("cubic-velocity", 0.8218)]
)
def test_mean_slowing_efficiency(law, mean):
    result = CamStop(law=law, output_inertia=0.002).run()
    assert result.metrics["mean_slowing_efficiency"] == approx(mean, abs=5e-5)
    assert [check.passed for check in result.checks] == [True, True, True, None]


def test_without_losses_the_circulating_power_is_u_over_one_less_u():
    result = CamStop(**LOSSLESS).run()
    u = result["carrier.speed"] / (2 * pi * 1.6 / 0.6)
    moving = u < 0.999
    ratio = -result["cam.power"][moving] / result["differential.power"][moving]
    assert ratio == approx(u[moving] / (1 - u[moving]), rel=1e-6, abs=1e-12)
    assert ratio.max() > 100 and result.checks[-1].passed
    assert result.metrics["cycle_efficiency"] == 1 and result.metrics["jam_risk_share"] == 0


def test_each_loss_follows_its_power_and_enters_the_ledger(bundled):
    into_cam, out_of_cam = bundled["cam.input_torque"] * 2 * pi, bundled["cam.power"]
    forward, back = out_of_cam > 1, out_of_cam < -1
    assert out_of_cam[forward] == approx(0.8 * into_cam[forward]) and forward.any()
    assert into_cam[back] == approx(0.8 * out_of_cam[back]) and back.any()
    ledger = bundled.energy
    assert min(ledger.losses[name] for name in ("gears", "cam", "differential")) > 1
    assert abs(ledger.residual) < 1e-6 * ledger.inputs["motor"]
    assert bundled.metrics["cycle_efficiency"] == approx(-ledger.inputs["load"] / ledger.inputs["motor"])


def test_the_share_at_risk_of_jamming_is_the_stop_and_both_its_flanks():
    result = CamStop(jam_efficiency=0.242248).run()  # reached at u = 0.9
    assert result.metrics["jam_risk_share"] == approx(50 / 360 - 2 * time_of(0.9), rel=1e-5)


def test_a_weak_motor_stalls_in_the_working_stroke_and_a_stronger_one_runs():
    weak = sim.load_scenario("cam-stop-stall")
    stalled = weak.run()
    assert stalled.metrics["motor_state"] == "stalled" and "stalled" in stalled.warnings[0]
    assert radians(50) < stalled.metrics["stall_angle"] < radians(205)
    assert stalled.metrics["peak_carrier_torque"] < 20
    running = weak.with_values({"motor.induction.power": "250 W", "run.duration": "4 s"}).run()
    assert running.metrics["motor_state"] == "running" and running.metrics["peak_carrier_torque"] < 30


def test_turns_that_the_load_drives_backwards_give_no_efficiency():
    result = sim.load_scenario("cam-stop-stall", {"motor.induction.power": "60 W"}).run()
    assert result.signals["input.angle"].final < -2 * pi and result.metrics["motor_state"] == "stalled"
    assert np.isnan(result.metrics["cycle_efficiency"])


def test_a_formula_says_why_it_does_not_apply():
    assert "does not resist" in CamStop(output_inertia=0.3).run().checks[2].note
    assert "does not resist" in CamStop(load_torque=0).run().checks[2].note
    short = CamStop().run(duration=0.5)
    assert np.isnan(short.metrics["mean_slowing_efficiency"]) and "No whole turn" in short.warnings[0]


@pytest.mark.parametrize(
    ("given", "key"),
    [
        ({"stop_angle": "320 deg"}, "stop_angle"),
        ({"ratio": 1}, "ratio"),
        ({"law": "sine"}, "law"),
        ({"follower": {"prime_radius": 0.1, "roller_radius": 0.01}}, "follower"),
    ],
)
def test_bad_input_names_its_key(given, key):
    with pytest.raises(sim.InputError) as caught:
        CamStop(**given)
    assert caught.value.key == key


def test_the_figures_rank_the_laws(bundled):
    figures = dict(CamStop().figures(bundled))
    assert list(figures) == ["motion", "branches", "efficiency", "slowing", "laws", "cam-motion"]
    ranked = [label.get_text() for label in figures["laws"].axes[0].get_yticklabels()]
    assert (ranked[0], ranked[-1]) == ("harmonic", "cubic-velocity")


def test_the_efficiency_of_an_output_that_overruns_is_that_of_its_samples():
    result = CamStop(speed="3000 rpm").run(duration=0.04, sample_rate=5e6)
    sampled = result["efficiency.simulated"][result["slowing.active"] > 0].mean()
    assert result.metrics["simulated_slowing_efficiency"] == approx(sampled, rel=1e-2)


@pytest.mark.parametrize("window", [{"duration": 2}, {"duration": 3.9, "measure_from": 0.4}])
def test_mean_power_is_that_of_whole_turns(window):
    one_turn = CamStop(speed="40 rpm").run(duration=1.5).energy.inputs["motor"] / 1.5
    assert CamStop(speed="40 rpm").run(**window).metrics["mean_power"] == approx(one_turn, rel=1e-6)
    assert one_turn == approx(150.3, abs=0.05)


def test_peak_circulating_power_is_what_comes_back_and_not_what_goes_out():
    result = CamStop(ratio=1.04, output_inertia=0).run(sample_rate=1e5)
    around_the_stop = result["cam.power"][result.time % 1 < 50 / 360]
    assert result.metrics["peak_circulating_power"] == approx(-around_the_stop.min(), rel=1e-3)
    assert result.metrics["peak_circulating_power"] == approx(12.2, abs=0.05) and around_the_stop.max() > 45


@pytest.mark.parametrize("law", ["cycloidal", "cubic-velocity", "constant-acceleration"])
def test_the_chart_of_laws_ranks_the_acceleration_that_a_run_has(law):
    names, bars = _laws(CamStop()).axes
    shown = dict(zip((label.get_text() for label in names.get_yticklabels()), bars.patches, strict=True))
    deceleration = -CamStop(law=law).run(duration=20 / 360).signals["output.acceleration"].min
    assert deceleration == approx(1.6 * (2 * pi) ** 2 * shown[law].get_width() / (2 * radians(20)), rel=1e-5)


def test_the_curves_of_the_four_laws_meet_the_run_and_the_published_means(bundled):
    efficiency, speed = _slowing(CamStop()).axes
    means = [np.trapezoid(line.get_ydata(), dx=1 / 200) for line in efficiency.lines[:4]]
    assert means == approx([0.5112, 0.6188, 0.7760, 0.8218], abs=2e-4)
    angle, cycloidal = speed.lines[1].get_data()
    assert cycloidal == approx(np.interp(angle, bundled["input.angle"], bundled["output.speed"]), abs=1e-3)
