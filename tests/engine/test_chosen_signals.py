"""`run.signals` measures and stores only what is asked for, and no other result is lost."""

import json

import pytest
from command_line import cyclodyn
from pytest import approx

import sim
from sim import Contact, Mechanism, Rotor

DRILLS = ["spring-drill", "spring-drill-tool", "spring-drill-crushing", "spring-drill-motor", "rigid-rock-resonant"]


@pytest.mark.parametrize("name", [*DRILLS, "cam-stop-stall", "four-bar", "slider-crank"])
def test_the_metrics_and_warnings_stay(name):
    scenario = sim.load_scenario(name)
    whole, chosen = scenario.run(), scenario.with_values({"run.signals": ["motor.power"]}).run()
    assert list(chosen.signals) == list(chosen.samples) == list(chosen.peaks) == ["motor.power"]
    assert all(key in ("start", "end") or key.startswith("motor.power.") for key in chosen.cycles)
    assert chosen.signals["motor.power"].rms == approx(whole.signals["motor.power"].rms, rel=1e-5, abs=1e-9)
    assert list(chosen.metrics) == list(whole.metrics)
    for key, value in whole.metrics.items():
        assert chosen.metrics[key] == (value if isinstance(value, str) else approx(value, 1e-4, 1e-6, nan_ok=True))
    assert chosen.warnings == whole.warnings
    assert all(check.passed is not False for check in chosen.checks)


def test_a_magnitude_comes_without_its_components():
    scenario = sim.load_scenario("squeezer")
    chosen = scenario.with_values({"run.signals": ["O.force"]}).run()
    assert list(chosen.signals) == ["O.force"]
    assert chosen.signals["O.force"].max == approx(scenario.run().signals["O.force"].max, rel=1e-6)


def test_with_none_the_events_and_the_ledger_remain(tmp_path):
    stop = Contact(between=("ground", "r"), gap=1, restitution=0.5)
    mechanism = Mechanism(parts={"r": Rotor(inertia=2, speed=-4)}, elements={"stop": stop})
    result = mechanism.run(signals=[])
    assert result.events_of("stop", "touch")["time"] == approx([0.25])
    assert result.energy.dissipated == approx(12)
    assert mechanism.impacts(result) == {"stop": ([approx(4)], "rad/s")}
    result.save(tmp_path / "trace.h5")
    assert not sim.load_trace(tmp_path / "trace.h5").signals


def test_a_sweeps_row_equals_the_run():
    scenario = sim.load_scenario("four-bar", {"run.signals": ["rocker.angle"]})
    table = sim.sweep(scenario, {"tolerance": [1e-6, 1e-8]}, workers=1)
    assert table["rocker.angle.rms"][0] == scenario.with_values({"tolerance": 1e-6}).run().signals["rocker.angle"].rms
    assert "crank.angle.rms" not in table.columns


def test_steady_takes_them():
    cycle = sim.steady(sim.load_scenario("spring-drill").with_values({"run.signals": ["striker.velocity"]}))
    assert list(cycle.result.signals) == ["striker.velocity"]
    assert cycle.metrics["impact_speed"] == approx(4.762215961, rel=1e-7)


def test_the_commands_draw_what_there_is(tmp_path):
    said = cyclodyn("run", "spring-drill", "--set", 'run.signals=["striker.velocity"]', "-o", tmp_path, "--json").stdout
    assert not json.loads(said)["warnings"]
    assert (tmp_path / "report.html").exists()
    assert "run.signals" in cyclodyn("animate", tmp_path, status=2).stderr


def test_an_unknown_name_is_refused_with_the_nearest():
    with pytest.raises(sim.InputError, match=r"run\.signals.*striker\.velocity"):
        sim.load_scenario("spring-drill").with_values({"run.signals": ["striker.velocty"]}).run()
