"""cyclodyn on the workloads. It always keeps its energy ledger, and gives the motion alone unless a row says more."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import sim
from benchmarks.workloads import BUSH, CAM, DRILL, FOUR_BARS, SQUEEZER, Answer, Contender, Run, SelfTimed
from models import SpringDrill
from sim.engine.derivation import Derivation


def _drill(tolerance: float, *, everything: bool, whole: bool, specialise: bool) -> Run:
    """The model measures what its metrics need, so the motion alone is that of its bare mechanism."""
    model = SpringDrill() if everything else SpringDrill().build()
    signals = None if everything else ("striker.velocity",)

    def run() -> Answer | SelfTimed:
        result = model.run(duration=10, sample_rate=5, tolerance=tolerance, specialise=specialise, signals=signals)
        answer = result["striker.velocity"][[1, -1]].tolist()
        return answer if whole else SelfTimed(answer, result.solver.seconds)

    return run


def _to_the_end(
    model: sim.Model, names: list[str], tolerance: float, *, everything: bool, whole: bool, **given: Any
) -> Run:
    """A run whose answer is the final value of each named signal."""
    settings = model.settings(tolerance=tolerance, signals=None if everything else names, **given)

    def run() -> Answer | SelfTimed:
        result = model.simulate(settings, samples=False)
        answer = [result.signals[name].final for name in names]
        return answer if whole else SelfTimed(answer, result.solver.seconds)

    return run


def _squeezer(tolerance: float, **row: bool) -> Run:
    angles = [f"{link}.angle" for link in SQUEEZER.links]
    return _to_the_end(sim.load_scenario("squeezer").model, angles, tolerance, duration=SQUEEZER.duration, **row)


def _bush(tolerance: float, **row: bool) -> Run:
    mechanism = sim.Mechanism(
        parts={
            "load": sim.Mass(mass=BUSH.mass, position=BUSH.start),
            "washer": sim.Mass(mass=BUSH.washer_mass, position=BUSH.washer_start),
        },
        elements={
            "soft": sim.Spring(between=("washer", "load"), stiffness=BUSH.stiffness),
            "bush": sim.Spring(between=("ground", "washer"), stiffness=BUSH.bush_stiffness, damping=BUSH.bush_damping),
        },
    )
    return _to_the_end(mechanism, ["load.position"], tolerance, duration=BUSH.duration, **row)


def _four_bars() -> sim.Mechanism:
    bar = partial(sim.Body, mass=1, inertia=1 / 12, centre_of_mass=(0.5, 0), points={"a": (0, 0), "b": (1, 0)})
    parts, pins, feet = {}, {}, range(FOUR_BARS.loops + 1)
    for k in feet:
        parts[f"crank{k}"] = bar(origin=(k, 0), angle=math.pi / 2, speed=-1)
        pins[f"foot{k}"] = sim.Pin(between=(f"ground.p{k}", f"crank{k}.a"))
    for k in range(FOUR_BARS.loops):
        parts[f"coupler{k}"] = bar(origin=(k, 1))
        pins[f"left{k}"] = sim.Pin(between=(f"crank{k}.b", f"coupler{k}.a"))
        pins[f"right{k}"] = sim.Pin(between=(f"crank{k + 1}.b", f"coupler{k}.b"))
    ground = {"points": {f"p{k}": (k, 0) for k in feet}}
    return sim.Mechanism(gravity=(0, -FOUR_BARS.gravity), ground=ground, parts=parts, elements=pins)


def _cam() -> sim.Mechanism:
    points, rim = {"O": (0, 0)}, {"circle": CAM.radius, "centre": (-CAM.eccentricity, 0)}
    roller = {"rim": {"circle": CAM.roller_radius}}
    return sim.Mechanism(
        ground={"points": points},
        parts={
            "cam": sim.Body(mass=1, inertia=1e-3, points=points, outlines={"rim": rim}),
            "roller": sim.Body(mass=CAM.mass, points=points, origin=(CAM.start, 0), outlines=roller),
        },
        elements={
            "axis": sim.Pin(between=("ground.O", "cam.O")),
            "motor": sim.Motor(on="axis", speed=CAM.speed),
            "guide": sim.Slider(between=("ground.O", "roller.O"), direction=(1, 0)),
            "spring": sim.Spring(
                on="guide", stiffness=CAM.spring_stiffness, free_length=CAM.start, preload=-CAM.preload
            ),
            "touch": sim.Contact(between=("cam.rim", "roller.rim"), stiffness=CAM.stiffness, hysteresis=CAM.hysteresis),
        },
    )


def _with_set_up(build: Callable[[], sim.Mechanism], names: list[str], duration: float, tolerance: float) -> Run:
    """Each run builds the mechanism, derives its equations, and turns them into machine code if it chooses to."""

    def run() -> Answer | SelfTimed:
        Derivation.of.cache_clear()
        return _to_the_end(build(), names, tolerance, everything=False, whole=True, duration=duration)()

    return run


_TOLERANCES = (1e-4, 1e-5, 1e-6, 3e-7, 1e-7, 3e-8, 1e-8, 1e-9, 1e-10)
_ROWS = {
    "cyclodyn": {"everything": False, "whole": False, "specialise": True},
    "cyclodyn, all signals": {"everything": True, "whole": False, "specialise": True},
    "cyclodyn, all signals, whole call": {"everything": True, "whole": True, "specialise": True},
    "cyclodyn, all signals, interpreted": {"everything": True, "whole": False, "specialise": False},
}
CONTENDERS = [
    *(
        Contender(name, workload, _TOLERANCES, partial(prepare, **row))
        for workload, prepare in ((DRILL, _drill), (SQUEEZER, _squeezer), (BUSH, _bush))
        for name, row in _ROWS.items()
    ),
    Contender(
        "cyclodyn",
        FOUR_BARS,
        (1e-5, 1e-6, 1e-7),
        partial(_with_set_up, _four_bars, ["crank0.b.x", "crank0.b.y"], FOUR_BARS.duration),
    ),
    Contender("cyclodyn", CAM, (1e-4, 1e-5, 1e-6), partial(_with_set_up, _cam, ["roller.vx"], CAM.duration)),
]
