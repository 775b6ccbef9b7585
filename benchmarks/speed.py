"""cyclodyn beside its peers, at equal measured error: `python -m benchmarks.speed [NAME ...]`.

It needs the `bench` extra; a peer that is missing is left out. It prints Markdown.
Names choose workloads and peers, as in `drill squeezer heyoka`. Where none of a kind is named, all of that kind run.
"""

import argparse
import importlib
import math
import os
import platform
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks.workloads import WORKLOADS, Contender, Run, SelfTimed, Workload

PEERS = ("scipy", "exudyn", "heyoka", "mujoco")
LEAST_SECONDS = 0.05
"""A shorter run is repeated within its turn."""


@dataclass
class Trial:
    contender: Contender
    run: Run
    error: float = math.inf
    seconds: float = math.inf

    def take_turn(self) -> None:
        began = last = time.process_time()
        while last - began < LEAST_SECONDS:
            outcome = self.run()
            now = time.process_time()
            answer, seconds = outcome if isinstance(outcome, SelfTimed) else (outcome, now - last)
            self.error, self.seconds = self.contender.workload.error(answer), min(self.seconds, seconds)
            last = time.process_time()


def contenders(peers: list[str]) -> list[Contender]:
    found = []
    for source in ("ours", *(f"peers.{peer}_peer" for peer in peers)):
        try:
            found += importlib.import_module(f"benchmarks.{source}").CONTENDERS
        except ImportError as error:
            print(f"Left out: {source} ({error})", file=sys.stderr)
    return found


def ladders(trials: list[Trial], workload: Workload) -> dict[str, list[Trial]]:
    found: dict[str, list[Trial]] = {}
    for trial in trials:
        if trial.contender.workload is workload:
            found.setdefault(trial.contender.name, []).append(trial)
    return found


def print_table(trials: list[Trial], workload: Workload) -> None:
    """Each contender's fastest run that meets the target; or else its most accurate."""
    best = {
        name: min(ladder, key=lambda trial: (max(trial.error, workload.target), trial.seconds))
        for name, ladder in ladders(trials, workload).items()
    }
    print(f"\n{workload.name}, to an error of {workload.target:g}\n")
    print("| | error | time (ms) | time over cyclodyn's |\n|---|--:|--:|--:|")
    for name, trial in sorted(best.items(), key=lambda item: item[1].seconds):
        missed = " (misses it)" if trial.error > workload.target else ""
        ratio = trial.seconds / best["cyclodyn"].seconds
        print(f"| {name} | {trial.error:.1e}{missed} | {trial.seconds * 1e3:,.2f} | {ratio:,.2f} |")


def draw(trials: list[Trial], workloads: list[Workload], path: Path) -> None:
    from sim.figures.style import GREY, SMALL, new_figure

    figure, all_axes = new_figure("Time against measured error", columns=len(workloads), height=5.2, share_x=False)
    for axes, workload in zip(all_axes, workloads, strict=True):
        for name, ladder in ladders(trials, workload).items():
            points = sorted((trial.error, trial.seconds) for trial in ladder if trial.error < 1)
            axes.loglog(*zip(*points, strict=True), "o-", markersize=3, linewidth=1, label=name)
        axes.axvline(workload.target, color=GREY, linestyle="--", linewidth=0.9)
        axes.set(title=workload.name, xlabel="Error", ylabel="Time (s)")
        axes.legend(fontsize=SMALL, frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.2))
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=130)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join([*WORKLOADS, *PEERS]))
    parser.add_argument("--rounds", type=int, default=5, help="all runs take turns, and the fastest of each counts")
    parser.add_argument("--plot", type=Path, help="draw time against error in this file")
    given = parser.parse_args()
    if unknown := set(given.names) - {*WORKLOADS, *PEERS}:
        parser.error(f"unknown: {', '.join(sorted(unknown))}. Choose from {', '.join([*WORKLOADS, *PEERS])}")
    workloads = [each for name, each in WORKLOADS.items() if name in given.names] or list(WORKLOADS.values())
    peers = [name for name in PEERS if name in given.names] or list(PEERS)

    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    chosen = [each for each in contenders(peers) if each.workload in workloads]
    trials = [Trial(each, each.prepare(setting)) for each in chosen for setting in each.settings]
    for _ in range(given.rounds):
        for trial in trials:
            trial.take_turn()
    for workload in workloads:
        print_table(trials, workload)
    print(f"\n{platform.system()} {platform.machine()}, Python {platform.python_version()}, one thread.")
    if given.plot:
        draw(trials, workloads, given.plot)


if __name__ == "__main__":
    main()
