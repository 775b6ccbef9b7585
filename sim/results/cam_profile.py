"""A cam's profile as files for CAD, in millimetres."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from sim.curves.geometry import CamShape, Outline
from sim.files import PathName, replacing
from sim.results.spreadsheet import write_csv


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
        _write_dxf(Path(folder, f"{name}-profile.dxf"), outline),
    ]


def _write_dxf(path: Path, outline: Outline) -> Path:
    """One closed contour, which CAD can extrude as it stands, and a point on the axis."""
    from ezdxf import filemanagement, units, zoom

    drawing = filemanagement.new("R2000", units=units.MM)
    sheet = drawing.modelspace()
    points = [(point.real, point.imag) for point in (outline.profile * 1e3).tolist()]
    sheet.add_lwpolyline(points, close=True, dxfattribs={"layer": drawing.layers.add("PROFILE").dxf.name})
    sheet.add_point((0, 0), dxfattribs={"layer": drawing.layers.add("AXIS").dxf.name})
    zoom.extents(sheet, factor=1.1)
    with replacing(path) as draft:
        drawing.saveas(draft)
    return path
