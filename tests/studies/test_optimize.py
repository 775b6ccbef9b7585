"""Optima that are known in closed form."""

import json
from math import pi, sqrt

import pytest

import sim
from models import SpringDrill
from sim import Contact, Mass, Mechanism, Spring
from tests.command_line import cyclodyn

BLOCK = ("ground", "block")


def buffer(**more):
    """2 kg runs at 3 m/s into a spring."""
    elements = {"spring": Spring(between=BLOCK, stiffness=1e3)} | more
    return Mechanism(parts={"block": Mass(mass=2.0, velocity=3.0)}, elements=elements)


def test_the_softest_buffer_within_a_stroke():
    best = sim.optimize(
        buffer(),
        {"stiffness": (1e2, 1e5)},
        minimize="spring.force.peak",
        limits="block.position.max <= 50 mm",
        runs=200,
    )
    assert best.values["stiffness"] == pytest.approx(2 * 3**2 / 0.05**2, rel=1e-5)
    assert best.value == pytest.approx(360, rel=1e-5) and not best.warnings
    assert best.limits[0].binding and best.result.signals["block.position"].max <= 0.05


def test_two_limits_bind_at_once():
    """The energy is half the force times the stroke."""
    vary = {"stiffness": (1e2, 1e4), "velocity": ("0.1 m/s", "10 m/s")}
    limits = ["block.position.max <= 0.1 m", "spring.force.min >= -200 N"]
    best = sim.optimize(buffer(), vary, maximize="block.velocity.max", limits=limits, runs=300)
    assert best.values == pytest.approx({"stiffness": 2000, "velocity": sqrt(10)}, rel=1e-5)


def test_an_optimum_beyond_the_range_ends_on_its_bound():
    """By the rigid rock's formula, with q = 0.75 and e = 0.4, the blow grows with the gap up to 60 mm."""
    w, swing = 50 * pi, 0.015 * 0.75**2 / (1 - 0.75**2)
    scenario = sim.load_scenario("rigid-rock-detuned", {"duration": "2 s", "measure_from": "1.9 s"})
    best = sim.optimize(scenario, {"gap": ("0 mm", "15 mm")}, maximize="impact_speed", runs=80)
    gap = best.values["gap"]
    assert (gap - 1.4 * best.value / (1.5 * w)) ** 2 + (0.3 * best.value / w) ** 2 == pytest.approx(swing**2)
    assert gap == 0.015 and "high end" in best.warnings[0]


def test_an_optimum_at_an_edge_says_so():
    """The hardest push comes from a stiff stop that is only just touched; beyond it there is none."""
    machine = buffer(stop=Contact(between=("block", "ground"), gap=0.1, stiffness=1e8))
    limits = ["stop.force.max >= 100 N"]
    best = sim.optimize(machine, {"stop.gap": (0.0, 0.3)}, maximize="block.position.max", limits=limits, runs=150)
    assert best.value == pytest.approx(3 * sqrt(2 / 1e3), rel=1e-4)
    assert "edge" in best.warnings[0]


def test_a_start_that_has_not_died_away_is_told():
    scenario = sim.Scenario(SpringDrill(), {"duration": 0.1, "measure_from": 0.04})
    best = sim.optimize(scenario, {"gap": (0.005, 0.009)}, maximize="impact_speed", runs=30)
    assert any("may not have settled" in warning for warning in best.warnings)


def test_designs_that_do_not_run_are_passed_over_and_the_search_repeats():
    vary = {"crank_radius": (0.005, 0.03), "rod_length": (0.01, 0.06)}
    first, second = (sim.optimize("spring-drill", vary, maximize="impact_energy", runs=40) for _ in range(2))
    assert first.values == second.values and any("did not run" in warning for warning in first.warnings)


def test_the_command_writes_a_scenario_that_gives_the_same(tmp_path):
    limits = ["--limit", "peak_torque<=15 N m", "--limit", "regime = one blow a turn"]
    options = ["--maximize", "impact_energy", "--vary", "crank_radius=5 mm:20 mm", "--runs", 80, *limits]
    best = json.loads(cyclodyn("optimize", "spring-drill", *options, "-o", tmp_path, "--json").stdout)
    again = sim.load_scenario(tmp_path / "scenario.toml").run().metrics
    assert again["impact_energy"] == best["objective"]["value"] and 14.999 < again["peak_torque"] <= 15
    assert "# optimised" in (tmp_path / "scenario.toml").read_text() and (tmp_path / "optimize.png").exists()


def test_no_feasible_design_ends_with_status_1(tmp_path):
    options = [
        "--maximize",
        "impact_energy",
        "--vary",
        "gap=2 mm:9 mm",
        "--limit",
        "stroke<=1 mm",
        "--runs",
        20,
    ]
    told = cyclodyn("optimize", "spring-drill", *options, "-o", tmp_path, status=1).stderr
    assert "No design was found" in told and "stroke <= 1 mm" in told and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "name one metric"),
        (["--maximize", "stroke", "--minimize", "stroke"], "name one metric"),
        (["--maximize", "impact_enrgy"], "impact_energy"),
        (["--maximize", "regime"], "is a word"),
        (["--maximize", "stroke", "--limit", "stroke"], "write one limit"),
        (["--maximize", "stroke", "--limit", "peak_torque < 15"], "peak_torque: 15 needs a unit"),
        (["--maximize", "stroke", "--limit", "stroke = 15 mm"], "two limits"),
    ],
)
def test_bad_input_is_refused(tmp_path, arguments, words):
    outcome = cyclodyn("optimize", "spring-drill", "--vary", "gap", *arguments, "-o", tmp_path, status=2)
    assert words in outcome.stderr


def test_a_word_that_no_design_gives_is_set_beside_those_that_they_do(tmp_path):
    arguments = ["--vary", "gap=6 mm:8 mm", "--maximize", "stroke", "--limit", "regime = one blow per turn"]
    outcome = cyclodyn("optimize", "spring-drill", *arguments, "--runs", 20, "-o", tmp_path, status=1)
    assert '"one blow a turn"' in " ".join(outcome.stderr.split())
