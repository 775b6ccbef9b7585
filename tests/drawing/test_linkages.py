"""Users' machines as drawn: outlines, slots, cams and gears in their places, forces, and labels that can be read."""

from itertools import combinations, pairwise
from math import pi, radians

import numpy as np
import pytest
import shapely

import sim
from sim.drawing import gears, symbols
from sim.drawing.scene import general_sketch, is_to_scale, motion_of, sketch_of
from sim.drawing.still import mechanism_figures
from sim.figures.shapes import ContactForce, Label, Motion, Shape, strokes

LOBE = [
    sim.Span(type="rise", angle="120 deg", lift=0.01, law="cycloidal"),
    sim.Span(type="return", angle="120 deg", lift=0.01, law="cycloidal"),
    sim.Span(type="dwell", angle="120 deg"),
]


def drawn(machine, duration=1.0, frames=12):
    result = machine.run(duration=duration)
    at = np.linspace(1, len(result.time) - 1, frames).astype(int)
    return {name: result[name][at] for name in result.signals}, general_sketch(
        machine, motion_of(result, result.time[at])
    )


def shapes_of(sketch, machine, part):
    fill = symbols.tints(machine.parts)[part].fill
    return [item for item in sketch if isinstance(item, Shape) and item.look.fill.startswith(fill)]


def region(shape, frame):
    rim, *holes = (loop.view(float).reshape(-1, 2) for loop in strokes(shape.points(frame), closed=True))
    return shapely.Polygon(rim, holes)


def test_a_body_is_drawn_as_its_outline_with_its_hole():
    outlines = {
        "rim": sim.Shape(polygon=[(-0.01, -0.01), (0.08, -0.01), (0.08, 0.01), (-0.01, 0.01)]),
        "bore": sim.Shape(circle=0.004, centre=(0.06, 0), hole=True),
    }
    plate = sim.Body(thickness=0.01, density=7850, points={"eye": (0, 0)}, outlines=outlines)
    machine = sim.Mechanism(
        gravity=(0, -9.81),
        ground=sim.Ground(points={"nail": (0, 0)}),
        parts={"plate": plate},
        elements={"hinge": sim.Pin(between=("ground.nail", "plate.eye"))},
    )
    signals, sketch = drawn(machine, 0.2)
    (shape,) = shapes_of(sketch, machine, "plate")
    shown, way = region(shape, 11), np.exp(1j * signals["plate.angle"][11])
    assert shown.area == pytest.approx(0.09 * 0.02 - pi * 0.004**2, rel=1e-4)
    assert shown.centroid.coords[0] == pytest.approx((signals["plate.x"][11], signals["plate.y"][11]), abs=1e-5)
    assert not shown.contains(shapely.Point((0.06 * way).real, (0.06 * way).imag))


def test_a_slot_in_a_lever_is_part_of_the_lever_and_only_the_ground_is_hatched():
    machine = sim.Mechanism(
        ground=sim.Ground(points={"A": (0, 0.1), "O": (0, 0)}),
        parts={
            "crank": sim.Body(mass=1, points={"A": (0, 0), "P": (0.04, 0)}, origin=(0, 0.1)),
            "lever": sim.Body(mass=1, inertia=0.01, points={"O": (0, 0)}, angle=1.2),
        },
        elements={
            "A": sim.Pin(between=("ground.A", "crank.A")),
            "O": sim.Pin(between=("ground.O", "lever.O")),
            "slot": sim.Slider(between=("lever.O", "crank.P"), turns=True),
            "motor": sim.Motor(on="A", speed="60 rpm"),
        },
    )
    signals, sketch = drawn(machine)
    assert all(np.ptp(item.place) == 0 for item in sketch if isinstance(item, Shape) and item.look == symbols.THIN)
    (lever,) = shapes_of(sketch, machine, "lever")
    for k, (x, y) in enumerate(zip(signals["crank.P.x"], signals["crank.P.y"], strict=True)):
        (slot,) = region(lever, k).interiors
        assert shapely.Polygon(slot).contains(shapely.Point(x, y))


def rocker_train(on_pin, pivot_ends, rotation):
    """An arm of 30 mm whose roller, on the prime circle, stands 40 mm above the cam's axis."""
    follower = sim.Follower(
        prime_radius=0.04, roller_radius=0.008, arm_length=0.03, centre_distance=0.05, rotation=rotation
    )
    parts = {
        "shaft": sim.Rotor(inertia=0),
        "rocker": sim.Body(mass=0, inertia=1e-5, points={"o": (0, 0), "roller": (0.03, 0)}),
    }
    elements = {
        "pivot": sim.Pin(between=pivot_ends),
        "motor": sim.Motor(between=("ground", "shaft"), speed="60 rpm"),
        "spring": sim.Spring(between=("ground", "rocker"), preload=-1.0),
    }
    if on_pin:
        parts["shaft"] = sim.Body(mass=0, points={"o": (0, 0)}, origin=(0.03, -0.04))
        elements["bearing"] = sim.Pin(between=("ground.axis", "shaft.o"))
    spans = [span.replace(lift=0.2) if span.lift else span for span in LOBE]
    elements["cam"] = sim.Cam(between=("bearing" if on_pin else "shaft", "pivot"), spans=spans, follower=follower)
    return sim.Mechanism(ground=sim.Ground(points={"o": (0, 0), "axis": (0.03, -0.04)}), parts=parts, elements=elements)


@pytest.mark.parametrize(
    ("on_pin", "ends", "rotation"),
    [
        (False, ("ground.o", "rocker.o"), "counter-clockwise"),
        (False, ("rocker.o", "ground.o"), "clockwise"),
        (True, ("ground.o", "rocker.o"), "clockwise"),
    ],
)
def test_a_cam_touches_its_rocker_and_the_arrow_balances_the_pivot(on_pin, ends, rotation):
    machine = rocker_train(on_pin, ends, rotation)
    signals, sketch = drawn(machine)
    cam = max(shapes_of(sketch, machine, "shaft"), key=lambda shape: len(shape.outline))
    assert is_to_scale(machine) and abs(cam.place[0]) == pytest.approx(0.05)
    for k, xy in enumerate(zip(signals["rocker.roller.x"], signals["rocker.roller.y"], strict=True)):
        assert region(cam, k).distance(shapely.Point(xy)) == pytest.approx(0.008, abs=3e-5)
    (arrow,) = (item for item in sketch if isinstance(item, ContactForce))
    on_rocker = (signals["pivot.fx"] + 1j * signals["pivot.fy"]) * (1 if ends[0] == "ground.o" else -1)
    assert arrow.force == pytest.approx(-on_rocker, rel=1e-6)


def test_a_cam_of_unknown_size_still_lifts_its_tappet():
    machine = sim.Mechanism(
        parts={"shaft": sim.Rotor(inertia=0), "tappet": sim.Body(mass=1, points={"foot": (0, 0), "top": (0.03, 0.03)})},
        elements={
            "motor": sim.Motor(between=("ground", "shaft"), speed="60 rpm"),
            "guide": sim.Slider(between=("ground", "tappet.foot"), direction=(1, 1)),
            "cam": sim.Cam(between=("shaft", "guide"), spans=LOBE),
        },
    )
    signals, sketch = drawn(machine)
    cam = max(shapes_of(sketch, machine, "shaft"), key=lambda shape: len(shape.outline))
    for k, xy in enumerate(zip(signals["tappet.foot.x"], signals["tappet.foot.y"], strict=True)):
        assert region(cam, k).exterior.distance(shapely.Point(xy)) < 1e-6


def test_the_arrow_under_a_block_that_rests_on_a_slope_is_its_weight():
    slope = radians(20)
    machine = sim.Mechanism(
        gravity=(0, -10),
        parts={"block": sim.Body(mass=2, inertia=1, points={"foot": (0, 0)})},
        elements={
            "floor": sim.Contact(
                between=("ground", "block.foot"), normal=(-np.sin(slope), np.cos(slope)), restitution=0
            ),
            "grip": sim.Friction(on="floor", kinetic=0.5),
        },
    )
    (arrow,) = (item for item in drawn(machine)[1] if isinstance(item, ContactForce))
    assert arrow.force == pytest.approx(20j)
    sketch = sketch_of(machine, motion_of(machine.run(), np.array([0.5])))
    shaft, key = (item for item in sketch if isinstance(item, Shape) and item.look == symbols.FORCE)
    assert "contact force 20 N" in [item.text for item in sketch if isinstance(item, Label)]
    assert shaft.stretch == pytest.approx(key.stretch) and shaft.turn == pytest.approx(pi / 2)


def test_each_place_where_outlines_press_gets_an_arrow_and_none_is_drawn_between_two_places():
    square = sim.Shape(polygon=[(0, 0), (1, 0), (1, 1), (0, 1)])
    machine = sim.Mechanism(
        ground=sim.Ground(outlines={"table": sim.Shape(polygon=[(-1, 0), (-1, -1), (2, -1), (2, 0)])}),
        parts={"box": sim.Body(mass=1, inertia=1, outlines={"rim": square})},
        elements={"rest": sim.Contact(between=("ground.table", "box.rim"), restitution=0)},
    )
    rows = {"point1": ([0, 0], [5, 0]), "point2": ([1, 0], [5, 10])}  # x and fy, as the box tips on one corner
    samples = {
        f"rest.{point}.{key}": np.array(values, float)
        for point, (x, fy) in rows.items()
        for key, values in {"x": x, "y": [0, 0], "fx": [0, 0], "fy": fy}.items()
    }
    sketch = general_sketch(machine, Motion(np.array([0.4, 0.6]), np.array([0.0, 1.0]), samples))
    first, second = (item for item in sketch if isinstance(item, ContactForce))
    np.testing.assert_array_equal([first.place, second.place], [[0, np.nan], [1, 0]])
    np.testing.assert_array_equal(second.force, [5j, 10j])


def test_the_arrows_on_a_pawl_stand_at_its_point_and_hold_the_load():
    scenario = sim.load_scenario("ratchet")
    result = scenario.run()
    sketch = general_sketch(scenario.model, motion_of(result, result.time[-1:]))
    arrows = [item for item in sketch if isinstance(item, ContactForce) and np.isfinite(item.place[0])]
    assert [arrow.place[0] for arrow in arrows] == pytest.approx([0.042j] * len(arrows), abs=1e-6)
    assert sum(arrow.force[0] for arrow in arrows) == pytest.approx(2 / 0.042 + 0.02j / 0.04, rel=1e-5)


@pytest.mark.parametrize("ratio", [1.6, 0.3, 5.0, -0.25, -1.0, -3.0])
def test_the_drawn_epicyclic_train_has_the_ratio_that_it_stands_for(ratio):
    still = symbols.End(np.zeros(2), symbols.STEEL)
    sun, output = (
        symbols.End(np.array([0, turn]), look)
        for turn, look in zip((1, ratio), symbols.tints("ab").values(), strict=True)
    )
    sketch, _ = gears.epicyclic(ratio, sun, still, output)

    def pitch_radius(shape):
        return abs(strokes(shape.outline, closed=False)[-1]).mean()

    radii = [pitch_radius(next(each for each in sketch if each.look == end.look)) for end in (sun, output)]
    planets = [each for each in sketch if each.look.fill == "#e8e8e8" and np.imag(each.place[0]) > 0]
    for radius, end in zip(radii, (sun, output), strict=True):
        planet = next(each for each in planets if pitch_radius(each) == pytest.approx(abs(1 - radius)))
        assert np.diff(planet.turn) == pytest.approx(np.diff(planets[0].turn))
        assert np.diff(planet.turn) * (1 - radius) == pytest.approx(-end.value[1] * radius)


def train_of_long_names():
    wagons = [f"loaded_wagon_{n}" for n in range(12)]
    return sim.Mechanism(
        parts={name: sim.Mass(mass=1) for name in wagons},
        elements={f"coupler_{n}": sim.Spring(between=two, stiffness=1) for n, two in enumerate(pairwise(wagons))},
    )


@pytest.mark.parametrize("name", ["squeezer", "sled-hammer", "slider-crank", "train"])
def test_no_label_covers_another_or_leaves_the_picture(name):
    machine = train_of_long_names() if name == "train" else sim.load_scenario(name).model
    _, figure = next(mechanism_figures(machine, machine.run(duration=0.03)))
    (axes,) = figure.axes
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in axes.texts]
    named = {each for text in axes.texts for each in text.get_text().split(", ")}
    assert {*machine.parts, *machine.elements} <= named
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(axes.bbox.contains(*box.p0) and axes.bbox.contains(*box.p1) for box in boxes)
