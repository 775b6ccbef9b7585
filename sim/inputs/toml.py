"""TOML: read with the line, the key and a remedy for the slips that people make, and written as they would."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from typing import Any

import tomli_w

from sim.errors import InputError
from sim.inputs.limits import NESTING

_TOO_DEEP = f"has tables or lists nested more than {NESTING} deep; check the brackets"
_LONG_KEY = re.compile(rf"^[ \t\[]*+(?:[^.=#\s]++[ \t]*+\.[ \t]*+){{{NESTING}}}", re.MULTILINE)
_QUOTED = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'""")
_HEADING = re.compile(r"\s*\[\[?([^\[\],=\"]+)\]\]?\s*(?:#.*)?$")
_FLAT_LIST = re.compile(r"\[\n((?: +[^][{ \n].*,\n)+) *\]")
_LIST_WIDTH = 100


def format_toml(tables: Mapping[str, Any]) -> str:
    """The text of every scenario that is written. A point or a short list is one line, and a table has one a row."""
    return _FLAT_LIST.sub(_on_one_line, tomli_w.dumps(tables))


def _on_one_line(flat_list: re.Match[str]) -> str:
    items = [line.strip().removesuffix(",") for line in flat_list[1].split("\n")[:-1]]
    joined = f"[{', '.join(items)}]"
    return joined if len(items) <= 4 or len(joined) <= _LIST_WIDTH else flat_list[0]


def parse_toml(text: str, source: str = "") -> dict[str, Any]:
    """The tables that a TOML text holds."""
    if _LONG_KEY.search(text):  # the parser's time grows as the square of a dotted key's length
        raise InputError(_TOO_DEEP, source=source)
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _explain(text, str(error)).within(source=source) from None
    except RecursionError:
        raise InputError(_TOO_DEEP, source=source) from None
    except ValueError:
        raise InputError("holds a number with far too many digits", source=source) from None
    if _deeper_than(tables, NESTING):
        raise InputError(_TOO_DEEP, source=source)
    return tables


def _deeper_than(value: Any, depth: int) -> bool:
    if not isinstance(value, (dict, list)):
        return False
    items = value.values() if isinstance(value, dict) else value
    return depth == 0 or any(_deeper_than(item, depth - 1) for item in items)


def _explain(text: str, message: str) -> InputError:
    lines = text.rstrip("\n").split("\n")
    place = re.search(r"\(at line (\d+), column", message)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1].strip()[:300]
    reason = message.rpartition(" (at ")[0]
    headings = (found[1].strip() for earlier in lines[: number - 1] if (found := _HEADING.match(earlier)))
    table = [*headings][-1:] if not line.startswith("[") else []
    name = re.match(r"([\w.-]+)\s*[=:]", line)
    key = ".".join([*table, name[1]]) if name else ""
    remedy = _remedy(line, reason, _open_bracket(lines[:number])) or f"{reason[:1].lower()}{reason[1:]}"
    return InputError(f"line {number} is not valid TOML: {remedy}\n    {line[:100]}", key)


def _bare(line: str) -> str:
    """A line's text outside its quotes and comment."""
    return _QUOTED.sub('""', line).partition("#")[0].strip()


def _open_bracket(lines: list[str]) -> str:
    """The innermost bracket or brace that is still open after these lines, if any."""
    opened = [""]
    for bracket in re.findall(r"[][{}]", "".join(_bare(line[:10_000]) for line in lines)):
        if bracket in "[{":
            opened.append(bracket)
        elif opened[-1] + bracket in ("[]", "{}"):
            opened.pop()
    return opened[-1]


def _remedy(line: str, reason: str, open_bracket: str) -> str:
    """The likeliest cause."""
    bare = _bare(line)
    name, equals, value = (part.strip() for part in bare.partition("="))
    if re.search("[“”„«»‘’]", bare):
        return "it has a word processor's quotes; type plain ones (\") instead"
    if "overwrite" in reason or "twice" in reason or "Duplicate" in reason:
        return "this is given twice; remove one of the two"
    if re.search("[\xa0\u2000-\u200b\u202f\ufeff]", bare):
        return "it has a no-break or invisible space; type the line again"
    if "\\" in line and ("scape" in reason or "hex" in reason):
        return "write a path with / instead of \\, or put it in single quotes"
    if '"' in bare.replace('""', ""):
        return "a closing quote is missing"
    if open_bracket == "{":
        return (
            "a table in braces must close with } on the line where it opens. Join its lines, or give it a heading "
            "of its own, such as [elements.NAME], with a key on each line below and no commas"
        )
    if re.search(r",\s*}", bare):
        return "remove the comma before the closing brace"
    if "Unclosed" in reason and bare.count("[") <= bare.count("]") and not re.search(r"\d\s*[^\W\deE]", bare):
        return "a closing bracket or a comma is missing, here or on an earlier line"
    if not name.isascii():
        return f'a name with letters beyond A to Z needs quotes around it: "{name.strip("[]").split(".")[-1]}"'
    if not equals:
        return "" if bare.startswith("[") else "write key = value, or start a comment with #"
    return "a key has no spaces; join its words with _" if " " in name else _value_remedy(name, value)


def _value_remedy(name: str, value: str) -> str:
    if not value:
        return "the value is missing"
    if re.fullmatch(r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?", value):
        return f'a bare number takes a decimal point; in quotes a comma will do: {name} = "{value}"'
    if re.fullmatch(r"[-+]?(?:\.\d+|\d+\.)", value):
        return f"a number needs a digit on each side of its point: {name} = {float(value)}"
    if value.lower() in ("true", "false", "yes", "no"):
        return "write true or false, in small letters"
    if value.startswith('""') and value != '""':
        return "the whole value, with its unit, belongs within one pair of quotes"
    if value[0] in "[{":
        unquoted = re.search(r"\d\s*(?![eE][-+\d])[^\W\d]|[°%]", value)
        return 'put each quantity in quotes, as in ["15 mm", "30 deg"]' if unquoted else ""
    return "" if '"' in value else f'put the value in quotes: {name} = "{value}"'
