"""Every kind of drive runs with every kind of element. Faults hide where two features meet."""

import random
from math import isfinite, pi, tau
from typing import get_args

import pytest

import sim
from sim import Body, Cam, Contact, Force, Friction, Mass, Mechanism, Motor, Rotor, Spring
from sim.mechanics.elements import AnyElement

ROWS = [(0, 0), (0.05, 0), (0.1, 0.8), (0.15, 2), (0.25, 2.5)]
PLATE = {"power": 50, "rated_speed": 30, "starting_ratio": 2}
DRIVES = {
    "speed": {"speed": 20},
    "ramp": {"speed": 20, "ramp_time": 0.1},
    "oscillation": {"motion": {"amplitude": 1, "frequency": 5}},
    "spline": {"motion": {"over_time": ROWS}},
    "repeated spline": {"motion": {"over_time": ROWS, "repeat": True}},
    "lines": {"motion": {"over_time": [ROWS[0], *ROWS[2:]], "smooth": False}},
    "repeated lines": {"motion": {"over_time": ROWS, "smooth": False, "repeat": True}},
    "travel by a formula": {"motion": "=step(time, 0, 0, 0.1 s, 1 rad) + 9 rad/s * max(time, 0.15 s)"},
    "switched": {
        "speed": "=if(time < 0.05 s, 100 rad/s^2 * time, 20 rad/s)",
        "active": "=time < 0.1 s or time > 0.15 s",
    },
    "curve": {"curve": [(0, 3), (30, 2), (40, 0)]},
    "induction": {"induction": PLATE | {"synchronous_speed": 32}},
    "universal": {"universal": PLATE | {"no_load_speed": 90}},
}

SHAFT, RAM, WHEEL = ("ground", "shaft"), ("shaft", "ram"), ("shaft", "wheel")
LOBE = [{"type": "rise", "angle": 1, "lift": 0.02}, {"type": "return", "angle": tau - 1, "lift": 0.02}]
CORNERS = [{"type": "constant", "angle": pi / 2, "lift": way * 0.02} for way in (1, -1, 1, -1)]
ELEMENTS = {
    "spring": Spring(between=SHAFT, stiffness=0.2, damping=0.01),
    "rigid contact": Contact(between=WHEEL, restitution=0.5),
    "open contact": Contact(between=WHEEL, gap=0.3, restitution=0),
    "compliant contact": Contact(between=WHEEL, stiffness=500, damping=0.2),
    "friction": Friction(between=WHEEL, static=0.6, kinetic=0.5),
    "Stribeck friction": Friction(between=WHEEL, static=0.6, kinetic=0.4, stribeck_speed=2),
    "contact with hysteresis": Contact(between=WHEEL, stiffness=2000, exponent=1.5, hysteresis=0.1),
    "force over its measure": Force(between=SHAFT, value={"over_measure": [(0, 0), (1, -0.3), (2, 0)]}),
    "force over time": Force(between=SHAFT, value={"over_time": [(0, 0.2), (0.1, -0.2)], "repeat": True}),
    "force by a formula": Force(between=WHEEL, value="=0.5 N*m * sign(shaft.speed - wheel.speed)"),
    "second motor": Motor(between=WHEEL, motion={"over_time": ROWS, "smooth": False}),
    "motor with a curve": Motor(between=WHEEL, curve=[(-10, 1), (10, -1)]),
    "crank and slider": sim.CrankSlider(between=RAM, crank_radius=0.02, rod_length=0.05, efficiency=0.9),
    "cam": Cam(between=RAM, spans=LOBE),
    "cam with corners": Cam(between=RAM, spans=CORNERS, efficiency=0.9),
    "pushing cam": Cam(between=RAM, spans=LOBE, holds=False, restitution=0.3),
    "gear": sim.Gear(between=WHEEL, ratio=-2, efficiency=0.9),
    "rigid backlash": sim.Gear(between=WHEEL, ratio=-2, efficiency=0.9, backlash=0.05, restitution=0.5),
    "compliant backlash": sim.Gear(between=WHEEL, ratio=2, efficiency=0.9, backlash=0.05, stiffness=500, damping=0.2),
    "clutch": sim.Clutch(between=WHEEL),
    "mesh": sim.Mesh(between=WHEEL, module=0.003, teeth=(20, 30), friction=0.05),
    "differential": sim.Differential(between=("shaft", "ground", "wheel"), ratio=1.6),
    "pin": sim.Pin(between=("shaft.tip", "link.end")),
    "bushing": sim.Bushing(between=("shaft.tip", "link.end"), stiffness=2e3, damping=5, torsional_stiffness=0.1),
    "slider": sim.Slider(between=("shaft.tip", "link.end")),
    "sealed chamber": sim.Chamber(between=("ground", "ram"), bore=0.02, length=0.05),
    "supply and orifice": sim.Orifice(between=("line", "cylinder"), area="=1 mm^2 * sin(shaft.angle)"),
}
FED = {
    "line": sim.Supply(pressure=2e5),
    "cylinder": sim.Chamber(between=("ground", "ram"), bore=0.02, length=0.05),
}


def test_no_kind_of_element_or_drive_is_left_out():
    assert {type(element) for element in [*ELEMENTS.values(), *FED.values()]} == set(get_args(AnyElement))
    motors = [Motor(between=SHAFT, **keys) for keys in DRIVES.values()]
    optional = {key for key, info in Motor.model_fields.items() if info.default is None}
    assert {key for motor in motors for key in optional if getattr(motor, key)} == optional - {"on", "direction"}
    kinds = {type(motor.motion) for motor in motors}  # a formula is a text until its mechanism is made
    assert len(kinds) == len(get_args(Motor.model_fields["motion"].annotation))


def driven(drive, element, chance):
    """Names decide the order of the equations, so they are drawn too."""
    size = chance.uniform(0.5, 2)
    parts = {"shaft": Rotor(inertia=0.01 * size), "wheel": Rotor(inertia=0.02 / size), "ram": Mass(mass=size)}
    elements = [Motor(between=SHAFT, **drive), element, Spring(between=("ground", "ram"), stiffness=300, preload=-9)]
    if "link.end" in element.between:
        parts["shaft"] = Body(mass=1, inertia=0.01 * size, points={"axis": (0, 0), "tip": (0.1, 0)})
        parts["link"] = Body(mass=0.2, inertia=1e-3, origin=(0.1, 0), centre_of_mass=(0.05, 0), points={"end": (0, 0)})
        elements.append(sim.Pin(between=("ground.axis", "shaft.axis")))
    names = chance.sample("abcd", len(elements))
    named = dict(zip(names, elements, strict=True)) | (FED if "line" in element.between else {})
    return Mechanism(ground={"points": {"axis": (0, 0)}}, parts=parts, elements=named)


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("drive", DRIVES)
def test_it_runs_and_its_ledger_closes(drive, element):
    mechanism = driven(DRIVES[drive], ELEMENTS[element], random.Random(f"{drive}, {element}"))
    result = mechanism.simulate(mechanism.settings(duration=0.4, specialise=False), samples=False)
    assert result.status == "finished", result.message
    assert all(isfinite(signal.peak) for signal in result.signals.values())
    assert result.signals["shaft.angle"].peak > 0.5
    assert abs(result.energy.residual) < 1e-5 * (1 + abs(result.energy.input))
    assert min(result.energy.losses.values(), default=0) > -1e-9
