"""One part from a DXF file. Where the part or the unit is in doubt, it is refused with the keys that settle it."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from sim.display import show
from sim.errors import InputError
from sim.inputs.beside import note
from sim.inputs.quantities import to_si
from sim.outlines.dxf import sheet
from sim.outlines.dxf.document import open_document, refusing_damage
from sim.outlines.dxf.loops import find_loops
from sim.outlines.dxf.picture import draw_candidates
from sim.outlines.dxf.sheet import Candidate, Region
from sim.outlines.dxf.strokes import Stroke, read_strokes
from sim.outlines.pieces import Chain, show_place

_GAP = 25e-6  # metres; less in a drawing below 25 mm
_GAP_OF_SIZE = 1e-3
_LIKELY_SIZES = 2e-4, 5.0  # metres; some programs state metres for whatever is drawn
_LISTED, _DRAWN = 12, 60


def read_part(
    path: Path, layer: str | None, units: str | None, near: complex | None, gap: float | None, hole: bool
) -> tuple[Chain, ...]:
    """The rim of the part and then its holes, in metres; or with `hole`, one loop of any kind."""
    try:
        document, stated = open_document(path)
        with refusing_damage():
            strokes = read_strokes(document, layer)
        size = _size(strokes)
        doubt = "" if units else _doubt_of_unit(stated, size)
        unit = units or (stated if stated and not doubt else "mm")
        scale = _scale(unit)
        strokes = [one._replace(pieces=tuple(piece.moved(0j, scale) for piece in one.pieces)) for one in strokes]
        gap = gap or min(_GAP, _GAP_OF_SIZE * size * scale)
        loops, strays = find_loops(strokes, gap)
        regions = sheet.regions_of(loops, gap)
        if not regions:
            start = show_place(strokes[0].pieces[0].start)
            raise InputError(f"has no closed outline; its lines, such as the one from {start}, must meet end to end")
        among = [Candidate(one, ()) for one in regions] if hole else sheet.candidates(regions, gap)
        if doubt or (near is None and len(among) > 1):
            raise _refusal(path, doubt, regions, among, unit, gap)
        part = among[0] if near is None else sheet.choose(among, near, gap)
        _check_closed(part)
        if not hole and (end := sheet.loose_end_round(strays, part, gap)) is not None:
            problem = f"lines round the outline are open at {show_place(end)}, so it may be only a hole in the part"
            if near is None:
                raise InputError(f"{problem}. Make them meet end to end; or if they are no outline, give `near`")
            note(path, f"The {problem}.")
    except InputError as error:
        if error.key:
            raise
        raise error.within(source=str(path)) from None
    if near is not None and sheet.may_be_counterbore(among, part, near):
        note(path, "`near` is in a hole of two nested parts, and chooses the smaller. Put it on the part's material.")
    if not hole and (place := sheet.crossing(regions, part, gap)) is not None:
        note(
            path, f"A loop that runs through the part at {show_place(place)} is not wholly inside it, and is left out."
        )
    return tuple(one.loop.pieces for one in (part.rim, *part.holes))


def _scale(unit: str) -> float:
    try:
        return to_si(f"1 {unit}", "m")
    except InputError:
        raise InputError(f'"{unit[:20]}" is not a unit of length; write "mm", "in" or the like', "units") from None


def _size(strokes: list[Stroke]) -> float:
    if not strokes:
        raise InputError("has no solid lines, arcs or splines in its model space; export the part's face or sketch")
    points = np.array([point for one in strokes for piece in one.pieces for point in piece[:2]])
    return float(max(np.ptp(points.real), np.ptp(points.imag)))


def _doubt_of_unit(stated: str | None, size: float) -> str:
    """`size` is in the drawing's own numbers."""
    remedy = 'Give units = "mm", "in" or whichever is right.'
    if stated is None:
        return f"does not state its unit, and is {size:.4g} units across. {remedy}"
    if not _LIKELY_SIZES[0] <= (metres := size * _scale(stated)) <= _LIKELY_SIZES[1]:
        return f"states its unit as {stated}, which makes it {show(metres, 'm')} across. {remedy}"
    return ""


def _refusal(
    path: Path, doubt: str, regions: list[Region], among: list[Candidate], unit: str, gap: float
) -> InputError:
    """`doubt` is about the unit, and the keys then suppose `unit`."""
    scale, labelled, lines = _scale(unit), [], []
    for index, part in enumerate(among[:_DRAWN]):
        place, points = sheet.choosing_point(among, index, gap, scale), part.rim.points / scale
        x, y = (f'"{value / scale:.10g} {unit}"' for value in (place.real, place.imag))
        keys = ", ".join([f'units = "{unit}"'] * bool(doubt) + [f"near = [{x}, {y}]"] * (len(among) > 1))
        labelled.append((part, place, keys))
        about = f"{np.ptp(points.real):.4g} by {np.ptp(points.imag):.4g} {unit}, {len(part.holes)} hole(s)"
        state = ", open" if part.rim.loop.openings else ""
        lines.append(f'  {index + 1}: {keys}  ({about}, layer "{part.rim.loop.layer}"{state})')
    several = f"has {len(among)} possible outlines. Choose one by `near`, or narrow them down by `layer`."
    problem = " It ".join(filter(None, [doubt, several * (len(among) > 1)]))
    picture = draw_candidates(path, regions, labelled, unit, scale)
    return InputError("\n".join([problem + (f" See {picture}" if picture else ""), *lines[:_LISTED]]))


def _check_closed(part: Candidate) -> None:
    for start, end, *_ in (opening for one in (part.rim, *part.holes) for opening in one.loop.openings):
        width = abs(end - start)
        step = 10 ** math.floor(math.log10(width))
        raise InputError(
            f"the outline is open between {show_place(start)} and {show_place(end)}, by {show(width, 'm')}. Close it "
            f'in the drawing; or give gap = "{show((width // step + 1) * step, "m")}", to move those ends together'
        )
