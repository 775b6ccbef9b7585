"""The public names of `sim` and `models` together. As a program, it is the `cyclodyn` command.

pyproject.toml installs this file as the top-level module `cyclodyn`. Even an editable installation gets a copy, so it
holds no list of names that could grow stale.
"""

from typing import TYPE_CHECKING, Any

import models
import sim

if TYPE_CHECKING:
    from models import *  # noqa: F403
    from sim.api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return [*sim.__all__, *models.__all__]
    for package in () if name.startswith("_") else (models, sim):
        if name in package.__all__:
            return getattr(package, name)
    raise AttributeError(f"module 'cyclodyn' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __getattr__("__all__")


if __name__ == "__main__":
    from sim.cli import main

    main()
