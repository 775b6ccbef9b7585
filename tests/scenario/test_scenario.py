import math
import tomllib

import pytest
from command_line import BALL
from made_result import made_result

from sim.errors import InputError
from sim.scenario.catalogue import bundled_scenarios
from sim.scenario.keys import read_assignments
from sim.scenario.loading import load_scenario, read_scenario, scenario_of
from sim.scenario.references import add_checks, read_references

DRILL = 'model = "spring-drill"\n'


def read(text, *assignments):
    return read_scenario(tomllib.loads(text), read_assignments(assignments))


@pytest.mark.parametrize("name", bundled_scenarios())
def test_a_bundled_scenario_survives_being_written_out(name):
    scenario = load_scenario(name)
    again = read(scenario.to_toml())
    assert again.to_toml() == scenario.to_toml()
    assert (again.title, again.settings, again.references) == (
        scenario.title,
        scenario.settings,
        scenario.references,
    )


def test_a_result_carries_the_scenario_that_gives_it_again():
    result = load_scenario("spring-drill", {"gap": "8 mm"}).run()
    again = scenario_of(result).run()
    assert again.signals == result.signals
    assert again.scenario == result.scenario


@pytest.mark.parametrize("key", ["elements.floor.restitution", "floor.restitution", "restitution"])
def test_long_and_short_keys_mean_the_same(key):
    assert read(BALL, f"{key}=0.25").value("elements.floor.restitution") == 0.25
    assert read(BALL).with_values({key: 0.25}).to_toml() == read(BALL, f"{key}=0.25").to_toml()


@pytest.mark.parametrize("assignment", ["gravity[0]=-1 m/s^2", "gravity.0 = -100 cm/s^2", "gravity=[-1 m/s^2, 0]"])
def test_lists_can_be_set(assignment):
    assert read(BALL, assignment).value("gravity[0]") == -1


def test_an_entry_of_a_default_list_can_be_set():
    body = BALL + '[parts.a]\ntype = "body"\nmass = "1 kg"\ninertia = "1 kg*m^2"'
    assert tuple(read(body, "a.origin[1]=5 mm").value("a.origin")) == (0, 0.005)


def test_an_override_can_mend_a_file():
    assert read(DRILL + '[parameters]\ngap = "oops"', "gap=2 mm").value("gap") == 0.002


def test_values_are_checked_together_and_the_original_stays():
    drill = read(DRILL)
    larger = drill.with_values({"crank_radius": 0.1, "parameters.rod_length": "400 mm", "duration": 2.0})
    assert (larger.value("crank_radius"), larger.value("rod_length"), larger.settings.duration) == (
        0.1,
        0.4,
        2,
    )
    assert drill.value("crank_radius") == 0.015
    with pytest.raises(InputError, match="rod_length"):
        drill.with_values({"crank_radius": 0.1})
    with pytest.raises(InputError, match=r"run\.duration"):
        drill.with_values({"duration": -1.0})


def test_a_number_keeps_the_meaning_of_what_it_replaces():
    brake = read("""
        model = "mechanism"
        ground.points.axis = [0, 0]
        parts.wheel = { type = "body", mass = "1 kg", inertia = "1 kg*m^2", points = { hub = [0, 0] } }
        elements.pin = { type = "pin", between = ["ground.axis", "wheel.hub"] }
        elements.spring = { type = "spring", on = "pin", stiffness = "1 N*m/rad" }
        elements.seal = { type = "friction", on = "pin", kinetic = "2 N*m" }
    """).with_values({"seal.kinetic": 3, "spring.stiffness": 2.0})
    units = [brake.unit(key) for key in ("seal.kinetic", "spring.stiffness", "spring.preload")]
    assert units == ["N*m", "N*m/rad", "N*m"]
    assert '"3.0 N*m"' in brake.to_toml()


def test_units_of_keys():
    assert [read(DRILL).unit(key) for key in ("speed", "duration", "restitution")] == ["rad/s", "s", ""]
    assert [read(BALL).unit(key) for key in ("gravity.1", "ball.mass")] == ["m/s^2", "kg"]


@pytest.mark.parametrize(
    ("text", "assignment", "message"),
    [
        ("format = 2\n" + DRILL, "", "format: .*newer"),
        ('title = "x"', "", "model: must name"),
        ('model = "os:system"', "", "model: unknown"),
        (DRILL + 'gap = "7 mm"', "", r"gap: belongs below the line \[parameters\]"),
        (DRILL + "[paramters]", "", 'did you mean "parameters"'),
        (DRILL + "run = 3", "", "run: must be a table"),
        (DRILL + 'title = "\\u0000"', "", "title"),
        (DRILL + '[reference.stroke]\nvalu = "1 mm"', "", 'reference.stroke.valu: .*"value"'),
        (DRILL, "gap=7", "--set: parameters.gap: .*unit"),
        (DRILL, "gap", "KEY=VALUE"),
        (DRILL, "gap..x=1", "not a key"),
        (BALL, "parts.bal.mass=1 kg", 'did you mean "ball"'),
        (BALL, "gravity[2]=0", "has 2 entries"),
        (BALL, "ball.mass.x=0", "not a table"),
        (BALL + '[parts.other]\ntype = "mass"\nmass = "1 kg"', "mass=2 kg", "say which"),
    ],
)
def test_mistakes_are_named(text, assignment, message):
    with pytest.raises(InputError, match=message):
        read(text, *filter(None, [assignment]))


def checked(text):
    result = made_result(samples=11, checks=[], warnings=[])
    add_checks(result, read_references(tomllib.loads(text)))
    return result


def test_reference_figures_in_every_form():
    result = checked("""
        stroke = "25 mm"
        rock.force.max = "50 kN"
        blows = 4
        top = { of = "rock.force.peak", value = "40 kN", tolerance = "30 %", source = "a rig" }
    """)
    assert [check.relative_error for check in result.checks] == pytest.approx([0.2, 0, 0.25, 0.25])
    assert [check.passed for check in result.checks] == [None, None, None, True]
    assert not result.warnings


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('strok = "29 mm"', 'did you mean "stroke"'),
        ("stroke = 29", "needs a unit"),
        ('stroke = "29 kg"', "a length"),
        ('"rock.force" = "1 N"', "add one of .min"),
        ("regime = 1", "a word"),
    ],
)
def test_a_mistaken_reference_only_warns(line, message):
    result = checked(line)
    assert message in result.warnings[0]
    assert math.isnan(result.checks[0].expected)
