"""A cam's profile as files for CAD, in millimetres."""

from __future__ import annotations

from math import radians, tau
from pathlib import Path

import numpy as np

from sim.curves.curve import Curve
from sim.curves.geometry import CamShape, Outline
from sim.files import PathName, replacing
from sim.outlines.dxf.strokes import SMOOTH_MARK
from sim.results.spreadsheet import write_csv

_EXACTNESS = 1e-9  # of the cam's radius: a fit this close has the curvature too
_LONG_PIECE = radians(2.5)  # shorter pieces are the rows of a table, which one spline can span


def write_profile(shape: CamShape, folder: PathName, name: str, *, decimal_comma: bool = False) -> list[Path]:
    """Write `<name>-profile.csv` and `<name>-profile.dxf`, with the cam's axis at the origin."""
    outline = shape.outline()
    lift = {"lift (deg)": np.degrees(outline.lift)} if shape.follower.swings else {"lift (mm)": outline.lift * 1e3}
    columns = {
        "cam angle (deg)": np.degrees(outline.angle),
        **lift,
        "profile x (mm)": outline.profile.real * 1e3,
        "profile y (mm)": outline.profile.imag * 1e3,
        "pitch x (mm)": outline.pitch.real * 1e3,
        "pitch y (mm)": outline.pitch.imag * 1e3,
        "pressure angle (deg)": np.degrees(outline.pressure_angle),
    }
    rounded = {heading: values.round(9) + 0.0 for heading, values in columns.items()}
    return [
        write_csv(Path(folder, f"{name}-profile.csv"), rounded, decimal_comma=decimal_comma),
        _write_dxf(Path(folder, f"{name}-profile.dxf"), outline, _joints(shape.curve, outline)),
    ]


def _joints(curve: Curve, outline: Outline) -> list[int]:
    """The points at which the profile's curvature may jump or kink: where laws meet, and each end of a corner."""
    lengths = np.diff(curve.breaks)
    long = np.minimum(lengths, np.roll(lengths, -1)) >= _LONG_PIECE
    ends = curve.breaks[1:][long | np.any([curve.jumps(order) for order in range(3)], axis=0)]
    # Within a corner the cam's angle stands; so does the lift, except down the wall of a drop.
    angle, rounding = outline.angle % tau, 1e-9 * np.ptp(outline.lift)
    turns, falls = angle != np.roll(angle, -1), abs(outline.lift - np.roll(outline.lift, -1)) > rounding
    changes = turns | np.roll(turns, 1) | (falls != np.roll(falls, 1))
    return np.flatnonzero(np.isin(angle, ends % tau) & changes).tolist()


def _write_dxf(path: Path, outline: Outline, joints: list[int]) -> Path:
    """One closed contour, which CAD can extrude as it stands, and a point on the axis.

    Its extended data, which CAD passes over, lets an outline that reads it find the smooth curve again.
    """
    from ezdxf import filemanagement, units, zoom

    drawing = filemanagement.new("R2000", units=units.MM)
    sheet = drawing.modelspace()
    points = [(point.real, point.imag) for point in (outline.profile * 1e3).tolist()]
    contour = sheet.add_lwpolyline(points, close=True, dxfattribs={"layer": drawing.layers.add("PROFILE").dxf.name})
    tolerance = _EXACTNESS * 1e3 * float(abs(outline.profile).max())
    contour.set_xdata(drawing.appids.add(SMOOTH_MARK).dxf.name, [(1040, tolerance), *((1071, at) for at in joints)])
    sheet.add_point((0, 0), dxfattribs={"layer": drawing.layers.add("AXIS").dxf.name})
    zoom.extents(sheet, factor=1.1)
    with replacing(path) as draft:
        drawing.saveas(draft)
    return path
