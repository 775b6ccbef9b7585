"""Chambers and their circuits are drawn, with or without parts."""

import numpy as np
import pytest
from pytest import approx

import sim
from sim.drawing.scene import motion_of, sketch_of
from sim.figures.chambers import pressure_volume_figures
from sim.figures.shapes import Label, bounds
from sim.figures.standard import standard_figures

TANK = {"tank": sim.Chamber(volume=1e-3, pressure=3e5)}
VALVE = {"valve": sim.Orifice(between=("tank", "outside"), area=1e-6, one_way=True)}
STRUT = sim.Chamber(between=("ground.foot", "arm.tip"), bore=0.02, length=0)
LINKAGE = {
    "ground": {"points": {"axis": (0, 0), "foot": (0.1, -0.1)}},
    "parts": {"arm": sim.Body(mass=1, inertia=0.01, speed=1, points={"axis": (0, 0), "tip": (0.1, 0)})},
    "elements": {"pin": sim.Pin(between=("ground.axis", "arm.axis")), "strut": STRUT} | TANK | VALVE,
}


@pytest.mark.parametrize(
    ("model", "names"),
    [
        (lambda: sim.Mechanism(elements=TANK), {"tank"}),
        (lambda: sim.Mechanism(elements=TANK | VALVE), {"tank", "valve", "outside"}),
        (lambda: sim.Mechanism(**LINKAGE), {"arm", "strut", "tank", "valve"}),
        (lambda: sim.load_scenario("hydraulic-hammer").model, {"piston", "rear", "front", "pump", "inlet"}),
        (lambda: sim.load_scenario("air-drill", {"beat_piece.mass": "100 g"}).model, {"striker", "vent", "beat piece"}),
    ],
)
def test_each_is_named_in_the_sketch(model, names):
    model = model()
    result = model.run(duration=0.01, sample_rate=1e3, specialise=False)
    sketch = sketch_of(model, motion_of(result, result.time))
    assert names <= {item.text for item in sketch if isinstance(item, Label)}
    assert np.isfinite(bounds(sketch)).all()


def test_a_tank_gets_a_figure_of_its_air():
    ((stem, figure),) = standard_figures(sim.Mechanism(elements=TANK | VALVE).run(specialise=False))
    assert (stem, [axes.get_ylabel().split()[0] for axes in figure.axes]) == (
        "fluids",
        ["Pressure", "Temperature", "Flow"],
    )


def test_the_loop_of_the_diagram_is_the_work_put_into_the_air():
    result = sim.load_scenario("air-drill").model.run(duration=0.09, sample_rate=1e5, specialise=False)
    ((stem, figure),) = pressure_volume_figures(result)
    volume, pressure = figure.axes[0].lines[0].get_data()
    work = -np.diff(volume) @ ((pressure[1:] + pressure[:-1]) / 2 - 101325)
    assert stem == "cushion_pressure_volume"
    assert work == approx(result.cycles["cushion.power.mean"][-1] * 0.015, rel=1e-3)
