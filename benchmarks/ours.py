"""cyclodyn on the workloads, with every signal, metric and the energy ledger measured from the first instant."""

from functools import partial

import sim
from benchmarks.workloads import DRILL, SQUEEZER, Contender, Run, SelfTimed
from models import SpringDrill


def _drill(specialise: bool, whole: bool, tolerance: float) -> Run:
    def run() -> list[float] | SelfTimed:
        result = SpringDrill().run(duration=10, sample_rate=5, tolerance=tolerance, specialise=specialise)
        answer = result["striker.velocity"][[1, -1]].tolist()
        return answer if whole else SelfTimed(answer, result.solver.seconds)

    return run


def _squeezer(specialise: bool, whole: bool, tolerance: float) -> Run:
    scenario = sim.load_scenario("squeezer", {"tolerance": tolerance, "specialise": specialise})

    def run() -> list[float] | SelfTimed:
        result = scenario.model.simulate(scenario.settings, samples=False)
        answer = [result.signals[f"K{k}.angle"].final for k in range(1, 8)]
        return answer if whole else SelfTimed(answer, result.solver.seconds)

    return run


_TOLERANCES = (1e-4, 1e-5, 1e-6, 3e-7, 1e-7, 3e-8, 1e-8, 1e-9, 1e-10)
CONTENDERS = [
    Contender(name, workload, _TOLERANCES, partial(prepare, specialise, whole))
    for workload, prepare in ((DRILL, _drill), (SQUEEZER, _squeezer))
    for name, specialise, whole in (
        ("cyclodyn", True, False),
        ("cyclodyn, whole call", True, True),
        ("cyclodyn, interpreted", False, False),
    )
]
