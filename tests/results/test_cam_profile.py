"""An exported cam, read back as an outline, must give its follower the acceleration of its law."""

import math

import numpy as np
import pytest

from sim import Follower, Shape, Span
from sim.curves.geometry import CamShape
from sim.curves.spans import programme
from sim.results.cam_profile import write_profile


def read_back(spans, folder, **follower):
    cam = CamShape(programme(spans), Follower(prime_radius=0.04, **follower))
    return cam, Shape(dxf=write_profile(cam, folder, "cam")[1])


def lobe(law):
    rise, fall = (Span(type=kind, angle="70 deg", lift=0.01, law=law) for kind in ("rise", "return"))
    return [rise, Span(type="dwell", angle="20 deg"), fall, Span(type="dwell", angle="200 deg")]


TABLE = [Span(type="table", rows=[(math.radians(k), 0.01 * math.sin(math.radians(k / 2)) ** 4) for k in range(360)])]


@pytest.mark.parametrize("spans", [lobe("cycloidal"), lobe("harmonic"), lobe("modified-trapezoid"), TABLE])
def test_the_followers_acceleration_comes_back(tmp_path, spans):
    cam, shape = read_back(spans, tmp_path, roller_radius=0.008)
    outline = shape.outline()
    piece, u = np.arange(len(outline))[:, None], np.linspace(1e-4, 1 - 1e-4, 9)
    tangent, curvature = outline.tangent(piece, u), outline.curvature(piece, u)
    pitch = outline.point(piece, u) - 0.008j * tangent
    # The pitch curve in polar form, r(a), has the curvature (r^2 + 2 r'^2 - r r'') / (r^2 + r'^2)^1.5.
    r, slope = abs(pitch), abs(pitch) * (tangent / pitch).real / (tangent / pitch).imag
    bend = (r**2 + 2 * slope**2 - curvature / (1 + 0.008 * curvature) * np.hypot(r, slope) ** 3) / r
    angle = (math.pi / 2 - np.angle(pitch)) % math.tau
    exact = cam.curve(angle, 2)
    assert abs(r - 0.04 - cam.curve(angle)).max() < 1e-9
    assert abs(bend - exact).max() < 0.005 * abs(exact).max()
    assert abs(outline.corners).max() < 1e-6 and not shape.facet_warning()


@pytest.mark.parametrize("roller", [0, 0.005])
def test_a_snail_cam_keeps_its_edge(tmp_path, roller):
    spans = [
        Span(type="constant", angle="300 deg", lift=0.02),
        Span(type="drop", lift=0.02),
        Span(type="dwell", angle="60 deg"),
    ]
    cam, shape = read_back(spans, tmp_path, roller_radius=roller)
    points = cam.outline().profile
    area = abs((points.conjugate() * np.roll(points, 1)).imag.sum()) / 2
    assert shape.outline().area == pytest.approx(area, rel=1e-5)
    assert abs(shape.outline().corners).max() > 1 and not shape.facet_warning()


def test_a_heart_cam_has_a_round_notch_and_a_sharp_nose(tmp_path):
    spans = [Span(type="constant", angle="180 deg", lift=lift) for lift in (0.02, -0.02)]
    outline = read_back(spans, tmp_path, roller_radius=0.012)[1].outline()
    kinks = outline.corners[abs(outline.corners) > 1e-5]
    slope = 0.02 / math.pi / 0.06  # of the pitch curve at the nose, where each flank loses roller * slope to undercut
    assert len(outline) < 100 and kinks.sum() == pytest.approx(2 * slope * (1 + 0.012 / 0.048), rel=0.03)
    assert outline.curvature(np.arange(len(outline)), 0.5).min() == pytest.approx(-1 / 0.012)
