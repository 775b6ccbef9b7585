"""Parameters in files and in Python: what follows them, and what keeps the formulas."""

import json
import pickle
import tomllib

import jsonschema
import pytest
from command_line import cyclodyn
from pytest import approx

import sim
from sim import InputError, Mass, Mechanism, Spring
from sim.mechanics.blueprint import blueprint
from sim.scenario.loading import read_scenario, scenario_of
from sim.scenario.schema import schema_text

TEXT = """
model = "mechanism"

[parameters]
r = "15 mm"
length = "=4 * r"
bar_mass = "=length * 2.5 [kg/m]"
f = "5 Hz"
count = 18
cut = "4 kN"

[parts]
crank = { type = "rotor", inertia = 0 }
wheel = { type = "rotor", inertia = "=bar_mass * r^2" }
ram = { type = "mass", mass = "=2 kg + bar_mass" }
rider = { type = "mass", mass = "1 kg" }

[elements]
motor = { type = "motor", between = ["ground", "crank"], speed = "=f" }
rod = { type = "crank_slider", between = ["crank", "ram"], crank_radius = "=r", rod_length = "=length" }
gears = { type = "mesh", between = ["crank", "wheel"], module = "2 mm", teeth = ["=count", "=3 * count"] }
tool = { type = "force", between = ["ground", "ram"], value = "=if(ram.velocity > 0, -cut, 0)" }
load = { type = "force", between = ["ground", "rider"], value = { over_time = [[0, "=cut / 2"], ["=1 / f", "=cut"]] } }

[elements.cam]
type = "cam"
between = ["crank", "rider"]
spans = [{ type = "rise", angle = "=pi", lift = "=r" }, { type = "return", angle = "180 deg", lift = "=r" }]

[signals]
energy = "=(2 kg + bar_mass) * ram.velocity^2 / 2"

[metrics]
stroke = "=ram.position.max - ram.position.min"
work = "=-tool.power.mean / f"

[run]
duration = "=2 / f"

[reference]
stroke = "=2 * r"
work = { value = "=cut * stroke", tolerance = 1e-6 }
"""


def scenario(**overrides):
    return read_scenario(tomllib.loads(TEXT), overrides)


def test_everything_follows_a_parameter():
    changed = pickle.loads(pickle.dumps(scenario())).with_values({"r": 0.02, "f": 10.0, "count": 20})
    elements = changed.model.elements
    assert changed.value("ram.mass") == approx(2.2) and changed.settings.duration == approx(0.2)
    assert elements["gears"].teeth == (20, 60) and elements["cam"].spans[1].lift == 0.02
    assert elements["load"].value.over_time[1] == (0.1, 4000)
    result = changed.run()
    assert result.metrics == approx({"stroke": 0.04, "work": 160})
    assert [check.expected for check in result.checks] == approx([0.04, 160]) and result.checks[0].formula == "2 * r"
    assert (changed.unit("r"), changed.unit("f"), changed.unit("bar_mass")) == ("m", "Hz", "kg")


@pytest.mark.parametrize(
    "change", [lambda **values: scenario(**values), lambda **values: scenario().with_values(values)]
)
def test_a_value_replaces_a_formula_and_a_formula_a_value(change):
    changed = change(**{"length": "100 mm", "rider.mass": "=2 * bar_mass", "load.value.over_time[1][0]": "1 s"})
    changed = changed.with_values({"r": 0.02, "cut": 10.0})
    assert (changed.value("rod_length"), changed.value("rider.mass")) == approx((0.1, 0.5))
    assert changed.model.elements["load"].value.over_time == ((0, 5), (1, 10))


def test_a_trace_keeps_the_formulas_and_the_schema_takes_them(tmp_path):
    scenario().run().save(tmp_path / "trace.h5")
    again = scenario_of(sim.load_trace(tmp_path / "trace.h5"))
    assert again.to_toml() == scenario().to_toml()
    assert again.to_toml().count('"=') == TEXT.count('"=')
    assert again.with_values({"r": 0.01}).run().metrics["stroke"] == approx(0.02)
    for text in (TEXT, again.to_toml()):
        jsonschema.validate(tomllib.loads(text), json.loads(schema_text()))


def test_cases_that_differ_in_a_parameter_share_their_equations():
    first, second = (scenario().with_values({"r": r, "cut": r * 1e5}).model for r in (0.01, 0.02))
    assert blueprint(first).structure == blueprint(second).structure


def test_parts_made_in_python_wait_for_their_parameters():
    spring = Spring(between=("ground", "a"), stiffness="=m * (2 * pi * f)^2")
    first = Mechanism(parameters={"m": "2 kg", "f": "1 Hz"}, parts={"a": Mass(mass="=m")}, elements={"s": spring})
    second = first.replace(parameters={"m": "3 kg", "f": "1 Hz"}, parts=first.parts)
    assert second.parts["a"].mass == 3 and second.elements["s"].stiffness == approx(1.5 * first.elements["s"].stiffness)
    with pytest.raises(InputError, match=r"parts.a.mass: must be at least 0"):
        first.replace(parameters={"m": "-3 kg", "f": "1 Hz"})
    with pytest.raises(InputError, match=r"parts.a.mas: unknown key"):
        first.replace(parts={"a": Mass(mas="=m")})


def test_a_models_parameters_take_formulas_of_each_other():
    drill = sim.load_scenario("spring-drill", {"rod_length": "=4 * crank_radius", "duration": "=20 rev / speed"})
    changed = drill.with_values({"crank_radius": 0.02, "speed": "1200 rpm"})
    assert (changed.value("rod_length"), changed.settings.duration) == approx((0.08, 1))
    assert 'rod_length = "=4 * crank_radius"' in changed.run().scenario
    assert sim.load_scenario("gear-motor", {"teeth": "=30 / 3"}).value("teeth") == 10
    with pytest.raises(InputError, match="circle"):
        drill.with_values({"crank_radius": "=rod_length / 4"})


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"r": 20}, "parameters.r: 20 needs a unit"),
        ({"count": 12.5}, r"teeth\[0\]: must be a whole number"),
        ({"parameters.rr": "1 m"}, 'did you mean "r"'),
        ({"tool.value": "=ram.velocity"}, r"^elements.tool.value: .*is a velocity, but a force \(N\) is needed"),
        ({"tool.value": "=ram.velocty"}, 'did you mean "ram.velocity"'),
        ({"motor.speed": "=ram.velocity / r"}, "reads only time and parameters"),
        ({"metrics.work": "=energy"}, "^metrics.work: .*add one of .min"),
        ({"metrics.work": "=count(rod.touch)"}, '^metrics.work: .*unknown name "rod.touch"'),
        ({"signals.energy": "=2 * energy"}, "^signals.energy: .*circle"),
        ({"signals.cut": "=time"}, "taken by parameters.cut"),
        ({"stop_when": "=ram.position"}, "^run.stop_when: a condition is needed"),
    ],
)
def test_slips_are_named(overrides, message):
    with pytest.raises(InputError, match=message):
        scenario(**overrides).run()


def test_fit_and_optimize_take_the_names():
    target = read_scenario(tomllib.loads(TEXT) | {"reference": {"stroke": "50 mm"}})
    assert sim.fit(target, {"r": ("10 mm", "40 mm")}, runs=20).values["r"] == approx(0.025)
    untyped = tomllib.loads(TEXT.replace('type = "mass", mass = "1 kg"', 'mass = "1 kg"'))
    best = sim.optimize(
        read_scenario(untyped), {"r": ("10 mm", "40 mm")}, minimize="bar_mass", limits=["work >= 160 J"], runs=80
    )
    assert (best.values["r"], best.value, best.unit) == (approx(0.02, rel=1e-3), approx(0.2, rel=1e-3), "kg")
    assert sum("has no type" in warning for warning in best.document()["warnings"]) == 1


def test_the_commands_take_formulas(tmp_path):
    (path := tmp_path / "own.toml").write_text(TEXT)
    cyclodyn("run", path, "--set", "length==5 * r", "--no-plots", "-o", tmp_path / "out")
    assert scenario_of(sim.load_trace(tmp_path / "out" / "trace.h5")).value("length") == approx(0.075)


def test_outlines_and_the_mass_that_they_give_follow_a_parameter():
    outlines = {"plate": {"polygon": [(0, 0), ("=side", 0), ("=side", "=side"), (0, "=side")]}}
    plate = sim.Body(outlines=outlines, thickness="=side / 10", density="8000 kg/m^3")
    first = sim.Scenario(Mechanism(parameters={"side": "100 mm"}, parts={"plate": plate}))
    written = read_scenario(tomllib.loads(first.to_toml()))
    for each in (first, written):
        assert each.with_values({"side": 0.2}).model.parts["plate"].mass == approx(6.4)
