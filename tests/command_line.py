"""Running `cyclodyn` within the test's own process."""

from pathlib import Path

from typer.testing import CliRunner

from sim.cli.app import app

BALL = """
model = "mechanism"
gravity = ["-9.81 m/s^2", 0]

[parts.ball]
type = "mass"
mass = "1 kg"
position = "1 m"

[elements.floor]
type = "contact"
between = ["ground", "ball"]
restitution = 0.5

[run]
duration = "2 s"
"""


def cyclodyn(*arguments, status=0):
    """The outcome, with `.stdout` and `.stderr`, of a command that must end with `status`."""
    outcome = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    if "unforeseen fault" in outcome.stderr:  # it must never pass for the failure that a test expects
        raise AssertionError(Path(outcome.stderr.rpartition("log file ")[2].strip()).read_text("utf-8"))
    assert outcome.exit_code == status, outcome.output
    return outcome
