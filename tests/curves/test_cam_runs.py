"""Cams in a user's own mechanism."""

from math import acos, pi, sqrt

import pytest
from pytest import approx

import sim


def eccentric(speed):
    """A circle 10 mm off centre lifts a flat follower harmonically."""
    stroke = {"angle": pi, "lift": 0.02, "law": "harmonic"}
    spans = [sim.Span(type="rise", **stroke), sim.Span(type="return", **stroke)]
    return sim.Mechanism(
        parts={"shaft": sim.Rotor(inertia=0), "follower": sim.Mass(mass=1)},
        elements={
            "motor": sim.Motor(between=("ground", "shaft"), speed=speed),
            "cam": sim.Cam(between=("shaft", "follower"), spans=spans, holds=False),
            "spring": sim.Spring(between=("ground", "follower"), stiffness=1e4, preload=-200),
        },
    ).run(duration=2 * pi / speed)


def test_the_follower_stays_on_just_below_200_rad_s():
    result = eccentric(199.99)
    assert not len(result.events_of("cam", "release")["time"])
    assert result.signals["cam.force"].min == approx(400 - 0.01 * 199.99**2, abs=1e-5)


@pytest.mark.parametrize("speed", [200.01, 230.0])
def test_above_200_rad_s_it_leaves_where_the_force_would_pull_and_lands_again(speed):
    result = eccentric(speed)
    left = result.events_of("cam", "release")["time"][0]
    assert left * speed == approx(acos(-300 / (0.01 * speed**2 - 100)), abs=1e-5)
    assert len(result.events_of("cam", "touch", since=left)["time"])


def test_the_cam_hammer_strikes_once_a_turn_with_the_energy_of_its_lift():
    result = sim.load_scenario("cam-hammer").run()
    energy = (300 + 2 * 9.81) * 0.031 + 1e4 * 0.031**2 / 2
    speeds = result.events_of("anvil", "touch")["speed"]
    assert speeds[speeds > 2] == approx([sqrt(energy)] * 3, rel=1e-7)
    assert abs(result.energy.residual) < 1e-6 * result.energy.input
    assert not result.warnings
