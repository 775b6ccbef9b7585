"""The data of one run, in SI units. `Result` adds the ways to use it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Status = Literal["finished", "interrupted", "failed"]


class Metric(NamedTuple):
    """One figure that describes a run: a number in the SI `unit`, or a word. NaN means undefined."""

    value: float | str
    unit: str = ""


class Summary(NamedTuple):
    """A signal over the measured window, taken from the continuous solution."""

    unit: str
    min: float
    max: float
    mean: float
    rms: float
    final: float
    time_of_min: float
    time_of_max: float

    @property
    def peak(self) -> float:
        """The greatest magnitude."""
        return max(abs(self.min), abs(self.max))


@dataclass(frozen=True)
class Check:
    """A simulated figure beside a formula's value, or beside a published figure.

    A formula that does not apply has NaN as `expected`, and says why in `note`. A comparison that is shown
    for information, such as a rule of thumb, has no `tolerance`. Neither passes or fails.
    """

    name: str
    simulated: float
    expected: float
    unit: str = ""
    formula: str = ""
    tolerance: float | None = None
    note: str = ""
    kind: Literal["formula", "reference"] = "formula"

    @property
    def relative_error(self) -> float:
        """The signed difference as a share of the expected size; the plain difference from zero."""
        return (self.simulated - self.expected) / (abs(self.expected) or 1.0)

    @property
    def passed(self) -> bool | None:
        if self.tolerance is None or math.isnan(self.expected):
            return None
        return bool(abs(self.relative_error) <= self.tolerance)


@dataclass(frozen=True)
class Energy:
    """The ledger of the whole run, in joules. `stored` is the gain in kinetic and potential energy."""

    inputs: dict[str, float]
    stored: float
    losses: dict[str, float]

    @property
    def input(self) -> float:
        return math.fsum(self.inputs.values())

    @property
    def dissipated(self) -> float:
        return math.fsum(self.losses.values())

    @property
    def residual(self) -> float:
        return self.input - self.stored - self.dissipated


class Effort(NamedTuple):
    """What a run cost. `seconds` leaves out start-up, compilation and files."""

    steps: int
    evaluations: int
    events: int
    seconds: float


@dataclass(eq=False, repr=False)
class RunRecord:
    """The fields of a `Result`, which are what a trace stores."""

    model: str
    status: Status
    window: tuple[float, float]
    """The span of time that `metrics` and `signals` cover."""
    time: Floats
    samples: Mapping[str, Floats]
    signals: Mapping[str, Summary]
    peaks: Mapping[str, Floats]
    """For each signal, rows of (time, value) that hold its true extremes, whatever the sample rate."""
    events: Mapping[str, NDArray[Any]]
    """Columns `time`, `element`, `kind`, `speed` and `impulse`."""
    cycles: Mapping[str, Floats]
    """Columns `start`, `end`, and `<signal>.min`, `.max` and `.mean` for the signals kept per cycle."""
    energy: Energy
    solver: Effort
    title: str = ""
    scenario: str = ""
    """The scenario as TOML, with every default filled in."""
    message: str = ""
    """Why the run did not finish."""
    metrics: dict[str, float | str] = field(default_factory=dict)
    metric_units: dict[str, str] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
