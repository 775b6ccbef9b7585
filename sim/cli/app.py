"""The list of commands, and the way in."""

from __future__ import annotations

import atexit
import gc
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from sim.cli.animate import animate
from sim.cli.compare import compare
from sim.cli.console import tolerate_any_encoding
from sim.cli.design import design
from sim.cli.errors import guarded, reporting_usage
from sim.cli.export import export
from sim.cli.fit import fit
from sim.cli.listing import listing
from sim.cli.locked import saving_beside_locked_files
from sim.cli.modes import modes
from sim.cli.new import new
from sim.cli.open import open_workbench
from sim.cli.optimize import optimize
from sim.cli.plot import plot
from sim.cli.report import report
from sim.cli.run import run
from sim.cli.schema import schema
from sim.cli.steady import steady
from sim.cli.sweep import sweep

COMMANDS: dict[str, Callable[..., None]] = {
    "open": open_workbench,
    "list": listing,
    "new": new,
    "run": run,
    "plot": plot,
    "report": report,
    "animate": animate,
    "export": export,
    "design": design,
    "sweep": sweep,
    "steady": steady,
    "modes": modes,
    "compare": compare,
    "fit": fit,
    "optimize": optimize,
    "schema": schema,
}


class _Command(TyperCommand):
    """Allows for locked files, and gives the remedy for the commonest slip: `--set gap=8 mm` without quotes."""

    allow_extra_args = True

    def invoke(self, ctx: Any) -> Any:
        if ctx.args:
            ctx.fail(f'"{" ".join(ctx.args)}" is left over. Put quotes around whatever has a space: "gap=8 mm"')
        with saving_beside_locked_files():
            return super().invoke(ctx)


class _Program(TyperGroup):
    """Looks for `--json` itself, as a line that cannot be parsed gives no options."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta["as_json"] = "--json" in args
        with reporting_usage(ctx.meta["as_json"]):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with reporting_usage(ctx.meta["as_json"]):
            return super().invoke(ctx)


app = typer.Typer(
    cls=_Program,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for name, command in COMMANDS.items():
    app.command(name, cls=_Command)(guarded(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"cyclodyn {version('cyclodyn')}")
        raise typer.Exit


@app.callback()
def _cyclodyn(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Simulate machines that work in cycles. Start with: cyclodyn run spring-drill"""


def main() -> None:
    # Imports make many objects and no garbage. Searching them, then and at exit, slows every command.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    tolerate_any_encoding()
    app(prog_name="cyclodyn", windows_expand_args=False)  # "N*m" is a unit, not a pattern of file names
