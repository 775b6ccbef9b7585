"""An outline as the user declares it."""

from __future__ import annotations

import os
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from sim.display import show
from sim.errors import InputError
from sim.inputs import limits
from sim.inputs.beside import locate
from sim.inputs.fields import Declared, Length, Number, field, remembered
from sim.inputs.formulas.values import Bound
from sim.outlines import pieces, stored
from sim.outlines.fitting import facets, fitted
from sim.outlines.outline import Outline, oriented
from sim.outlines.splines import closed_spline

_KINDS = ("dxf", "polygon", "circle", "spline", "loops")
_DXF_KEYS = ("layer", "units", "near", "gap")
_SIZES = 1e-9, 1e6  # metres
_NEGLIGIBLE = 1e-12  # of the coordinates: points this close are one


def _few_enough(rows: Any) -> Any:
    """Before any of the rows is read."""
    rows = rows.tolist() if hasattr(rows, "tolist") else rows
    _check_count(len(rows) if isinstance(rows, list | tuple) else 0)
    return rows


def _check_count(count: int) -> None:
    if count > limits.OUTLINE_PIECES:
        raise InputError(f"has {count:,} pieces, and the limit is {limits.OUTLINE_PIECES:,}; use fewer points")


def _as_text(name: Any) -> Any:
    return os.fspath(name) if isinstance(name, os.PathLike) else name


def _no_formula(value: Any) -> Any:
    if any(isinstance(each, Bound) for each in (value if isinstance(value, list | tuple) else [value])):
        raise InputError("takes no formula, since the drawing is read only once; give a length")
    return value


_Place = tuple[Length, Length]
_Corners = Annotated[tuple[tuple[Length, Length, Number] | _Place, ...], BeforeValidator(_few_enough)]
_Points = Annotated[tuple[_Place, ...], BeforeValidator(_few_enough)]


class Shape(Declared):
    """A closed outline, in the frame of its body. Give one of dxf, polygon, circle and spline."""

    dxf: Annotated[str, BeforeValidator(_as_text)] | None = field(
        None, "A DXF file, from the scenario's folder. The outline is one part in it, with its holes"
    )
    polygon: _Corners | None = field(
        None, "Corners as [x, y], either way round. A third number is the bulge of the next edge, as in DXF"
    )
    circle: Length | None = field(None, "The radius of a circle", gt=0)
    spline: _Points | None = field(None, "Points [x, y] of a closed, smooth curve")
    hole: bool = field(False, "The material lies outside the outline")
    centre: _Place | None = field(None, "Of a circle; by default [0, 0]")
    origin: _Place | None = field(None, "The point of the drawing or the coordinates that is the body's origin")
    fit: Length | None = field(None, "Replace facets by arcs and splines that pass this close to their points", gt=0)
    layer: str | None = field(None, "Read only this layer of the DXF")
    units: str | None = field(None, 'The unit of the DXF, such as "mm" or "in", where it states none or a wrong one')
    near: Annotated[_Place, BeforeValidator(_no_formula)] | None = field(
        None, "Choose the part at this point of the DXF, or the nearest"
    )
    gap: Annotated[Length | None, BeforeValidator(_no_formula)] = field(
        None, "Close gaps in the DXF up to this size; by default 0.025 mm", gt=0
    )
    loops: tuple[tuple[str, ...], ...] | None = field(None, "What was read from a DXF, as a trace keeps it")

    @model_validator(mode="after")
    def _usable(self) -> Self:
        given = [key for key in _KINDS if getattr(self, key) is not None]
        if len(given) != 1:
            raise InputError(f"give {'only ' if given else ''}one of {', '.join(_KINDS[:4])}", (given or [""])[0])
        for key, kind in (("centre", "circle"), *((key, "dxf") for key in _DXF_KEYS)):
            if getattr(self, key) is not None and given != [kind]:
                raise InputError(f"goes only with `{kind}`, as the scenario is loaded; leave it out", key)
        try:
            if self.dxf is not None:
                self._read_drawing(self.dxf)
            self.outline()
        except InputError as error:
            raise (error if error.key or error.source else error.within(given[0])) from None
        return self

    def _read_drawing(self, name: str) -> None:
        """What is read takes the place of the keys that found it, so that no copy of this needs the file."""
        from sim.outlines.dxf.reading import read_part

        near = complex(*self.near) if self.near else None
        loops = read_part(locate(name), self.layer, self.units, near, self.gap, self.hole)
        self.__dict__.update(dict.fromkeys(("dxf", *_DXF_KEYS)), loops=tuple(map(stored.to_texts, loops)))
        self.model_fields_set.difference_update(("dxf", *_DXF_KEYS))
        self.model_fields_set.add("loops")

    @remembered
    def outline(self) -> Outline:
        """The geometry, in the body's own frame. It is the same object each time."""
        from sim.outlines.regions import check_simple

        loops = self._as_given()
        _check_count(sum(map(len, loops)))
        if not loops or min(map(len, loops)) < 2:
            raise InputError("encloses no area; give at least 3 different points, or 2 with a bulge")
        if not _SIZES[0] < (size := Outline(loops).size) < _SIZES[1]:
            raise InputError(f"is {show(size, 'm')} wide; check its numbers and their units")
        if self.hole and len(loops) > 1:
            raise InputError("cannot be set for a part that has holes of its own", "hole")
        if self.fit:
            loops = tuple(fitted(loop, self.fit) for loop in loops)
        outline = Outline(tuple(oriented(loop, not (index or self.hole)) for index, loop in enumerate(loops)))
        check_simple(outline)
        return outline.placed(-complex(*self.origin)) if self.origin else outline

    def _as_given(self) -> tuple[pieces.Chain, ...]:
        if self.circle:
            return (pieces.circle(complex(*self.centre or (0, 0)), self.circle),)
        if self.spline:
            return (pieces.joined(closed_spline([complex(*point) for point in self.spline])),)
        if self.polygon:
            corners = [complex(*row[:2]) for row in self.polygon]
            edges = pieces.polyline(corners, [sum(row[2:], 0.0) for row in self.polygon], closed=True)
            return (pieces.joined(edges, _NEGLIGIBLE * max(map(abs, corners))),)
        return tuple(map(stored.from_texts, self.loops or ()))

    @remembered
    def facet_warning(self) -> str:
        """For an outline in contact: that its facets will govern the forces. Empty if it has none."""
        found = facets(self.outline())
        if found is None:
            return ""
        return (
            f"{found.number} short segments seem to stand for a curve, and meet at up to {show(found.turn, 'rad')} "
            f"(at {pieces.show_place(found.place)}). Each of those corners is an impact, so they govern the forces. "
            'Export arcs or splines, or give `fit`, the accuracy of the points, such as fit = "0.002 mm".'
        )
