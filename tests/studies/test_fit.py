"""Fits to data whose true parameters, and whose standard errors, are known beforehand."""

import json
from math import inf, isnan, sqrt

import numpy as np
import pytest

import sim
from models import SpringDrill
from sim.studies.fit import fitting
from sim.studies.tuning.trials import Trials
from tests.command_line import cyclodyn

BOTH = ["--vary", "gap=2 mm:14 mm", "--vary", "rock_damping=500 N s/m:5000 N s/m"]
TIME = np.linspace(0, 2, 401)
SWING = """
model = "mechanism"
parts.block = { type = "mass", mass = "2 kg", position = "10 mm" }
parts.other = { type = "mass", mass = "1 kg" }
run.duration = "2 s"

[elements.spring]
type = "spring"
between = ["ground", "block"]
stiffness = "300 N/m"
damping = "1 N*s/m"
"""


@pytest.fixture
def swing(tmp_path):
    (tmp_path / "swing.toml").write_text(SWING)
    return tmp_path / "swing.toml"


def decay(stiffness=800.0, damping=3.0):
    """The closed form for `SWING`."""
    rate = damping / 4
    w = sqrt(stiffness / 2 - rate**2)
    return 0.01 * np.exp(-rate * TIME) * (np.cos(w * TIME) + rate / w * np.sin(w * TIME))


def recorded(folder, values, time=TIME, heading="x (m)"):
    path = folder / "rig.csv"
    np.savetxt(path, np.column_stack([time, values]), delimiter=",", header=f"Time (s),{heading}", comments="")
    return path


def noise(size, count=TIME.size):
    return np.random.default_rng(1).normal(0, size, count)


def fit_swing(swing, vary, values, **options):
    return sim.fit(swing, vary, recorded(swing.parent, values), {"x": "block.position"}, runs=150, **options)


def test_the_study_s_five_figures_give_gap_and_damping(tmp_path):
    found = json.loads(cyclodyn("fit", "spring-drill", *BOTH, "-o", tmp_path, "--json", "--runs", 150).stdout)
    gap, damping = found["parameters"]["gap"]["value"], found["parameters"]["rock_damping"]["value"]
    assert gap == pytest.approx(6.3e-3, abs=5e-5) and damping == pytest.approx(2060, abs=5)
    assert len(found["residuals"]) == 5 and not found["warnings"] and (tmp_path / "fit.png").exists()
    written = sim.load_scenario(tmp_path / "scenario.toml")
    assert (written.value("gap"), written.value("rock_damping")) == (
        gap,
        damping,
    ) and "fitted" in written.title
    lines = (tmp_path / "scenario.toml").read_text().splitlines()
    assert [line.split()[0] for line in lines if line.endswith("# fitted")] == ["gap", "rock_damping"]


def test_a_noisy_trace_of_the_drill_gives_its_parameters_back(tmp_path):
    truth = SpringDrill(gap=0.009, rock_damping=1400.0).run(duration=0.2, sample_rate=2000.0)
    values = truth["striker.velocity"] + noise(0.1, len(truth.time))
    data = recorded(tmp_path, values, truth.time, "v (m/s)")
    options = ["--data", data, "--map", "v=striker.velocity", "--set", "sample_rate=25 Hz", "--runs", 120]
    outcome = cyclodyn("fit", "spring-drill", *BOTH, *options, "-o", tmp_path, "--json", "--no-plots")
    found = json.loads(outcome.stdout)
    for key, true in {"gap": 0.009, "rock_damping": 1400}.items():
        fitted = found["parameters"][key]
        assert abs(fitted["value"] - true) < 3 * fitted["standard_error"] < 0.03 * true
    assert found["residuals"][0]["rms_difference"] == pytest.approx(0.1, rel=0.15)


def test_values_and_standard_errors_are_those_of_the_closed_form(swing):
    from scipy.optimize import curve_fit

    values = decay() + noise(3e-4)
    found = fit_swing(swing, {"stiffness": (100.0, "3 N/mm"), "damping": None}, values)
    expected, covariance = curve_fit(lambda _, *both: decay(*both), TIME, values, (800, 3))
    assert list(found.values.values()) == pytest.approx(expected, rel=1e-5)
    assert list(found.standard_errors.values()) == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)
    assert not found.warnings


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (0.04 - decay(damping=1), {"sign": -1, "offset": "40 mm"}),
        (abs(decay(damping=1)), {"magnitude": ["2"]}),
    ],
)
def test_a_curve_is_read_as_compare_reads_it(swing, values, options):
    found = fit_swing(swing, {"stiffness": (600, 1000)}, values, **options)
    assert found.values["stiffness"] == pytest.approx(800, rel=1e-6)


def test_parameters_that_cannot_be_told_apart_are_named(swing):
    vary = {"block.mass": (1, 4), "stiffness": (400, 1600), "damping": (1, 6), "position": (0.005, 0.02)}
    found = fit_swing(swing, vary, decay() + noise(1e-4))
    assert "cannot tell 'block.mass', 'stiffness' and 'damping' apart" in found.warnings[0]
    assert found.standard_errors["stiffness"] == inf and found.standard_errors["position"] < 1e-4


def test_no_effect_a_bound_and_a_misfit_are_told(swing):
    found = fit_swing(swing, {"other.mass": None, "stiffness": (700, 900), "damping": (0, 2)}, decay())
    told = " ".join(found.warnings)
    assert "other.mass has no effect" in told and "damping ends on the high end" in told and "pattern" in told
    assert found.values["other.mass"] == pytest.approx(1)


def test_a_descent_that_is_cut_short_goes_on_or_says_so(swing, monkeypatch):
    vary = {"stiffness": (700, 900), "damping": (1, 10)}
    monkeypatch.setattr(fitting, "_STEPS", 2)
    assert fit_swing(swing, vary, decay()).values == pytest.approx({"stiffness": 800, "damping": 3}, rel=1e-4)
    monkeypatch.setattr(fitting, "_STEPS", 1)
    assert any("before the fit had settled" in each for each in fit_swing(swing, vary, decay()).warnings)


def test_a_range_that_was_not_given_stops_where_the_key_does():
    scenario = sim.load_scenario("spring-drill", {"restitution": 0.5})
    (found,) = Trials(scenario, ["restitution"], 20, 0, None).ranges
    assert (found.low, found.high) == pytest.approx((0.05, 1))


def test_one_figure_fixes_one_parameter_with_no_error_to_give(swing):
    scenario = sim.load_scenario(swing, {"damping": 0, "reference.block.velocity.max": "0.2 m/s"})
    found = sim.fit(scenario, ["stiffness"], runs=60)
    assert found.values["stiffness"] == pytest.approx(800) and isnan(found.standard_errors["stiffness"])
    assert found.residuals[0].relative_error == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--vary", "gapp=1 mm:2 mm"], '"gap"'),
        (["--vary", "gap=1:2"], "gap: 1 needs a unit"),
        (["--vary", "gap=1 mm:2 mm:5"], "KEY=LOW:HIGH"),
        (["--vary", "gap=1 mm:1 mm"], "ends are the same"),
        (["--vary", "striker_mass=-1 kg:2 kg"], "striker_mass: cannot be -1 kg"),
        (["--vary", "drive"], "sweep"),
        (["--vary", "preload"], "give its range"),
        (["--vary", "duration"], "run setting"),
        (["--vary", "gap", "--vary", "parameters.gap"], "twice"),
        (["--vary", "gap", "--map", "x=striker.position"], "measured curve"),
        (["--vary", "gap", "--set", "reference.strok=3 mm"], "reference.strok"),
    ],
)
def test_bad_input_is_refused(tmp_path, arguments, words):
    assert words in cyclodyn("fit", "spring-drill", *arguments, "-o", tmp_path, status=2).stderr


def test_nothing_to_fit_to_and_no_writing_over_the_input(swing, tmp_path):
    assert "nothing to fit to" in cyclodyn("fit", swing, "--vary", "stiffness", "-o", tmp_path, status=2).stderr
    own = swing.rename(tmp_path / "scenario.toml")
    assert "would replace" in cyclodyn("fit", own, "--vary", "stiffness", "-o", tmp_path, status=2).stderr
