"""Mass, centre and inertia from outlines and from pasted text, against closed forms."""

import math

import pytest

import sim
from sim import Body, InputError, Shape
from sim.scenario.loading import scenario_of


def box(x0, y0, x1, y1, **more):
    return Shape(polygon=[(x0, y0), (x1, y0), (x1, y1), (x0, y1)], **more)


def figures(*shapes):
    body = Body(outlines={f"n{k}": shape for k, shape in enumerate(shapes)}, thickness=0.5, density=2.0)
    return body.mass, *body.centre_of_mass, body.inertia


def test_a_disc_with_a_hole_far_from_the_origin():
    mass, shift = math.pi * (4 - 0.25), -0.25 / 3.75
    inertia = math.pi * (8 - 0.25 * (0.125 + 1)) - mass * shift**2
    found = figures(Shape(circle=2, centre=(500, 0)), Shape(circle=0.5, centre=(501, 0), hole=True))
    assert found == pytest.approx((mass, 500 + shift, 0, inertia), rel=1e-10, abs=1e-10)


def test_what_overlaps_counts_once_and_a_hole_cuts_only_material():
    whole = (6, 1.5, 1, 6 * 13 / 12)
    assert figures(box(0, 0, 2, 2), box(1, 0, 3, 2), box(0, 0, 2, 2)) == pytest.approx(whole)
    assert figures(box(0, 0, 4, 2), box(3, -1, 5, 3, hole=True), box(3, 0, 4, 1, hole=True)) == pytest.approx(whole)
    assert figures(box(0, 0, 3, 2), Shape(circle=0.5, centre=(1, 1))) == pytest.approx(whole, rel=1e-6)
    half = (math.pi / 2, 0, 4 / (3 * math.pi), math.pi / 4 - 8 / (9 * math.pi))
    assert figures(Shape(circle=1), box(-2, -2, 2, 0, hole=True)) == pytest.approx(half, rel=1e-6, abs=1e-9)


def test_a_disc_swings_as_it_should_and_follows_its_keys(tmp_path):
    (tmp_path / "disc.toml").write_text("""
        model = "mechanism"
        gravity = [0, "-10 m/s^2"]
        run.duration = "1 ms"
        ground.points.nail = [0, 0]
        elements.pin = { type = "pin", between = ["ground.nail", "disc.eye"] }
        [parts.disc]
        type = "body"
        thickness = "10 mm"
        density = "7.85 g/cm^3"
        points.eye = [0, 0]
        outlines.rim = { circle = "100 mm", centre = ["100 mm", 0] }
    """)
    scenario = sim.load_scenario(tmp_path / "disc.toml")
    result = scenario.run()
    assert scenario.value("disc.mass") == pytest.approx(78.5 * math.pi * 0.01)
    assert result["disc.acceleration"][0] == pytest.approx(-1 / 0.015)
    for each in (scenario, scenario_of(result)):
        larger = each.with_values({"disc.outlines.rim.circle": 0.2}).run()
        assert larger["disc.acceleration"][0] == pytest.approx(-1 / 0.03)


SOLIDWORKS = """Mass properties of arm
     Configuration: Default
Density = 0.01 grams per cubic millimeter

Mass (user-overridden) = 1250.50 grams

Center of mass: ( millimeters )
\tX = 40.25
\tY = -3.50
\tZ = 5.00

Principal axes of inertia and principal moments of inertia: ( grams *  square millimeters )
Taken at the center of mass.
\t Iz = ( 0.00,  0.00,  1.00)   \tPz = 777.00

Moments of inertia: ( grams *  square millimeters )
Taken at the center of mass and aligned with the output coordinate system. (Using positive tensor notation.)
\tLxx = 1.00\tLxy = 2.00\tLxz = 0.00
\tLyx = 2.00\tLyy = 3.00\tLyz = 0.00
\tLzx = 0.00\tLzy = 0.00\tLzz = 2500000.00

Moments of inertia: ( grams *  square millimeters )
Taken at the output coordinate system.
\tIzx = 0.00\tIzy = 0.00\tIzz = 999.00"""
FUSION = """arm v3\r
Density\t0.008 g / mm^3\r
Mass\t1250.50 g\r
World X,Y,Z\t0.00 mm, 0.00 mm, 0.00 mm\r
Center of Mass\t40.25 mm, -3.50 mm, 5.00 mm\r
Moment of Inertia at Center of Mass   (g mm^2)\r
\tIxx = 1.00\r
\tIzz = 2.500E+06\r
Moment of Inertia at Origin   (g mm^2)\r
\tIzz = 999.00"""


@pytest.mark.parametrize("text", [SOLIDWORKS, FUSION])
@pytest.mark.parametrize("mark", ".,")
def test_pasted_mass_properties(text, mark):
    body = Body(mass_properties=text.replace(".", mark))
    assert (body.mass, *body.centre_of_mass, body.inertia) == pytest.approx((1.2505, 0.04025, -0.0035, 0.0025))


def test_pounds_and_inches():
    pounds = SOLIDWORKS.replace("grams", "pounds").replace("millimeters", "inches")
    for text in (pounds, FUSION.replace("mm", "in").replace(" g\r", " lbmass\r").replace("(g", "(lbmass")):
        assert Body(mass_properties=text).inertia == pytest.approx(2.5e6 * 0.45359237 * 0.0254**2)


def test_few_digits_give_a_warning_and_the_trace_keeps_the_text():
    result = sim.Mechanism(parts={"arm": Body(mass_properties=SOLIDWORKS.replace("1250.50", "0.05"))}).run()
    assert "arm: `mass_properties` gives the mass as 0.05, with few digits" in result.warnings[0]
    assert scenario_of(result).value("arm.mass") == pytest.approx(5e-5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "mass: is missing"),
        ({"mass": 1, "thickness": 1}, "density: is missing"),
        ({"thickness": 1, "density": 1}, "density: needs the body's outlines"),
        ({"thickness": 1, "density": 1, "outlines": {"a": {"circle": 1, "hole": True}}}, "leave no material"),
        ({"mass_properties": FUSION, "inertia": 0}, "inertia: does not go with `mass_properties`"),
        ({"mass_properties": SOLIDWORKS.replace("2500000.00", "0.00")}, "as 0.00. Choose smaller units"),
        ({"mass_properties": SOLIDWORKS.replace("2500000.00", "2,500,000.00")}, "has commas"),
        ({"mass_properties": SOLIDWORKS.replace("Lzz", "")}, "mass_properties: does not give the moment"),
        ({"mass_properties": FUSION.replace("\tIzz = 2.500E+06", "")}, "does not give the moment"),
        ({"mass_properties": FUSION + "\n" + FUSION}, "gives the mass 2 times"),
        ({"mass": 1, "points": {"a": (0, 0)}, "outlines": {"a": {"circle": 1}}}, "outlines.a: a point has this name"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(InputError, match=message):
        Body(**keys)
