"""The base of sizing methods, which lead from what a machine must do to a scenario that does it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from sim.inputs.fields import Declared

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sim.results.result import Check
    from sim.scenario.scenario import Scenario


class Step(NamedTuple):
    """One line of the calculation. `name` is a key such as `striker_mass`; `value` is in the SI `unit`."""

    name: str
    formula: str
    value: float | str
    unit: str = ""


class Table(NamedTuple):
    """Rows of numbers or words. `name` is its CSV file's stem; `columns` gives each heading's SI unit."""

    name: str
    columns: dict[str, str]
    rows: Sequence[Sequence[float | str]]


@dataclass(frozen=True)
class Sizing:
    """What a sizing method found."""

    steps: Sequence[Step]
    scenario: Scenario | None
    """The sized machine, or None where no design exists."""
    verdict: str
    """A sentence or two: whether the design does what was asked, or why there is none."""
    tables: Sequence[Table] = ()
    checks: Sequence[Check] = ()
    warnings: Sequence[str] = ()
    figures: Callable[[], Iterable[tuple[str, Figure]]] = tuple
    """Draws the method's charts, by file stem. It is called only when they are wanted."""

    def __getitem__(self, name: str) -> float | str:
        """The value of the step `name`."""
        return {step.name: step.value for step in self.steps}[name]


class Design(Declared):
    """A sizing method. Its fields are what the user asks for; its docstring's first line describes it.

    `cyclodyn design` finds subclasses through the entry-point group `cyclodyn.designs`.
    """

    name: ClassVar[str]

    def solve(self) -> Sizing:
        raise NotImplementedError
