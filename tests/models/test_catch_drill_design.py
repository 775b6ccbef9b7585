"""The sizing method against its worked example, and its verdicts against their simulations."""

import pytest
from pytest import approx

from models.catch_drill.design import CatchDrillDesign
from sim import load_scenario


def test_the_worked_example():
    sizing = CatchDrillDesign(energy="50 J", blow_rate="1500 1/min", crank_radius="10 mm").solve()
    published = {
        "striker_mass": 2.04,
        "mean_force": 2500,
        "preload": 1997,
        "peak_spring_force": 3003,
        "flight_time": 5.71e-3,
    }
    assert {name: sizing[name] for name in published} == approx(published, rel=1e-3)
    assert sizing["spring_stiffness"] == approx(50290 * 1.0013, rel=1e-4)  # the example rounds a constant
    assert sizing["natural_frequency"] == approx(156.978 * 1.0013**0.5, rel=1e-4)
    assert sizing["flight_angle"] == approx(5.71e-3 * 157.08, rel=1e-3)
    assert sizing["inertia_latch_force"] == approx(377.7, rel=1e-3)  # 2.0408 kg × 10 mm × 0.75 × (157.08 rad/s)²


def test_a_heavy_spring_takes_the_drill_off_resonance():
    sizing = CatchDrillDesign(energy="49 J", spring_mass="1.26 kg").solve()  # 2.42 kg move, in place of 2
    assert sizing["frequency_ratio"] == approx(1 / 1.1)


def test_the_default_design_delivers_and_its_scenario_runs(tmp_path):
    sizing = CatchDrillDesign().solve()
    assert [sizing[name] for name in ("crank_radius", "torque", "power")] == approx([0.015, 17, 2670], rel=1e-3)
    assert sizing.verdict.startswith("This drill delivers")
    assert not sizing.warnings
    assert [stem for stem, _ in sizing.figures()] == ["mass", "radius", "stiffness", "power", "torque"]

    (path := tmp_path / "sized.toml").write_text(sizing.scenario.to_toml(), encoding="utf-8")
    result = load_scenario(path).run()
    assert result.metrics["regime"] == "one blow a turn"
    assert result.metrics["impact_energy"] == sizing.checks[0].simulated == approx(50, rel=0.05)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"rock_damping": 1000}, "does not deliver: it misses 5 blows in 10 turns"),
        ({"rock_damping": 2000}, "knocks on the stop"),
        ({"energy": 125, "blow_rate": 50, "rock_damping": 12000}, "does not deliver: it strikes once a turn"),
        ({"rock_stiffness": 1e4}, "No drill can be built"),
    ],
)
def test_the_verdict_follows_the_simulation(given, words):
    assert words in CatchDrillDesign(**given).solve().verdict


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"energy": 130}, "25 to 125 J"),
        ({"blow_rate": "400 1/min"}, "500 to 3000"),
        ({"energy": 75}, "1 to 2.5 kg"),
        ({"impact_speed": 9.5}, "steel allows 9"),
        ({"impact_speed": 4.6}, "negative preload"),
        ({"crank_radius": "23 mm"}, "below 22.28 mm"),
    ],
)
def test_it_warns_outside_the_method(given, words):
    assert any(words in warning for warning in CatchDrillDesign(**given).solve().warnings)
