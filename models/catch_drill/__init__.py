"""The rock drill whose striker is cocked and let go by a hinged catch."""

from models.catch_drill.model import CatchDrill

__all__ = ["CatchDrill"]
