from math import asin, degrees, pi, radians, sin

import numpy as np
import pytest
from pytest import approx

import sim
from models import Indexer
from models.indexer.design import IndexerDesign
from models.indexer.formulas import Charging
from sim.curves.laws import NAMES


@pytest.mark.parametrize(("scheme", "index", "run_time"), [("half-turn", pi, 1 / 12), ("whole-turn", 2 * pi, 1 / 3)])
def test_the_wheel_starts_runs_stops_and_rests(scheme, index, run_time):
    result = sim.load_scenario("indexer").with_values({"scheme": scheme}).run()
    time, stopped = result.time % 1, 1 / 3 + run_time
    assert result["wheel.speed"][(time > 1 / 6) & (time < 1 / 6 + run_time)] == approx(4 * pi)
    assert abs(result["wheel.speed"][time > stopped]).max() < 1e-12
    assert result.signals["wheel.angle"].final == approx(2 * index)
    assert (result.metrics["run_time"], result.metrics["rest_time"]) == approx((run_time, 1 - stopped))
    assert all(check.passed for check in result.checks) and not result.warnings


@pytest.mark.parametrize("law", NAMES)
def test_the_made_cam_keeps_the_energy_constant_and_unloads_the_driver(law):
    result = Indexer(law=law).run(duration=1)
    assert np.ptp(result["energy.kinetic"] + result["energy.spring"]) < 1e-5 * 4 * pi**2
    assert result.metrics["peak_torque"] < 0.01 * result.metrics["plain_peak_torque"]
    assert all(check.passed for check in result.checks)


def test_off_its_design_speed_and_under_load():
    assert Indexer(design_speed="48 rpm").run().metrics["peak_torque_cut"] == approx(0.64, abs=1e-4)
    assert Indexer(load_torque=10).run().metrics["peak_torque"] == approx(20, rel=1e-4)


@pytest.mark.parametrize(("rotation", "sense"), [("counter-clockwise", 1), ("clockwise", -1)])
def test_the_charging_pressure_angle_is_that_of_the_simulated_lever(rotation, sense):
    result = Indexer(rotation=rotation).run(duration=0.41)
    slowing = result.time > 0.25
    lever = 2 * asin(0.2) + result["lever.angle"][slowing]
    rate = result["lever.speed"][slowing] / result["wheel.speed"][slowing]
    angles = np.arctan(abs(1 - np.cos(lever) + sense * rate) / np.sin(lever))
    assert result.metrics["charging_pressure_angle"] == approx(angles.max(), rel=1e-6)


@pytest.mark.parametrize(("rotation", "allowed"), [("clockwise", 35), ("counter-clockwise", 45)])
def test_the_design_gives_the_least_radius(rotation, allowed):
    sizing = IndexerDesign(rotation=rotation, allowed_angle=radians(allowed)).solve()
    machine = sizing.scenario.model
    assert degrees(machine.charging_flank().steepest[1]) == approx(allowed, abs=0.01)
    smaller = machine.replace(prime_radius=0.99 * sizing["prime_radius"])
    assert degrees(smaller.charging_flank().steepest[1]) > allowed + 0.05
    assert sizing.checks[0].passed


def test_the_design_says_when_no_radius_will_do():
    sizing = IndexerDesign(rotation="counter-clockwise").solve()
    assert sizing.scenario is None and "No prime radius" in sizing.verdict and "reverse" in sizing.verdict
    tried = [Indexer(rotation="counter-clockwise", prime_radius=r) for r in np.linspace(0.02, 0.28, 27)]
    lowest = min(machine.charging_flank().steepest[1] for machine in tried)
    assert lowest == approx(sizing["lowest_pressure_angle"], rel=1e-3) and lowest > radians(35)
    assert list(dict(sizing.figures())) == ["nomogram"]


def test_which_of_the_published_findings_hold():
    """The figures that docs/machines/indexer.md gives."""
    cases = [
        Charging(law, radians(angle), swing, 0.5, sense)
        for law in ("harmonic", "cycloidal")
        for angle in (30, 60, 90)
        for swing in (0.15, 0.25, 0.35)
        for sense in (1, -1)
    ]
    assert all((np.diff(case.peak_pressure_angle(np.linspace(1, 1.5, 6))) > 0).all() for case in cases)
    best = [case.best[0] for case in cases]
    assert (min(best), max(best)) == approx((0.27, 0.80), abs=0.005)
    assert sum(0.25 <= ratio <= 0.75 for ratio in best) == 34


def test_the_scheme_matters_only_through_the_charging_angle():
    def steepest(scheme, speed_ratio):
        return degrees(Indexer(scheme=scheme, speed_ratio=speed_ratio).charging_flank().steepest[1])

    assert steepest("half-turn", 2) == steepest("whole-turn", 2)
    assert (steepest("half-turn", 1), steepest("whole-turn", 2)) == approx((44.9, 20.6), abs=0.05)


@pytest.mark.parametrize(
    ("given", "key", "message"),
    [
        ({"start_angle": "100 deg"}, "start_angle", "20 deg more than one index"),
        ({"scheme": "whole-turn", "speed_ratio": 1}, "speed_ratio", "60 deg more than a turn"),
        ({"prime_radius": "299 mm"}, "prime_radius", "297.7 mm"),
        ({"roller_radius": "60 mm"}, "roller_radius", "prime radius"),
    ],
)
def test_what_cannot_be_built_is_refused(given, key, message):
    with pytest.raises(sim.InputError, match=message) as caught:
        Indexer(**given)
    assert caught.value.key == key


def test_figures_and_profile(tmp_path):
    machine = Indexer(roller_radius="8 mm")
    result = machine.run()
    assert "undercut" in result.warnings[0]
    figures = dict(machine.figures(result))
    assert list(figures) == ["motion", "torque", "charging", "unloader_cam-profile"]
    assert figures["unloader_cam-profile"].get_suptitle() == "Unloader cam: profile"
    assert figures["torque"].axes[0].lines[0].get_label() == "with the unloader"  # so it has the unloader's colour
    table = np.loadtxt(machine.exports(tmp_path)[0], delimiter=",", skiprows=1)
    radii = np.hypot(table[:, 2], table[:, 3])
    nose = 2 * 150 * sin(asin(0.2) + 0.125) - 8
    assert radii.min() == approx(52) and nose - 0.2 < radii.max() < nose
