"""Drawings with the quirks that CAD programs give them. Most are of one link, whose figures are known."""

import math
import random
import re
import tomllib

import ezdxf
import pytest
from command_line import cyclodyn

import sim
from sim import InputError, Shape
from sim.outlines.dxf import reading
from sim.outlines.mass import plate
from sim.outlines.outline import ARC
from sim.scenario.loading import scenario_of

# In mm: a rectangle from (0, -10) to (40, 10), a half disc on its right, and a hole of radius 4 at (40, 0).
AREA = 800 + 50 * math.pi - 16 * math.pi
X = (800 * 20 + 50 * math.pi * 40 + 2000 / 3 - 16 * math.pi * 40) / AREA
POLAR = 800 * 2000 / 12 + 800 * 400 + 2500 * math.pi - 128 * math.pi - AREA * (X - 40) ** 2


def link(sheet, gap=0.0, x=0.0, **looks):
    sheet.add_line((x, -10), (x + 40 - gap, -10), looks)
    sheet.add_circle((x + 40, 0), 4, looks)
    sheet.add_line((x, 10), (x + 40, 10), looks)
    sheet.add_arc((x + 40, 0), 10, -90, 90, dxfattribs=looks)
    sheet.add_line((x, -10), (x, 10), looks)


def assert_link(shape, x=X, y=0.0, unit=1e-3, rel=1e-9):
    mass, centre, inertia, _ = plate((shape.outline(),), 1.0)
    assert (mass / unit**2, inertia / unit**4) == pytest.approx((AREA, POLAR), rel=rel)
    assert centre / unit == pytest.approx(complex(x, y), abs=50 * rel)


@pytest.fixture
def drawn(tmp_path):
    """Gives the path of a new drawing, on which `draw` has drawn."""

    def save(draw, units=4, version="R2010", fmt="asc"):
        document = ezdxf.new(version, setup=["linetypes"], units=units)
        draw(document.modelspace())
        document.saveas(tmp_path / "part.dxf", fmt=fmt)
        return tmp_path / "part.dxf"

    return save


@pytest.fixture
def no_picture(monkeypatch):
    monkeypatch.setattr(reading, "draw_candidates", lambda *_: None)


def offered(path, **keys):
    """The shapes that the keys in a refusal give."""
    with pytest.raises(InputError) as refusal:
        Shape(dxf=path, **keys)
    lines = re.findall(r"\d: (.*)  \(", str(refusal.value))
    return [Shape(dxf=path, **keys, **tomllib.loads(f"a = {{ {line} }}")["a"]) for line in lines]


def bulges(sheet):
    sheet.add_lwpolyline([(0, 10, 0), (40, 10, -1), (40, -10, 0), (0, -10, 0), (0, 10, 0)], "xyb")  # flagged open
    sheet.add_polyline2d([(36, 0, 1), (44, 0, 1)], "xyb", close=True)


def mirrored(sheet):
    behind = {"extrusion": (0, 0, -1)}
    sheet.add_lwpolyline([(-40, 10), (0, 10), (0, -10), (-40, -10)], dxfattribs=behind)
    sheet.add_arc((-40, 0), 10, 90, 270, dxfattribs=behind)
    sheet.add_circle((-40, 0), 4, behind)


def splines(sheet):
    sheet.add_open_spline([(40, 10), (0, 10), (0, -10), (40, -10)], degree=1)
    corners, weights = [(40, -10), (50, -10), (50, 0), (50, 10), (40, 10)], [1, 0.5**0.5, 1, 0.5**0.5, 1]
    sheet.add_rational_spline(corners, weights, 2, [0, 0, 0, 1, 1, 2, 2, 2])
    sheet.add_ellipse((40, 0), (0, 4), 1.0)


def blocks(sheet):
    link(sheet.doc.blocks.new("link"))
    sheet.doc.blocks.new("outer").add_blockref("link", (5, 0), {"xscale": -0.5, "yscale": 0.5})
    sheet.add_blockref("outer", (10, 0), {"xscale": 2, "yscale": 2, "rotation": 180})


def clutter(sheet):
    link(sheet)
    link(sheet)
    sheet.doc.layers.add("hidden").off()
    sheet.doc.layers.add("axes", linetype="CENTER")
    for looks in ({"layer": "hidden"}, {"layer": "axes"}, {"linetype": "DASHED"}, {"layer": "Defpoints"}):
        sheet.add_circle((20, 0), 5, looks)
    for start, end in [((-5, 0), (55, 0)), ((40, -15), (40, 15)), ((0, 10), (0, 25)), ((40, 10), (40, 25))]:
        sheet.add_line(start, end)
    sheet.add_line((3, 3), (3, 3))
    sheet.add_text("LINK")
    sheet.add_xline((0, 0), (1, 1))
    sheet.add_linear_dim((0, 30), (0, 10), (40, 10)).render()


def overlaid(sheet):
    link(sheet)
    for start, end in [((0, -10), (15, -10)), ((40, -10), (15, -10)), ((0, 10), (0, 3)), ((0, 3), (0, -10))]:
        sheet.add_line(start, end)


@pytest.mark.parametrize("draw", [link, overlaid, bulges, mirrored, splines, blocks, clutter])
def test_every_way_to_draw_the_link(drawn, draw):
    shape = Shape(dxf=drawn(draw))
    assert_link(shape)
    outline = shape.outline()
    assert {round(each) for each in outline.curvature(outline.kinds.nonzero()[0], 0.3)} == {100, -250}
    assert set(outline.kinds) == {0, ARC}


def test_an_ellipse_and_a_spline_keep_their_curvature(drawn):
    outline = Shape(dxf=drawn(lambda sheet: sheet.add_ellipse((0, 0), (50, 0), 0.6))).outline()
    points = outline.point(range(len(outline)), 0.3)
    exact = (points.real**2 / 0.05**4 + points.imag**2 / 0.03**4) ** -1.5 / 0.0015**2
    assert outline.curvature(range(len(outline)), 0.3) == pytest.approx(exact, rel=1e-5)
    assert outline.area == pytest.approx(math.pi * 0.0015, rel=1e-8)

    def parabola(sheet):
        sheet.add_open_spline([(-10, 0), (0, 20), (10, 0)], degree=2)
        sheet.add_line((-10, 0), (10, 0))

    outline = Shape(dxf=drawn(parabola)).outline()
    assert outline.area == pytest.approx(4e-4 / 3)
    assert max(outline.curvature([0, 1], 0.5)) == pytest.approx(200)


def test_many_loose_lines_in_any_order_with_small_gaps(drawn):
    shuffled = random.Random(2)

    def draw(sheet):
        corners = [(30 * math.cos(k * math.tau / 400), 30 * math.sin(k * math.tau / 400)) for k in range(401)]
        for k in shuffled.sample(range(400), 400):
            sheet.add_line(
                *([x + shuffled.uniform(-0.004, 0.004), y] for x, y in shuffled.sample(corners[k : k + 2], 2))
            )

    shape = Shape(dxf=drawn(draw))
    assert len(shape.outline()) == 400 and shape.facet_warning()
    assert shape.outline().area == pytest.approx(200 * 9e-4 * math.sin(math.tau / 400), rel=1e-4)
    assert len(shape.replace(fit="0.01 mm").outline()) == 2


@pytest.mark.parametrize("width", [0.1, 3, 40])
def test_an_open_rim_is_named_and_its_hole_is_not_taken_for_the_part(drawn, width):
    with pytest.raises(InputError, match=rf"part.dxf: the outline is open between .*\[40 mm, -10 mm\].* by {width} mm"):
        Shape(dxf=drawn(lambda sheet: link(sheet, gap=width)))


@pytest.mark.parametrize(
    "lines",
    [
        [(-1, 0, 11, 0), (10, -1, 10, 11), (11, 10, -1, 10), (0, 11, 0, -1)],
        [(0, 0, 30, 0), (30, 0, 30, 10), (30, 10, 0, 10), (0, 45, 0, -35)],
        [(0, 0, 10, 0), (10, 0, 10, 30), (10, 30, 0, 30)],
    ],
)
def test_nor_is_a_hole_within_lines_that_overshoot_or_lack_a_side(drawn, lines):
    path = drawn(lambda sheet: [sheet.add_circle((5, 5), 2), *(sheet.add_line(xy[:2], xy[2:]) for xy in lines)])
    with pytest.raises(InputError, match=r"open (at|between) \["):
        Shape(dxf=path)


def test_a_closed_spline_of_fit_points(drawn):
    def draw(sheet):
        sheet.add_spline([(math.cos(k * math.tau / 36), math.sin(k * math.tau / 36)) for k in range(36)]).closed = True

    assert Shape(dxf=drawn(draw)).outline().area == pytest.approx(math.pi * 1e-6, rel=1e-5)


def test_a_gap_that_is_allowed_moves_the_line_and_not_the_arc(drawn):
    assert_link(Shape(dxf=drawn(lambda sheet: link(sheet, gap=0.02))))
    assert_link(Shape(dxf=drawn(lambda sheet: link(sheet, gap=0.1)), gap="0.1 mm"))


def test_an_open_hole_and_a_crossing_are_named(drawn):
    with pytest.raises(InputError, match=r"open between .*\[22 mm, 0 mm\]"):
        Shape(dxf=drawn(lambda sheet: (link(sheet), sheet.add_arc((20, 0), 2, 0, 350))))
    with pytest.raises(InputError, match=r"crosses or touches itself at \[5 mm, 5 mm\]"):
        Shape(dxf=drawn(lambda sheet: sheet.add_lwpolyline([(0, 0), (10, 10), (10, 0), (0, 10)], close=True)))


def test_units(drawn, no_picture):
    assert_link(Shape(dxf=drawn(link, units=1, fmt="bin")), unit=0.0254)
    assert_link(Shape(dxf=drawn(link, units=1), units="mm", origin=("40 mm", "1 mm")), X - 40, -1)
    for keys, words in [({"version": "R12"}, "does not state its unit"), ({"units": 6}, "states its unit as m")]:
        with pytest.raises(InputError, match=words):
            Shape(dxf=drawn(link, **keys))
        assert_link(*offered(drawn(link, **keys)))


def test_a_generators_file_without_header_or_subclasses(tmp_path):
    rows = "".join(f"10\n{x}\n20\n{y}\n30\n0\n" for x, y in [(0, 0), (3, 0), (3, 2), (0, 2)])
    (tmp_path / "a.dxf").write_text(
        f"0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n8\nA\n90\n4\n70\n1\n{rows}0\nENDSEC\n0\nEOF"
    )
    assert Shape(dxf=tmp_path / "a.dxf", units="m", layer="a").outline().area == pytest.approx(6)


@pytest.mark.filterwarnings("ignore:.*runs through the part")
def test_each_key_of_a_refusal_chooses_its_candidate(drawn, no_picture):
    def sheet_of_parts(sheet):
        sheet.add_lwpolyline([(-50, -50), (200, -50), (200, 50), (-50, 50)], close=True)
        link(sheet)
        link(sheet, x=100, layer="second")

    path = drawn(sheet_of_parts)
    frame, *links = offered(path)
    assert len(frame.outline().loops) == 3 and len(links) == 2
    for shape, x in zip(sorted(links, key=lambda one: one.outline().boxes.max()), (X, X + 100), strict=True):
        assert_link(shape, x)
    assert_link(Shape(dxf=path, layer="second"), X + 100)
    with pytest.warns(UserWarning, match="two nested parts"):
        assert_link(Shape(dxf=path, near=("40 mm", 0)))
    assert Shape(dxf=path, near=("40 mm", 0), hole=True).outline().area == pytest.approx(-16e-6 * math.pi)

    divided = offered(drawn(lambda sheet: (link(sheet), sheet.add_line((0, -10), (40, 10)))))
    assert len(divided) == 3 and divided[2].outline().area == pytest.approx(4e-4)
    assert_link(divided[0])

    def boxed(sheet):
        sheet.add_circle((0, 0), 10)
        sheet.add_lwpolyline([(-10, -10), (10, -10), (10, 10), (-10, 10)], close=True)

    assert [one.outline().area for one in offered(drawn(boxed))] == pytest.approx([4e-4, 1e-4 * math.pi])


def test_a_loop_across_the_edge_is_not_passed_over_in_silence(drawn):
    with pytest.warns(UserWarning, match="part.dxf: A loop that runs through the part"):
        assert_link(Shape(dxf=drawn(lambda sheet: (link(sheet), sheet.add_circle((20, 10), 3))), near=("5 mm", 0)))


def test_a_scenario_is_refused_with_a_picture_and_its_trace_stands_alone(drawn, tmp_path):
    path = drawn(lambda sheet: (link(sheet), link(sheet, x=100), sheet.add_ellipse((20, 0), (5, 0), 0.5)))
    (tmp_path / "link.toml").write_text("""
        model = "mechanism"
        [parts.link]
        type = "body"
        thickness = "10 mm"
        density = "1000 kg/m^3"
        outlines.rim = { dxf = "part.dxf" }
    """)
    refusal = " ".join(cyclodyn("run", tmp_path / "link.toml", status=2).stderr.split())
    assert "parts.link.outlines.rim" in refusal and "2 possible outlines" in refusal and "2: near = [" in refusal
    assert (tmp_path / "part-candidates.png").read_bytes().startswith(b"\x89PNG")
    scenario = sim.load_scenario(tmp_path / "link.toml", {"link.outlines.rim.near": ["5 mm", 0]})
    path.unlink()
    again = scenario_of(scenario.with_values({"link.outlines.rim.origin": (0.04, 0.0)}).run())
    assert again.value("link.mass") == pytest.approx(1e-5 * (AREA - 12.5 * math.pi))
    assert again.value("link.outlines.rim.loops") == scenario.value("link.outlines.rim.loops")


def tilted(sheet):
    sheet.add_circle((0, 0), 5, {"extrusion": (0, 1, 0)})


def endless(sheet):
    sheet.doc.blocks.new("a").add_blockref("a", (1, 0))
    sheet.add_blockref("a", (0, 0))


def crowded(sheet):
    link(sheet.doc.blocks.new("a"))
    sheet.add_blockref("a", (0, 0)).grid((1000, 1000), (100, 100))


@pytest.mark.parametrize(
    ("draw", "keys", "message"),
    [
        (lambda sheet: sheet.add_text("empty"), {}, "has no solid lines"),
        (lambda sheet: sheet.add_line((1, 2), (30, 2)), {}, r"no closed outline.*\[1 mm, 2 mm\]"),
        (tilted, {}, "not in the XY plane"),
        (endless, {}, "holds itself"),
        (crowded, {}, "limit of 100,000 pieces"),
        (link, {"layer": "cut"}, 'layer: unknown layer "cut"; the choices are 0'),
        (link, {"units": "kg"}, "units: .*not a unit of length"),
    ],
)
def test_refusals(drawn, draw, keys, message):
    with pytest.raises(InputError, match=message):
        Shape(dxf=drawn(draw), **keys)


def test_damaged_files(drawn):
    whole = (path := drawn(link)).read_bytes()
    for content in (b"", b"AC1027\0\0", whole[: whole.index(b"AcDbCircle")], whole.replace(b"40.0", b"nan")):
        path.write_bytes(content)
        with pytest.raises(InputError, match=r"part\.dxf: .*(export it again|save it as DXF)"):
            Shape(dxf=path)


def test_outlines_follow_parameters_without_their_file(drawn):
    path = drawn(link)
    rim = Shape(dxf=path, origin=("=shift", 0))
    bore = Shape(polygon=[(0, 0), ("=side", 0), ("=side", "=side"), (0, "=side")], hole=True, origin=("=shift", 0))
    parts = {"link": sim.Body(outlines={"rim": rim, "bore": bore}, thickness="=side", density=1000)}
    mechanism = sim.Mechanism(parameters={"side": "2 mm", "shift": "1 mm"}, parts=parts)
    for key, value in (("near", ("=shift", 0)), ("gap", "=shift")):
        with pytest.raises(InputError, match=f"{key}: takes no formula"):
            mechanism.replace(ground=sim.Ground(outlines={"rim": Shape(dxf=path, **{key: value})}))
    path.unlink()
    changed = scenario_of(mechanism.run()).with_values({"side": 0.004, "shift": 0.01})
    assert changed.value("link.mass") == pytest.approx(4e-6 * (AREA - 16))
    assert changed.value("link.centre_of_mass")[0] == pytest.approx(1e-3 * ((AREA * X - 32) / (AREA - 16) - 10))
