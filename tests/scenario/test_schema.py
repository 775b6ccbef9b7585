"""The schema for editors agrees with the program on what is a scenario, and what is a slip."""

import json
import tomllib

import pytest
from command_line import BALL, cyclodyn
from jsonschema import Draft7Validator
from manual import text_of

import sim
from sim.scenario.catalogue import bundled_scenarios
from sim.scenario.loading import read_scenario

SCHEMA = json.loads(text_of("docs/scenario.schema.json"))
DRILL = 'model = "spring-drill"\n'


def test_it_is_a_schema():
    Draft7Validator.check_schema(SCHEMA)


@pytest.mark.parametrize(("name", "path"), bundled_scenarios().items(), ids=list(bundled_scenarios()))
def test_a_bundled_scenario_is_valid_as_written_and_with_its_defaults_filled_in(name, path):
    for text in (path.read_text(encoding="utf-8"), sim.load_scenario(name).to_toml()):
        Draft7Validator(SCHEMA).validate(tomllib.loads(text))


@pytest.mark.parametrize(
    "line",
    [
        "parameters.gap = 0",
        'parameters.gap = "0"',
        'parameters.gap = "-1,5 мм"',
        'parameters.tilt = "30°"',
        'parameters.restitution = "50 %"',
        'reference.stroke = "29 mm"',
        'reference.rock.force.max = "15 kN"',
        'reference.rock.force.max = { value = "15 kN", tolerance = 0.1 }',
    ],
)
def test_what_the_program_takes_is_valid(line):
    table = tomllib.loads(DRILL + line)
    read_scenario(table)
    Draft7Validator(SCHEMA).validate(table)


@pytest.mark.parametrize(
    "text",
    [
        'title = "no model"',
        'model = "spring-dril"',
        'model = "mechanism"',
        DRILL + "format = 2",
        DRILL + 'gap = "7 mm"',
        DRILL + 'parameters.gapp = "7 mm"',
        DRILL + 'parameters.link_length = "30 mm"',
        DRILL + "parameters.gap = 7",
        DRILL + 'parameters.gap = "7.5"',
        DRILL + 'parameters.striker_mass = "-2 kg"',
        DRILL + "parameters.striker_mass = 0",
        DRILL + "parameters.restitution = 1.5",
        DRILL + 'parameters.drive = "sine"',
        DRILL + "parameters.motor.ratio = 10",
        DRILL + 'run.duraton = "1 s"',
        DRILL + 'reference.stroke = { valeu = "29 mm" }',
        BALL.replace('"contact"', '"contakt"'),
        BALL.replace('["ground", "ball"]', '["ball"]'),
        BALL.replace("restitution", "preload"),
        BALL.replace('mass = "1 kg"', ""),
    ],
)
def test_a_slip_is_refused_by_both(text):
    table = tomllib.loads(text)
    assert not Draft7Validator(SCHEMA).is_valid(table)
    with pytest.raises(sim.InputError):
        read_scenario(table)


def test_the_command_prints_or_writes_it_and_spares_a_scenario(tmp_path):
    cyclodyn("schema", tmp_path / "schema.json")
    assert json.loads(cyclodyn("schema").stdout) == json.loads((tmp_path / "schema.json").read_bytes()) == SCHEMA

    scenario = tmp_path / "ball.toml"
    scenario.write_text(BALL)
    assert ".json" in cyclodyn("schema", scenario, status=2).stderr
    assert scenario.read_text() == BALL
