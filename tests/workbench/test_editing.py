"""Controls, and what they do to a scenario's text."""

import tomllib

import pytest

from sim.errors import InputError
from sim.scenario.catalogue import bundled_scenarios
from sim.workbench.bench import Bench
from sim.workbench.editing import edited, line_of
from sim.workbench.folder import Folder

TEXT = """\
# A comment.
model = "mechanism"
ground.points.O = [0, "1 mm"]

[parameters]
r = "15 mm"        # kept in its column

[parts]
a = { type = "mass", mass = "1 kg" }

[[elements.cam.spans]]
angle = "90 deg"
[[elements.cam.spans]]
angle = "270 deg"
"""


@pytest.mark.parametrize(
    ("key", "value", "old", "new"),
    [
        ("parameters.r", "7.25 mm", '"15 mm"        #', '"7.25 mm"      #'),
        ("parts.a.mass", "=2 * r * 1 [kg/m]", '"1 kg"', '"=2 * r * 1 [kg/m]"'),
        ("ground.points.O[1]", "0", '"1 mm"', "0"),
        ("elements.cam.spans[1].angle", "1 rad", "270 deg", "1 rad"),
        ("parameters.r", "", 'r = "15 mm"        # kept in its column\n', ""),
        ("run.duration", "2 s", '"270 deg"\n', '"270 deg"\n\n[run]\nduration = "2 s"\n'),
        ("parameters.r", '1"\nmodel = "x', '"15 mm"        #', '"1\\"\\nmodel = \\"x"  #'),
    ],
)
def test_only_the_value_changes(key, value, old, new):
    assert edited(TEXT, {key: value}) == TEXT.replace(old, new)


def test_a_list_keeps_its_length():
    with pytest.raises(InputError, match="change it in the text"):
        edited(TEXT, {"ground.points.O[0]": ""})


@pytest.mark.parametrize(
    ("key", "line"),
    [
        ("model", 2),
        ("ground.points.O[1]", 3),
        ("parameters.r", 6),
        ("r", 6),
        ("parameters.absent", 5),
        ("parts.a.absent", 9),
        ("parts.a", 9),
        ("elements", 11),
        ("elements.cam.spans[1].angle", 14),
        ("run.duration", None),
        ("", None),
    ],
)
def test_an_error_finds_its_line(key, line):
    assert line_of(TEXT, InputError("is wrong", key)) == line


def controls_of(name, tmp_path, chosen=(), **values):
    text = bundled_scenarios()[name].read_text("utf-8")
    answer = Bench(Folder(tmp_path)).read(name, text, values, list(chosen))
    return text, {control["key"]: control for control in answer["controls"]["shown"]}, answer["controls"]["others"]


@pytest.mark.parametrize("name", bundled_scenarios())
def test_each_control_of_a_bundled_scenario_gives_back_its_own_value(name, tmp_path):
    text, shown, _ = controls_of(name, tmp_path)
    given = {key: control["text"] for key, control in shown.items() if control["given"]}
    assert any("number" in control for key, control in shown.items() if not key.startswith("run."))
    some = dict(list(given.items())[::4])
    assert tomllib.loads(edited(text, some)) == tomllib.loads(text)


def test_a_models_control_has_its_help_and_its_limits_in_the_users_unit(tmp_path):
    _, shown, others = controls_of("spring-drill", tmp_path, ["parameters.drive"], **{"parameters.tilt": "0.1 rev"})
    assert shown["parameters.crank_radius"]["help"] == "Half the slider's stroke"
    assert shown["parameters.tilt"]["limits"] == {"ge": -0.25, "le": 0.25}
    assert "harmonic" in shown["parameters.drive"]["choices"]
    assert "parameters.preload" in others


def test_a_mechanism_has_its_parameters_and_any_other_number_that_is_chosen(tmp_path):
    chosen = ["elements.motor.speed", "parts.crank.mass"]
    _, shown, others = controls_of("four-bar", tmp_path, chosen)
    assert [key for key in shown if not key.startswith(("parameters.", "run."))] == chosen
    assert shown["parameters.bar"]["help"] == "the mass of each link, by its length"
    assert (shown["elements.motor.speed"]["number"], shown["elements.motor.speed"]["unit"]) == (300, "rpm")
    assert shown["parts.crank.mass"]["worked"] == "0.1 kg"
    assert "number" not in shown["parts.crank.mass"]  # a slider would replace the formula
    assert "parts.coupler.points.tracer[1]" in others
