"""The rock drill with a crank-slider, a spring and a free striker."""

from models.spring_drill.model import SpringDrill

__all__ = ["SpringDrill"]
