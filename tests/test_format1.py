"""Files of format 1, as cyclodyn 0.1.0 wrote them. Later versions must read them: never write them again.

    run spring-drill --set "duration=0.2 s" --set "measure_from=0.1 s" --set "sample_rate=250 Hz"
    sweep spring-drill --vary "rod_length=10 mm, 60 mm" --vary "gap=5 mm:9 mm:3" --column rock.force.max

The scenarios are bundled ones from `Scenario.to_toml`, which writes out every key. The folder 0.2.0 has that release's:
scenarios with formulas, outlines, rods and chambers, a trace with `run.signals`, and a sweep of paired cases.
"""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from command_line import cyclodyn
from pytest import approx

import sim

FOLDER = Path(__file__).parent / "fixtures" / "format1"
MECHANISMS = ["four-bar", "cam-hammer"]


def holds(whole, part):
    """Whether a table has all of another, with keys of its own allowed at any depth."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def nearly(values):
    """Words as they are, and numbers to the accuracy of a run."""
    return [each if isinstance(each, str) else approx(each, 1e-5, 1e-8, nan_ok=True) for each in values]


def stored_scenario(text, tmp_path):
    (tmp_path / "stored.toml").write_text(text, encoding="utf-8")
    return sim.load_scenario(tmp_path / "stored.toml")


@pytest.mark.parametrize("path", sorted(FOLDER.rglob("*.toml")), ids=lambda path: path.stem)
def test_a_scenario_keeps_every_value(path):
    written = tomllib.loads(path.read_text(encoding="utf-8"))
    assert written.pop("format") == 1
    assert holds(tomllib.loads(sim.load_scenario(path).to_toml()), written)


@pytest.mark.parametrize("name", MECHANISMS)
def test_a_mechanism_gives_the_known_answers_that_it_carries(name):
    assert {check.passed for check in sim.load_scenario(FOLDER / f"{name}.toml").run().checks} == {True}


def test_the_trace_opens_whole_and_its_scenario_gives_it_again(tmp_path):
    old = sim.load_trace(FOLDER / "trace.h5")
    new = stored_scenario(old.scenario, tmp_path).run()
    assert (old.model, old.status, old.window, old.title) == (
        "spring-drill",
        "finished",
        (0.1, 0.2),
        new.title,
    )
    assert (len(old.time), len(old.cycles["end"]), len(old.events_of("rock", "touch")["time"])) == (51, 5, 5)
    assert old.signals and old.metrics and old.checks and old.solver.steps

    assert old.time == approx(new.time)
    for name, summary in old.signals.items():
        close = {"abs": 1e-5 * abs(old.peaks[name][:, 1]).max() + 1e-9}
        assert old[name] == approx(new[name], **close)
        assert summary.unit == new.signals[name].unit
        assert summary[1:6] == approx(new.signals[name][1:6], **close)
        assert old.peaks[name][:, 1].max() == approx(new.peaks[name][:, 1].max(), **close)
    assert list(old.metrics.values()) == nearly(new.metrics[name] for name in old.metrics)
    assert old.metric_units.items() <= new.metric_units.items()
    for stored, again in ((old.events, new.events), (old.cycles, new.cycles)):
        for name, column in stored.items():
            assert column.tolist() == nearly(again[name])
    assert (old.energy.input, old.energy.stored) == approx((new.energy.input, new.energy.stored), rel=1e-5)
    assert old.energy.losses == approx(new.energy.losses, rel=1e-5)
    references = [[each.simulated for each in run.checks if each.kind == "reference"] for run in (old, new)]
    assert references[0] == approx(references[1], rel=1e-5)


def test_the_trace_can_be_exported_and_reported(tmp_path):
    cyclodyn("export", FOLDER / "trace.h5", "-o", tmp_path)
    assert len((tmp_path / "trace.csv").read_bytes().splitlines()) == 52
    cyclodyn("report", FOLDER / "trace.h5", "-o", tmp_path)
    assert b"SolidWorks" in (tmp_path / "report.html").read_bytes()


def test_the_sweep_opens_whole_and_its_scenario_gives_it_again(tmp_path):
    old = sim.load_sweep(FOLDER / "sweep.h5")
    assert old["status"].tolist() == ["invalid"] * 3 + ["finished"] * 3
    assert "rod_length" in old["message"][0]
    assert (list(old.varied), old.units["rock.force.max"]) == (["rod_length", "gap"], "N")

    values = {key: np.unique(old[key]) for key in old.varied}
    new = sim.sweep(stored_scenario(old.scenario, tmp_path), values, columns=["rock.force.max"], workers=1)
    assert old.counts == new.counts
    for name in old.results:
        assert old[name].tolist() == nearly(new[name])
    assert old.impacts["blows"].case.tolist() == new.impacts["blows"].case.tolist()
    assert old.impacts["blows"].speed == approx(new.impacts["blows"].speed, rel=1e-5)


def test_a_trace_with_formulas_and_chosen_signals_opens_and_runs_again(tmp_path):
    old = sim.load_trace(FOLDER / "0.2.0" / "trace.h5")
    new = stored_scenario(old.scenario, tmp_path).run()
    assert sorted(old.signals) == ["rock.force", "striker.velocity"]
    assert old["striker.velocity"] == approx(new["striker.velocity"], abs=1e-5)
    assert old.metrics and list(old.metrics.values()) == nearly(new.metrics[name] for name in old.metrics)


def test_a_sweep_of_paired_cases_opens_and_runs_again(tmp_path):
    old = sim.load_sweep(FOLDER / "0.2.0" / "sweep.h5")
    assert old["gap"].tolist() == approx([0.005, 0.009])
    cases = {key: old[key] for key in old.varied}
    new = sim.sweep(stored_scenario(old.scenario, tmp_path), cases=cases, columns=["rock.force.max"], workers=1)
    assert old["rock.force.max"].tolist() == nearly(new["rock.force.max"])
