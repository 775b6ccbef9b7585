"""What commands print. Findings go to standard output; notices, progress and errors to standard error."""

from __future__ import annotations

import codecs
import io
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sim.files import saved_as

if TYPE_CHECKING:
    from rich.console import Console

    from sim.results.readout import Readout

PIPED_WIDTH = 160
SPELLINGS = {"−": "-", "–": "-", "·": "*", "×": "x", "²": "^2", "³": "^3", "√": "sqrt", "°": " deg", "µ": "u"}


def tolerate_any_encoding() -> None:
    """Let a console that lacks a character print a spelling of it instead of failing."""
    codecs.register_error("spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelling, error.object[error.start : error.end])), error.end


def _spelling(character: str) -> str:
    letter = unicodedata.normalize("NFKD", character)  # without its accent, and ϕ as φ
    name = unicodedata.name(letter[0], "")
    if name.startswith("GREEK") and character not in SPELLINGS:
        word = name.split()[-1].replace("LAMDA", "LAMBDA")  # Unicode's own spelling
        return word.capitalize() if letter.isupper() else word.lower()
    plain = letter.encode("ascii", "ignore").decode()
    return SPELLINGS.get(character) or plain or "?"


def _console(stderr: bool = False) -> Console:
    """With markup off, so that brackets and colons in a user's text print as they are."""
    from rich.console import Console

    width = None if (sys.stderr if stderr else sys.stdout).isatty() else PIPED_WIDTH
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def say(text: str = "", style: str = "") -> None:
    _console().print(text, style=style, soft_wrap=True)


def notify(text: str, style: str = "") -> None:
    _console(stderr=True).print(text, style=style, soft_wrap=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        notify(f"Warning: {warning}", style="yellow")


def print_json(document: Any) -> None:
    from sim.results.document import to_json

    if "files" in document:
        document = {**document, "files": [str(saved_as(name)) for name in document["files"]]}
    print(to_json(document))


def print_tables(*readouts: Readout) -> None:
    """Print the tables that have rows, without their empty columns."""
    from rich.table import Table
    from rich.text import Text

    console = _console()
    for title, headings, align, rows, notes in (readout.trimmed() for readout in readouts if readout.rows):
        table = Table(box=None, padding=(0, 0, 0, 2), header_style="dim")
        for heading, side in zip(headings, align, strict=True):
            table.add_column(heading, justify="right" if side == ">" else "left", no_wrap=side == ">", overflow="fold")
        for row in rows:
            table.add_row(*(Text(cell, "bold red" if cell == "DIFFERS" else "") for cell in row))
        say(f"\n{title}", "bold")
        with console.capture() as captured:  # to strip the padding, which wraps in a narrower window
            console.print(table)
        for line in Text.from_ansi(captured.get().rstrip("\n")).split():
            line.rstrip()
            console.print(line, soft_wrap=True)
        for note in notes:
            say(f"  {note}")


def print_written(paths: Sequence[Path]) -> None:
    """Name the files that a command wrote, which all lie in one folder."""
    paths = [saved_as(path) for path in paths]
    if len(paths) == 1:
        say(f"Wrote {paths[0]}")
    elif paths:
        say(f"Wrote in {paths[0].parent}: {', '.join(path.name for path in paths)}")


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None]]:
    """Give a function that takes the share done, from 0 to 1. The bar is drawn only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich.progress import Progress

    with Progress(console=_console(stderr=True), transient=True, redirect_stdout=False) as progress:
        task = progress.add_task(description, total=1.0)
        yield lambda share: progress.update(task, completed=share)
