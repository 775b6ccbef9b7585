"""The spring drill against its reference values, its closed forms, and an independent integration."""

from math import pi, radians, sin, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import sim
from models import SpringDrill


def test_the_reference_values_of_the_study():
    result = sim.load_scenario("spring-drill").run()
    expected = {
        "stroke": 29.2810e-3, "peak_spring_force": 1090.46, "peak_torque": 16.3576, "peak_rock_force": 15370.3,
        "penetration": 1.82249e-3, "impact_speed": 4.78692, "blow_rate": 25, "impact_energy": 2.07 * 4.78692**2 / 2,
    }  # fmt: skip
    assert {name: result.metrics[name] for name in expected} == approx(expected, rel=1e-5)
    velocity, touches = result.signals["striker.velocity"], result.events_of("rock", "touch")
    assert (velocity.min, velocity.max) == approx((-2.37007, 4.78692), rel=1e-5)
    assert touches["time"][0] == approx(0.01855837, rel=1e-6)
    assert touches["speed"][:2] == approx([3.497232, 5.601903], rel=1e-6)
    assert result.metrics["regime"] == "one blow a turn"
    assert max(abs(check.relative_error) for check in result.checks if check.kind == "reference") < 0.06


def test_250_blows_are_right_to_1e_8():
    result = SpringDrill().run(duration=10, measure_from=9.6, sample_rate=5)
    assert result["striker.velocity"][[1, -1]] == approx([-1.33516654301, -1.17659221950], abs=5e-8)
    assert result.metrics["impact_speed"] == approx(4.76221596, rel=2e-8)
    assert result.metrics["mean_power"] == approx(
        25 * 2.07 * (4.76221596**2 - result.metrics["rebound_speed"] ** 2) / 2, rel=0.02
    )


@pytest.mark.parametrize(
    "name",
    ["spring-drill", "spring-drill-tool", "spring-drill-crushing", "rigid-rock-resonant", "rigid-rock-two-blows"],
)
def test_the_ledger_closes_and_no_check_fails(name):
    result = sim.load_scenario(name).run()
    assert abs(result.energy.residual) < 1e-6 * result.energy.input
    assert False not in [check.passed for check in result.checks]
    assert not result.warnings


@pytest.mark.parametrize(
    ("name", "regime", "speeds"),
    [
        ("resonant", "one blow a turn", [4.9348022]),
        ("detuned", "one blow a turn", [3.8430322]),
        ("every-second-turn", "one blow every 2 turns", [0.6283185]),
        ("two-blows", "2 blows a turn", [2.405595, 6.942105]),
        ("idle", "idle", []),
    ],
)
def test_the_five_regimes_on_a_rigid_rock(name, regime, speeds):
    result = sim.load_scenario(f"rigid-rock-{name}").run()
    (check,) = (check for check in result.checks if check.name == "impact speed")
    assert result.metrics["regime"] == regime
    touches = result.events_of("rock", "touch", since=result.window[0])["speed"]
    assert sorted(touches[-len(speeds) :] if speeds else touches[touches > 0.5]) == approx(speeds, rel=1e-6)
    if len(speeds) == 1:
        assert check.passed and check.expected == approx(speeds[0], rel=1e-7)
    else:
        assert check.passed is None and regime in check.note


def test_the_options_against_an_independent_integration():
    drill = SpringDrill(
        spring_mass=0.6, preload=80, tilt="30 deg", rock_strength="150 MPa", crank_radius="18 mm", gap="9 mm"
    )
    mass, rock, w = 2.27, 0.013 * 150e6 * 5674e-6 / 2e-3, 50 * pi

    def slope(t, y):
        slider = -0.018 * np.cos(w * t) + sqrt(0.06**2 - (0.018 * sin(w * t)) ** 2) - 0.06
        pressed = max(rock * (y[0] - 0.009) + 2000 * y[1], 0) if y[0] > 0.009 else 0
        return [y[1], (50290 * (slider - y[0]) + 80 - pressed) / mass + 9.81 * sin(radians(30))]

    expected = solve_ivp(slope, (0, 0.11), [-0.018, 0], rtol=1e-10, atol=1e-12, max_step=1e-4).y[1, -1]
    assert drill.run(duration=0.11).signals["striker.velocity"].final == approx(expected, rel=1e-6)


def test_barrel_friction_takes_its_force_times_the_path():
    result = SpringDrill(barrel_friction=40).run(sample_rate=2e5)
    assert result.energy.losses["barrel"] == approx(40 * abs(np.diff(result["striker.position"])).sum(), rel=1e-5)


def test_the_drilling_rate_follows_from_the_work_of_crushing():
    result = sim.load_scenario("spring-drill-crushing").run()
    lasting = 1 - 0.013 * 200e6 * 5674e-6 / 2e-3 / 30e6
    assert result.metrics["advance_per_blow"] == approx(lasting * result.metrics["penetration"], rel=2e-3)
    assert result.metrics["drilling_rate"] == approx(25 * result.metrics["advance_per_blow"])


def test_a_light_hard_plate_is_nearly_no_plate():
    plate = {"mass": 0.01, "stiffness": 3e11, "damping": 2e4, "ramp_depth": 1e-6}
    bare, plated = (SpringDrill(tool=tool).run(measure_from=0.4).metrics for tool in (None, plate))
    for name in ("stroke", "impact_speed", "peak_rock_force"):
        assert plated[name] == approx(bare[name], rel=0.01)


@pytest.mark.parametrize(
    ("values", "key"),
    [
        ({"rod_length": "15 mm"}, "rod_length"),
        ({"striker_mass": -1}, "striker_mass"),
        ({"restitution": 0.5, "tool": {}}, "tool"),
        ({"rock_strength": "100 MPa", "rock_stiffness": 1e6}, "rock_stiffness"),
        ({"unloading_stiffness": 1e6}, "unloading_stiffness"),
    ],
)
def test_parameters_that_contradict_are_refused(values, key):
    with pytest.raises(sim.InputError) as refusal:
        SpringDrill(**values)
    assert refusal.value.key == key


def test_a_mean_over_part_of_a_turn_is_warned_of():
    assert "part of a turn" in SpringDrill().run(duration=0.5, measure_from=0.47).warnings[0]
    assert not SpringDrill().run(duration=0.5, measure_from=0.44).warnings
