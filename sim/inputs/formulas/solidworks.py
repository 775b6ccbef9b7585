"""Showing an expression that was written for SolidWorks, or without its "=", how to write itself."""

from __future__ import annotations

import re

_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_DEGREES = re.compile(r"(?<=[0-9.])[dD]\b")
_STEP = re.compile(rf"\bstep\(\s*time\s*,\s*({_NUMBER})\s*,([^,]*),\s*({_NUMBER})\s*,", re.IGNORECASE)
_CAPITALS = re.compile(r"\b(?:TIME|PI|[A-Z]+2?(?=\())\b")
_ARITHMETIC = re.compile(r"\s*=|.*[A-Za-z]\(|\s*[^\W\d]|\s*[0-9.]+\s*[*+]\s*[^\W\d]")
_LONGEST = 300


def _with_seconds(step: re.Match[str]) -> str:
    first, last = (f"{time} s" if float(time) else time for time in (step[1], step[3]))
    return f"step(time, {first},{step[2]}, {last},"


def advice(text: str) -> str:
    """A sentence to add to the message about a formula, if it looks like one of SolidWorks Motion's."""
    if len(text) > _LONGEST or not (_DEGREES.search(text) or _STEP.search(text) or "TIME" in text):
        return ""
    ours = _DEGREES.sub(" deg", _STEP.sub(_with_seconds, text.strip().removeprefix("=")))
    ours = _CAPITALS.sub(lambda word: word[0].lower(), ours).replace("**", "^")
    return f'. Unlike in SolidWorks, each number but 0 carries its unit (s, mm, deg, N): start from "={ours}"'


def advice_for_quantity(text: str) -> str:
    """The same for a text that could not be read as a quantity, and may have been meant as a formula."""
    if len(text) > _LONGEST or not _ARITHMETIC.match(text):
        return ""
    return advice(text) or f'. A formula starts with =, as in "={text.strip().removeprefix("=")}"'
