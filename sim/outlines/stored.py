"""Loops as short texts, exact to the last bit, so that a scenario in a trace stands without its drawings.

A piece is "x y" for a segment, "x y bulge" for an arc, or "x y" and four control points for a spline, in metres.
It ends where the next one starts.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from sim.errors import InputError
from sim.outlines.pieces import Chain, Piece, polyline


def to_texts(loop: Chain) -> tuple[str, ...]:
    def numbers(piece: Piece) -> list[float]:
        places = [xy for point in (piece.start, *piece.controls) for xy in (point.real, point.imag)]
        return [*places, piece.bulge] if piece.bulge else places

    return tuple(" ".join(repr(float(number)) for number in numbers(piece)) for piece in loop)


def from_texts(texts: Sequence[str]) -> Chain:
    rows = list(map(_numbers, texts))
    pieces: list[Piece] = []
    for (x, y, *more), after in zip(rows, rows[1:] + rows[:1], strict=True):
        start, end = complex(x, y), complex(*after[:2])
        if len(more) > 1 and start != end:
            pieces.append(Piece(start, end, 0.0, tuple(map(complex, more[::2], more[1::2]))))
        else:
            pieces += polyline([start, end], more or [0.0], closed=False)
    return tuple(pieces)


def _numbers(text: str) -> list[float]:
    try:
        numbers = list(map(float, text.split()))
    except ValueError:
        numbers = []
    if len(numbers) not in (2, 3, 10) or not all(map(math.isfinite, numbers)):
        raise InputError(f'"{text[:40]}" is not a piece as a trace keeps it; give `dxf` or `polygon` instead')
    return numbers
