"""What a mechanism's cams add to a run: their shapes, metrics, figures and files for CAD."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from sim.curves.geometry import CamShape
from sim.mechanics.elements import Cam
from sim.mechanics.layout import Layout
from sim.results.result import Metric

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def cam_shapes(mechanism: Layout) -> dict[str, CamShape]:
    """The disc of each cam whose follower is given."""
    cams = {name: cam for name, cam in mechanism.elements.items() if type(cam) is Cam and cam.follower}
    return {name: shape for name, cam in cams.items() if (shape := cam.shape())}


def cam_metrics(mechanism: Layout) -> dict[str, Metric]:
    return {
        f"{name}.{key}": Metric(*figure)
        for name, shape in cam_shapes(mechanism).items()
        for key, figure in shape.metrics().items()
    }


def cam_figures(mechanism: Layout, sides: Mapping[str, str]) -> Iterator[tuple[str, Figure]]:
    """`sides` says whether each cam's follower slides or swings."""
    from sim.figures import cams

    for name, cam in mechanism.elements.items():
        if isinstance(cam, Cam):
            yield from cams.cam_figures(name, cam.curves()["lift"], cam.shape(), sides[name] == "angular")


def write_profiles(mechanism: Layout, folder: Path) -> list[Path]:
    shapes = cam_shapes(mechanism)
    if not shapes:
        return []
    from sim.results.cam_profile import write_profile

    return [path for name, shape in shapes.items() for path in write_profile(shape, folder, name)]
