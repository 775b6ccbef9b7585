"""Cams and gears whose ends are joints of a linkage, drawn in their true places on it."""

from __future__ import annotations

import cmath
from collections.abc import Mapping
from math import tau
from typing import Any, NamedTuple

import numpy as np

from sim.drawing import gears, symbols
from sim.drawing.plates import Plates, band, loops_of, polygon
from sim.drawing.spots import Spot, Spots, owner_of
from sim.drawing.symbols import HOLE, End, arc
from sim.figures.shapes import ContactForce, Label, Look, Motion, Moving, Shape, Sketch, moved
from sim.mechanics.elements import Cam, Gear, Mesh, Pin, Slider
from sim.mechanics.elements.cam_mounting import Bearing, bearing_of
from sim.mechanics.layout import Layout
from sim.mechanics.parts import Rotor

_TURN = np.linspace(0.0, tau, 1441)[:-1]


def can_mount(layout: Layout, element: Any) -> bool:
    """Whether a coupling's place follows from the joints that it names."""
    if not isinstance(element, Cam | Gear | Mesh):
        return False
    first, second = _bearings(layout, element)
    if isinstance(element, Cam):
        return bool(
            second and not element.advance and (first or isinstance(layout.parts.get(element.between[0]), Rotor))
        )
    if not (first and second and isinstance(first.joint, Pin) and isinstance(second.joint, Pin)):
        return False
    return owner_of(first.fixed) == owner_of(second.fixed) and _place(layout, first.fixed) != _place(
        layout, second.fixed
    )


def _place(layout: Layout, point: str) -> object:
    owner, _, name = point.partition(".")
    return getattr(layout.parts.get(owner, layout.ground), "points", {}).get(name)


def _bearings(layout: Layout, element: Any) -> tuple[Bearing | None, Bearing | None]:
    first, second = element.between
    return bearing_of(layout, first, second), bearing_of(layout, second, first)


class _Track(NamedTuple):
    """How a follower's points move with its measure, in the first frame: about a pivot, or along a line."""

    measure: Moving
    sense: int
    pivot: complex
    way: complex | None

    def moved(self, point: complex, measure: Any) -> tuple[Any, Any]:
        """Where a point of the follower is at a measure, and its derivative by the measure."""
        change = self.sense * (measure - self.measure[0])
        if self.way is not None:
            return point + self.way * change, self.sense * self.way + 0 * change
        arm = (point - self.pivot) * np.exp(1j * change)
        return self.pivot + arm, 1j * self.sense * arm


class Mounted:
    """A cam's rotor gets a spot at the cam's axis, so that the elements on it can be drawn there too."""

    def __init__(self, layout: Layout, spots: Spots, plates: Plates, motion: Motion, looks: Mapping[str, Look]) -> None:
        self._layout, self._spots, self._plates, self._motion, self._looks = layout, spots, plates, motion, looks
        self.clockwise: set[str] = set()
        """The rotors that are seen from behind, so that a growing angle turns them clockwise."""

    def sketch(self, name: str, element: Any) -> tuple[Sketch, Sketch]:
        """What lies behind the bodies, and what before them."""
        first, second = _bearings(self._layout, element)
        assert second is not None
        if isinstance(element, Cam):
            return self._cam(name, element, first, second)
        assert first is not None
        a, b = (self._spots[each.fixed].place for each in (first, second))
        turns = [self._spots[each.moving].turn - self._spots[each.fixed].turn for each in (first, second)]
        ends = [
            End(turn, self._looks[owner_of(each.moving)]) for turn, each in zip(turns, (first, second), strict=True)
        ]
        wheels, apart = gears.pair(element, ends[0], ends[1], flipped=first.sense != second.sense)
        return [*moved(wheels, a, abs(b - a)[0] / apart, np.angle(b - a))], [Label(name, (a + b) / 2, loose=True)]

    def _track(self, guide: Bearing) -> _Track:
        joint, pivot = guide.joint, self._spots[guide.fixed].place[0]
        if isinstance(joint, Slider):
            line = self._spots.line(joint.between, joint.direction)
            return _Track(line.seen.real, guide.sense, pivot, line.way[0])
        turn = self._spots[guide.moving].turn - self._spots[guide.fixed].turn
        return _Track(guide.sense * turn, guide.sense, pivot, None)

    def _cam(self, name: str, cam: Cam, shaft: Bearing | None, guide: Bearing) -> tuple[Sketch, Sketch]:
        """The pitch curve is the roller's path as the cam sees it, so the two touch wherever they are mounted."""
        track, base, body = self._track(guide), self._spots[guide.fixed], owner_of(guide.moving)
        curve, size = cam.curves()["lift"], self._spots.size
        measures = cam.offset + curve(_TURN)
        axis = self._spots[shaft.fixed].place[0] if shaft else None
        roller = self._roller(cam, guide, track, axis, measures.min())
        if shaft:
            sense, look = shaft.sense, self._looks[owner_of(shaft.moving)]
            angle = sense * (self._spots[shaft.moving].turn - self._spots[shaft.fixed].turn)
        else:
            axis, sense = _axis(cam, track, roller, measures, size)
            angle, look = self._motion.coordinate(cam.between[0]), self._looks[cam.between[0]]
        pitch = (track.moved(roller, measures)[0] - axis) * np.exp(-1j * sense * _TURN)
        radius = cam.follower.roller_radius if cam.follower else 0.0
        disc = Spot(base.carried(base.local(axis)), base.turn - base.turn[0] + sense * (angle - cam.phase))
        behind: Sketch = [Shape(outline, look, *disc) for outline in loops_of(polygon(pitch).buffer(-radius))]
        if not shaft:
            behind += symbols.disc(1.5 * size, HOLE, *disc)
            if cam.between[0] not in self._spots:
                behind.append(Label(cam.between[0], disc.place, strong=True, loose=True))
            self._spots[cam.between[0]] = disc
            self.clockwise |= {cam.between[0]} if sense < 0 else set()

        self._plates.add(body, band([roller], size if radius else 0.1 * size))
        centre = self._spots[body].carried(self._spots[body].local(roller))
        behind.append(Shape(arc(radius), self._looks[body], centre))
        along = track.moved(roller, track.measure)[1] * np.exp(1j * (base.turn - base.turn[0]))
        tangent = along * curve((angle - cam.phase) % tau, 1) - 1j * sense * (centre - disc.place)
        normal = np.exp(1j * np.angle(1j * sense * tangent))
        force = self._motion(f"{name}.force", self._motion(f"{name}.torque")) * normal / (normal.conj() * along).real
        touching = centre - radius * normal
        nose = pitch[abs(pitch).argmax()]
        front: Sketch = [Label(name, disc.carried(0.7 * (nose - radius * np.exp(1j * np.angle(nose)))), loose=True)]
        if not cam.holds:
            touching = self._motion.while_closed(name, touching)
            front.append(symbols.flash(touching, 1.4 * size))
        return behind, [*front, ContactForce(touching, force)]

    def _roller(self, cam: Cam, guide: Bearing, track: _Track, axis: complex | None, lowest: float) -> complex:
        """The roller's centre in the first frame: as named, or from the follower's geometry, or else a likely point."""
        body, follower = owner_of(guide.moving), cam.follower
        points = {name: self._spots[name].place[0] for name in self._spots.points_of(body)}
        if (named := cam.roller or f"{body}.roller") in points:
            return complex(points[named])
        lift = track.measure[0] - lowest
        if follower and axis is not None:
            drawn = complex(follower.path(np.array(lift))[0])
            if track.way is not None:
                return axis - 1j * track.way * track.sense * drawn
            arm = (follower.centre_distance or 0.0) - drawn
            return track.pivot + cmath.rect(1, cmath.phase(axis - track.pivot)) * (
                arm.conjugate() if track.sense > 0 else arm
            )
        if way := track.way:
            return complex(min(points.values(), key=lambda at: track.sense * (at / way).real))
        arms = [
            at - track.pivot
            for at in (*points.values(), self._spots[body].place[0])
            if abs(at - track.pivot) > self._spots.size
        ]
        own_x = cmath.rect((follower and follower.arm_length) or 10 * self._spots.size, self._spots[body].turn[0])
        if follower:
            arms = [arm for arm in arms[:-1] or arms if abs(abs(arm) / abs(own_x) - 1) < 0.01]
        nearest = min(arms or [own_x], key=lambda arm: -abs(arm) if axis is None else abs(track.pivot + arm - axis))
        return complex(track.pivot + nearest)


def _axis(cam: Cam, track: _Track, roller: complex, measures: Any, size: float) -> tuple[complex, int]:
    """Where a cam on a rotor stands, and the sense in which it is seen to turn. Without a `follower` it is nominal."""
    low, rising = track.moved(roller, measures.min())
    follower, way = cam.follower, rising / abs(rising)
    if follower is None:
        return low - way * max(1.5 * abs(rising) * np.ptp(measures), 5 * size), 1
    if follower.centre_distance is None:
        return low + 1j * way * complex(follower.offset, follower.lowest), follower.sense
    heading = cmath.phase(low - track.pivot) - track.sense * follower.lowest
    return track.pivot + cmath.rect(follower.centre_distance, heading), -track.sense * follower.sense
