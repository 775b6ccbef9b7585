"""The pages of the manual: their blocks of code, their links and their headings."""

import functools
import re
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parents[1]
PAGES = ["README.md", *sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob("docs/**/*.md"))]


class Block(NamedTuple):
    language: str
    code: str
    line: int
    """The number of the line above its first."""
    lead_in: str
    """The paragraph before it."""


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


@functools.cache
def _tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(text_of(page))


def blocks(page):
    lead_in = ""
    for token in _tokens(page):
        if token.type in ("fence", "code_block"):
            yield Block(token.info, token.content, token.map[0] + 1, lead_in)
        if token.content:
            lead_in = token.content if token.type == "inline" else ""


def links(page):
    """The targets of its links and images."""
    inner = (child for token in _tokens(page) for child in token.children or ())
    return [target for child in inner if (target := child.attrs.get("href") or child.attrs.get("src"))]


def anchors(page):
    """Its headings, as a link names them."""
    tokens = _tokens(page)
    headings = (tokens[k + 1].content for k, token in enumerate(tokens) if token.type == "heading_open")
    return [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]
