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
    """Copy a bundled scenario, with its comments and the files that it reads, to edit. No file is overwritten."""
    from sim.files import write_bytes, writing
    from sim.inputs.beside import files_in
    from sim.inputs.text import read_toml
    from sim.inputs.validation import unknown
    from sim.scenario.catalogue import bundled_scenarios
    from sim.scenario.loading import read_scenario

    bundled = bundled_scenarios()
    if name not in bundled:
        raise InputError(unknown(name, bundled, "scenario"), source=name)
    with files_in(bundled[name].parent) as folder:
        read_scenario(read_toml(bundled[name]))
    path = file or Path()
    with writing(path):
        path = path / f"{name}.toml" if path.is_dir() else path
        if path.exists():
            raise InputError(f"exists already; choose another: cyclodyn new {name} FILE", source=str(path))
        copies = {path.parent / given: found.read_bytes() for given, found in folder.found.items()}
        for copy, content in copies.items():
            if copy.exists() and copy.read_bytes() != content:
                raise InputError("exists already, and differs; move it, or choose another folder", source=str(copy))
    for copy, content in {**copies, path: bundled[name].read_bytes()}.items():
        write_bytes(copy, content)
    quoted = f'"{path}"' if " " in str(path) else path
    say(f"Wrote {' and '.join(map(str, [path, *copies]))}. Edit it, then: cyclodyn run {quoted}")
