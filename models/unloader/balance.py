"""Make an unloader cam by energy balance: the lever's spring holds whatever kinetic energy the load has lost.

With u the load's speed as a share of its peak, and p the spring's winding at the lowest lift over the lever's
swing, spring energy plus kinetic energy is constant if

    lift / swing = sqrt(p^2 + (1 + 2 p) (1 - u^2)) - p
"""

from __future__ import annotations

from math import pi, tau
from typing import Any

import numpy as np

from sim.curves.curve import Array, Curve
from sim.curves.laws import Table, fastest_point, half_law, motion_law
from sim.curves.spans import Span
from sim.errors import InputError
from sim.inputs.fields import Angle, AngularSpeed, Declared, Number, field
from sim.mechanics.elements import Spring
from sim.results.result import Metric

# The points of the cam's table, as shares of the time from rest to full speed. They crowd where the cam bends
# sharply: near rest, as the load has hardly moved while its acceleration grows, and at the lowest lift.
_CROWDED = np.geomspace(0.08, 1e-3, 21)[1:]
_TIMES = np.concatenate([_CROWDED, np.linspace(0.08, 0.92, 43), 1 - _CROWDED, [1 - 6e-4, 1 - 3e-4, 1.0]])
_AROUND_A_JOINT = np.array([-0.009, -0.003, -0.001, 0.0, 0.001, 0.003, 0.009])
_LEAST_TRAVEL = 1e-8  # points closer than this share of the span to its end would be lost in rounding


class Balanced(Declared):
    """A machine whose unloader may be a cam that lifts a sprung, massless lever."""

    design_speed: AngularSpeed | None = field(None, "For which the unloader is made; by default `speed`", gt=0)
    lever_swing: Angle = field("0.25 rad", "Of the lever that the unloader cam lifts", gt=0, le=pi / 2)
    preload_ratio: Number = field(
        0.5, "The winding of that lever's spring at the lowest lift, over the swing", ge=0.1, le=100
    )

    def lever_spring(self, energy: float) -> Spring:
        """The spring that takes in `energy` as the part `lever` swings up from 0."""
        return Spring(
            between=("ground", "lever"),
            stiffness=2 * energy / (self.lever_swing**2 * (1 + 2 * self.preload_ratio)),
            free_angle=-self.preload_ratio * self.lever_swing,
        )

    def lever_metrics(self, energy: float) -> dict[str, Metric]:
        spring = self.lever_spring(energy)
        return {
            "unloader_stiffness": Metric(spring.stiffness, "N*m/rad"),
            "unloader_preload": Metric(-spring.stiffness * spring.free_angle, "N*m"),
        }

    def lever_span(self, law: str | Table, angle: float, *, charging: bool) -> Span:
        """The span of cam over which the load turns through `angle`, as it slows by `law` or speeds up."""
        motion = half_law(law, not charging)
        rest, sign = (1.0, 1) if charging else (0.0, -1)
        times = _with_joints(abs(rest - _TIMES), motion.breaks[1:-1])
        times = np.sort(np.append(rest, times[abs(motion(times) - rest) > _LEAST_TRAVEL]))
        travel, speed, acceleration = (motion(times, order) for order in range(3))
        if (np.diff(travel) <= 0).any():
            raise InputError("no unloader cam can be made for a law that stops or runs back on its way", "law")
        peak, gain = speed.max(), 1 + 2 * self.preload_ratio
        winding = np.sqrt(self.preload_ratio**2 + gain * (1 - (speed / peak) ** 2))
        slopes = -sign * gain * acceleration / (peak**2 * winding)
        return Span(
            type="rise" if charging else "return",
            angle=angle,
            lift=self.lever_swing,
            law=tuple(zip(travel.tolist(), (sign * winding).tolist(), strict=True)),
            end_slopes=(float(slopes[0]), float(slopes[-1])),
        )

    def rocking_spans(self, law: str | Table, swing: float) -> tuple[Span, ...]:
        """The whole cam for a load that rocks from 0 to `swing`.

        An elastic shaft lets the load overshoot, so each end runs out smoothly into the unused part.
        """
        middle = swing * float(motion_law(law)(fastest_point(law)))
        fall = self.lever_span(law, middle, charging=False)
        climb = self.lever_span(law, swing - middle, charging=True)
        working = Curve.of(fall.pieces(0.0) + climb.pieces(-self.lever_swing))
        entering, leaving = abs(working(working.breaks[[0, -1]], 1)).tolist()
        if max(entering, leaving) < 1e-9:
            return fall, climb, Span(type="dwell", angle=tau - swing)
        reach = swing / 4
        height = max(entering, leaving) * reach / 2
        run_out: dict[str, Any] = {"angle": reach, "lift": height, "law": ((0.0, 0.0), (1.0, 1.0))}
        return (
            fall,
            climb,
            Span(type="rise", end_slopes=(leaving * reach / height, 0.0), **run_out),
            Span(type="dwell", angle=tau - swing - 2 * reach),
            Span(type="return", end_slopes=(0.0, entering * reach / height), **run_out),
        )


def _with_joints(times: Array, joints: Array) -> Array:
    """Add times around the joints of a law, where its jerk may jump; but none that nearly repeats another."""
    extra = np.unique((joints[:, None] + _AROUND_A_JOINT).round(3))
    apart = abs(extra[:, None] - times).min(axis=1, initial=1.0) > 4e-4
    return np.append(times, extra[apart & (abs(extra - 0.5) < 0.498)])
