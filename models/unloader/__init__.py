"""The spring that balances the inertia of a cam-driven rocker."""

from models.unloader.model import Unloader

__all__ = ["Unloader"]
