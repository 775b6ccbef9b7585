"""What every command does about an output file that another program has open."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from sim.cli.console import warn
from sim.files import renaming_if_locked


@contextmanager
def saving_beside_locked_files() -> Iterator[None]:
    """Save such a file under another name, and say so last of all, however the command ends."""
    with renaming_if_locked() as renamed:
        try:
            yield
        finally:
            warn(
                f"{locked} is open in another program, or is read-only, so it still holds an earlier result. "
                f"The new one is {other.name}. Close the old file, and give the new one its name."
                for locked, other in renamed.items()
            )
