"""Numbers as people write them: either decimal mark, grouped thousands, and powers of ten."""

from __future__ import annotations

import re
import unicodedata

from sim.errors import InputError

_RAISED = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_PLAIN_SIGNS = str.maketrans(
    dict.fromkeys("−‐‑‒–—", "-")
    | dict.fromkeys("·⋅∙•×", "*")
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
    | {"’": "'", "″": '"', "”": '"', "∕": "/"}
)
_NUMBER = re.compile(
    r"""(?P<sign>[-+]?)\ ?
    (?P<digits>[1-9]\d{0,2}(?:[ ']\d{3}(?!\d))+(?:[.,]\d+)? | \d+(?:[.,_]\d+)*[.,]? | [.,]\d+)
    (?:(?:[eEеЕ]|\ ?[*xх]\ ?10(?:\^|\*\*))(?P<power>[-+]?\d+))?""",
    re.VERBOSE | re.ASCII,
)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}


def plain_text(text: str) -> str:
    """Undo what a word processor does to a quantity: its minus signs, spaces, dots and superscripts."""
    text = _RAISED.sub(lambda raised: "^" + unicodedata.normalize("NFKC", raised[0]), text)
    text = unicodedata.normalize("NFKC", text.translate(_PLAIN_SIGNS)).translate(_PLAIN_SIGNS)
    return " ".join(text.split())


def split_number(text: str, decimal: str = "") -> tuple[str, str] | None:
    """The number that starts a plain text, spelt as `float` takes it, and the rest; None if there is none.

    `decimal` is the decimal mark, where the context has settled it.
    """
    found = _NUMBER.match(text)
    if found is None:
        return None
    digits = _without_grouping(re.sub("[ '_]", "", found["digits"]), decimal)
    if digits is None:
        return None
    return f"{found['sign']}{digits}e{found['power'] or 0}", text[found.end() :].strip()


def _without_grouping(digits: str, decimal: str) -> str | None:
    marks = [character for character in digits if character in ".,"]
    if not marks:
        return digits
    if not decimal:
        if marks == [","] and _GROUPED[","].fullmatch(digits):
            raise InputError(
                f"{digits} is ambiguous, as the comma may mark thousands or decimals: "
                f"write {digits.replace(',', '')} or {digits.replace(',', '.')}"
            )
        repeated = marks.count(marks[-1]) > 1
        decimal = _other(marks[-1]) if repeated else marks[-1]
    whole, _, fraction = digits.partition(decimal)
    grouping = _other(decimal)
    if (fraction and not fraction.isdigit()) or (grouping in whole and not _GROUPED[grouping].fullmatch(whole)):
        return None
    return f"{whole.replace(grouping, '') or 0}.{fraction or 0}"


def _other(mark: str) -> str:
    return "," if mark == "." else "."
