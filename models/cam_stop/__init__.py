"""The differential whose output stops once a turn."""

from models.cam_stop.model import CamStop

__all__ = ["CamStop"]
