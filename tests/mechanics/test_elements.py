"""Every kind of element goes through the same checks: derivatives, the ledger, the frame and the names."""

import cmath
import json
import math
import re
from typing import get_args

import numpy as np
import pytest
from engine.linkages import bar, pins
from pytest import approx

import sim
from sim import (
    Cam,
    Contact,
    CrankSlider,
    Differential,
    Force,
    Friction,
    Gear,
    Mass,
    Mechanism,
    Motor,
    Rotor,
    Slider,
    Spring,
)
from sim.mechanics.blueprint import blueprint
from sim.mechanics.context import ElementContext
from sim.mechanics.curve_tables import table_operations
from sim.mechanics.elements import AnyElement
from sim.symbolic.evaluator import Evaluator
from sim.symbolic.expr import ARITHMETIC

ON_NO_PART = {sim.Supply, sim.Orifice}  # they are in test_combinations.py and test_chambers.py
SPANS = [
    {"type": "rise", "angle": 2, "lift": 0.02},
    {"type": "return", "angle": math.tau - 2, "lift": 0.02, "law": "3-4-5"},
]
NAMEPLATE = {"power": 50, "rated_speed": 30, "starting_ratio": 2}
ON_SHAFTS = {
    "crank_slider": CrankSlider(between=("shaft", "ram"), crank_radius=0.02, rod_length=0.05, efficiency=0.9),
    "cam": Cam(between=("shaft", "ram"), spans=SPANS, efficiency=0.8),
    "pushing cam": Cam(between=("shaft", "ram"), spans=SPANS, holds=False, restitution=0.3),
    "cam with corners": Cam(
        between=("shaft", "ram"), spans=[{"type": "constant", "angle": math.pi, "lift": way * 0.02} for way in (1, -1)]
    ),
    "gear": Gear(between=("shaft", "wheel"), teeth=(17, 40), efficiency=0.95),
    "gear with backlash": Gear(between=("shaft", "wheel"), ratio=2, efficiency=0.9, backlash=0.1, restitution=0.6),
    "elastic rack": Gear(between=("shaft", "ram"), radius=0.01, efficiency=0.9, stiffness=1e4, damping=5),
    "clutch": sim.Clutch(between=("shaft", "wheel")),
    "rack": Gear(between=("shaft", "ram"), radius=0.01),
    "differential": Differential(between=("shaft", "wheel", "third"), ratio=1.6, efficiency=0.9),
    "mesh": sim.load_scenario("gear-motor").model.build().elements["mesh"].replace(between=("shaft", "wheel")),
    "motor with a table": Motor(between=("wheel", "shaft"), curve=[(0, 2), (30, 1), (40, 0)], inertia=1e-3),
    "induction motor": Motor(between=("ground", "wheel"), induction=NAMEPLATE | {"synchronous_speed": 32}, ratio=2),
    "universal motor": Motor(between=("ground", "wheel"), universal=NAMEPLATE | {"no_load_speed": 90}),
    "jolting motor": Motor(
        between=("ground", "ram"), motion={"over_time": [(0, 0), (0.1, 0.02), (0.3, 0)], "smooth": False}
    ),
    "force over its measure": Force(
        between=("ground", "shaft"), value={"over_measure": [(0, 1), (1, -1), (3, 1)], "repeat": True}
    ),
    "chamber": sim.Chamber(between=("ground", "ram"), bore=0.02, length=0.1, pressure=2e5),
    "stiffening spring": Spring(between=("wheel", "shaft"), stiffness=3, exponent=2.5, preload=0.5),
}
ON_BODIES = {
    "cylinder": sim.Chamber(between=("arm.middle", "free.b"), bore=0.02, length=0.1),
    "pin": pins(it=("arm.b", "free.a"))["it"],
    "bushing": sim.Bushing(between=("arm.b", "free.a"), stiffness=2e3, damping=3, torsional_stiffness=0.5),
    "slider": Slider(between=("arm.b", "free.a"), direction=(1, 2)),
    "slot": Slider(between=("arm.b", "free.a"), direction=(1, 2), turns=True),
    "spring": Spring(between=("arm.middle", "free.b"), stiffness=200, damping=1, free_length=0.2),
    "follower force": Force(between=("arm.b", "free.b"), direction=(0, 1), value={"amplitude": 9, "frequency": 3}),
    "actuator": Motor(between=("arm.middle", "free.b"), motion={"amplitude": 0.02, "frequency": 2}),
    "friction": Friction(on="hinge", static=0.3, radius=0.02, viscous=0.01),
    "Stribeck friction": Friction(on="hinge", static=0.3, kinetic=0.1, radius=0.02, stribeck_speed=3),
    "clutch on a pin": sim.Clutch(on="hinge"),
    "clutch between points": sim.Clutch(between=("arm.middle", "free.b"), reverse=True),
    "contact with hysteresis": Contact(between=("arm.a", "free.b"), normal=(0, 1), stiffness=1e5, hysteresis=0.3),
    "contact in a ring": Contact(between=("arm.b", "free.middle"), radii=(0.2, 0.02), reverse=True, restitution=0.9),
    "contact on a line": Contact(between=("arm.a", "free.b"), normal=(0, 1), stiffness=1e5, damping=30),
}


def shafts(element):
    parts = {
        "shaft": Rotor(inertia=0.02, speed=25),
        "wheel": Rotor(inertia=0.03),
        "third": Rotor(inertia=0.01),
        "ram": Mass(mass=1),
    }
    loads = {
        "return": Spring(between=("ground", "ram"), stiffness=300, preload=-3),
        "drag": Spring(between=("ground", "wheel"), damping=0.02),
    }
    return Mechanism(parts=parts, elements=loads | {"it": element})


def bodies(element, turn=0.0, shift=0j):
    def moved(point, by=shift):
        place = point * cmath.exp(1j * turn) + by
        return place.real, place.imag

    parts = {"arm": bar(0.3, 1, moved(0), turn, speed=8), "free": bar(0.2, 0.5, moved(0.3), turn + 1)}
    joints = pins(hinge=("ground.p", "arm.a"))
    return Mechanism(
        gravity=moved(-9.81j, 0), ground={"points": {"p": moved(0)}}, parts=parts, elements=joints | {"it": element}
    )


CASES = {name: shafts(each) for name, each in ON_SHAFTS.items()} | {
    name: bodies(each) for name, each in ON_BODIES.items()
}
every_case = pytest.mark.parametrize("mechanism", CASES.values(), ids=CASES)


def test_no_kind_is_left_out():
    assert {type(case.elements["it"]) for case in CASES.values()} == set(get_args(AnyElement)) - ON_NO_PART


@every_case
def test_the_jacobian_is_the_slope_of_the_gaps_and_measures(mechanism, monkeypatch):
    """The element's own rows, by central differences over all coordinates, the prescribed ones too."""
    measures, acts_on = {}, ElementContext.acts_on

    def noting(context, measure):
        measures.setdefault(context.owner, []).append(measure.value)
        return acts_on(context, measure)

    monkeypatch.setattr(ElementContext, "acts_on", noting)
    plan = blueprint(mechanism)
    system, random = plan.structure.trace(), np.random.default_rng(1)
    positions = [own.position for own in system.coordinates]
    pairs = [(row.gap, row.rate) for row in system.constraints if row.owner == "it" and row.gap is not None]
    pairs += [(row.rise, row.rate) for row in system.constraints if row.owner == "it" and row.rise is not None]
    if error := system.signals.get("it.transmission_error"):
        measures["it"] = [error.value]
    loaded = [load.rate for load in system.loads if load.owner == "it"]
    for measure in measures.get("it", []):  # an element with no constraint acts through the rate of its measure
        pairs += [(sign * measure, rate) for rate in loaded for sign in (1, -1) if rate is sign * system.rate(measure)]
    assert pairs

    middle = random.uniform(0.1, 0.3, len(positions))
    values = dict(zip([*system.parameters, *positions], [*plan.numbers, *middle], strict=True)) | {system.time: 0.05}
    values |= {each.velocity: 0.0 for each in system.coordinates}
    operations = ARITHMETIC | table_operations(plan.tables)

    def at(value, changes=()):
        return Evaluator([value])(values | dict(changes), operations)[0]

    for mode, start in system.modes.items():
        values[mode] = at(start)
    for gap, rate in pairs:
        jacobian = system.jacobian(rate)
        found = [at(jacobian.get(k, 0.0)) for k in range(len(positions))]
        slopes = [(at(gap, {q: values[q] + 1e-6}) - at(gap, {q: values[q] - 1e-6})) / 2e-6 for q in positions]
        assert any(slopes) and found == approx(slopes, abs=1e-8)


@every_case
def test_the_ledger_closes_and_no_loss_is_negative(mechanism):
    energy = mechanism.run(duration=1, sample_rate=10, tolerance=1e-10).energy
    assert abs(energy.residual) < 1e-7 * (1 + abs(energy.input))
    assert min(energy.losses.values(), default=0) > -1e-9


@every_case
def test_the_stored_scenario_and_other_names_give_the_same_motion(mechanism, tmp_path):
    """Names decide the order of the equations, so reversing them reverses that."""
    first = mechanism.run(duration=0.3, sample_rate=10)
    names = sorted([*mechanism.parts, *mechanism.elements])
    new = {name: f"n{len(names) - k}" for k, name in enumerate(names)}
    table = json.dumps(mechanism.scenario_table(mechanism.settings()))
    table = re.sub(rf'(?<!"type": )"({"|".join(names)})(?=["\.])', lambda found: f'"{new[found[1]]}', table)
    second = Mechanism(**{key: value for key, value in json.loads(table).items() if key not in ("model", "run")}).run(
        duration=0.3
    )
    for name, signal in first.signals.items():
        owner, _, rest = name.partition(".")
        assert second.signals[f"{new.get(owner, owner)}.{rest}"].final == approx(
            signal.final, abs=1e-6 * (1 + signal.peak)
        ), name


@pytest.mark.parametrize("element", ON_BODIES.values(), ids=ON_BODIES)
def test_the_frame_makes_no_difference(element):
    here, there = (bodies(element, *frame).run(duration=0.3).signals for frame in ((0.0, 0j), (2.0, 3 - 1j)))
    for name in ("arm.speed", "free.speed", "hinge.force"):
        assert there[name].final == approx(here[name].final, rel=1e-5, abs=1e-6)
        assert there[name].max == approx(here[name].max, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("kind", ["induction", "universal"])
def test_a_nameplate_motor_gives_its_rated_and_starting_torque(kind):
    plate = NAMEPLATE | ({"synchronous_speed": 32} if kind == "induction" else {"no_load_speed": 90})
    motor = Motor(between=("ground", "wheel"), **{kind: plate})
    torque = Mechanism(
        parts={"wheel": Rotor(inertia=0.01)},
        elements={"motor": motor, "load": Force(between=("ground", "wheel"), value=-50 / 30)},
    ).run(duration=8)
    assert torque["motor.torque"][0] == approx(2 * 50 / 30)
    assert torque.signals["wheel.speed"].final == approx(30)


@pytest.mark.parametrize(
    ("element", "message"),
    [
        (Spring(between=("ground", "shfat")), r"elements\.it\.between.*nearest is 'shaft'"),
        (Spring(between=("ram", "shaft")), r"elements\.it\.between.*one of these slides"),
        (Spring(between=("ground", "shaft"), stiffness="5 N/mm"), r"elements\.it\.stiffness.*must be"),
        (Spring(between=("ground", "shaft"), free_length=0.1), r"elements\.it\.free_length.*free_angle"),
        (Force(between=("ground", "ram"), value="3 N*m"), r"elements\.it\.value.*must be a force"),
        (Gear(between=("shaft", "ram"), ratio=2), r"elements\.it\.between.*'ram' must be a rotor"),
        (Friction(on="drag", static=0.1), r"elements\.it\.on.*no joint or planar contact"),
    ],
)
def test_an_element_that_does_not_fit_its_parts_is_refused(element, message):
    with pytest.raises(sim.InputError, match=message):
        shafts(element).run()


def test_a_given_start_that_the_joints_overrule_is_reported():
    driven = shafts(Motor(between=("ground", "shaft"), speed=10)).run()
    assert "parts.shaft.speed starts at 95.49 rpm" in driven.warnings[0]
    buried = Mechanism(
        parts={"ball": Mass(mass=1, position=-0.003)},
        elements={"floor": Contact(between=("ground", "ball"), restitution=0.5)},
    ).run()
    assert "parts.ball.position starts at" in buried.warnings[0]
    assert buried.signals["ball.position"].min == approx(0, abs=1e-12)
