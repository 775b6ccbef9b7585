"""Work that may take long: it tells its progress, and can be cancelled from another thread."""

from __future__ import annotations


class CancelledError(Exception):
    """The user cancelled the task, or a newer one overtook it."""


class Task:
    def __init__(self) -> None:
        self.fraction, self.note, self.cancelled = 0.0, "", False

    def advance(self, fraction: float) -> None:
        """The `progress` of a run. The kernel returns to it about ten times a second."""
        if self.cancelled:
            raise CancelledError
        self.fraction = fraction

    def tell(self, note: str) -> None:
        """The `notify` of a run."""
        self.note = note
