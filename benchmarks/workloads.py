"""The problems on which simulators are timed, and how their errors are measured. All values are in SI."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

Answer = Sequence[float]


class SelfTimed(NamedTuple):
    """The answer of a run that cannot be parted from its set-up, and so says how long the rest took."""

    answer: Answer
    seconds: float


Run = Callable[[], Answer | SelfTimed]


@dataclass(frozen=True)
class Workload:
    """A problem with a known answer. Times are compared where the error falls to `target`."""

    name: str
    reference: tuple[float, ...]
    scale: float
    target: float

    def error(self, answer: Answer) -> float:
        """The greatest difference from the reference, over `scale`; infinite if the run diverged."""
        misses = [abs(float(found) - true) for found, true in zip(answer, self.reference, strict=True)]
        return max(misses) / self.scale if all(map(math.isfinite, misses)) else math.inf


@dataclass(frozen=True)
class Contender:
    """One simulator on one workload.

    `settings` are tolerances or step sizes, from coarse to fine. `prepare(setting)` builds and compiles,
    and returns the run to be timed. Each call of that run starts afresh and gives the same answer.
    """

    name: str
    workload: Workload
    settings: tuple[float, ...]
    prepare: Callable[[float], Run]


@dataclass(frozen=True)
class Drill(Workload):
    """A crank-slider drives a striker through a spring, against a rock that only pushes.

    The striker starts at rest at -crank_radius. The answer is its velocity at each of `times`.
    """

    times: tuple[float, ...] = (0.2, 10.0)
    blows: int = 250
    crank_radius: float = 0.015
    rod_length: float = 0.06
    speed: float = 50 * math.pi
    striker_mass: float = 2.07
    spring_stiffness: float = 50290.0
    rock_stiffness: float = 7.376e6
    rock_damping: float = 2000.0
    gap: float = 0.007


Point = tuple[float, float]


@dataclass(frozen=True)
class Link:
    """A planar body at its starting angle. Its first point, its pivot, is the origin of its own frame."""

    mass: float
    inertia: float
    centre_of_mass: Point
    points: dict[str, Point]
    angle: float

    @property
    def pivot(self) -> str:
        return next(iter(self.points))


@dataclass(frozen=True)
class Squeezer(Workload):
    """Andrews' squeezing mechanism, from the Bari test set for initial value problems.

    Points of the same letter are pinned together. From rest, `torque` turns K1 against a spring between
    C and D. The answer is the angle of each link at `duration`; the reference is good to about 1e-8 rad.
    """

    ground: dict[str, Point]
    links: dict[str, Link]
    duration: float = 0.03
    torque: float = 0.033
    stiffness: float = 4530.0
    free_length: float = 0.07785

    def start_points(self) -> dict[str, Point]:
        """Where each lettered point stands at the start."""
        places = dict(self.ground)
        while any(link.points.keys() - places.keys() for link in self.links.values()):
            for link in (link for link in self.links.values() if link.pivot in places):
                (x, y), cos, sin = places[link.pivot], math.cos(link.angle), math.sin(link.angle)
                for letter, (u, v) in link.points.items():
                    places.setdefault(letter, (x + u * cos - v * sin, y + u * sin + v * cos))
        return places


@dataclass(frozen=True)
class Bush(Workload):
    """A mass on a soft spring, which is seated on a light washer with a stiff, damped bush.

    Both start at rest. The answer is the mass's position at `duration`.
    """

    duration: float = 10.0
    mass: float = 10.0
    start: float = 0.01
    stiffness: float = 1e4
    washer_mass: float = 1e-3
    washer_start: float = 1e-7
    bush_stiffness: float = 1e9
    bush_damping: float = 1e5


@dataclass(frozen=True)
class FourBars(Workload):
    """IFToMM's double four-bar made longer: upright cranks 1 m apart, whose tops are joined by couplers.

    Each bar is uniform, of 1 m and 1 kg. The tops start at 1 m/s along x, and the row passes through a singular
    position twice in a turn. The answer is the place of the first top at `duration`.
    """

    duration: float = 20.0
    loops: int = 40
    gravity: float = 9.81


@dataclass(frozen=True)
class Cam(Workload):
    """An eccentric disc turns fast enough to throw off its sprung roller, which lands and bounces in each turn.

    The roller slides along x, and starts at rest, just touching at the least lift. The contact has Hunt and
    Crossley's law. The answer is the roller's velocity at `duration`, which is during a bounce.
    """

    duration: float = 10.03
    speed: float = 60 * math.pi
    radius: float = 0.04
    eccentricity: float = 0.01
    roller_radius: float = 0.01
    mass: float = 0.5
    spring_stiffness: float = 5000.0
    preload: float = 50.0
    stiffness: float = 1e7
    hysteresis: float = 1.5

    @property
    def start(self) -> float:
        return self.radius - self.eccentricity + self.roller_radius


DRILL = Drill("spring drill", reference=(-1.33516654301, -1.17659221950), scale=5.0, target=1e-8)

SQUEEZER = Squeezer(
    "Andrews' squeezer",
    reference=(15.810771196, 0.054400136, 0.040822240, -0.010320150, 0.524409966, 1.582810857, 1.048080741),
    scale=1.0,
    target=1e-7,
    ground={"O": (0, 0), "A": (-0.06934, -0.00227), "B": (-0.03635, 0.03273), "C": (0.014, 0.072)},
    links={
        "K1": Link(0.04325, 2.194e-6, (0.00092, 0), {"O": (0, 0), "F": (0.007, 0)}, -0.061713890014),
        "K2": Link(0.00365, 4.410e-7, (-0.0115, 0), {"F": (0, 0), "E": (-0.028, 0)}, -0.061713890014),
        "K3": Link(
            0.02373,
            5.255e-6,
            (0.01043, -0.01874),
            {"B": (0, 0), "E": (0, -0.035), "D": (0.02, -0.018)},
            0.455279819163,
        ),
        "K4": Link(0.00706, 5.667e-7, (0, -0.00579), {"G": (0, 0), "E": (0, -0.02)}, 0.710033369710),
        "K5": Link(0.07050, 1.169e-5, (0.02308, 0.00916), {"A": (0, 0), "G": (0.04, 0)}, 0.487364979544),
        "K6": Link(0.00706, 5.667e-7, (0.00579, 0), {"H": (0, 0), "E": (0.02, 0)}, 1.007879054384),
        "K7": Link(0.05498, 1.912e-5, (-0.00449, -0.01228), {"A": (0, 0), "H": (0, -0.04)}, 1.230547444550),
    },
)

# `python -m benchmarks.references` works out these three answers.
BUSH = Bush("stiff bush", reference=(-0.004760173558484,), scale=0.01, target=1e-6)
FOUR_BARS = FourBars("row of 40 four-bars", reference=(0.410901153763, 0.911679900972), scale=1.0, target=1e-3)
CAM = Cam("cam with a bouncing follower", reference=(-0.40668261,), scale=1.0, target=1e-4)

WORKLOADS = {"drill": DRILL, "squeezer": SQUEEZER, "bush": BUSH, "four-bars": FOUR_BARS, "cam": CAM}
