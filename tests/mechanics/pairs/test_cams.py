"""A cam that was exported as DXF and read back does what its `cam` element does, also in the studies."""

from math import sqrt, tau

import numpy as np
import pytest
from pytest import approx

from sim import Body, Cam, Contact, Follower, Mechanism, Motor, Pin, Scenario, Slider, Span, Spring, steady, sweep
from sim.model.cams import write_profiles

PRIME, ROLLER = 0.04, 0.01


def valve_train(law, rpm, folder=None):
    """With a `folder`, the cam is an outline from a file in it."""
    rise, fall = (Span(type=kind, angle="80 deg", lift=0.01, law=law) for kind in ("rise", "return"))
    spans = [rise, Span(type="dwell", angle="40 deg"), fall, Span(type="dwell", angle="160 deg")]
    shaft = Body(mass=1, points={"O": (0, 0)})
    valve = Body(mass=0.3, points={"roller": (0, 0)}, origin=(0, PRIME), outlines={"rim": {"circle": ROLLER}})
    elements = {
        "axis": Pin(between=("ground.O", "shaft.O")),
        "motor": Motor(on="axis", speed=rpm * tau / 60),
        "guide": Slider(between=("ground.base", "valve.roller"), direction=(0, 1)),
        "spring": Spring(on="guide", stiffness=1e4, preload=-200),
        "cam": Cam(
            between=("axis", "guide"),
            spans=spans,
            holds=False,
            follower=Follower(prime_radius=PRIME, roller_radius=ROLLER),
        ),
    }
    ground = {"points": {"O": (0, 0), "base": (0, PRIME)}}
    mechanism = Mechanism(ground=ground, parts={"shaft": shaft, "valve": valve}, elements=elements)
    if folder is None:
        return mechanism
    shaft = shaft.replace(outlines={"rim": {"dxf": write_profiles(mechanism, folder)[1]}})
    elements["cam"] = Contact(between=("shaft.rim", "valve.rim"), restitution=0)
    return mechanism.replace(parts={"shaft": shaft, "valve": valve}, elements=elements)


@pytest.mark.parametrize("law", ["cycloidal", "modified-trapezoid"])
def test_motion_force_and_jump_speed(law, tmp_path):
    element, outline = (
        valve_train(law, 1200, folder).run(duration=0.049, sample_rate=9973) for folder in (None, tmp_path)
    )
    assert outline["valve.y"] == approx(element["valve.y"], abs=1e-8)
    assert outline["cam.fy"] == approx(element["cam.force"], abs=1e-3 * element.signals["cam.force"].max)
    assert outline["motor.torque"] == approx(element["motor.torque"], abs=1e-3 * element.signals["motor.torque"].max)
    assert not len(outline.events["time"])
    assert not outline.warnings

    lifting = element["valve.ay"] < -1
    static = 200 + 1e4 * (element["valve.y"] - PRIME)
    jump = 1200 * sqrt(np.min(static[lifting] / (-0.3 * element["valve.ay"][lifting])))
    for folder in (None, tmp_path):
        below, above = (valve_train(law, jump * k, folder).run(duration=0.05) for k in (0.995, 1.005))
        assert not len(below.events["time"])
        assert above.events["kind"][0] == "release"


def test_the_steady_cycle_of_a_follower_that_jumps(tmp_path):
    element, outline = (
        steady(Scenario(valve_train("cycloidal", 2400, at), {"duration": 0.3})) for at in (None, tmp_path)
    )
    assert outline.period == approx(element.period)
    assert outline.result.signals["valve.y"].max == approx(element.result.signals["valve.y"].max, rel=1e-5)
    assert list(outline.result.events["kind"]) == list(element.result.events["kind"])


def test_a_sweep_changes_an_outline():
    key, radii = "parts.valve.outlines.rim.circle", [0.008, 0.009, 0.01]
    mechanism = valve_train("cycloidal", 60)
    shaft = mechanism.parts["shaft"].replace(outlines={"rim": {"circle": 0.03, "centre": (0, -0.002)}})
    contact = {"cam": Contact(between=("shaft.rim", "valve.rim"), restitution=0)}
    mechanism = mechanism.replace(parts=mechanism.parts | {"shaft": shaft}, elements=mechanism.elements | contact)
    found = sweep(Scenario(mechanism, {"duration": 0.5}), {key: radii}, columns=["valve.y.final"], workers=1)
    assert found["valve.y.final"] == approx(0.032 + np.array(radii))
