"""`cyclodyn schema`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.console import print_written
from sim.errors import InputError


def schema(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A .json file; by default it is printed.")
    ] = None,
) -> None:
    """Give the JSON Schema of scenario files, for an editor."""
    from sim.files import write_text
    from sim.scenario.schema import schema_text

    if file is None:
        print(schema_text(), end="")
    elif file.suffix.lower() == ".json":
        print_written([write_text(file, schema_text())])
    else:  # most likely a scenario, which must not be overwritten
        raise InputError("is the file to write, so it must end in .json: scenario.schema.json", source=str(file))
