"""Text as Windows programs save it: any Unicode form, a Cyrillic or Western code page, any line end."""

from __future__ import annotations

import codecs
import re
import tomllib
from os import PathLike
from pathlib import Path
from typing import Any

from sim.errors import InputError
from sim.inputs import limits
from sim.inputs.toml import parse_toml

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "an Excel workbook or another archive",
    b"\xd0\xcf\x11\xe0": "an old Excel (.xls), locked or SolidWorks document; save a table as .xlsx or CSV",
    b"\x89HDF": "an HDF5 file, such as a trace",
    b"{\\rtf": "rich text; save it as plain text",
}
_LETTER = rb"[\xc0-\xff\xa5\xa8\xaa\xaf\xb2\xb3\xb4\xb8\xba\xbf]"  # the Cyrillic letters of code page 1251
_CYRILLIC_WORD = re.compile(
    rb"(?<![A-Za-z\x80-\xff])%b{2,}+(?![A-Za-z])|[0-9(\[,;/] ?[\xec\xf1\xcd\xe3](?![A-Za-z])" % _LETTER
)
_WESTERN_WORD = re.compile(rb"[A-Za-z]%b|%b[A-Za-z]" % (_LETTER, _LETTER))


def read_text(path: str | PathLike[str], encoding: str | None = None, *, limit: int = limits.TABLE_BYTES) -> str:
    """The text of a file, with plain line ends. A byte-order mark overrules `encoding`."""
    first, *others = _readings(path, encoding, limit)
    if others:
        raise _ambiguous(path, first, others[0], "save the file as UTF-8, or give its encoding")
    return first


def read_toml(path: str | PathLike[str]) -> dict[str, Any]:
    """The tables of a TOML file. A code page in doubt is no matter where it touches only the comments."""
    first, *others = _readings(path, None, limits.SCENARIO_BYTES)
    tables = parse_toml(first, str(path))
    if others and repr(tomllib.loads(others[0])) != repr(tables):
        raise _ambiguous(path, first, others[0], "save the file as UTF-8")
    return tables


def _readings(path: str | PathLike[str], encoding: str | None, limit: int) -> list[str]:
    """The text, or both candidates where the code page cannot be told."""
    try:
        data = _read_bytes(Path(path), limit)
        texts = dict.fromkeys(_decode(data, name) for name in _encodings(data, encoding))
    except InputError as error:
        raise error.within(source=str(path)) from None
    return list(texts)


def _read_bytes(path: Path, limit: int) -> bytes:
    try:
        if path.is_dir():
            raise InputError("is a folder; give the name of a file")
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > limit else file.read(limit + 1)
            too_large = len(data) > limit or path.stat().st_size > limit
    except FileNotFoundError:
        raise InputError("there is no such file; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); close any program that holds it") from None
    if too_large:
        raise InputError(f"is larger than the limit of {limit / 1e6:g} MB")
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"is not plain text, but {kind}")
    return data


def _encodings(data: bytes, stated: str | None) -> list[str]:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return [name]
    if stated:
        return [stated]
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + min(len(data), 4096) / 16:
        return ["utf-16-le" if odd > even else "utf-16-be"]
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    # UTF-8 with a few stray bytes is damaged, and would be nonsense in any code page.
    return ["utf-8"] if sound >= broken or text.encode() == data else _code_pages(data)


def _code_pages(data: bytes) -> list[str]:
    """Cyrillic makes whole words and units of its letters; Western accents stand among plain letters."""
    cyrillic, western = len(_CYRILLIC_WORD.findall(data)), len(_WESTERN_WORD.findall(data))
    if cyrillic > western:
        return ["cp1251"]
    return ["cp1252"] if western > 2 * cyrillic else ["cp1251", "cp1252"]


def _decode(data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f'"{encoding}" is not a known encoding; try utf-8, cp1251 or cp1252') from None
    except UnicodeError:
        raise InputError(f"is not valid {encoding} text; save it as UTF-8") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("is not plain text; save it as UTF-8")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _ambiguous(path: str | PathLike[str], cyrillic: str, western: str, remedy: str) -> InputError:
    lines = enumerate(zip(cyrillic.split("\n"), western.split("\n"), strict=True), 1)
    number, (one, other) = next((number, pair) for number, pair in lines if pair[0] != pair[1])
    return InputError(
        f'line {number} reads "{one[:60]}" in the Cyrillic code page (cp1251) and "{other[:60]}" in the '
        f"Western one (cp1252); {remedy}",
        source=str(path),
    )
