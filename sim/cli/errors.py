"""How every command ends when it cannot do its job: one message, no traceback, and an exit status."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, NoReturn

import typer

from sim.cli.console import notify, print_json
from sim.errors import InputError, SimulationError

EXIT_STATUS = {"finished": 0, "failed": 1, "refused": 2, "interrupted": 130}


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command. If its option `as_json` is on, an error is also the one JSON document."""

    @functools.wraps(command)
    def wrapped(**options: Any) -> None:
        as_json = options.get("as_json", False)
        try:
            command(**options)
        except InputError as error:
            _end("refused", str(error), as_json, key=error.key)
        except SimulationError as error:
            _end("failed", str(error), as_json)
        except MemoryError:
            _end("failed", "out of memory; shorten the run, or lower run.sample_rate", as_json)
        except KeyboardInterrupt:
            _end("interrupted", "interrupted", as_json)

    return wrapped


def _end(status: str, message: str, as_json: bool, **details: str) -> NoReturn:
    notify(f"Error: {message}", style="red")
    if as_json:
        print_json({"status": status, "message": message, **details})
    raise typer.Exit(EXIT_STATUS[status])
