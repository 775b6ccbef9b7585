"""Runs that start, end or open their window on a singular position."""

from math import pi, sqrt, tau

import numpy as np
import pytest
from engine.linkages import G, bar, pins, slider_crank
from pytest import approx
from scipy.special import ellipk

import sim
from sim import Mechanism, Motor


def folding(L=1.0, T=1.0, angle=0.0):
    """With the rod as long as the crank, the piston moves as 2 r cos(angle), and passes the axis at a quarter turn."""
    return slider_crank(0.1 * L, 0.1 * L, (0, 0, 1), angle, motor=Motor(on="main", speed=tau / T))


def parallelogram(L=1.0, gravity=0.0, rocker=None, **elements):
    """It lies flat. As a parallelogram, it has the inertia 5/3 r^2 and the moment of weight 2 r."""
    r = 0.04 * L
    parts = {"crank": bar(r, 1), "coupler": bar(0.1 * L, 1), "rocker": bar(r, 1, speed=rocker)}
    joints = pins(O=("ground.o", "crank.a"), A=("crank.b", "coupler.a"), B=("coupler.b", "rocker.b"))
    joints |= pins(C=("ground.d", "rocker.a")) | elements
    ground = {"points": {"o": (0, 0), "d": (0.1 * L, 0)}}
    return Mechanism(gravity=(0, -gravity), ground=ground, parts=parts, elements=joints)


SCALES = [(1, 1), (1e-6, 1e3), (1e6, 1e-3)]


@pytest.mark.parametrize(("L", "T"), SCALES)
@pytest.mark.parametrize("end", [0.25, 0.75, 0.25 - 1e-7, 0.25 + 1e-4])
def test_a_run_ends_on_a_singular_position(L, T, end):
    result = folding(L, T).run(duration=end * T)
    assert result.signals["piston.vx"].final * T / L == approx(-0.2 * tau * np.sin(tau * end), rel=1e-6)
    torque = 0.02 * tau**2 * np.sin(2 * tau * result.time / T)
    assert result["motor.torque"] * (T / L) ** 2 == approx(torque, abs=1e-5)
    assert result.signals["motor.torque"].final * (T / L) ** 2 == approx(torque[-1], abs=1e-5)
    assert result.energy.input * (T / L) ** 2 == approx(0.5 * (0.2 * tau) ** 2, rel=1e-6)


@pytest.mark.parametrize("method", ["explicit", "implicit"])
def test_a_window_opens_on_a_singular_position(method):
    velocity = folding().run(measure_from=0.25, duration=0.5, method=method).signals["piston.vx"]
    assert (velocity.min, velocity.mean, velocity.rms) == approx((-0.2 * tau, -0.8, 0.2 * tau / sqrt(2)), rel=1e-6)


@pytest.mark.parametrize(("L", "T"), SCALES)
@pytest.mark.parametrize("method", ["explicit", "implicit"])
def test_a_flat_parallelogram_takes_the_branch_of_least_energy_and_says_so(L, T, method):
    result = parallelogram(L, motor=Motor(on="O", speed=tau / T)).run(duration=3 * T, method=method)
    speed = result.signals["rocker.speed"]
    assert (speed.min * T, speed.max * T) == approx((tau, tau), rel=1e-6)
    assert result.signals["motor.torque"].peak * (T / L) ** 2 < 1e-6
    assert result.cycles["end"] / T == approx([1, 2, 3]) and result.cycles["start"][0] == 0
    assert ["least kinetic energy" in warning for warning in result.warnings] == [True]


def test_a_given_speed_chooses_the_crossed_branch():
    speed = -tau * (0.1 + 0.04) / (0.1 - 0.04)
    result = parallelogram(rocker=speed, motor=Motor(on="O", speed=tau)).run(duration=0.4)
    half = np.tan(result["crank.angle"] / 2) * speed / tau
    assert result["rocker.angle"] == approx(2 * np.arctan(half), abs=1e-6)
    assert not any("starts" in warning for warning in result.warnings)
    assert abs(result.energy.residual) < 1e-6 * abs(result.energy.input)


def test_a_parallelogram_falls_from_rest_on_its_flat_position():
    quarter = ellipk(0.5) / sqrt(2 * G / (5 / 3 * 0.04))
    result = parallelogram(gravity=G).run(duration=quarter)
    assert [result.signals[f"{name}.angle"].final for name in ("crank", "rocker")] == approx([-pi / 2] * 2, rel=1e-6)
    assert "forces push it" in result.warnings[0]


def test_a_flat_parallelogram_starts_on_a_ramp():
    result = parallelogram(motor=Motor(on="O", speed=2, ramp_time=1)).run(duration=0.9)
    assert result["motor.torque"] == approx(5 / 3 * 0.04**2 * 2, rel=1e-4)


def test_a_steady_cycle_begins_on_a_singular_position():
    result = sim.steady(parallelogram(gravity=G, motor=Motor(on="O", speed=tau))).result
    assert result["motor.torque"] == approx(2 * G * 0.04 * np.cos(tau * result.time), abs=1e-5)
