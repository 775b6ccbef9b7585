"""`cyclodyn new`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.console import say
from sim.errors import InputError


def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A bundled scenario, from 'cyclodyn list'.")],
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="By default NAME.toml.")] = None,
) -> None:
    """Copy a bundled scenario, with its comments, to edit. No file is ever overwritten."""
    from sim.files import write_bytes, writing
    from sim.inputs.validation import unknown
    from sim.scenario.catalogue import bundled_scenarios

    bundled = bundled_scenarios()
    if name not in bundled:
        raise InputError(unknown(name, bundled, "scenario"), source=name)
    path = file or Path()
    with writing(path):
        path = path / f"{name}.toml" if path.is_dir() else path
        if path.exists():
            raise InputError(f"exists already; choose another: cyclodyn new {name} FILE", source=str(path))
    write_bytes(path, bundled[name].read_bytes())
    quoted = f'"{path}"' if " " in str(path) else path
    say(f"Wrote {path}. Edit it, then: cyclodyn run {quoted}")
