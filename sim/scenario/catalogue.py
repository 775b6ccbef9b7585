"""What is installed: models, sizing methods and bundled scenarios."""

from __future__ import annotations

import functools
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sim.errors import InputError
from sim.files import PathName
from sim.inputs.validation import unknown

if TYPE_CHECKING:
    from sim.model import Model
    from sim.scenario.design import Design

MECHANISM = "mechanism"
MODELS = "cyclodyn.models"
DESIGNS = "cyclodyn.designs"


def model_names() -> list[str]:
    return [*_installed(MODELS), MECHANISM]


def design_names() -> list[str]:
    return list(_installed(DESIGNS))


def find_model(name: str) -> type[Model]:
    """Import one model, and none of the others."""
    if name == MECHANISM:
        from sim.model import Mechanism

        return Mechanism
    if name not in model_names():
        raise InputError(unknown(name, model_names(), f'model "{name}"'), "model")
    return _load(MODELS, name)


def find_design(name: str) -> type[Design]:
    if name not in design_names():
        raise InputError(f'"{name}" has no sizing method; those that have are {", ".join(design_names())}')
    return _load(DESIGNS, name)


def summary_of(cls: type) -> str:
    """The first line of a model's or a sizing method's docstring."""
    return (cls.__doc__ or "").strip().partition("\n")[0]


@functools.cache
def _installed(group: str) -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=group)}


def _load(group: str, name: str) -> Any:
    try:
        return _installed(group)[name].load()
    except (ImportError, AttributeError) as error:
        raise InputError(f'"{name}" cannot be loaded ({error}); install its package again') from error


def bundled_scenarios() -> dict[str, Path]:
    """By name: the files of a checkout, or else the copies inside the installed package."""
    package = Path(__file__).resolve().parents[1]
    in_checkout = (package.parent / "pyproject.toml").is_file() and (package.parent / "scenarios").is_dir()
    folder = package.parent / "scenarios" if in_checkout else package / "bundled"
    return {path.stem: path for path in sorted(folder.glob("*.toml"), key=lambda path: path.stem)}


def find_scenario(name: PathName) -> Path:
    """The file of that name; or else the bundled scenario; or else the file with `.toml` added."""
    bundled = bundled_scenarios()
    for path in (Path(name), bundled.get(str(name)), Path(f"{name}.toml")):
        try:
            if path and path.is_file():
                return path
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", source=str(name)) from error
    known = [*bundled, *(path.name for path in Path().glob("*.toml"))]
    problem = unknown(str(name), known, "scenario")
    raise InputError(f"there is no such file: {problem}", source=str(name))
