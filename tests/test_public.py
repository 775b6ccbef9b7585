"""The public surface is a promise. Add to these lists on purpose, and take nothing from them."""

import importlib.machinery
import os
import re
import shutil
import subprocess
import sys
import tomllib
import types

import pytest
import typer
from manual import PAGES, ROOT, text_of

import models
import sim
from sim.cli.app import app

NAMES = {
    sim: """
        Mechanism Mass Rotor Body Ground Shape Rod Section
        Spring Contact Friction Clutch Force Motor Pin Slider Bushing Gear Differential CrankSlider Cam Mesh
        Harmonic Table Oscillation Course Induction Universal Span Follower Latch State
        Chamber Supply Orifice Liquid
        Model Metric Check Probe fields
        Scenario load_scenario Result Spectrum plot load_trace InputError SimulationError
        sweep load_sweep Sweep steady SteadyCycle modes Modes compare Comparison fit Fit optimize Optimum animate
    """,
    sim.fields: """
        Declared field Unit Number Length Area Angle Time Frequency Velocity AngularSpeed Acceleration
        Mass Inertia Force Torque Pressure Energy Power Stiffness Damping TorsionStiffness TorsionDamping
    """,
    models: "SpringDrill CatchDrill AirDrill CamStop Unloader Indexer GearMotor",
}

OUTPUT = "-o --output"
REPORTING = f"{OUTPUT} --json --no-plots --format"
READING = "--map --sign --offset --shift --magnitude --unit --time --from --to --encoding --sheet --decimal"
COMMANDS = {
    "open": "scenario --port --no-browser",
    "list": "",
    "new": "name file",
    "run": f"scenario --set {REPORTING}",
    "plot": f"trace {OUTPUT} --format --signal --x --spectrum --cycle --from --to",
    "report": f"trace {OUTPUT}",
    "animate": f"trace {OUTPUT} --format --signal --from --to --seconds",
    "export": f"trace {OUTPUT} --signal --units --decimal-comma",
    "design": f"model --set {REPORTING} --decimal-comma",
    "sweep": f"scenario --set {REPORTING} --vary --cases --samples --seed --column "
    "--workers --scheduler --decimal-comma",
    "steady": f"scenario --set {REPORTING} --turns --max-turns",
    "modes": f"scenario --set {REPORTING}",
    "compare": f"trace file {REPORTING} {READING}",
    "fit": f"scenario --set {REPORTING} {READING} --vary --data --runs --seed",
    "optimize": f"scenario --set {REPORTING} --vary --maximize --minimize --limit --runs --seed",
    "schema": "file",
}


@pytest.mark.parametrize("module", NAMES, ids=lambda module: module.__name__)
def test_the_public_names_are_these_and_the_manual_has_each(module):
    assert sorted(module.__all__) == sorted(NAMES[module].split())
    assert all(hasattr(module, name) for name in module.__all__)
    page = text_of("docs/extending.md" if module is sim.fields else "docs/python.md")
    assert not set(module.__all__) - set(re.findall(r"`(\w+)[`(]", page))


def test_the_commands_and_their_options_are_these_and_the_manual_has_each():
    commands = typer.main.get_command(app).commands
    found = {name: {word for each in command.params for word in each.opts} for name, command in commands.items()}
    assert found == {name: set(words.split()) for name, words in COMMANDS.items()}
    flags = {word for words in found.values() for word in words if word.startswith("--")} - {"--output"}
    assert not flags - set(re.findall(r"--[a-z-]+", " ".join(map(text_of, PAGES))))


def test_the_module_cyclodyn_has_the_names_of_both_and_is_the_command(tmp_path):
    """It is laid out as an installation does it, since this one may be older than the checkout."""
    included = tomllib.loads(text_of("pyproject.toml"))["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    (source,) = (source for source, target in included.items() if target == "cyclodyn.py")
    module = importlib.machinery.SourceFileLoader("cyclodyn", shutil.copy(ROOT / source, str(tmp_path / "cyclodyn.py")))
    cyclodyn = types.ModuleType("cyclodyn")
    module.exec_module(cyclodyn)
    names = {name: getattr(package, name) for package in (sim, models) for name in package.__all__}
    assert {name: getattr(cyclodyn, name) for name in cyclodyn.__all__} == names
    assert len(names) == len(cyclodyn.__all__) and not hasattr(cyclodyn, "InputErrors")
    command = [sys.executable, "-m", "cyclodyn", "--help"]
    assert b"Usage: cyclodyn" in subprocess.check_output(
        command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(ROOT)}
    )
