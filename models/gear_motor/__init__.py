"""The hydraulic gear motor, and the relief of its teeth."""

from models.gear_motor.model import GearMotor

__all__ = ["GearMotor"]
