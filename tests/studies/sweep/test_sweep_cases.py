"""Paired values: a table with a row for each case."""

import json

import numpy as np
import openpyxl
import pandas
import pytest
from command_line import BALL, cyclodyn

import sim
from sim.studies.sweep.cases import read_cases
from sim.studies.sweep.plan import Plan

DRILL = sim.load_scenario("spring-drill")
ROWS = [(0.0025, 2.125, "crank"), (0.007, 2.0, "harmonic")]


def values_of(cases, vary=None, samples=None, scenario=DRILL, notify=pytest.fail):
    plan = Plan(scenario, vary or {}, samples, 0, read_cases(scenario, cases, notify))
    return plan.values(range(plan.size))


@pytest.fixture
def table_of(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "cases.csv").write_text(text, encoding)
        return tmp_path / "cases.csv"

    return write


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("gap (mm),striker_mass (kg),drive\n2.5,2.125,crank\n7,2,harmonic\n", "utf-8-sig"),
        ("gap [mm];striker_mass, kg;drive\n2,5;2,125;crank\n\n7;2;harmonic\n;;\n", "utf-8"),
        ("gap_mm\tstriker_mass (g)\tdrive\n2.5\t2125\tcrank\n0.7 cm\t2000\tharmonic", "utf-16"),
        ("gap,striker_mass,drive\nmm,kg,\n2.5,2.125,crank\n7,2,harmonic", "utf-8"),
        ('Name,gap,striker_mass,drive,note\nA,2.5 mm,2125 g,crank,"old, worn"\nB,7 mm,2 kg,harmonic', "utf-8"),
    ],
)
def test_a_file_gives_exactly_the_values_typed(text, encoding, table_of):
    assert values_of(table_of(text, encoding)) == ROWS


def test_one_column_an_index_and_whole_numbers(table_of):
    assert values_of(table_of("gap (mm)\n2,5\n7")) == [(0.0025,), (0.007,)]
    assert values_of(table_of("drive\ncrank\nharmonic")) == [("crank",), ("harmonic",)]
    assert values_of(table_of("run.max_steps,restitution [-]\n1000,0\n2000,0.5")) == [(1000, 0.0), (2000, 0.5)]
    ball = sim.Scenario(sim.Mechanism(parts={"ball": sim.Mass(mass=1.0)}))
    assert values_of(table_of("gravity[0],gravity[1] (m/s^2)\n-9.81 m/s^2,2"), scenario=ball) == [(-9.81, 2.0)]


def test_a_workbook_and_python_give_the_same(tmp_path):
    book, notices = openpyxl.Workbook(), []
    for row in ([], ["gap (mm)", "striker_mass (kg)", "drive"], [2.5, 2.125, "crank"], [7, 2, "harmonic"]):
        book.active.append([None, *row])
    book.create_sheet("Notes").append(["not cases"])
    book.save(tmp_path / "cases.xlsx")
    assert values_of(tmp_path / "cases.xlsx", notify=notices.append) == ROWS
    assert len(notices) == 1 and "first sheet" in notices[0]
    assert values_of({"gap": "2.5 mm:7 mm:2", "striker_mass": ["2125 g", 2], "drive": "crank, harmonic"}) == ROWS
    assert values_of(pandas.DataFrame(ROWS, columns=["gap", "striker_mass", "drive"])) == ROWS
    with pytest.raises(sim.InputError, match="speed: has 3 values, but gap has 2"):
        sim.sweep(DRILL, cases={"gap": [0.002, 0.004], "speed": [100, 110, 120]})


def test_each_row_meets_every_sample_and_grid_value():
    vary = {"speed": "100 rad/s:200 rad/s", "drive": "crank, harmonic"}
    others = values_of({}, vary, samples=3)
    crossed = values_of({"gap": [0.002, 0.004], "striker_mass": [1, 2]}, vary, samples=3)
    assert crossed == [(*row, *rest) for row in [(0.002, 1), (0.004, 2)] for rest in others] and len(crossed) == 12


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("gpa (mm)\n2", 'cases.csv: gpa: unknown key; did you mean "gap"'),
        ("gap\n0\n2", "gap: line 3: 2 needs a unit"),
        ("gap (kg)\n2", "a length is needed"),
        ("gap (mm),speed (rpm)\n2,1500\n,1400", "gap: line 3 has no value"),
        ("gap (mm),speed (rpm)\n2,1500\n3,fast", 'speed: line 3: cannot read "fast"'),
        ("gap (mm),speed (rpm)\n2,5,1500", "line 2 has a value in column 3"),
        ("gap (mm);speed (rpm)\n2;1.500", "1.500 is ambiguous"),
        ("gap (mm),gap (cm)\n2,3", "heads two columns"),
        ("2,1500\n3,1400", "needs a first row of keys"),
        ("gap (mm)\n", "a row for each case"),
        ("tilt (deg)\n5", "vary it once"),
    ],
)
def test_a_bad_file_is_refused_and_nothing_is_written(text, said, table_of, tmp_path):
    options = ["--cases", table_of(text), "--vary", "tilt=0, 5 deg", "-o", tmp_path / "out"]
    assert said in " ".join(cyclodyn("sweep", "spring-drill", *options, status=2).stderr.split())
    assert not (tmp_path / "out").exists()


def test_the_command_gives_each_row_s_closed_form_and_draws_it(table_of, tmp_path):
    (tmp_path / "ball.toml").write_text(BALL)
    options = ["--cases", table_of("ball.position (cm),restitution\n200,0.5\n50,0.8\n100,0.6"), "-o", tmp_path]
    printed = cyclodyn("sweep", tmp_path / "ball.toml", *options, "--column=ball.velocity.max", "--json", "--no-plots")
    assert json.loads(printed.stdout)["finished"] == 3
    table = sim.load_sweep(tmp_path)
    rebounds = np.array([0.5, 0.8, 0.6]) * np.sqrt(2 * 9.81 * np.array([2, 0.5, 1]))
    assert table["ball.velocity.max"] == pytest.approx(rebounds)
    assert table.varied == {"ball.position": "paired", "restitution": "paired"}
    figures = table.figures()
    for name, places in {"table-row": [0, 1, 2], "restitution": [0.5, 0.8, 0.6]}.items():
        dots = dict(zip(*figures[f"sweep-curves-{name}"].axes[0].lines[0].get_data(), strict=True))
        assert dots == pytest.approx(dict(zip(places, rebounds, strict=True)))


def test_beside_a_grid_each_row_has_its_own_line():
    cases = {"striker_mass": [2.2, 2.0], "drive": ["crank", "harmonic"]}
    table = sim.sweep(DRILL, {"gap": "5 mm:7 mm:3"}, cases=cases, workers=1)
    lines = table.figures()["sweep-curves"].axes[0].lines
    assert [line.get_label() for line in lines] == ["2.2 kg, crank", "2 kg, harmonic"]
    np.testing.assert_equal([line.get_ydata() for line in lines], table["impact_speed"].reshape(2, 3))


def test_a_stopped_sweep_goes_on_only_with_the_same_rows(table_of, tmp_path, capsys):
    def interrupt(fraction):
        raise KeyboardInterrupt

    options = {"vary": {"tilt": "0, 5 deg"}, "workers": 1, "output": tmp_path / "out"}
    with pytest.raises(KeyboardInterrupt):
        sim.sweep(DRILL, cases=table_of("gap (mm)\n5\n6\n7"), progress=interrupt, **options)
    changed = sim.sweep(DRILL, cases=table_of("gap (mm)\n4\n6\n7"), **options)
    assert "Going on" not in capsys.readouterr().err
    resumed = sim.sweep(DRILL, cases=table_of("gap (mm)\n5\n6\n7"), **options)
    assert "Going on" in capsys.readouterr().err
    for table, gap in ((changed, 0.004), (resumed, 0.005)):
        assert table["stroke"][0] == DRILL.with_values({"gap": gap}).run().metrics["stroke"]
