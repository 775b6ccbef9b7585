"""The options that say how to read a measured curve, which `compare` and `fit` share."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from sim.errors import InputError


def _option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help)


Signs = Annotated[list[str] | None, _option("--sign", "[COLUMN=]-1", "Turn the file's sign over.")]
Offsets = Annotated[
    list[str] | None, _option("--offset", "[COLUMN=]VALUE", "Add to the file's values, after the sign.")
]
Shift = Annotated[str, _option("--shift", "TIME", "Add to the file's times.")]
Magnitudes = Annotated[
    list[str] | None, _option("--magnitude", "COLUMN", "This column has no sign: drop the signal's too.")
]
Units = Annotated[list[str] | None, _option("--unit", "COLUMN=UNIT", "A column's unit, or a sensor's: 2.5 mm/V.")]
Time = Annotated[str | None, _option("--time", "COLUMN", "The column of time, if it is not found.")]
Start = Annotated[str | None, _option("--from", "TIME", "Compare from this time of the run.")]
End = Annotated[str | None, _option("--to", "TIME", "Compare up to this time of the run.")]
Encoding = Annotated[str | None, _option("--encoding", "NAME", "The file's code page, such as cp1251, if in doubt.")]
Decimal = Annotated[str | None, _option("--decimal", "MARK", 'The decimal mark, "." or ",", if in doubt.')]
Sheet = Annotated[str | None, _option("--sheet", "NAME", "The sheet of a workbook; by default the first with a table.")]


def read_maps(texts: list[str] | None) -> dict[str, str]:
    """A name on its own is both the column and the signal."""
    return _pairs([pair if "=" in pair else f"{pair}={pair}" for pair in texts or ()], "--map", "COLUMN=SIGNAL")


def read_units(texts: list[str] | None) -> dict[str, str]:
    return _pairs(texts, "--unit", "COLUMN=UNIT")


def for_columns(texts: list[str] | None, mapping: dict[str, str], option: str) -> dict[str, Any]:
    """A value on its own is for every mapped column."""
    if texts and len(texts) == 1 and "=" not in texts[0]:
        return dict.fromkeys(mapping, texts[0])
    return _pairs(texts, option, "COLUMN=VALUE")


def _pairs(texts: list[str] | None, option: str, form: str) -> dict[str, str]:
    """Cut at the last equals sign, as a column's name may have one."""
    pairs: dict[str, str] = {}
    for text in texts or ():
        column, _, value = (part.strip() for part in text.rpartition("="))
        if not (column and value):
            raise InputError(f'write "{form}", in quotes', text, option)
        if column in pairs:
            raise InputError("is given twice", column, option)
        pairs[column] = value
    return pairs
