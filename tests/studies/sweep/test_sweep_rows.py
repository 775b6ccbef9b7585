"""Each row of a sweep against that case's own run."""

import numpy as np
import pytest

import sim

WIDE = {
    "gap": "-18 mm:30 mm",
    "speed": "700 rpm:2400 rpm",
    "run.measure_from": "0:0.79 s",
}


def assert_rows_are_own_runs(scenario, table):
    speeds = table.impacts.get("blows")
    for case in range(len(table)):
        own = scenario.with_values({key: table[key][case] for key in table.varied})
        result = own.simulate(samples=False)
        assert (table["status"][case], table["message"][case]) == (result.status, " ".join(result.warnings))
        assert table.results == list(result.metrics)
        np.testing.assert_equal({name: table[name][case] for name in table.results}, result.metrics)
        assert (speeds.speed[speeds.case == case].tolist() if speeds else []) == own.model.impacts(result)["blows"][0]
    assert {name: table.units[name] for name in table.results} == result.metric_units


def test_every_row_is_that_drill_s_own_run():
    scenario = sim.load_scenario("spring-drill", {"duration": "0.8 s"})
    table = sim.sweep(scenario, WIDE, samples=32, workers=1)
    assert len(set(table["regime"])) > 2
    assert_rows_are_own_runs(scenario, table)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "vary",
    [{"run.duration": "1 ms:30 ms:12"}, {"run.duration": "30 ms:200 ms:12"}, {"gap": "1 m:2 m:12"}],
    ids=["no turn", "few turns", "no touch"],
)
def test_runs_with_little_in_them(vary):
    scenario = sim.load_scenario("spring-drill", {"measure_from": 0})
    assert_rows_are_own_runs(scenario, sim.sweep(scenario, vary, workers=1))


def test_a_ledger_that_does_not_close_is_still_warned_of():
    scenario = sim.load_scenario("spring-drill", {"tolerance": 1e-2})
    table = sim.sweep(scenario, {"gap": "6 mm:8 mm:12"}, workers=1)
    assert any("ledger" in message for message in table["message"][1:])
    assert_rows_are_own_runs(scenario, table)
