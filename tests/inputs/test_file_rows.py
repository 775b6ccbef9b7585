"""Rows of any table from a file beside the scenario."""

import json
import math
import pickle
import tomllib
from pathlib import Path

import jsonschema
import openpyxl
import pytest
from command_line import cyclodyn

import sim
from sim import InputError
from sim.fields import Declared, Length, Pressure, Time, field
from sim.inputs.beside import files_in
from sim.inputs.tables import read_columns
from sim.scenario.loading import scenario_of
from sim.scenario.schema import schema_text
from sim.studies.sweep.job import Job

PUSHED = """
model = "mechanism"
parts.ram = { type = "mass", mass = "2 kg" }
run.duration = "1 s"

[elements.load]
type = "force"
between = ["ground", "ram"]
value = { over_time = %s }
"""
RAMP = "Time (ms);Note;Force (kN)\n0;a;0\n1000;b;0,012\n"  # 12 N/s on 2 kg gives t^3
FROM_CSV = '{ file = "data/load.csv", columns = ["Time", "Force"] }'


@pytest.fixture
def scenario(tmp_path):
    def write(rows=FROM_CSV, table=RAMP):
        (tmp_path / "job/data").mkdir(parents=True, exist_ok=True)
        (tmp_path / "job/data/load.csv").write_text(table)
        (tmp_path / "job/ram.toml").write_text(PUSHED % rows)
        return tmp_path / "job/ram.toml"

    return write


def test_the_path_starts_at_the_scenario_and_a_trace_stands_alone(scenario):
    path = scenario()
    result = sim.load_scenario(path).run()
    (path.parent / "data/load.csv").unlink()
    for each in (result, scenario_of(result).run()):
        assert each["ram.position"] == pytest.approx(each.time**3, abs=1e-9)
    jsonschema.validate(tomllib.loads(path.read_text()), json.loads(schema_text()))


def test_a_workbook_with_units_given(scenario):
    path = scenario(r"{ file = 'data\load.xlsx', columns = [2, 1], units = ['', '4 N/V'], sheet = 'second' }")
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Second")
    for row in (["U (V)", "t (s)"], [0, 0], [3, 1], ["end of test"]):
        sheet.append(row)
    book.save(path.parent / "data/load.xlsx")
    result = sim.load_scenario(path).run()
    assert result["ram.position"][-1] == pytest.approx(1)
    assert result.warnings == ["load.xlsx: The text from line 4 on is not part of the table, and is left out."]


def test_every_kind_of_table_in_python(tmp_path):
    class Valve(Declared):
        rows: tuple[tuple[Time, Length, Pressure], ...] = field(help="A table that the program does not know")

    path = tmp_path / "all.csv"
    path.write_text("t (s),a (deg),x (mm),n (rpm),M (Nm),p (bar)\n0,0,0,0,5,1\n1,45,1,30,4,2\n2,90,4,60,0,3\n")

    def rows(*columns):
        return {"file": path, "columns": columns}

    assert sim.Course(over_time=rows("t", "x")).over_time[2] == (2, 0.004)
    assert sim.Motor(on="pin", curve=rows("n", "M")).curve[1] == pytest.approx((math.pi, 4))
    assert sim.Span(type="table", rows=rows("a", "x")).rows[2] == pytest.approx((math.pi / 2, 0.004))
    assert sim.Span(type="rise", angle=1, lift=2, law=rows("a", "x")).spline().curve(0.5) == pytest.approx(0.25)
    assert Valve(rows=rows("t", "x", "p")).rows[2] == (2, 0.004, 3e5)


@pytest.mark.parametrize(
    ("rows", "table", "message"),
    [
        (FROM_CSV.replace("load", "lost"), RAMP, 'over_time: there is no file "data/lost.csv" in .*job'),
        (FROM_CSV.replace("Force", "Forse"), RAMP, 'over_time: .*load.csv: Forse: .*nearest are "Force"'),
        (FROM_CSV.replace("columns", "colums"), RAMP, 'over_time.colums: unknown key; did you mean "columns"'),
        (FROM_CSV.replace('"Time", ', ""), RAMP, "over_time.columns: must list 2 columns"),
        (FROM_CSV.replace("] }", '], units = "s" }'), RAMP, "over_time.units: must list a unit"),
        ('{ file = 3, columns = ["a", "b"] }', RAMP, "over_time.file: must be a text"),
        (FROM_CSV, RAMP.replace(" (kN)", ""), "Force: has no unit"),
        (FROM_CSV, RAMP.replace("kN", "Nm"), "is a torque, but here it must be a force"),
    ],
)
def test_bad_input_is_named(scenario, rows, table, message):
    with pytest.raises(InputError, match=message):
        sim.load_scenario(scenario(rows, table)).run()


def test_files_can_be_confined_to_the_folder(scenario, tmp_path):
    (tmp_path / "outside.csv").write_text(RAMP)
    for name in ("../outside.csv", (tmp_path / "outside.csv").as_posix()):
        path = scenario(FROM_CSV.replace("data/load.csv", name))
        assert sim.load_scenario(path).model.elements["load"].value.over_time[1] == (1, 12)
        with files_in(path.parent, confined=True), pytest.raises(InputError, match="outside the folder"):
            sim.load_scenario(path)
    with files_in(path.parent, confined=True):
        assert sim.load_scenario(scenario()).model.elements["load"].value.over_time[1] == (1, 12)


def test_a_sweep_carries_the_rows_and_its_journal_follows_them(scenario):
    path = scenario()
    before = sim.load_scenario(path)
    assert sim.load_scenario(scenario(table=RAMP.replace("12", "24"))).to_toml() != before.to_toml()
    (path.parent / "data/load.csv").unlink()
    job = pickle.loads(pickle.dumps(Job(before, ("ram.mass",), ())))
    assert job.case((4.0,)).run()["ram.position"][-1] == pytest.approx(0.5)


def test_new_copies_the_files_and_overwrites_none(scenario, tmp_path, monkeypatch):
    path = scenario()
    monkeypatch.setattr("sim.scenario.catalogue.bundled_scenarios", lambda: {"ram": path})
    monkeypatch.chdir(tmp_path)
    assert sim.load_scenario("ram").model.elements["load"].value.over_time[1] == (1, 12)
    cyclodyn("new", "ram")
    cyclodyn("new", "ram", "second.toml")
    assert Path("data/load.csv").read_text() == RAMP
    Path("data/load.csv").write_text("mine")
    assert "differs" in cyclodyn("new", "ram", "third.toml", status=2).stderr
    assert Path("data/load.csv").read_text() == "mine" and not Path("third.toml").exists()


def tektronix(path, count, first_time="0", last=""):
    sides = ["Record Length,9,Points", "Sample Interval,1,s", ",,", "Label,,", "Vertical Units,N,"] + [",,"] * count
    rows = [f"{side},{k or first_time},{k}" for k, side in enumerate(sides[:count])]
    path.write_text("\n".join([*rows, last]))
    return read_columns(path, [4, 5], ["s", "N"])


@pytest.mark.parametrize("count", [5, 9, 100])
def test_totals_below_an_oscilloscopes_settings_are_not_data(tmp_path, count):
    (_, force), _, notes = tektronix(tmp_path / "scope.csv", count, last="Total,,,4950,4950")
    assert force.tolist() == list(range(count)) and f"line {count + 1}" in notes[0]


def test_text_for_an_oscilloscopes_first_time_is_refused(tmp_path):
    with pytest.raises(InputError, match='line 1 has "oops" for its time'):
        tektronix(tmp_path / "scope.csv", 9, first_time="oops")


def test_the_bundled_valve_train_against_the_formula_of_its_table(tmp_path):
    cyclodyn("new", "valve-train", tmp_path)
    scenario = sim.load_scenario(tmp_path / "valve-train.toml")
    (tmp_path / "valve-lift.csv").unlink()
    result, spring, bend = scenario.run(), 250 + 35 * 8.8, 4 * 0.009 * (180 / 160) ** 2
    assert not result.warnings and all(check.passed for check in result.checks)
    assert spring - result.metrics["nose_force"] == pytest.approx(0.1 * bend * (100 * math.pi) ** 2, rel=0.002)
    jump = math.sqrt(spring / (0.1 * bend))
    below, above = (scenario.with_values({"speed": share * jump}).run().metrics for share in (0.99, 1.05))
    assert below["nose_force"] > 0 and above["valve_lift"] > below["valve_lift"] + 1e-5
