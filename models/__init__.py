"""The machines. The names in `__all__` are this package's public interface.

Each is imported when it is first used, so that a command pays for one machine and not for all.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from models.air_drill import AirDrill
    from models.cam_stop import CamStop
    from models.catch_drill import CatchDrill
    from models.gear_motor import GearMotor
    from models.indexer import Indexer
    from models.spring_drill import SpringDrill
    from models.unloader import Unloader

__all__ = ["AirDrill", "CamStop", "CatchDrill", "GearMotor", "Indexer", "SpringDrill", "Unloader"]

_PACKAGES = {
    "AirDrill": "air_drill",
    "CamStop": "cam_stop",
    "CatchDrill": "catch_drill",
    "GearMotor": "gear_motor",
    "Indexer": "indexer",
    "SpringDrill": "spring_drill",
    "Unloader": "unloader",
}


def __getattr__(name: str) -> Any:
    if name in _PACKAGES.values():
        return importlib.import_module(f"models.{name}")
    if name in _PACKAGES:
        return getattr(__getattr__(_PACKAGES[name]), name)
    raise AttributeError(f"module 'models' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
