"""A cam as a list of spans (rises, dwells, returns), and the periodic curve that they make."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import fsum, tau
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from sim.curves.curve import Curve, Piece
from sim.curves.laws import NAMES, Table, half_law, motion_law, table_law
from sim.curves.tables import AT_REST, TableSpline, table_spline
from sim.display import show
from sim.errors import InputError
from sim.inputs.binding import is_formula
from sim.inputs.fields import Angle, Declared, Number, Travel, field
from sim.inputs.file_rows import ANY_SCALE

_CLOSURE = 1e-9  # the share of a turn, or of the largest lift, that may be lost to rounding


def _name_or_rows(law: Any) -> Any:
    def is_row(row: Any) -> bool:
        return (
            isinstance(row, list | tuple)
            and len(row) == 2
            and all(isinstance(x, int | float) or is_formula(x) for x in row)
        )

    law = law.tolist() if hasattr(law, "tolist") else law
    if isinstance(law, str) or (isinstance(law, list | tuple) and all(map(is_row, law))):
        return law
    raise InputError("give a law's name, or rows of two plain numbers such as [[0, 0], [0.5, 0.4], [1, 1]]")


def _usable(law: str | Table) -> str | Table:
    motion_law(law)
    return law


_Shape = Annotated[Number, ANY_SCALE]
Law = Annotated[str | tuple[tuple[_Shape, _Shape], ...], BeforeValidator(_name_or_rows), AfterValidator(_usable)]
LAW_HELP = f"Motion law: {', '.join(NAMES)}; or a table [[angle, lift], ...] whose shape a spline follows"


class Span(Declared):
    """One stretch of a cam's turn."""

    type: Literal["rise", "return", "dwell", "constant", "drop", "table"] = field(
        help="A rise or return by a law, a dwell, travel at constant speed, an instant drop, or a table of lift"
    )
    angle: Angle | None = field(None, "Cam angle that the span takes; a drop takes none", gt=0)
    lift: Travel | None = field(
        None, "Travel of the follower over this span; only a constant span takes a negative one, to fall"
    )
    law: Law | None = field(None, f"{LAW_HELP}. A rise or return is cycloidal if none is given")
    half: Literal["first", "second"] | None = field(
        None, "Use only the half of the law that speeds up (first) or slows down (second)"
    )
    end_slopes: tuple[Number, Number] | None = field(
        None, "Speed at the start and end of a table law, over the span's mean speed; at rest if not given"
    )
    rows: tuple[tuple[Angle, Travel], ...] | None = field(
        None, "Of a table span: [cam angle, lift], over a lobe or the whole turn; both count from the first row"
    )
    smoothing: Travel | None = field(
        None, "For measured rows or a table law: follow the smoothest curve within this lift of them", ge=0
    )

    @model_validator(mode="after")
    def _keys_suit_the_type(self) -> Self:
        needed = {"dwell": ["angle"], "drop": ["lift"], "table": ["rows"]}.get(self.type, ["angle", "lift"])
        allowed = needed + (["law", "half", "end_slopes"] if self.type in ("rise", "return") else [])
        for key in ("angle", "lift", "law", "half", "end_slopes", "rows"):
            if getattr(self, key) is None and key in needed:
                raise InputError(f"a {self.type} span needs its {key}", key)
            if getattr(self, key) is not None and key not in allowed:
                raise InputError(f"a {self.type} span has no {key}; leave it out", key)
        if self.lift is not None and self.lift <= 0 and self.type != "constant":
            raise InputError(f"must be above 0: the type '{self.type}' already gives the direction", "lift")
        if self.end_slopes is not None and (self.half or not isinstance(self.law, tuple)):
            raise InputError("only a whole law given as a table takes end slopes", "end_slopes")
        if self.smoothing is not None and self.rows is None and (self.half or not isinstance(self.law, tuple)):
            raise InputError("only a table span, or a whole law given as a table, can be smoothed", "smoothing")
        if self.rows is not None:
            try:
                table_spline(self.rows)
            except InputError as error:
                raise error.within("rows") from None
        return self

    @property
    def extent(self) -> float:
        """The cam angle that it takes."""
        return float(self.rows[-1][0] - self.rows[0][0] if self.rows else self.angle or 0.0)

    @property
    def travel(self) -> float:
        """The lift with its sign."""
        if self.rows:
            return float(self.rows[-1][1] - self.rows[0][1])
        return float(self.lift or 0.0) * (-1 if self.type in ("return", "drop") else 1)

    def spline(self) -> TableSpline | None:
        """Of its rows or its table law. A table of the whole turn joins itself at speed; a lobe ends at rest."""
        if self.rows:
            whole = abs(self.extent - tau) <= _CLOSURE * tau
            return table_spline(self.rows, "joined" if whole else AT_REST, self.smoothing or 0.0)
        if isinstance(self.law, tuple):
            return table_law(self.law, self.end_slopes or AT_REST, (self.smoothing or 0.0) / abs(self.travel))
        return None

    def pieces(self, level: float) -> list[Piece]:
        """The follower's position over the span, starting from `level`."""
        spline = self.spline()
        if spline and self.rows:
            shift = level - float(spline.curve.powers[0, 0])  # smoothing may have moved the first row
            return [piece.scaled(1.0, 1.0, shift) for piece in spline.curve.pieces()]
        if self.angle is None:
            return []
        if self.type in ("dwell", "constant"):
            return [Piece(float(self.angle), (level, self.travel / self.angle))]
        law = self.law or "cycloidal"
        shape = half_law(law, self.half == "first") if self.half else spline.curve if spline else motion_law(law)
        return [piece.scaled(self.angle, self.travel, level) for piece in shape.pieces()]


def programme(spans: Sequence[Span], *, advance: float = 0.0, angular: bool = False) -> Curve:
    """The follower's position over cam angle, starting from 0.

    `advance` is the net travel intended in each turn, as of an indexing wheel. `angular` says that the lifts
    are angles, for the messages.
    """
    spans = _closed(spans, advance)
    _check_turn(spans)
    _check_return(spans, advance, "rad" if angular else "m")
    pieces, level = [], 0.0
    for span in spans:
        pieces += span.pieces(level)
        level += span.travel
    curve = Curve.of(pieces, periodic=True, gain=float(advance))
    curve.breaks[-1] = tau
    return curve


def _closed(spans: Sequence[Span], advance: float) -> Sequence[Span]:
    """A table of the whole turn may stop one step short, as at 359 deg. Its first row then comes again."""
    rows = spans[0].rows if len(spans) == 1 else None
    if rows:
        (start, lift), step = rows[0], max(after[0] - before[0] for before, after in pairwise(rows))
        if _CLOSURE * tau < tau - spans[0].extent <= step * (1 + 1e-6):
            return [spans[0].replace(rows=(*rows, (start + tau, lift + advance)))]
    return spans


def table_warnings(spans: Sequence[Span], advance: float, unit: str) -> Iterator[str]:
    """What is doubtful about the spans that are tables. `unit` is that of the lift."""
    for index, span in enumerate(_closed(spans, advance)):
        if spline := span.spline():
            along, up = (1.0, 1.0) if span.rows else (span.extent, abs(span.travel))
            for warning in spline.warnings(("rad", unit), (along, up)):
                yield f"spans[{index}]: {warning}"


def _check_turn(spans: Sequence[Span]) -> None:
    total = fsum(span.extent for span in spans)
    if abs(total - tau) > _CLOSURE * tau:
        amount = show(abs(total - tau), "rad")
        fault = f"{amount} is missing; lengthen a span or add a dwell" if total < tau else f"that is {amount} too much"
        raise InputError(f"the spans must fill one turn, but add up to {show(total, 'rad', 7)}: {fault}", "spans")


def _check_return(spans: Sequence[Span], advance: float, unit: str) -> None:
    excess = fsum(span.travel for span in spans) - advance
    lifts = [abs(lift) for span in spans for lift in (span.travel, *(row[1] for row in span.rows or ()))]
    if abs(excess) > _CLOSURE * max(lifts):
        aim = f"advance by {show(advance, unit)} in a turn" if advance else "return to its start"
        lacking = "return" if excess > 0 else "rise"
        raise InputError(f"the follower does not {aim}: {show(abs(excess), unit)} of {lacking} is missing", "spans")
