"""The machines. The names in `__all__` are this package's public interface."""

from models.cam_stop import CamStop
from models.catch_drill import CatchDrill
from models.gear_motor import GearMotor
from models.indexer import Indexer
from models.spring_drill import SpringDrill
from models.unloader import Unloader

__all__ = ["CamStop", "CatchDrill", "GearMotor", "Indexer", "SpringDrill", "Unloader"]
