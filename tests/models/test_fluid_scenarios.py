"""The bundled mechanisms with air and oil."""

import pytest
from pytest import approx

import sim


@pytest.mark.parametrize("name", ["hydraulic-hammer", "hand-held-drill"])
def test_the_hand_checks_agree(name):
    result = sim.load_scenario(name, {"run.specialise": False}).run()
    assert result.checks and all(check.passed for check in result.checks)
    assert not result.warnings


def test_the_hammer_cavitates_with_no_back_pressure():
    result = sim.load_scenario(
        "hydraulic-hammer", {"back_pressure": "0 bar", "run.measure_from": 0, "run.duration": "30 ms"}
    ).run()
    assert [warning[:31] for warning in result.warnings] == ["rear: The liquid would cavitate"]


def test_steady_finds_the_cycle_that_the_valve_keeps():
    scenario = sim.load_scenario("hydraulic-hammer")
    cycle, blows = sim.steady(scenario), scenario.run().events_of("tool", "touch")
    assert cycle.stable and cycle.period == approx(blows["time"][-1] - blows["time"][-2], rel=1e-5)
