"""The drills' figures show the last turns, and one blow so that it can be read."""

import numpy as np
import pytest
from pytest import approx

import sim
from models import SpringDrill


def figures_of(drill, **settings):
    return dict(drill.figures(drill.run(**settings)))


def test_the_last_turns_fill_their_figures_and_the_start_has_its_own():
    figures = figures_of(SpringDrill(), duration=0.5)
    assert figures["force"].axes[0].get_xlim() == approx((0.3, 0.5))
    assert figures["start"].axes[0].get_xlim() == approx((0, 0.5))


@pytest.mark.parametrize("name", ["spring-drill", "spring-drill-tool", "catch-drill"])
def test_one_blow_fills_a_good_part_of_its_figure(name):
    scenario = sim.load_scenario(name)
    result = scenario.run()
    _, velocity, force = dict(scenario.model.figures(result))["blow"].axes
    assert np.interp(-1e-9, *velocity.lines[0].get_data()) == approx(result.metrics["impact_speed"], rel=0.02)
    time, values = force.lines[0].get_data()
    assert np.ptp(time[values > 0.1 * values.max()]) > 0.4 * np.ptp(force.get_xlim())


def test_the_velocity_jumps_once_on_a_rigid_rock():
    position, velocity = figures_of(SpringDrill(restitution=0.5, gap=0.0), duration=0.2)["blow"].axes
    assert not position.texts  # its deepest point is 0 but for rounding
    assert np.count_nonzero(np.diff(np.sign(velocity.lines[0].get_ydata()))) == 1


def test_an_idle_drill_has_no_blow_and_a_coarse_trace_says_so():
    assert "blow" not in figures_of(SpringDrill(gap=1.0), duration=0.1)
    assert "sample rate" in figures_of(SpringDrill(), duration=0.2, sample_rate=200)["blow"].get_suptitle()
