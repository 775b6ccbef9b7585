from math import pi, radians

import ezdxf
import numpy as np
import pytest
from pytest import approx

from sim.curves.geometry import CamShape, Follower
from sim.curves.spans import Span, programme
from sim.errors import InputError
from sim.figures.cams import cam_figures
from sim.figures.saving import render
from sim.results.cam_profile import write_profile


def harmonic_cam(lift=0.02, **follower):
    spans = [
        Span(type="rise", angle="60 deg", lift=lift, law="harmonic"),
        Span(type="dwell", angle="120 deg"),
        Span(type="return", angle="120 deg", lift=lift),
        Span(type="dwell", angle="60 deg"),
    ]
    return CamShape(programme(spans), Follower(**{"prime_radius": 0.04, "roller_radius": 0.01} | follower))


def snail_cam(roller):
    spans = [Span(type="rise", angle="300 deg", lift=0.02), Span(type="drop", lift=0.02)]
    curve = programme([*spans, Span(type="dwell", angle="60 deg")])
    return CamShape(curve, Follower(prime_radius=0.04, roller_radius=roller))


def exported(shape, folder):
    """The DXF's contour, in metres."""
    drawing = ezdxf.readfile(write_profile(shape, folder, "cam")[1])
    (contour,) = drawing.modelspace().query("LWPOLYLINE")
    assert contour.closed and drawing.units == ezdxf.units.MM and not drawing.audit().has_errors
    return np.array([complex(x, y) for x, y in contour.get_points("xy")]) / 1e3


def roll(profile, roller, place, low, high):
    """Lower a roller along `place` onto the points. Gives where it stops, and the point that it touches."""
    for _ in range(45):
        middle = (low + high) / 2
        inside = abs(profile - place(middle)).min() < roller or abs(place(middle)) < abs(
            profile[abs(np.angle(profile / place(middle))).argmin()]
        )
        low, high = (middle, high) if inside else (low, middle)
    return high, profile[abs(profile - place(high)).argmin()]


@pytest.mark.parametrize("rotation", ["counter-clockwise", "clockwise"])
@pytest.mark.parametrize("swinging", [False, True])
def test_a_roller_on_the_exported_profile_has_the_lift_and_pressure_angle(tmp_path, rotation, swinging):
    if swinging:
        shape = harmonic_cam(0.25, arm_length=0.07, centre_distance=0.09, rotation=rotation)
    else:
        shape = harmonic_cam(offset=0.012, rotation=rotation)

    def place(q):
        return 0.09 - 0.07 * np.exp(-1j * q) if swinging else 0.012 + 1j * q

    profile, sense = exported(shape, tmp_path), -1 if rotation == "clockwise" else 1
    search = (0.2, 1.2) if swinging else (0.02, 0.1)
    lowest = roll(profile, 0.01, place, *search)[0]
    assert abs(place(lowest)) == approx(0.04, abs=1e-7)
    for angle in [*np.radians(np.arange(5, 360, 25)), shape.steepest[0]]:
        stop, touched = roll(profile * np.exp(1j * sense * angle), 0.01, place, *search)
        measured = abs(np.angle((place(stop) - touched) / (place(stop + 1e-7) - place(stop))))
        assert abs(place(stop) - place(lowest + shape.curve(angle))) < 3e-7
        assert measured == approx(shape.pressure_angle(shape.curve(angle), shape.curve(angle, 1)), abs=5e-3)
    assert measured == approx(shape.metrics()["peak_pressure_angle"][0], abs=5e-3)


def test_the_csv_holds_the_same_profile_and_its_normals_give_the_pressure_angle(tmp_path):
    shape = harmonic_cam()
    profile = exported(shape, tmp_path)
    angle, _, x, y, _, _, pressure = np.loadtxt(tmp_path / "cam-profile.csv", delimiter=",", skiprows=1).T
    assert x + 1j * y == approx(profile * 1e3, abs=1e-8)
    normal = 1j * (np.roll(profile, -1) - np.roll(profile, 1)) * np.exp(1j * np.radians(angle))
    measured = abs(np.angle(normal / 1j))
    assert measured == approx(np.radians(pressure), abs=2e-3)
    assert measured.max() == approx(shape.steepest[1], abs=2e-5)


def test_curvature_is_that_of_a_circle_through_three_pitch_points():
    shape = harmonic_cam(0.25, arm_length=0.07, centre_distance=0.09, rotation="clockwise")
    outline = shape.outline()
    for index in (100, 500, 2100, 2800):
        a, b, c = outline.pitch[index - 1 : index + 2]
        circle = 2 * np.sin(np.angle((c - b) / (b - a))) / abs(c - a)
        motion = (shape.curve(outline.angle[index], order) for order in range(3))
        assert shape.curvature(*motion) == approx(circle, rel=1e-4)


def test_undercut():
    assert harmonic_cam().sharpest == (approx(pi / 3), approx(0.024, rel=1e-12))
    assert not any("undercut" in warning for warning in harmonic_cam(roller_radius=0.023).warnings())
    assert "undercut at 60 deg" in harmonic_cam(roller_radius=0.025).warnings()[0]


@pytest.mark.parametrize("shape", [harmonic_cam(roller_radius=0.035), snail_cam(0.008), snail_cam(0.0)])
def test_an_undercut_or_a_drop_still_exports_a_contour_that_does_not_cross_itself(shape):
    points = shape.outline().profile
    start, along = points[::3], np.roll(points[::3], -1) - points[::3]
    sides = [((end - start[:, None]) * along[:, None].conj()).imag for end in (start, start + along)]
    straddles = sides[0] * sides[1] < -1e-30
    assert not (straddles & straddles.T).any()
    assert abs(points).min() == approx(0.04 - shape.follower.roller_radius)


def test_a_jump_in_speed_is_a_corner_that_any_roller_undercuts():
    spans = [Span(type="constant", angle=pi, lift=lift) for lift in (0.01, -0.01)]
    shape = CamShape(programme(spans), Follower(prime_radius=0.04, roller_radius=0.001))
    assert shape.sharpest == approx((pi, 0))
    assert "corner" in shape.warnings()[0]


def test_a_steep_cam_and_a_roller_at_a_drop_are_warned_of():
    assert harmonic_cam().steepest[1] > radians(30) and "jam" in harmonic_cam().warnings()[0]
    assert harmonic_cam(prime_radius=0.06).warnings() == snail_cam(0.0).warnings() == []
    assert "edge of a drop" in snail_cam(0.008).warnings()[0]


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"roller_radius": 0.04}, "roller_radius"),
        ({"offset": -0.05}, "offset"),
        ({"arm_length": 0.1}, "centre_distance"),
        ({"arm_length": 0.1, "centre_distance": 0.2}, "prime_radius"),
        ({"arm_length": 0.1, "centre_distance": 0.1, "lift": 3.0}, "follower"),
    ],
)
def test_a_follower_that_cannot_be_built_is_refused(keys, key):
    with pytest.raises(InputError) as caught:
        harmonic_cam(**keys)
    assert caught.value.key == key


def test_the_figures_show_the_true_extremes():
    shape = harmonic_cam()
    figures = dict(cam_figures("valve", shape.curve, shape, angular=False))
    assert list(figures) == ["valve-motion", "valve-profile"]
    assert figures["valve-motion"].axes[2].lines[0].get_ydata().max() == approx(0.09)
    assert b"24 mm" in render(figures["valve-profile"], "svg")
