"""A machine's formulas share no code with its simulation, as docs/validation.md says."""

import sys
from pathlib import Path

import pytest

import models
import sim

ROOT = Path(models.__file__).parents[1]
SIMULATION = ("sim/curves/", "sim/mechanics/", "sim/symbolic/")

# These choose a variant or a starting point, and compute nothing that a formula could confirm.
CHOICES = {"UnloaderParameters.shaped", "UnloaderParameters.rings", "GearMotorParameters.pumps", "GearMotor.starts_at"}
CASES = [
    ("spring-drill", {}),
    ("rigid-rock-resonant", {}),
    ("catch-drill", {}),
    ("air-drill", {}),
    ("cam-stop", {}),
    ("unloader", {}),
    ("unloader", {"law": "cycloidal", "rigid_shaft": True}),
    ("indexer", {}),
    ("gear-motor", {"contact_ratio": 0.8, "start_angle": "5 deg"}),
]


def calls_of(action):
    """The file and name of each function of the project that `action` calls."""
    called, before = set(), sys.getprofile()
    sys.setprofile(lambda frame, event, _: called.add(frame.f_code) if event == "call" else None)
    try:
        action()
    finally:
        sys.setprofile(before)
    ours = [
        code for code in called if any(Path(code.co_filename).is_relative_to(ROOT / top) for top in ("sim", "models"))
    ]
    return {(Path(code.co_filename).relative_to(ROOT).as_posix(), code.co_qualname) for code in ours}


def test_every_machine_is_tried():
    assert {type(sim.load_scenario(name).model).__name__ for name, _ in CASES} == set(models.__all__)


@pytest.mark.parametrize(("name", "values"), CASES)
def test_no_function_computes_for_both(name, values):
    scenario = sim.load_scenario(name, values)
    model, result = scenario.model, scenario.run()
    signals = {name: summary.final for name, summary in result.signals.items()}
    simulating = calls_of(lambda: (model.build(), model.derived(signals)))
    checking = calls_of(lambda: model.check(result))
    assert any(file.endswith("formulas.py") for file, _ in checking)
    assert not [call for call in checking if call[0].startswith(SIMULATION)]
    assert not [call for call in simulating if call[0].endswith(("formulas.py", "closed_laws.py"))]
    assert {function for _, function in simulating & checking} <= CHOICES
