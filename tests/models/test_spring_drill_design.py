"""Sizing a spring drill, against the known cycles of the rigid rock."""

from math import pi

import pytest
from command_line import cyclodyn
from pytest import approx

import sim
from models.spring_drill.design import SpringDrillDesign


@pytest.mark.parametrize(("q", "e", "gap", "speed"), [(1, 0.5, 0.008, 4.9348022), (0.75, 0.4, 0.005, 3.8430322)])
def test_a_known_blow_gives_back_its_crank(q, e, gap, speed):
    sizing = SpringDrillDesign(frequency_ratio=q, restitution=e, gap=gap, impact_speed=speed).solve()
    assert sizing["crank_radius"] == approx(0.015, rel=1e-7)
    assert sizing.verdict.startswith("This drill delivers") and sizing.checks[0].passed


def test_the_best_gap_of_the_detuned_drill_idles_and_a_working_one_is_named():
    greatest = 2 * (0.015 * 0.75**2 / (1 - 0.75**2)) * 50 * pi / 0.6
    asked = SpringDrillDesign(frequency_ratio=0.75, restitution=0.4, impact_speed=greatest)
    sizing = asked.solve()
    assert (sizing["crank_radius"], sizing["gap"]) == approx((0.015, 0.06))
    assert "not reached from rest. The run ends as: idle. The blow is reached with gap = 48" in sizing.verdict
    assert sizing.checks[0].passed is False and asked.replace(gap=0.048).solve().checks[0].passed
    assert min(radius for _, radius, _, _ in sizing.tables[0].rows) == sizing["crank_radius"]


@pytest.mark.parametrize(
    ("q", "verdict"), [(0.5, "This drill delivers"), (1, "This drill delivers"), (1.1, "There is no")]
)
def test_round_frequency_ratios(q, verdict):
    sizing = SpringDrillDesign(frequency_ratio=q).solve()
    assert sizing.verdict.startswith(verdict) and (sizing.scenario is None) == (q == 1.1)
    assert q != 1.1 or "The blow is reached with" in sizing.verdict


def test_the_command_writes_a_chart_and_a_scenario_that_delivers(tmp_path):
    cyclodyn("design", "spring-drill", "--set", "energy=40 J", "-o", tmp_path)
    assert (tmp_path / "impact-speed.png").exists()
    assert sim.load_scenario(tmp_path / "scenario.toml").run().metrics["impact_energy"] == approx(40, rel=1e-6)
