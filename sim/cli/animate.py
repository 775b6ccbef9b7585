"""`cyclodyn animate`."""

from __future__ import annotations

from enum import StrEnum
from typing import Annotated

import typer

from sim.cli import console, options
from sim.errors import InputError


class FilmFormat(StrEnum):
    html = "html"
    gif = "gif"


def animate(
    trace: options.TracePath,
    output: options.TraceOutput = None,
    format: Annotated[
        FilmFormat, typer.Option("--format", case_sensitive=False, help="A page with a slider, or a GIF.")
    ] = FilmFormat.html,
    signals: options.Signals = None,
    start: Annotated[str, typer.Option("--from", metavar="TIME", help="Begin at this time in the run.")] = "",
    end: Annotated[str, typer.Option("--to", metavar="TIME", help="End at this time in the run.")] = "",
    seconds: Annotated[float, typer.Option("--seconds", help="How long the film plays; longer is slower.")] = 8,
) -> None:
    """Show the mechanism moving beside its curves; by default its last cycle."""
    from sim.drawing import animation

    ending = output.suffix.lower()[1:] if output else ""
    if ending in ("mp4", "avi", "mov", "webm", "png", "htm"):
        raise InputError("name a folder, or a file that ends in .html or .gif", source="--output")
    path = options.beside_trace(trace, output, f"animation.{ending if ending in list(FilmFormat) else format}")
    first, last = options.time_given(start, "--from"), options.time_given(end, "--to")
    result = options.open_trace(trace)
    for note in animation.animate(result, path, signals=signals or (), start=first, end=last, seconds=seconds):
        console.notify(note)
    console.print_written([path])
