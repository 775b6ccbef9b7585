"""`cyclodyn open`."""

from __future__ import annotations

from contextlib import suppress
from typing import Annotated

import typer

from sim.cli.console import notify, say


def open_workbench(
    scenario: Annotated[
        str | None,
        typer.Argument(metavar="[SCENARIO]", help="A scenario file, or a bundled name; by default a gallery."),
    ] = None,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="The port; 0 takes any free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the workbench in your browser: move a slider, and watch the machine answer."""
    import threading
    import webbrowser

    from sim.cli.crash_log import report_crash
    from sim.workbench.folder import Folder
    from sim.workbench.listener import Listener

    def on_fault(error: Exception, text: str) -> str:
        message = report_crash(error, "open", {"text": text})[0]
        notify(message, style="red")
        return message

    folder = Folder.around(scenario)
    with suppress(KeyboardInterrupt), Listener(port) as listener:
        say(f"The workbench is at {listener.address}\nLeave this window open while you work. Ctrl-C closes it.")
        if not no_browser:  # it starts while the libraries load, and its request waits at the port
            threading.Thread(target=webbrowser.open, args=[listener.address], daemon=True).start()
        from sim.workbench.server import Server

        Server(folder, listener, on_fault).run([listener.socket])
