"""The lines of a drawing that may be edges of parts, each as a chain of pieces in the XY plane."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from sim.errors import InputError
from sim.inputs import limits
from sim.inputs.validation import unknown
from sim.outlines.fitting import fitted
from sim.outlines.pieces import Chain, Piece, circle, polyline
from sim.outlines.splines import closed_spline, spline_pieces

SMOOTH_MARK = "CYCLODYN"
"""Extended data on a closed polyline whose vertices lie exactly on a smooth curve: the tolerance for a fit (group
code 1040), and the index of each vertex at which the curvature may jump (1071)."""

_CURVES = ("LINE", "ARC", "CIRCLE", "LWPOLYLINE", "POLYLINE", "SPLINE", "ELLIPSE")
_FRAME_VERTEX = 16  # the flag of a control point, in a polyline that was fitted with a spline


class Stroke(NamedTuple):
    pieces: Chain
    layer: str


class _Drawn(NamedTuple):
    entity: Any
    layer: str
    dashed: bool


def read_strokes(document: Any, layer: str | None) -> list[Stroke]:
    """Without dimensions, text, hatches, dashed lines and hidden layers; but a layer that is named is read."""
    found = list(_opened(document, document.modelspace(), "0", False, _Budget(), 0))
    if layer is None:
        chosen = [each for each in found if not each.dashed and _is_shown(document, each.layer)]
    else:
        chosen = [each for each in found if each.layer.casefold() == layer.casefold()]
        chosen = [each for each in chosen if not each.dashed] or chosen
        if not chosen:
            raise InputError(unknown(layer, sorted({each.layer for each in found}), f'layer "{layer}"'), "layer")
    strokes, budget = [], _Budget()
    for entity, name, _ in chosen:
        pieces = _pieces(entity)
        budget.spend(len(pieces))
        if not all(cmath.isfinite(piece.start + piece.end + piece.bulge) for piece in pieces):
            raise InputError(f"has a {entity.dxftype()} whose numbers are not finite; export it again")
        if pieces:
            strokes.append(Stroke(pieces, name))
    return strokes


class _Budget:
    """Blocks within blocks can make a small file stand for any number of lines."""

    def __init__(self) -> None:
        self.left = limits.DRAWING_PIECES

    def spend(self, count: int) -> None:
        self.left -= count
        if self.left < 0:
            raise InputError(f"has more than the limit of {limits.DRAWING_PIECES:,} pieces; export the part alone")


def _opened(
    document: Any, entities: Iterable[Any], layer: str, dashed: bool, budget: _Budget, depth: int
) -> Iterator[_Drawn]:
    """The curves, with each block opened in its place. `layer` and `dashed` are those of the enclosing block."""
    if depth > limits.NESTING:
        raise InputError("has a block that holds itself; explode the blocks, and export it again")
    for entity in entities:
        budget.spend(1)
        kind = entity.dxftype()
        if kind not in (*_CURVES, "INSERT") or entity.dxf.invisible:
            continue
        own = layer if entity.dxf.layer == "0" else entity.dxf.layer
        style = entity.dxf.linetype.upper()
        if style == "BYLAYER" and document.layers.has_entry(own):
            style = document.layers.get(own).dxf.linetype.upper()
        broken = dashed if style == "BYBLOCK" else _is_dashed(document, style)
        if kind != "INSERT":
            yield _Drawn(entity, own, broken)
            continue
        budget.spend(entity.mcount)
        for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
            yield from _opened(document, copy.virtual_entities(), own, broken, budget, depth + 1)


def _is_dashed(document: Any, style: str) -> bool:
    if document.linetypes.has_entry(style):
        return any(tag.code == 49 and tag.value < 0 for tag in document.linetypes.get(style).pattern_tags.tags)
    return any(word in style for word in ("CENTER", "DASH", "DOT", "HIDDEN", "PHANTOM"))


def _is_shown(document: Any, name: str) -> bool:
    layer = document.layers.get(name) if document.layers.has_entry(name) else None
    return name.upper() != "DEFPOINTS" and not (layer and (layer.is_off() or layer.is_frozen()))


def _pieces(entity: Any) -> Chain:
    kind, given = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return polyline([_flat(given.start), _flat(given.end)], [0.0], closed=False)
    if kind in ("SPLINE", "ELLIPSE"):
        return _spline(entity)
    if kind == "POLYLINE" and not entity.is_2d_polyline:
        points = list(map(_flat, entity.points())) if entity.is_3d_polyline else []
        return polyline(points, [0.0] * len(points), entity.is_closed)
    # The rest have coordinates in their own plane, which a mirror image sees from behind.
    normal = given.extrusion.normalize()
    if abs(normal.z) < 1 - 1e-9:
        raise InputError(f"has a {kind} that is not in the XY plane; export the part's face, seen square on")
    pieces = _arc(entity) if kind in ("ARC", "CIRCLE") else _polyline(entity)
    return pieces if normal.z > 0 else tuple(map(_mirrored, pieces))


def _flat(point: Any) -> complex:
    return complex(point[0], point[1])


def _mirrored(piece: Piece) -> Piece:
    start, end, *controls = (-point.conjugate() for point in (piece.start, piece.end, *piece.controls))
    return Piece(start, end, -piece.bulge, tuple(controls))


def _arc(entity: Any) -> Chain:
    centre, radius = _flat(entity.dxf.center), abs(entity.dxf.radius)
    first, last = (entity.dxf.start_angle, entity.dxf.end_angle) if entity.dxftype() == "ARC" else (0, 360)
    sweep = (last - first) % 360
    if not radius or first == last:
        return ()
    if not sweep:
        return circle(centre, radius)
    parts = 1 if sweep <= 180 + 1e-7 else 2
    points = [centre + cmath.rect(radius, math.radians(first + sweep * k / parts)) for k in range(parts + 1)]
    return polyline(points, [math.tan(math.radians(sweep / parts) / 4)] * parts, closed=False)


def _polyline(entity: Any) -> Chain:
    if entity.dxftype() == "LWPOLYLINE":
        rows = [(complex(x, y), float(bulge)) for x, y, bulge in entity.get_points("xyb")]
    else:
        rows = [(_flat(v.dxf.location), v.dxf.bulge) for v in entity.vertices if not v.dxf.flags & _FRAME_VERTEX]
    points = [point for point, _ in rows]
    pieces = polyline(points, [bulge for _, bulge in rows], entity.is_closed)
    if not (entity.is_closed and entity.has_xdata(SMOOTH_MARK) and len(pieces) > 2):
        return pieces
    tolerance, *joints = (tag.value for tag in entity.get_xdata(SMOOTH_MARK))
    return fitted(pieces, tolerance, [points[index] for index in joints if index < len(points)])


def _spline(entity: Any) -> Chain:
    from ezdxf.math import BSpline

    if entity.dxftype() == "SPLINE" and entity.closed and not entity.control_point_count():
        return closed_spline(list(map(_flat, entity.fit_points)))  # ezdxf would leave it open
    curve = entity.construction_tool()
    if entity.dxftype() == "ELLIPSE":
        curve = BSpline.from_ellipse(curve)
    controls = np.array([_flat(point) for point in curve.control_points])
    return spline_pieces(curve.knots(), controls, curve.degree, curve.weights() or 1.0)[0]
