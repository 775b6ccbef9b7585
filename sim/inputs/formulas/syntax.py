"""From the text of a formula to its tree, by precedence climbing."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Container, Iterator
from typing import Any, NamedTuple

from sim.errors import InputError
from sim.inputs import unit_names
from sim.inputs.formulas.dimension import dimension_of
from sim.inputs.formulas.solidworks import advice
from sim.inputs.limits import FORMULA_DEPTH, FORMULA_LENGTH
from sim.inputs.numerals import plain_text
from sim.inputs.units import read_unit

WORD = r"[^\W\d]\w*"
KEYWORDS = ("and", "or", "not")
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")

_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_NAME = re.compile(rf"{WORD}(?:\.\w+)*")
_OPERATOR = re.compile(r"<=|>=|==|!=|<>|\*\*|[-+*/^<>=]|(?i:and|or)\b")
_BRACKETS = re.compile(r"\s*\[([^][]*)\]")
_FACTOR = re.compile(
    rf"""\s*(?P<joint>[*/]|1/)?\s*(?P<word>(?>{WORD})(?![.(])|[%°])
    (?:\s*\^\s*(?:[-+]?[0-9]+(?:\.[0-9]+)?))?""",
    re.VERBOSE,
)
_SIGNS = str.maketrans("−–×·⋅\xa0", "--*** ")
_SPELLINGS = {"=": "==", "<>": "!=", "**": "^"}
_NOT, _COMPARE, _SIGN = 3, 4, 7
_BINDING = {"or": 1, "and": 2, **dict.fromkeys(COMPARISONS, _COMPARE), "+": 5, "-": 5, "*": 6, "/": 6, "^": 8}


class Node(NamedTuple):
    """`kind` is "number", "name", "call" or an operator. The node stands in the text from `start` up to `end`."""

    kind: str
    start: int
    end: int
    operands: tuple[Node, ...] = ()
    name: str = ""
    """Of a name or a function; of a number, its unit."""
    number: Any = None
    """In SI."""
    depth: int = 1

    def walk(self) -> Iterator[Node]:
        yield self
        for operand in self.operands:
            yield from operand.walk()


class Tree(NamedTuple):
    text: str
    root: Node
    names: frozenset[str]
    unit_words: tuple[tuple[str, Node, int], ...]
    """Each word of a unit that has no brackets, with its number and the place where it is joined on."""

    def error(self, node: Node, problem: str) -> InputError:
        return _error(self.text, node.start, node.end, problem)

    def place(self, node: Node) -> str:
        return f'"{self.text[node.start : node.end][:60]}" at character {node.start + 1}'

    def check_units(self, names: Container[str]) -> None:
        """Refuse a word that could be a unit or one of these names."""
        for word, node, joint in self.unit_words:
            if word in names:
                whole = self.text[node.start : node.end]
                number = whole.removesuffix(node.name).strip()
                before, after = self.text[node.start + len(number) : joint].strip(), self.text[joint : node.end]
                product = f"{number} [{before}]{after}" if before else f"{number} * {after.strip()}"
                problem = (
                    f'"{word}" could be a unit or the name of yours; for the unit write {number} [{node.name}], '
                    f"and for the name write {product}"
                )
                raise self.error(node, problem)


def _error(text: str, start: int, end: int, problem: str) -> InputError:
    first = max(start - 50, 0)
    line = "".join(each if each.isprintable() else " " for each in text[first : first + 100])
    marks = " " * (start - first) + "^" * max(min(end, first + 100) - start, 1)
    return InputError(f"at character {start + 1}: {problem}{advice(text)}\n    {line}\n    {marks}")


@functools.lru_cache(maxsize=4096)
def parse(text: str) -> Tree:
    """`text` starts with "="."""
    if len(text) > FORMULA_LENGTH:
        raise InputError(f"a formula has at most {FORMULA_LENGTH:,} characters; give parts of it names of their own")
    parser = _Parser(text.translate(_SIGNS))
    root = parser.expression(0)
    if parser.skip() < len(text):
        raise parser.unexpected("an operator such as + or *")
    names = frozenset(node.name for node in root.walk() if node.kind == "name")
    return Tree(parser.text, root, names, tuple(parser.unit_words))


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.at, self.depth = text, 1, 0
        self.unit_words: list[tuple[str, Node, int]] = []

    def skip(self) -> int:
        while self.text[self.at : self.at + 1].isspace():
            self.at += 1
        return self.at

    def take(self, sign: str) -> bool:
        found = self.text.startswith(sign, self.skip())
        self.at += found
        return found

    def unexpected(self, wanted: str) -> InputError:
        found = self.text[self.at : self.at + 1]
        problem = f"{wanted} is needed here, and not {found!r}" if found else f"it ends where {wanted} is needed"
        if found in (",", ";"):
            problem += "; a point is the decimal mark, and a comma parts the arguments of a function"
        return _error(self.text, self.at, self.at + 1, problem)

    def node(self, kind: str, start: int, *operands: Node, name: str = "") -> Node:
        depth = 1 + max((operand.depth for operand in operands), default=0)
        self.check_depth(depth)
        return Node(kind, start, len(self.text[: self.at].rstrip()), operands, name, depth=depth)

    def check_depth(self, depth: int) -> None:
        if depth > FORMULA_DEPTH:
            problem = f"a formula is at most {FORMULA_DEPTH} operations deep; give parts of it names of their own"
            raise _error(self.text, self.at - 1, self.at, problem)

    def expression(self, least: int) -> Node:
        """With all the operators that bind more tightly than `least`."""
        self.depth += 1
        self.check_depth(self.depth)
        start, chained = self.skip(), False
        left = self.operand()
        while found := _OPERATOR.match(self.text, self.skip()):
            kind = _SPELLINGS.get(found[0], found[0].lower())
            if _BINDING[kind] <= least:
                break
            self.at = found.end()
            if chained and kind in COMPARISONS:
                raise _error(self.text, *found.span(), 'join two comparisons with "and", as in a < x and x < b')
            left = self.node(kind, start, left, self.expression(_SIGN if kind == "^" else _BINDING[kind]))
            chained = kind in COMPARISONS
        self.depth -= 1
        return left

    def operand(self) -> Node:
        start = self.skip()
        if self.take("-"):
            return self.node("negative", start, self.expression(_SIGN))
        if self.take("+"):
            return self.expression(_SIGN)
        if self.take("("):
            inner = self.expression(0)
            if not self.take(")"):
                raise self.unexpected("an operator or a closing bracket")
            return inner
        if found := _NUMBER.match(self.text, start):
            return self.quantity(found)
        found = _NAME.match(self.text, start)
        if not found or found[0].lower() in ("and", "or"):
            raise self.unexpected("a number, a name or a bracket")
        self.at, word = found.end(), found[0].lower()
        if word == "not":
            return self.node("not", start, self.expression(_NOT))
        if not self.take("("):
            return self.node("name", start, name=word if word in ("time", "pi") else found[0])
        arguments = [self.expression(0)]
        while self.take(","):
            arguments.append(self.expression(0))
        if not self.take(")"):
            raise self.unexpected("an operator, a comma or a closing bracket")
        return self.node("call", start, *arguments, name=word)

    def quantity(self, number: re.Match[str]) -> Node:
        self.at = number.end()
        words: list[tuple[str, int]] = []
        if brackets := _BRACKETS.match(self.text, self.at):
            self.at, unit = brackets.end(), brackets[1].strip()
        else:
            while (factor := _FACTOR.match(self.text, self.at)) and _is_of_unit(factor, first=not words):
                words.append((factor["word"], self.at))
                self.at = factor.end()
            unit = self.text[number.end() : self.at].strip()
        try:
            value = float(read_unit(unit).in_si) * float(number[0])
            dimension_of(unit)
        except InputError as error:
            problem = f"{error.problem}; to multiply by a name, write {number[0]} * {unit}"
            raise _error(self.text, number.start(), self.at, error.problem if brackets else problem) from None
        if not math.isfinite(value):
            raise _error(self.text, number.start(), self.at, "the number is too large")
        if words and self.text[self.at :].lstrip().startswith(("^", "**")):
            problem = f"the power could be that of the unit or of the whole; write ({number[0]} {unit})^..."
            raise _error(self.text, number.start(), self.at, problem)
        node = Node("number", number.start(), self.at, name=unit, number=value)
        self.unit_words += [(word, node, joint) for word, joint in words]
        return node


def _is_of_unit(factor: re.Match[str], first: bool) -> bool:
    """Any word that follows a number is its unit. The unit goes on for as long as everyday units follow."""
    if factor["word"].lower() in KEYWORDS:
        return False
    if first:
        return factor["joint"] in (None, "1/")
    return factor["joint"] != "1/" and unit_names.is_everyday(plain_text(factor["word"]).partition("^")[0])
