"""`cyclodyn design gear-motor`: how far to relieve the teeth."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np
from pydantic import model_validator

from models.gear_motor.formulas import Pitch
from models.gear_motor.model import GearMotor
from models.gear_motor.parameters import STUDIED_RATIOS, Gears
from sim.display import show
from sim.inputs.fields import Number, field
from sim.scenario.design import Design, Sizing, Step, Table
from sim.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = {
    "contact_ratio": "",
    "engagement_radius": "m",
    "engagement_torque": "N*m",
    "least_torque": "N*m",
    "breakaway_pressure": "Pa",
    "breakaway_gain": "",
    "gap_length": "m",
}
_SAME_GAIN = 1e-6


class GearMotorDesign(Gears, Design):
    """Relieve a gear motor's teeth: where engagement starts, and how much more load the motor then starts."""

    name: ClassVar[str] = "gear-motor"

    contact_ratio: Number | None = field(
        None, "For the scenario; by default the table's least relief that gives its greatest gain", gt=0
    )

    @model_validator(mode="after")
    def _can_run(self) -> Self:
        self.pair(self.contact_ratio).check(self.friction, False, "tip_radius")
        return self

    def pitch(self, contact_ratio: float | None, pumps: bool = False) -> Pitch:
        return Pitch.of(self, contact_ratio, pumps)

    def solve(self) -> Sizing:
        plain = self.pitch(None)
        rows = [plain, *(self.pitch(ratio) for ratio in STUDIED_RATIOS if ratio < plain.pair.contact_ratio)]
        chosen = self.pitch(self.contact_ratio) if self.contact_ratio else _best(rows)
        motor = GearMotor(**dict(self)).replace(contact_ratio=chosen.pair.relieved_ratio)
        scenario = Scenario(motor, title=f"Gear motor with a contact ratio of {chosen.pair.contact_ratio:.4g}")
        result = scenario.run()

        def figures() -> Iterator[tuple[str, Figure]]:
            from models.gear_motor.figures import relief_chart

            yield "relief", relief_chart(self, STUDIED_RATIOS[-1], chosen.pair.contact_ratio)

        table = Table("relief", _COLUMNS, [self._row(each, plain) for each in rows])
        steps, verdict = self._steps(chosen, plain), self._verdict(chosen, plain)
        return Sizing(steps, scenario, verdict, [table], result.checks, result.warnings, figures)

    def _row(self, pitch: Pitch, plain: Pitch) -> list[float]:
        pair, torques = pitch.pair, [pitch.engagement_torque, pitch.least_torque]
        breakaway = [pitch.worst_pressure(self.load), pitch.gain_over(plain)]
        return [pair.contact_ratio, pair.engagement_radius, *torques, *breakaway, pair.gap]

    def _steps(self, pitch: Pitch, plain: Pitch) -> list[Step]:
        pair = self.pair(pitch.pair.relieved_ratio)
        flank = float(pair.curvature_radii(pair.start)[0])
        return [
            Step("base_radius", "rb = m z cos α / 2", float(pair.base_radii[0]), "m"),
            Step("base_pitch", "pb = π m cos α", pair.base_pitch, "m"),
            Step("working_pressure_angle", "acos(rb / rw)", pair.working_angle, "rad"),
            Step("tip_thickness", "without backlash", pair.tip_thickness, "m"),
            Step("unrelieved_ratio", "2 (√(ra² - rb²) - √(rw² - rb²)) / pb", pair.unrelieved_ratio),
            Step(
                "contact_ratio",
                "E, as given" if self.contact_ratio else "E, from the table",
                pair.contact_ratio,
            ),
            Step("curvature_radius", "R = √(ra² - rb²) - E pb", flank, "m"),
            Step(
                "engagement_radius",
                "√(rb² + R²): relieve the idler's flank below it",
                pair.engagement_radius,
                "m",
            ),
            Step("gap_length", "(1 - E) pb", pair.gap, "m"),
            Step("breakaway_pressure", "p × load / least torque", pitch.worst_pressure(self.load), "Pa"),
            Step("breakaway_gain", "least torque over the unrelieved one, less 1", pitch.gain_over(plain)),
        ]

    def _verdict(self, pitch: Pitch, plain: Pitch) -> str:
        pair, most = pitch.pair, plain.pair.contact_ratio
        needed, unrelieved = (show(each.worst_pressure(self.load), "Pa") for each in (pitch, plain))
        starts = f"the motor starts {show(self.load, 'N*m')} from its worst position at {needed}"
        if pair.contact_ratio == most:
            verdict = f"Unrelieved, {starts}."
            verdict += "" if self.contact_ratio else " No ratio in the table lowers that."
        else:
            verdict = (
                f"With a contact ratio of {pair.contact_ratio:.4g}, engagement starts at a radius of "
                f"{show(pair.engagement_radius, 'm', 5)}, and {starts}, against {unrelieved} unrelieved."
            )
        if most > 1:
            gapless = _best([self.pitch(float(ratio)) for ratio in np.arange(int(most * 100), 99, -1) / 100])
            if gapless.gain_over(pitch) > _SAME_GAIN:
                verdict += (
                    f" A ratio of {gapless.pair.contact_ratio:.4g} needs only "
                    f"{show(gapless.worst_pressure(self.load), 'Pa')}, and leaves no gap."
                )
        return verdict


def _best(pitches: list[Pitch]) -> Pitch:
    """The first of those that start the greatest load."""
    gains = [each.gain_over(pitches[0]) for each in pitches]
    return next(
        (each for each, gain in zip(pitches, gains, strict=True) if gain > max(gains) - _SAME_GAIN),
        pitches[0],
    )
