"""What a sweep runs, and what it gives."""

import csv
import json
import math
from typing import ClassVar

import h5py
import numpy as np
import pandas
import pytest
import xarray
from command_line import BALL, cyclodyn

import sim
from models import SpringDrill
from sim.studies.sweep.plan import Plan

DRILL = sim.load_scenario("spring-drill")
G = 9.81


@pytest.fixture
def ball(tmp_path):
    (tmp_path / "ball.toml").write_text(BALL)
    return tmp_path / "ball.toml"


def values_of(vary, scenario=DRILL, samples=None, seed=0):
    plan = Plan(scenario, vary, samples, seed)
    return plan.values(range(plan.size))


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("key", "text", "typed"),
    [
        ("gap", "2 mm:14 mm:25", [f"{2 + step / 2} mm" for step in range(25)]),
        ("gap", "0:1 cm:11", [f"{step} mm" for step in range(11)]),
        ("speed", "1800 rpm:1100 rpm:8", [f"{rpm} rpm" for rpm in range(1800, 1000, -100)]),
        ("rock_damping", "1 N*s/m:1 N*s/mm:4:log", ["1 N*s/m", "10 N*s/m", "100 N*s/m", "1000 N*s/m"]),
        ("gap", "2 mm,5 mm, 1 in", ["2 mm", "5 mm", "25.4 mm"]),
        ("gap", "[2,5 mm; 4 mm]", ["2.5 mm", "4 mm"]),
        ("restitution", "0.2,0.5", [0.2, 0.5]),
        ("tool.mass", "100 g:300 g:3", ["0.1 kg", "0.2 kg", "0.3 kg"]),
        ("drive", "crank,harmonic", ["crank", "harmonic"]),
        ("run.max_steps", "1000:3000:3", [1000, 2000, 3000]),
    ],
)
def test_values_are_exactly_those_that_set_would_give(key, text, typed):
    expected = [sim.load_scenario("spring-drill", {key: each}).value(key) for each in typed]
    assert [value for (value,) in values_of({key: text})] == expected


def test_the_last_key_changes_fastest():
    assert values_of({"gap": np.array([0.001, 0.002]), "drive": ["crank", "harmonic"]}) == [
        (0.001, "crank"), (0.001, "harmonic"), (0.002, "crank"), (0.002, "harmonic"),
    ]  # fmt: skip


def test_sobol_samples_fill_every_cell_once_and_follow_the_seed():
    vary = {"gap": "0:8 mm", "rock_damping": "1 N*s/m:256 N*s/m:log"}
    samples = values_of(vary, samples=64)
    assert len({(int(gap * 1000), int(math.log2(damping))) for gap, damping in samples}) == 64
    assert all(0 <= gap < 0.008 and 1 <= damping < 256 for gap, damping in samples)
    assert values_of(vary, samples=10) == samples[:10] != values_of(vary, samples=10, seed=1)
    crossed = values_of({"drive": "crank, harmonic", **vary}, samples=2)
    assert crossed == [(drive, *sample) for sample in samples[:2] for drive in ("crank", "harmonic")]


def test_late_samples_continue_the_sequence():
    from scipy.stats.qmc import Sobol

    (late,) = Plan(DRILL, {"restitution": "0:1"}, 100_000, 3).values([70_000])
    assert late == tuple(Sobol(1, rng=3).random(2**17)[70_000])


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--vary", "gpa=2 mm:4 mm:3"], 'did you mean "gap"'),
        (["--vary", "gap=2:14:25"], "gap: 2 needs a unit"),
        (["--vary", "gap=2 kg, 3 kg"], "a length is needed"),
        (["--vary", "gap=0,5 mm"], "semicolons"),
        (["--vary", "gap=2 mm:4 mm"], "add a count"),
        (["--vary", "gap=2 mm:4 mm:1"], "the number of values"),
        (["--vary", "gap=2 mm:2 mm:5"], "two different ends"),
        (["--vary", "gap=0:2 mm:5:log"], "cannot reach or pass 0"),
        (["--vary", "gap=2 mm,,4 mm"], "one number or word"),
        (["--vary", "gap"], "KEY=VALUES"),
        (["--vary", "drive=crank:harmonic:2"], "as a list"),
        (["--vary", "run.max_steps=1:10:3"], "whole number"),
        (["--vary", "gap=2 mm", "--vary", "parameters.gap=3 mm"], "vary it once"),
        (["--vary", "gap=2 mm", "--samples", "8"], "range with no count"),
        (["--vary", "gap=2 mm", "--workers", "0"], "workers: must be"),
        (["--vary", "gap=2 mm", "--column", "rock.froce.max"], 'did you mean "rock.force.max"'),
        (["--vary", "gap=1 mm:2 mm:5000", "--vary", "speed=1 rpm:2 rpm:5000"], "25,000,000 cases"),
        (["--vary", "gap=1 mm:2 mm", "--samples", "10000001"], "the limit is 10,000,000"),
        (["--vary", "striker_mass=-2 kg:-1 kg:3"], "no case is valid"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(options, said, tmp_path):
    assert said in cyclodyn("sweep", "spring-drill", "-o", tmp_path, *options, status=2).stderr
    assert not list(tmp_path.iterdir())


def test_a_row_is_that_case_s_own_run(tmp_path):
    common = ["spring-drill", "--set", "speed=1400 rpm", "--no-plots", "-o", tmp_path]
    cyclodyn("sweep", *common, "--vary", "gap=2 mm:14 mm:97", "--column", "rock.force.rms")
    rows = rows_of(tmp_path / "sweep.csv")
    for case, gap in ((0, "2 mm"), (37, "6.625 mm"), (96, "14 mm")):
        run = json.loads(cyclodyn("run", *common, "--set", f"gap={gap}", "--json").stdout)
        for name, metric in run["metrics"].items():
            assert rows[case][f"{name} ({metric['unit']})".removesuffix(" ()")] == str(metric["value"])
        assert float(rows[case]["rock.force.rms (N)"]) == run["signals"]["rock.force"]["rms"]


@pytest.mark.parametrize("name", ["catch-drill", "cam-stop", "unloader", "indexer", "gear-motor"])
def test_every_model_sweeps_as_it_runs(name):
    scenario = sim.load_scenario(name)
    table = sim.sweep(scenario, {"run.tolerance": [1e-6, scenario.settings.tolerance]}, workers=1)
    np.testing.assert_equal({metric: table[metric][1] for metric in table.results}, scenario.run().metrics)


def test_a_mechanism_gives_its_signals_and_every_touch(ball):
    table = sim.sweep(ball, {"restitution": [0.7, 0.8], "ball.position": "1 m:2 m:3"})
    landing = np.sqrt(2 * G * table["ball.position"])
    assert table["ball.velocity.min"] == pytest.approx(-landing)
    assert table["ball.velocity.max"] == pytest.approx(table["restitution"] * landing)
    cases, speeds, unit = table.impacts["floor"]
    assert speeds[cases == 0] == pytest.approx(landing[0] * 0.7 ** np.arange(4))
    assert unit == table.units["ball.velocity.max"] == "m/s"
    assert sim.sweep(ball, {"restitution": [0.7]}, columns="floor.gap.peak").results == ["floor.gap.peak"]


def test_the_bifurcation_diagram_has_every_blow_of_the_window():
    scenario = DRILL.with_values({"duration": 2.0, "measure_from": 1.6})
    table = sim.sweep(scenario, {"gap": "-4 mm, 7 mm"})
    cases, speeds, _ = table.impacts["blows"]
    assert table["regime"].tolist() == ["2 blows a turn", "one blow a turn"]
    assert np.bincount(cases).tolist() == [20, 10]
    assert speeds[cases == 1] == pytest.approx(4.76221596, rel=1e-6)


def test_a_friction_is_what_its_values_were_written_as():
    parts = {"block": sim.Mass(mass=2.0, velocity=1.0)}
    elements = {"rub": sim.Friction(between=("ground", "block"), kinetic=1.0)}
    mechanism = sim.Mechanism(parts=parts, elements=elements)
    assert sim.sweep(mechanism, {"kinetic": "4 N, 8 N"})["block.position.final"] == pytest.approx([0.25, 0.125])
    with pytest.raises(sim.InputError, match="must be a force"):
        sim.sweep(mechanism, {"kinetic": "4 N*m, 8 N*m"})


def test_cases_that_fail_are_recorded_and_the_rest_go_on(tmp_path):
    vary = ["--vary", "rod_length=10 mm, 60 mm", "--vary", "run.max_steps=10, 100000"]
    outcome = cyclodyn("sweep", "spring-drill", *vary, "-o", tmp_path, "--json", "--no-plots")
    rows, document = rows_of(tmp_path / "sweep.csv"), json.loads(outcome.stdout)
    assert [row["status"] for row in rows] == ["invalid", "invalid", "failed", "finished"]
    assert "rod_length" in rows[0]["message"] and "max_steps" in rows[2]["message"]
    assert [bool(row["stroke (m)"]) for row in rows] == [False, False, False, True]
    assert [document[key] for key in ("cases", "finished", "failed", "invalid")] == [4, 1, 1, 2]
    assert [each["case"] for each in document["failures"]] == [0, 1, 2]
    assert document["results"]["stroke"]["case_of_max"] == 3
    cyclodyn("sweep", "spring-drill", "--vary", "run.max_steps=10, 20", "-o", tmp_path, status=1)


class Awkward(SpringDrill):
    name: ClassVar[str] = "awkward"

    def measure(self, result):
        metrics = {"gap": sim.Metric(1 / self.gap), "note": sim.Metric("=1+1 ё")}
        return super().measure(result) | metrics | ({"wide": sim.Metric(1.0)} if self.gap > 0.004 else {})


def test_a_model_s_own_faults_and_odd_metrics_do_no_harm(tmp_path):
    table = sim.sweep(Awkward(), {"gap": [0.0, 0.002, 0.005]}, output=tmp_path, workers=1)
    assert table["message"][0].startswith("ZeroDivisionError")
    np.testing.assert_equal(table["gap"], [math.nan, 500, 200])
    np.testing.assert_equal(table["wide"], [math.nan, math.nan, 1])
    assert table["parameters.gap"].tolist() == [0.0, 0.002, 0.005]
    assert [row["note"] for row in rows_of(tmp_path / "sweep.csv")] == ["", "'=1+1 ё", "'=1+1 ё"]


class Counting(SpringDrill):
    def measure(self, result):
        return super().measure(result) | {"events": sim.Metric(len(pandas.DataFrame(result.events)))}


def test_a_model_sees_the_same_events_in_a_sweep_as_in_a_run():
    assert sim.sweep(Counting(), {"gap": [0.007]})["events"][0] == Counting().run().solver.events > 5


def test_the_file_holds_the_scenario_and_opens_in_xarray(tmp_path):
    table = sim.sweep(DRILL, {"gap": "2 mm:14 mm:5"}, output=tmp_path)
    (tmp_path / "again.toml").write_text(table.scenario)
    again = sim.load_scenario(tmp_path / "again.toml").with_values({"gap": table["gap"][3]})
    assert again.run().metrics["stroke"] == table["stroke"][3]
    with xarray.open_dataset(tmp_path / "sweep.h5", group="cases", engine="h5netcdf") as cases:
        assert cases["stroke"].sel(case=3) == table["stroke"][3]


def test_a_damaged_or_newer_file_gets_a_clear_message(tmp_path):
    stroke = sim.sweep(DRILL, {"gap": "2 mm:14 mm:5"}, output=tmp_path)["stroke"].tobytes()
    path = tmp_path / "sweep.h5"
    whole = path.read_bytes()
    for damaged in (whole[: len(whole) // 2], whole.replace(stroke, stroke[::-1]), b"case,gap"):
        path.write_bytes(damaged)
        with pytest.raises(sim.InputError, match="is damaged"):
            sim.load_sweep(tmp_path)
    path.write_bytes(whole)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 2
    with pytest.raises(sim.InputError, match="newer cyclodyn"):
        sim.load_sweep(path)


def test_pages_join_up_in_both_files(tmp_path, monkeypatch):
    vary = {"gap": "-6 mm:14 mm:23"}
    whole = sim.sweep(DRILL, vary, output=tmp_path / "whole")
    monkeypatch.setattr("sim.studies.sweep.storage._PAGE_CELLS", 150)
    monkeypatch.setattr("sim.studies.sweep.storage._WRITE_SECONDS", 0)
    paged = sim.sweep(DRILL, vary, output=tmp_path / "paged")
    assert (tmp_path / "whole/sweep.csv").read_bytes() == (tmp_path / "paged/sweep.csv").read_bytes()
    np.testing.assert_equal(paged.impacts, whole.impacts)


def test_figures_put_each_case_in_its_place():
    table = sim.sweep(DRILL, {"speed": [170.0, 130.0, 150.0], "gap": "14 mm:2 mm:4"})
    figures = table.figures()
    assert list(figures) == ["sweep-curves", "sweep-maps", "sweep-regime", "sweep-bifurcation"]
    ordered = table["impact_speed"].reshape(3, 4)[[1, 2, 0], ::-1]
    np.testing.assert_equal([line.get_ydata() for line in figures["sweep-curves"].axes[0].lines], ordered)
    np.testing.assert_equal(figures["sweep-maps"].axes[0].collections[0].get_array().data, ordered)
    cases, speeds, _ = table.impacts["blows"]
    held = table["speed"][cases] == 150
    dots = figures["sweep-bifurcation"].axes[0].lines[0]
    np.testing.assert_equal(dots.get_data(), (table["gap"][cases[held]], speeds[held]))


def test_the_command_draws_and_names_figures_left_from_another_sweep(ball, tmp_path):
    options = [ball, "-o", tmp_path, "--column", "ball.velocity.max"]
    cyclodyn("sweep", *options, "--vary", "restitution=0.1:1.2:log", "--samples", 8)
    assert {path.name for path in tmp_path.glob("*.png")} == {"sweep-curves.png", "sweep-bifurcation.png"}
    outcome = cyclodyn("sweep", *options, "--vary", "restitution=0.5", "--decimal-comma")
    assert "earlier sweep: sweep-bifurcation.png, sweep-curves.png" in outcome.stderr
    assert "0;0,5;finished;" in (tmp_path / "sweep.csv").read_text()
