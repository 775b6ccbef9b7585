"""The engine, and all that works on any mechanism. The names in `__all__` are its public interface.

Each is imported when it is first used, so that the command line starts at once.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sim.api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    if name.startswith("__") and name != "__all__":
        raise AttributeError(name)
    return getattr(importlib.import_module("sim.api"), name)


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))
