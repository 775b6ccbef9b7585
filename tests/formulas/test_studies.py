"""Mechanisms with formulas in the studies, the drawings and the report; and those that are bundled."""

from math import hypot, tau

import pytest
from pytest import approx

import sim
from sim import Force, InputError, Mass, Mechanism, Motor, Rotor, Spring
from sim.report.inputs import input_readouts
from sim.scenario.catalogue import find_scenario

ON = ("ground", "ram")


def shaken(value, **tables):
    elements = {"spring": Spring(between=ON, stiffness=800, damping=8), "push": Force(between=ON, value=value)}
    return Mechanism(parameters={"f": "5 Hz"}, parts={"ram": Mass(mass=2)}, elements=elements, **tables)


@pytest.mark.parametrize(
    "law",
    [
        "=10 N * sin(2 * pi * f * time)",
        "=step(time, 0, 0, 3 s, 10 N) * cos(2 * pi * f * (time - 1 ms))",
        "=if(time < 2 s, 1 N/s * time, 10 N * wave) * (1 - exp(-time / 0.1 s))",
    ],
)
def test_steady_sees_a_formula_of_time_as_a_drive(law):
    tables = {"signals": {"wave": "=sin(mod(time * f, 1) * 1 rev)"}, "metrics": {"reach": "=ram.position.max"}}
    cycle = sim.steady(sim.Scenario(shaken(law, **tables), {"stop_when": "=time > 0.1 s"}))
    speed = 5 * tau
    assert cycle.period == approx(0.2) and "stop_when" in cycle.result.warnings[-1]
    assert cycle.result.metrics["reach"] == approx(10 / hypot(800 - 2 * speed**2, 8 * speed), rel=1e-6)


@pytest.mark.parametrize("drive", [{"speed": "=step(time, 0, 0, 1 s, 5 Hz)"}, {"motion": "=5 Hz * max(time, 0.3 s)"}])
def test_steady_takes_its_turn_from_a_motor_with_a_formula(drive):
    elements = {
        "motor": Motor(between=("ground", "crank"), **drive),
        "yoke": sim.CrankSlider(between=("crank", "slider"), crank_radius=0.01),
        "spring": Spring(between=("slider", "ram"), stiffness=800),
        "damper": Spring(between=ON, damping=8),
    }
    parts = {"crank": Rotor(inertia=0), "slider": Mass(mass=0), "ram": Mass(mass=2)}
    cycle = sim.steady(Mechanism(parts=parts, elements=elements))
    assert cycle.period == approx(0.2)
    assert cycle.result.signals["ram.position"].max == approx(8 / hypot(800 - 2 * (5 * tau) ** 2, 40 * tau), rel=1e-6)


def test_steady_says_what_it_needs_of_a_formula():
    with pytest.raises(InputError, match=r"^elements.push.value: .*repeats or comes to rest"):
        sim.steady(shaken("=1 N * sin((time / 1 s)^2)"))


def test_the_spring_drill_as_a_users_mechanism_gives_the_models_figures():
    assert len(find_scenario("own-spring-drill").read_text("utf-8").splitlines()) < 50
    own, model = (sim.load_scenario(name).run() for name in ("own-spring-drill", "spring-drill"))
    assert own.metrics.pop("blow_rate") == approx(25, rel=1e-3)  # from the times of three blows, which still settle
    assert own.metrics == approx({name: model.metrics[name] for name in own.metrics}, rel=1e-6)


def test_the_shapers_flywheel_is_sized_by_optimize():
    best = sim.optimize("whitworth-shaper", ["flywheel"], minimize="flywheel", limits=["swing <= 5 %"], runs=60)
    given = sim.load_scenario("whitworth-shaper").run().metrics["swing"]
    assert best.result.metrics["swing"] == approx(0.05, rel=1e-3)
    assert best.value == approx(50 * given / 0.05, rel=0.03)  # the swing goes nearly as the inverse of the inertia


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("toggle-press", {"link": 0.3}),
        ("four-bar", {"crank_length": 0.03}),
        ("slider-crank", {"r": 0.05, "speed": 200}),
    ],
)
def test_the_bundled_checks_follow_their_parameters(name, values):
    assert all(check.passed for check in sim.load_scenario(name).with_values(values).run().checks)


def test_the_report_and_the_drawing_take_formulas(tmp_path):
    result = sim.load_scenario("toggle-press").run()
    assert ("link_mass", "=link * 6 [kg/m]") in [row[:2] for row in input_readouts(result)[0].rows]
    sim.animate(result, tmp_path / "press.html", seconds=1)
    assert "cylinder" in (tmp_path / "press.html").read_text("utf-8")


@pytest.mark.parametrize("name", ["whitworth-shaper", "own-spring-drill"])
def test_the_exact_hand_checks_agree(name):
    result = sim.load_scenario(name).run()
    assert {check.passed for check in result.checks} == {True, None} and not result.warnings
