"""What a user is told after a slip, and after a fault that nothing foresaw."""

import json
import tempfile
import tomllib
from pathlib import Path
from typing import get_args

import openpyxl
import pytest
from command_line import BALL, cyclodyn
from made_result import made_result
from typer.testing import CliRunner

import sim
from sim.cli import console, options
from sim.cli.app import COMMANDS, app
from sim.cli.errors import guarded
from sim.inputs.quantities import to_si
from sim.inputs.toml import format_toml
from sim.mechanics.elements import AnyElement


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    Path("ball.toml").write_text(BALL)
    made_result().save("trace.h5")


def refusal(text):
    Path("slip.toml").write_text(text)
    return cyclodyn("run", "slip.toml", status=2).stderr


@pytest.mark.parametrize("command", ["run", "steady"])
def test_an_unforeseen_fault_leaves_a_log(monkeypatch, command):
    def fault(*_):
        console.print_json({"status": "finished"})
        return 1 / 0

    monkeypatch.setattr(options, "open_scenario", fault)
    outcome = CliRunner().invoke(app, [command, "ball.toml", "--json"], catch_exceptions=False)
    document = json.loads(outcome.stdout)
    assert (outcome.exit_code, document["status"]) == (1, "failed")
    assert document["log"] in outcome.stderr and "Traceback" not in outcome.stderr
    log = Path(document["log"]).read_text("utf-8")
    assert all(part in log for part in ("Traceback", "ZeroDivisionError", "numba", "restitution = 0.5"))


def test_every_command_is_guarded():
    codes = {command.name: command.callback.__code__ for command in app.registered_commands}
    assert codes == dict.fromkeys(COMMANDS, guarded(print).__code__)


def test_a_missing_type_runs_with_a_warning():
    Path("ball.toml").write_text(BALL.replace('type = "mass"', "") + '[elements.k]\nbetween = ["ground", "ball"]')
    outcome = cyclodyn("run", "ball.toml", "--json", "--no-plots")
    part, element = json.loads(outcome.stdout)["warnings"]
    assert part.startswith("parts.ball has no type, and is taken to be a mass")
    assert element.startswith("elements.k has no type, and is taken to be a spring")
    assert outcome.stderr.count(element) == 1
    in_python = sim.Mechanism(parts={"m": sim.Mass(mass=1)}, elements={"k": sim.Spring(between=("ground", "m"))})
    assert sim.Scenario(in_python).run().warnings == []


@pytest.mark.parametrize("study", [("sweep", "--vary", "m.mass=1 kg", "--workers", 1), ("steady",), ("modes",)])
def test_a_study_gives_the_warnings_of_loading_once_and_in_its_json(study):
    Path("shaker.toml").write_text(
        'model = "mechanism"\nparts.m = { mass = "1 kg" }\n'
        'elements.k = { type = "spring", between = ["ground", "m"], stiffness = "1 N/mm", damping = "20 N*s/m" }\n'
        'elements.f = { type = "force", between = ["ground", "m"], value = { amplitude = "1 N", frequency = "5 Hz" } }'
    )
    outcome = cyclodyn(study[0], "shaker.toml", *study[1:], "--json", "--no-plots")
    warning = json.loads(outcome.stdout)["warnings"][0]
    assert warning.startswith("parts.m has no type") and outcome.stderr.count(warning) == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run --json", "Missing argument"),
        ("run ball.toml --json --colour", "--colour"),
        ("steady ball.toml --turns many --json", "--turns"),
        ("run ball.toml --set gap=8 mm --json", "left over"),
        ("rn ball.toml --json", "No such command"),
        ("--json run ball.toml", "--json"),
    ],
)
def test_a_slip_in_the_command_line_is_json_too(line, message):
    outcome = cyclodyn(*line.split(), status=2)
    document = json.loads(outcome.stdout)
    assert document["status"] == "refused" and message in document["message"] and message in outcome.stderr
    assert not cyclodyn("run", status=2).stdout


def test_an_unknown_type_lists_all():
    types = ", ".join(each.model_fields["type"].default for each in get_args(AnyElement))
    assert f'floor.type: unknown type "hinge"; the choices are {types}' in refusal(BALL.replace("contact", "hinge"))
    assert f'did you mean "contact"? The choices are {types}' in refusal(BALL.replace("contact", "Contact"))
    assert "the choices are mass, rotor, body" in refusal(BALL.replace('"mass"', '"link"'))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[parts]\nm = { type = "mass",\n mass = "1 kg" }', "parts.m: line 2 is not valid TOML: a table in braces"),
        ('m = {\n mass = "1 kg"\n}', "a table in braces"),
        ("m = { a = [\n 1,\n ],\n b = 2 }", "a table in braces"),
        ("m = { a = 1, }", "remove the comma"),
    ],
)
def test_an_inline_table_over_several_lines(text, message):
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        assert message in refusal(text)
    else:
        pytest.skip("this Python reads TOML 1.1, which allows it")


@pytest.mark.parametrize(("unit", "example"), [("N", '"2.5 N"'), ("rad/s", '"2.5 rpm"'), ("", "number, such as 2.5")])
def test_an_example_suits_the_quantity(unit, example):
    with pytest.raises(sim.InputError, match=example):
        to_si("fast", unit)


@pytest.mark.parametrize("command", ["plot", "report", "animate", "export"])
def test_a_scenario_in_place_of_a_trace(command):
    assert "First: cyclodyn run ball.toml" in cyclodyn(command, "ball.toml", status=2).stderr
    assert "is a scenario" in cyclodyn(command, "spring-drill", status=2).stderr
    assert "is not a trace" in cyclodyn(command, "rig.csv", status=2).stderr


@pytest.mark.parametrize(("command", "name"), [("export", "x.xls"), ("report", "x.pdf"), ("plot", "x.jpg")])
def test_a_files_name_never_becomes_a_folder(command, name):
    chosen = ["--signal", "rock.force"] if command == "plot" else []
    assert "writes no" in cyclodyn(command, "trace.h5", "-o", name, *chosen, status=2).stderr
    assert not Path(name).exists()


def test_export_writes_a_workbook_and_a_folder_may_have_a_dot():
    cyclodyn("export", "trace.h5", "-o", "x.xlsx")
    book = openpyxl.load_workbook("x.xlsx")
    assert book.sheetnames[:3] == ["signals", "events", "cycles"]
    column = next(cells for cells in book["signals"].iter_cols(values_only=True) if "striker.position" in cells[0])
    assert column[0] == "striker.position (m)"
    assert column[1:] == pytest.approx(made_result()["striker.position"], rel=1e-14)
    cyclodyn("export", "trace.h5", "-o", "gap-7.5")
    assert Path("gap-7.5/trace.csv").is_file()


def test_a_console_without_greek_spells_it():
    console.tolerate_any_encoding()
    assert "λ Λ ϕ ω Δ".encode("cp1252", "spell") == b"lambda Lambda phi omega Delta"


def test_a_written_point_is_one_line():
    scenario = sim.load_scenario("four-bar", {"duration": "10 ms"})
    for text in (scenario.to_toml(), scenario.simulate().scenario):
        assert "gravity = [" in text and "[\n" not in text
    awkward = {"points": [["0 s", 1.5], ["1 s", 2]], "texts": ["a,", "[\n b,\n]", "\u2028"], "long": list(range(99))}
    assert tomllib.loads(format_toml(awkward)) == awkward
    assert '\n    ["0 s", 1.5],\n    ["1 s", 2],\n' in format_toml(awkward)
