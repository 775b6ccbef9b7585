"""The hammer drill with a crank, a piston, an air cushion and a free striker."""

from models.air_drill.model import AirDrill

__all__ = ["AirDrill"]
