"""The two ways in which a command fails. Both carry a message that is complete without a traceback."""

from __future__ import annotations

from typing import Any


class InputError(ValueError):
    """Something that the user gave cannot be used. The command line exits with status 2.

    `problem` says what is wrong and what to do about it. `key` is the dotted path of the value at fault and
    `source` the file or option that it came from; outer layers fill these in as the error passes them.
    """

    def __init__(self, problem: str, key: str = "", source: str = "") -> None:
        super().__init__(problem, key, source)
        self.problem = problem
        self.key = key
        self.source = source

    def __str__(self) -> str:
        return ": ".join(part for part in (self.source, self.key, self.problem) if part)

    def within(self, prefix: str = "", source: str = "") -> InputError:
        """The same error seen from further out: under the table `prefix`, in the file `source`."""
        key = ".".join(part for part in (prefix, self.key) if part)
        return InputError(self.problem, key, self.source or source)


class SimulationError(RuntimeError):
    """A run or a study could not finish. The command line exits with status 1.

    `result` is the `Result` up to the moment of failure, where there is one.
    """

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result
