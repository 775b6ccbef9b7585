"""How every command ends when it cannot do its job: one message, no traceback, and an exit status."""

from __future__ import annotations

import functools
import io
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from typing import Any, NoReturn

import typer

from sim.cli.console import notify
from sim.errors import InputError, SimulationError

EXIT_STATUS = {"finished": 0, "failed": 1, "refused": 2, "interrupted": 130}
_UsageError: Any = typer.BadParameter.__base__  # typer has no public name for it


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command. If its option `as_json` is on, an error is also the one JSON document."""

    @functools.wraps(command)
    def wrapped(**options: Any) -> None:
        as_json = options.get("as_json", False)
        try:
            with _holding_output() if as_json else nullcontext():
                command(**options)
        except InputError as error:
            _end("refused", str(error), as_json, key=error.key)
        except SimulationError as error:
            _end("failed", str(error), as_json)
        except MemoryError:
            _end("failed", "out of memory; shorten the run, or lower run.sample_rate", as_json)
        except KeyboardInterrupt:
            _end("interrupted", "interrupted", as_json)
        except (typer.Exit, typer.Abort, typer.BadParameter, BrokenPipeError):
            raise  # typer ends these quietly
        except Exception as error:
            from sim.cli.crash_log import report_crash

            message, log = report_crash(error, command.__name__, options)
            _end("failed", message, as_json, log=log)

    return wrapped


@contextmanager
def reporting_usage(as_json: bool) -> Iterator[None]:
    """Give a slip in the command line its JSON document too. Typer then prints the message, and sets the status."""
    try:
        yield
    except _UsageError as error:
        if as_json:
            _print_document("refused", error.format_message(), key="")
        raise


@contextmanager
def _holding_output() -> Iterator[None]:
    """Print a command's document once it has ended, so that an error's document never follows another."""
    held = io.StringIO()
    try:
        with redirect_stdout(held):
            yield
    except typer.Exit:
        sys.stdout.write(held.getvalue())
        raise
    sys.stdout.write(held.getvalue())


def _end(status: str, message: str, as_json: bool, **details: str | None) -> NoReturn:
    notify(f"Error: {message}", style="red")
    if as_json:
        _print_document(status, message, **details)
    raise typer.Exit(EXIT_STATUS[status])


def _print_document(status: str, message: str, **details: str | None) -> None:
    """With the standard library alone, as the error may be that another fails to load."""
    print(json.dumps({"status": status, "message": message, **details}, indent=2))
