from math import exp, pi, radians, sqrt

import numpy as np
import pytest
from pytest import approx

import sim
from models import Unloader
from models.unloader.design import UnloaderDesign
from models.unloader.formulas import Ringing
from sim.curves.laws import NAMES
from sim.results.readout import checks_readouts

T, SWING, TURN = 0.1, radians(30), 0.6
LOPSIDED = [[0, 0], [0.2, 0.05], [0.5, 0.4], [0.8, 0.92], [1, 1]]


@pytest.fixture(scope="module")
def bundled():
    return sim.load_scenario("unloader").run()


def unbalance(machine, time):
    """The unloader's shortfall from its design torque, this many stroke times into the first dwell."""
    stroke_time = machine.stroke_time
    peak = (pi / stroke_time) ** 2 * 0.4 * SWING / 2
    return 1 + machine.run(duration=(1 + time) * stroke_time).signals["unloader.torque"].final / peak


def test_the_bundled_scenario(bundled):
    metrics = bundled.metrics
    assert (metrics["stiffness_number"], metrics["damping_number"]) == approx((5, 0.25))
    assert metrics["settled_unbalance"] == approx(0.283, abs=5e-4)
    assert metrics["static_offset"] == approx(SWING / (2 * (1 + 25 / pi**2)))
    assert [check.passed for check in bundled.checks if check.tolerance] == [True, True]
    assert abs(bundled.energy.residual) < 1e-6 * bundled.energy.input and not bundled.warnings


def test_at_the_design_speed_the_shaft_carries_nothing_in_the_first_stroke():
    signals = Unloader().run(duration=T).signals
    assert signals["shaft.torque"].peak < 1e-6 * signals["plain_shaft.torque"].peak


@pytest.mark.parametrize(("time", "expected"), [(0.5, 0.526235), (1, 0.082110), (2, 0.164470)])
def test_unbalance_after_the_first_stroke(time, expected):
    assert unbalance(Unloader(), time) == approx(expected, abs=5e-7)
    assert Ringing(5, 0.25).unbalance(time) == approx(expected, abs=5e-7)


@pytest.mark.parametrize(("damping", "periods"), [(2.0, 3), (0.25, 18)])
def test_a_long_dwell_comes_to_the_settled_unbalance(damping, periods):
    machine = Unloader(stroke_angle="6 deg", speed="10 rpm", shaft_damping=8 * damping)
    period = 2 * pi / sqrt(25 + pi**2 - damping**2)
    assert unbalance(machine, periods * period) == approx(0.2815, abs=0.0016)  # between the chart's 0.280 and 0.283
    assert unbalance(machine, 28) == approx(0.283, abs=5e-4)


def test_unbalance_is_least_at_whole_periods_and_greatest_at_half_ones():
    result = Unloader(stroke_angle="30 deg", speed="50 rpm").run(duration=6 * T)
    periods = (result.time[result.time > T] / T - 1) * sqrt(25 + pi**2 - 0.25**2) / (2 * pi)
    turning = np.diff(np.sign(np.diff(result["dwell.unbalance"][result.time > T][:-2])))
    assert periods[1:-3][turning < 0] == approx([0.5, 1.5, 2.5, 3.5, 4.5], abs=2e-3)
    assert periods[1:-3][turning > 0] == approx([1, 2, 3, 4], abs=2e-3)


@pytest.mark.parametrize("damping", [0, 8 * sqrt(25 + pi**2), 200])
def test_the_formula_holds_from_no_damping_to_beyond_critical(damping):
    result = Unloader(shaft_damping=damping).run(duration=TURN)
    assert [check.passed for check in result.checks if check.tolerance] == [True, True]


def test_without_the_unloader_the_twist_enters_the_dwell_and_decays_freely():
    number, damping = 50, 8
    machine = Unloader(shaft_stiffness=0.36 * (number / T) ** 2, shaft_damping=2 * 0.36 * damping / T)
    period = 2 * pi / sqrt(number**2 - damping**2)
    entering, later = (machine.run(duration=T * (1 + t)).signals["plain_shaft.twist"].final for t in (0, period))
    assert entering == approx(SWING * pi**2 / 2 / number**2, rel=0.01)
    assert later / entering == approx(exp(-damping * period), rel=1e-4)


@pytest.mark.parametrize("law", [*NAMES, LOPSIDED])
def test_a_made_cam_takes_99_percent_off_a_rigid_train(law):
    result = Unloader(law=law, kind="shaped", rigid_shaft=True).run(duration=TURN)
    assert result.metrics["stroke_torque_cut"] > 0.99 and result.metrics["peak_torque_cut"] > 0.99
    assert False not in [check.passed for check in result.checks] and not result.warnings


def test_a_made_cam_takes_99_percent_off_a_stiff_shaft_in_stroke_and_dwell():
    signals = Unloader(law="cycloidal", shaft_stiffness=4e8, shaft_damping=2e3).run(duration=2 * TURN).signals
    assert signals["shaft.torque"].peak < 0.01 * 0.36 * SWING * 2 * pi / T**2


def test_a_made_cam_holds_over_many_turns():
    shape = {"swing": 0.4115, "stroke_angle": 2.9077, "preload_ratio": 2.4006}
    result = Unloader(law="modified-sine", speed=8.5649, rigid_shaft=True, **shape).run()
    assert result.metrics["stroke_torque_cut"] > 0.99


@pytest.mark.parametrize("law", ["cycloidal", "quadratic-velocity"])
def test_a_shaped_cam_on_a_soft_shaft_is_overrun_and_keeps_the_ledger(law):
    result = Unloader(law=law).run(duration=2 * TURN)
    assert result.signals["driven.angle"].max > 1.01 * SWING
    assert abs(result.energy.residual) < 1e-6 * result.energy.input


def test_the_cam_made_for_the_harmonic_law_acts_as_the_linear_spring():
    linear, shaped = (Unloader(kind=kind).run(duration=0.15).signals["driven.angle"] for kind in ("linear", "shaped"))
    assert shaped.final == approx(linear.final, rel=1e-5)


@pytest.mark.parametrize(("rpm", "cut"), [(125, 0.6), (80, 0.375), (50, -7 / 3)])
@pytest.mark.parametrize("law", ["harmonic", "cycloidal"])
def test_away_from_the_design_speed(law, rpm, cut):
    machine = Unloader(law=law, speed=f"{rpm} rpm", design_speed="100 rpm", rigid_shaft=True)
    result = machine.run(duration=60 / rpm)
    assert result.metrics["stroke_torque_cut"] == approx(cut, abs=1e-3)
    assert all(check.passed for check in result.checks)
    assert any("raises the peak torque" in warning for warning in result.warnings) == (cut < 0)


@pytest.mark.parametrize("adjust", ["shaft_stiffness", "dwell"])
def test_the_design_ends_the_dwell_in_a_trough(adjust):
    sizing = UnloaderDesign(adjust=adjust, periods=3).solve()
    machine = sizing.scenario.model
    signals = machine.run(duration=pi / machine.speed).signals
    assert sizing["unloader_stiffness"] == approx(0.4 * (pi / T) ** 2) and machine.stroke_time == approx(T)
    assert abs(signals["driven.speed"].final) < 1e-6 and signals["driven.acceleration"].final < 0
    assert sizing.checks[0].passed and not sizing.warnings


def test_the_design_says_what_cannot_be_done():
    with pytest.raises(sim.InputError, match="at least 3"):
        UnloaderDesign(stroke_angle="30 deg", periods=2).solve()
    with pytest.raises(sim.InputError, match="does not ring"):
        UnloaderDesign(adjust="dwell", shaft_damping=200).solve()
    assert "more unbalance" in UnloaderDesign(periods=1).solve().warnings[0]


def test_the_ratios_are_with_the_unloader_over_without(bundled):
    metrics = bundled.metrics
    for name in ("stroke_torque", "peak_torque", "dwell_torque", "positioning_error"):
        assert metrics[f"{name}_ratio"] == approx(metrics[name] / metrics[f"plain_{name}"])
    fast = Unloader(rigid_shaft=True, design_speed="50 rpm").run(duration=TURN)
    assert fast.metrics["stroke_torque_ratio"] == approx((1 - 1 / 4) * 0.4 / 0.36)


def test_the_figures(bundled):
    figures = dict(Unloader().figures(bundled))
    assert list(figures) == ["torque", "dwell", "ratios", "speed", "charts", "cam-motion"]
    axes = figures["dwell"].axes[0]
    assert [patch.get_x() for patch in axes.patches] == approx([0.1, 0.4, 0.7, 1.0])
    time, error = axes.lines[1].get_data()
    assert np.isnan(error[(time % 0.3 > 1e-6) & (time % 0.3 < T - 1e-6)]).all()
    # Ringing at 53 rad/s moves 2.6% of its amplitude between samples; a jump to 0 would be 50%.
    assert np.nanmax(np.abs(np.diff(error))) < 0.05 * np.nanmax(np.abs(error))
    assert list(dict(UnloaderDesign().solve().figures())) == ["charts"]


def test_a_formula_with_no_verdict_says_why(bundled):
    rows = {row[0]: row for row in checks_readouts(bundled.checks)[0].rows}
    assert rows["plain stroke torque"][4] == "guide only" and "this shaft is elastic" in rows["plain stroke torque"][5]
    assert "1.88 periods" in rows["stroke torque cut"][5]
    for machine in (Unloader(), Unloader(law="cycloidal"), Unloader(shaft_damping=200)):
        assert all(check.note for check in machine.run(duration=TURN).checks if check.passed is None)


def test_the_tuned_scenario_is_what_the_design_gives_and_unloads_the_shaft():
    scenario = sim.load_scenario("unloader-tuned")
    designed = UnloaderDesign(periods=4, shaft_damping=0.2).solve().scenario.model
    assert scenario.model.shaft_stiffness == approx(designed.shaft_stiffness, rel=1e-5)
    result = scenario.run()
    assert result.metrics["stroke_torque_cut"] > 0.97 and not result.warnings
    assert False not in [check.passed for check in result.checks]
