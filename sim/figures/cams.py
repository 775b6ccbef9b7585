"""A cam's motion diagrams, and its profile beside its pressure angle and curvature."""

from __future__ import annotations

from collections.abc import Iterator
from math import tau

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim.curves.curve import Array, Curve
from sim.curves.geometry import CamShape
from sim.display import show, titled
from sim.figures.plots import label_peaks, mark_level
from sim.figures.style import COLOURS, GREY, INK, LINE, SHADE, add_legend, label_axis, label_point, new_figure

_DIAGRAMS = ("Displacement", "Velocity", "Acceleration", "Jerk")
_PER_CAM_ANGLE = ("", "/rad", "/rad²", "/rad³")
_POINTS_PER_TURN = 1440


def cam_figures(name: str, curve: Curve, shape: CamShape | None, angular: bool) -> Iterator[tuple[str, Figure]]:
    """The motion diagrams, and the profile if the cam has a follower; each with its file stem."""
    yield f"{name}-motion", _motion(name, curve, angular)
    if shape is not None:
        yield f"{name}-profile", _profile(name, shape)


def _drawn(curve: Curve) -> tuple[Array, list[Array]]:
    """Cam angles, and the curve with three derivatives at each. Both sides of every break are among them."""
    lengths = np.diff(curve.breaks)
    counts = (lengths / tau * _POINTS_PER_TURN).astype(int) + 2
    index = np.repeat(np.arange(len(lengths)), counts)
    u = np.concatenate([np.linspace(0, length, count) for length, count in zip(lengths, counts, strict=True)])
    return curve.breaks[index] + u, [curve.on_piece(index, u, order) for order in range(len(_DIAGRAMS))]


def _motion(name: str, curve: Curve, angular: bool) -> Figure:
    figure, all_axes = new_figure(f"{titled(name)}: the follower's motion over cam angle", rows=4, height=6.6)
    angle, derivatives = _drawn(curve)
    for order, (axes, values) in enumerate(zip(all_axes, derivatives, strict=True)):
        closing = values[0] + (0.0 if order else curve.gain)
        axes.plot(np.append(angle, tau), np.append(values, closing), linewidth=LINE)
        axes.set_xlim(0, tau)
        if order:
            _mark_infinite(axes, curve.breaks[1:][curve.jumps(order - 1) != 0] % tau)
            unit, factor = ("rad", 1.0) if angular else ("mm", 1e3)
            label_axis(axes.yaxis, _DIAGRAMS[order], shown=(unit + _PER_CAM_ANGLE[order], factor))
        else:
            label_peaks(axes, angle, values, "rad" if angular else "m", COLOURS[0])
            label_axis(axes.yaxis, _DIAGRAMS[order], "rad" if angular else "m")
    label_axis(all_axes[-1].xaxis, "Cam angle", "rad")
    figure.align_ylabels()
    return figure


def _mark_infinite(axes: Axes, angles: Array) -> None:
    if len(angles):
        height = axes.get_xaxis_transform()
        axes.vlines(
            angles,
            0,
            1,
            COLOURS[1],
            ":",
            label="infinite: the curve above jumps",
            transform=height,
            clip_on=False,
        )
        add_legend(axes)


def _profile(name: str, shape: CamShape) -> Figure:
    figure, (plan, pressure, spare, radius) = new_figure(f"{titled(name)}: profile", 2, 2, height=4.2, share_x=False)
    spare.remove()
    plan.set_subplotspec(pressure.get_gridspec()[:, 0])  # type: ignore[index]
    _draw_plan(plan, shape)
    angle, (position, slope, bend, _) = _drawn(shape.curve)
    pressure.plot(angle, shape.pressure_angle(position, slope), linewidth=LINE)
    curvature = shape.curvature(position, slope, bend)
    shown = curvature > 1 / (3 * shape.follower.prime_radius)  # the radius passes through infinity to concave
    radius.plot(angle, 1 / np.where(shown, curvature, np.nan), linewidth=LINE)
    mark_level(radius, shape.follower.roller_radius, "roller")
    for axes, (where, value), quantity, unit in (
        (pressure, shape.steepest, "Pressure angle", "rad"),
        (radius, shape.sharpest, "Convex pitch radius", "m"),
    ):
        axes.set_xlim(0, tau)
        label_point(axes, where, value, show(value, unit), below=axes is radius, colour=COLOURS[0])
        label_axis(axes.yaxis, quantity, unit)
        label_axis(axes.xaxis, "Cam angle", "rad")
    pressure.set_xlabel("")
    return figure


def _draw_plan(axes: Axes, shape: CamShape) -> None:
    """The cam and its follower as they stand at cam angle 0."""
    outline, follower = shape.outline(), shape.follower
    circle = np.exp(1j * np.linspace(0, tau, 181))
    centre = complex(follower.path(shape.lift(shape.curve(0.0)))[0])
    held = follower.centre_distance or centre + 0.7j * follower.prime_radius
    axes.fill(outline.profile.real, outline.profile.imag, color=SHADE)
    for points, style in (
        (
            outline.profile,
            {"color": COLOURS[0], "linewidth": LINE, "label": f"profile, turning {follower.rotation}"},
        ),
        (outline.pitch, {"color": COLOURS[1], "linestyle": "--", "zorder": 1.5, "label": "pitch curve"}),
        (follower.prime_radius * circle, {"color": GREY, "linestyle": ":", "label": "prime circle"}),
        (centre + follower.roller_radius * circle, {"color": INK}),
        (np.array([centre, held]), {"color": INK, "linewidth": 1.8, "marker": "o", "markersize": 3}),
    ):
        closed = np.append(points, points[0])
        axes.plot(closed.real, closed.imag, **{"linewidth": 0.9, **style})  # type: ignore[arg-type]
    axes.plot(0, 0, "+", color=INK)
    axes.set_aspect("equal", adjustable="datalim")
    label_axis(axes.xaxis, "x", "m")
    label_axis(axes.yaxis, "y", "m")
    add_legend(axes)
