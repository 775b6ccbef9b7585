"""The catch drill's picture: its linkage, with a striker that carries its spring and reaches the rock."""

from __future__ import annotations

from models.steel import STRUCK
from sim.drawing.scene import general_sketch
from sim.figures.shapes import Label, Motion, Sketch
from sim.mechanics.elements import Spring
from sim.mechanics.parts import Ground
from sim.model import Mechanism

_NAMED = ("spring", "stop", "rock", STRUCK)  # of the elements


def catch_sketch(linkage: Mechanism, radius: float, link: float, motion: Motion) -> Sketch:
    """The points that are added here only place the symbols. The motion is that of the run."""
    points, elements = dict(linkage.ground.points), linkage.elements
    collar, nose = link + 4 * radius, link + 5 * radius
    points["seat"] = (points["face"][0] + link + 0.7 * radius, 0.0)
    points["face"] = (points["face"][0] + nose, 0.0)
    striker = linkage.parts["striker"].replace(points={"C": (0.0, 0.0), "collar": (collar, 0.0), "nose": (nose, 0.0)})
    drawn = {name: element for name, element in elements.items() if name not in ("hinge_damper", "barrel", "rock")}
    drawn["spring"] = Spring(between=("ground.seat", "striker.collar"))
    struck = STRUCK if STRUCK in elements else "rock"
    drawn[struck] = elements[struck].replace(between=("ground.face", "striker.nose"), normal=(-1.0, 0.0))
    parts = linkage.parts | {"striker": striker}
    shown = linkage.replace(ground=Ground(points=points), parts=parts, elements=drawn)
    sketch = general_sketch(shown, motion, without=("steel",))
    unnamed = drawn.keys() - _NAMED
    return [item for item in sketch if not (isinstance(item, Label) and item.text in unnamed)]
