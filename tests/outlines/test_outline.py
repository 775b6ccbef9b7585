"""Outlines from keys: their geometry against closed forms, overlaps, fits and refusals."""

import math

import numpy as np
import pytest

import sim
from sim import InputError, Shape
from sim.inputs import limits
from sim.mechanics.blueprint import blueprint
from sim.outlines.outline import ARC, SEGMENT, SPLINE
from sim.outlines.regions import overlap

U = np.linspace(0, 1, 11)
SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]


def pairs(points):
    return [(point.real, point.imag) for point in np.asarray(points).tolist()]


def ellipse(count, a=0.05, b=0.03):
    angle = np.arange(count) * math.tau / count
    return a * np.cos(angle) + 1j * b * np.sin(angle)


def everywhere(outline):
    return np.arange(len(outline))[:, None], U


def ellipse_error(outline, a=0.05, b=0.03):
    point = outline.point(*everywhere(outline))
    exact = (point.real**2 / a**4 + point.imag**2 / b**4) ** -1.5 / (a * b) ** 2
    return abs(outline.curvature(*everywhere(outline)) / exact - 1).max()


@pytest.mark.parametrize("hole", [False, True])
@pytest.mark.parametrize("rows", [[(0, -1, 1), (0, 1), (-2, 1), (-2, -1)], [(-2, -1), (-2, 1), (0, 1, -1), (0, -1)]])
def test_the_material_is_on_the_left_whichever_way_it_is_drawn(rows, hole):
    outline, sign = Shape(polygon=rows, hole=hole).outline(), -1 if hole else 1
    (arc,) = np.flatnonzero(outline.kinds == ARC)
    assert outline.area == pytest.approx(sign * (4 + math.pi / 2), rel=1e-14)
    assert outline.curvature(arc, U) == pytest.approx(sign)
    assert -1j * outline.tangent(arc, U) == pytest.approx(sign * outline.point(arc, U))
    assert (outline.centres[arc], outline.lengths[arc]) == pytest.approx((0, math.pi))
    assert outline.boxes[arc] == pytest.approx([0, -1, 1, 1])
    assert sorted(sign * outline.corners) == pytest.approx([0, 0, math.pi / 2, math.pi / 2])
    assert (outline.starts[outline.following] == outline.ends).all()


def test_derivatives_and_boxes_of_random_pieces():
    random = np.random.default_rng(1)
    ring = pairs(ellipse(7) * random.uniform(0.9, 1.1, 7))
    bulged = [(*xy, bulge) for xy, bulge in zip(ring, [0.3, -0.2, 1e-12, 0, 1.2, -0.1, 0.05], strict=True)]
    for shape in (Shape(polygon=bulged), Shape(spline=ring)):
        outline = shape.outline().placed(0.3 + 0.1j, 2.0)
        piece, u = everywhere(outline)
        for order in range(3):
            slope = (outline.point(piece, u + 1e-5, order) - outline.point(piece, u - 1e-5, order)) / 2e-5
            assert slope == pytest.approx(outline.point(piece, u, order + 1), abs=1e-9)
        points = outline.point(piece, np.linspace(0, 1, 500))
        assert points[:, -1] == pytest.approx(outline.ends, abs=1e-15)
        least = np.column_stack([points.real.min(1), points.imag.min(1), -points.real.max(1), -points.imag.max(1)])
        spare = least - outline.boxes * [1, 1, -1, -1]
        assert spare.min() > -1e-15 and spare.max() < (2e-3 if shape.spline else 1e-6)


def test_a_splines_curvature_converges():
    coarse, fine = (Shape(spline=pairs(ellipse(count))).outline() for count in (90, 360))
    assert abs(fine.corners).max() < 1e-10
    assert ellipse_error(fine) < 1e-3 and ellipse_error(coarse) > 12 * ellipse_error(fine)  # of second order


def test_overlap_names_the_place_and_touching_is_none():
    square, disc = Shape(polygon=SQUARE).outline(), Shape(circle=0.25).outline()
    ring = Shape(circle=1.0, hole=True).outline()
    assert overlap(square, square.placed(1 + 0.5j)) is None
    assert overlap(square, disc.placed(1.25 + 0.5j)) is None
    assert overlap(ring, disc.placed(0.45 + 0.6j, 1.0)) is None
    assert overlap(square, 1 + 0.5j) is None and overlap(ring, 0j) is None
    assert overlap(square, disc.placed(1.24 + 0.5j)) == pytest.approx((0.995 + 0.5j, 0.01), abs=0.01, rel=0)
    assert overlap(square, disc.placed(1.24 + 0.5j)).depth == pytest.approx(0.01, rel=0.02)
    assert overlap(square, disc.placed(0.5 + 0.5j)) == pytest.approx((0.5 + 0.5j, 0.5), abs=0.01)
    assert overlap(ring, disc.placed(5)).place == pytest.approx(5, abs=0.01)
    assert overlap(square, 0.9 + 0.5j).depth == pytest.approx(0.1)
    assert overlap(ring, 7j).depth > 0


@pytest.mark.parametrize(("digits", "fit", "error"), [(15, 1e-10, 2e-4), (6, 1e-6, 0.02)])
def test_a_fit_recovers_the_curvature(digits, fit, error):
    rows = pairs(ellipse(720).round(digits))
    assert "720 short segments" in Shape(polygon=rows).facet_warning()
    shape = Shape(polygon=rows, fit=fit)
    outline = shape.outline()
    assert len(outline) < 150 and abs(outline.corners).max() < 1e-9 and not shape.facet_warning()
    assert ellipse_error(outline) < error
    assert abs(outline.area / (math.pi * 0.05 * 0.03) - 1) < 2 * fit / 0.03


def test_a_fit_keeps_arcs_flats_and_corners():
    quarter = np.exp(1j * np.linspace(0, math.pi / 2, 31))
    rows = [(0.05, -0.02), *pairs(0.04 + 0.01 * quarter), *pairs(1j * quarter.real * 0.01 - quarter.imag * 0.02)]
    outline = Shape(polygon=[*rows, (-0.02, -0.02, 0.2)], fit=1e-7).outline()
    arcs = np.flatnonzero(outline.kinds == ARC)
    assert outline.curvature(arcs[0], 0.5) == pytest.approx(100) and outline.pieces[arcs[1]].bulge == 0.2
    assert sorted(outline.lengths[outline.kinds == SEGMENT]) == pytest.approx([0.02, 0.02, 0.04])
    assert (outline.kinds == SPLINE).any() and np.sum(abs(outline.corners) > 1e-9) == 2
    ring = Shape(polygon=pairs(ellipse(72, 0.04, 0.04)[::-1]), fit=1e-6).outline()
    assert ring.curvature([0, 1], 0.5) == pytest.approx(25) and len(ring) == 2
    for plain in (SQUARE, pairs(ellipse(12, 0.04, 0.04)), [(x, 0) for x in range(9)] + [(4, 3)]):
        assert not Shape(polygon=plain).facet_warning()
        assert Shape(polygon=plain, fit=1e-6).outline().area == pytest.approx(Shape(polygon=plain).outline().area)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"polygon": [(0, 0), (0.02, 0.02), (0.02, 0), (0, 0.02)]}, r"polygon: .*crosses .* at \[10 mm, 10 mm\]"),
        ({"polygon": [(0, 0, -1.5), (1, 0), (1, 0.5), (0, 0.5)]}, "crosses"),
        ({"spline": [(0, 0), (2, 2), (2, 0), (0, 2)]}, "spline: .*crosses"),
        ({"polygon": [(0, 0), (1, 0)]}, "encloses no area"),
        ({"polygon": [(0, 0), (1, 0), (2, 0)]}, "crosses or touches"),
        ({"polygon": []}, "encloses no area"),
        ({"polygon": [(0, 0), (1, "2 kg"), (1, 1)]}, r"polygon\[1\]\[1\]: .*a length is needed"),
        ({"spline": [(0, 0), (1, 0), (0, 0)]}, "at least 3"),
        ({}, "give one of dxf"),
        ({"circle": 1, "polygon": SQUARE}, "only one of"),
        ({"polygon": SQUARE, "centre": (0, 0)}, "centre: goes only with `circle`"),
        ({"circle": 1e200}, "check its numbers"),
        ({"loops": [["1 2 3 4"]]}, "not a piece"),
        ({"polygon": [("never", "read")] * (limits.OUTLINE_PIECES + 1)}, "limit is 20,000"),
    ],
)
def test_what_is_no_outline_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Shape(**keys)


def test_an_outlines_numbers_stay_out_of_the_structure():
    def plan(count):
        outlines = {"rim": Shape(polygon=pairs(ellipse(count)))}
        parts = {"disc": sim.Body(mass=2.0, inertia=3.0, outlines=outlines)}
        return blueprint(sim.Mechanism(ground=sim.Ground(outlines=outlines), parts=parts))

    assert plan(20) == plan(2000) and plan(20).numbers == [2, 3]


def test_a_fit_below_the_rounding_passes_through_every_point():
    points = ellipse(900).round(6)
    outline = Shape(polygon=pairs(points), fit=1e-10).outline()
    assert abs(outline.starts[:, None] - points).min(axis=0).max() < 1e-10


def test_points_from_a_file(tmp_path):
    (tmp_path / "rim.csv").write_text("x (mm),y (mm),bulge\n0,0,0\n20,0,1\n20,20,0\n0,20,0\n")
    for columns, area in ((["x", "y"], 400), (["x", "y", "bulge"], 400 + 50 * math.pi)):
        shape = Shape(polygon={"file": tmp_path / "rim.csv", "columns": columns})
        assert shape.outline().area == pytest.approx(area * 1e-6)
