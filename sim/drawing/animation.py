"""Writing the animation of a result."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from sim.errors import InputError
from sim.files import PathName, write_bytes
from sim.inputs.quantities import to_si
from sim.results.result import Result

SHORTEST, USUAL, LONGEST = 1.0, 8.0, 60.0
"""Seconds that a film plays for."""


def animate(
    result: Result,
    path: PathName,
    *,
    signals: Sequence[str] = (),
    start: float | str | None = None,
    end: float | str | None = None,
    seconds: float = USUAL,
) -> list[str]:
    """Show the mechanism moving beside its curves, as a page or a GIF: `path` ends in .html or .gif.

    `start` and `end` are times in the run; by default it shows the last cycle. It plays for `seconds`.
    Returns notes for the user, such as that the run had to be repeated with closer samples.
    """
    from sim.drawing.film import make_film
    from sim.drawing.gif import as_gif
    from sim.drawing.page import as_page

    write = {".html": as_page, ".gif": as_gif}.get(Path(path).suffix.lower())
    if write is None:
        raise InputError("the name must end in .html or .gif", source=str(path))
    if not SHORTEST <= seconds <= LONGEST:
        raise InputError(f"must be from {SHORTEST:g} to {LONGEST:g}", "seconds")
    first, last = (to_si(time, "s") if isinstance(time, str) else time for time in (start, end))
    film = make_film(result, [signals] if isinstance(signals, str) else signals, first, last, seconds)
    write_bytes(path, write(film))
    return film.notes
