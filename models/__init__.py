"""The machines. The names in `__all__` are this package's public interface."""

from models.spring_drill import SpringDrill

__all__ = ["SpringDrill"]
