"""How a sweep scales with its workers and its cases: `python benchmarks/sweep_scaling.py`.

Each row is the whole `cyclodyn sweep --no-plots` command on the spring drill, 50 turns a case.
It needs psutil and an otherwise idle machine, and prints Markdown.
"""

import argparse
import json
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil

GAPS = 100
FIFTY_TURNS = ["--set", "run.duration=2 s"]


class Timing(NamedTuple):
    cases: int
    workers: int
    seconds: float
    kernel_seconds: float
    megabytes: float
    """The most that the command's processes held at once, with shared libraries counted in each."""
    digest: str


def resident(command: psutil.Process) -> int:
    with suppress(psutil.Error):
        return sum(process.memory_info().rss for process in [command, *command.children(recursive=True)])
    return 0


def measure(cases: int, workers: int) -> Timing:
    """One case is the drill as it stands; any other number is a grid of gaps and rock dampings."""
    grid = [f"gap=2 mm:14 mm:{GAPS}", f"rock_damping=1000 N*s/m:3000 N*s/m:{cases // GAPS}"]
    vary = [f"--vary={values}" for values in (grid if cases > 1 else ["gap=7 mm"])]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as printed:
        options = [*vary, *FIFTY_TURNS, f"--workers={workers}", "-o", folder, "--json", "--no-plots"]
        began, most = time.perf_counter(), 0
        command = psutil.Popen(
            [sys.executable, "-m", "sim", "sweep", "spring-drill", *options],
            stdout=printed,
            stderr=subprocess.DEVNULL,
        )
        for tick in range(sys.maxsize):
            if command.poll() is not None:
                break
            most = most if tick % (5 if tick < 100 else 50) else max(most, resident(command))
            time.sleep(0.01)
        seconds = time.perf_counter() - began
        printed.seek(0)
        document = json.load(printed)
        if document.get("finished") != cases:
            sys.exit(f"The sweep did not finish: {document['message']}")
        digest = sha256(Path(folder, "sweep.csv").read_bytes()).hexdigest()
    return Timing(cases, workers, seconds, document["solver"]["seconds"], most / 1e6, digest)


class Round(NamedTuple):
    """Commands run one after another, so that a machine whose speed wanders treats them alike."""

    start: Timing
    tenth: Timing
    one: Timing
    two: Timing

    def net(self, row: Timing) -> float:
        return row.seconds - self.start.seconds


def outside(row: Timing, less: float = 0.0) -> float:
    """A worker that is starting, or waiting for the files to be written, counts as outside the kernel."""
    return 1 - row.kernel_seconds / (row.workers * (row.seconds - less))


FIGURES: list[tuple[str, Callable[[Round], float], str, str]] = [
    ("speed of two workers over one", lambda r: r.one.seconds / r.two.seconds, ".2f", "at least 1.7"),
    (
        "the same for the kernel alone",
        lambda r: 2 * r.one.kernel_seconds / r.two.kernel_seconds,
        ".2f",
        "the machine's",
    ),
    ("outside the kernel, one worker", lambda r: outside(r.one), ".1%", ""),
    ("outside the kernel, two workers", lambda r: outside(r.two), ".1%", ""),
    ("the same, less start-up", lambda r: outside(r.two, r.start.seconds), ".1%", ""),
    ("time over that of a tenth of the cases, less start-up", lambda r: r.net(r.one) / r.net(r.tenth), ".2f", "10"),
]


def report(rounds: list[Round], tenfold: Timing) -> None:
    typical = [sorted(rows, key=lambda row: row.seconds)[len(rows) // 2] for rows in zip(*rounds, strict=True)]
    print("| cases | workers | time (s) | in the kernel (s) | outside the kernel | memory (MB) |")
    print("|--:|--:|--:|--:|--:|--:|")
    for row in (*typical, tenfold):
        print(
            f"| {row.cases:,} | {row.workers} | {row.seconds:.2f} | {row.kernel_seconds:.2f} "
            f"| {outside(row):.1%} | {row.megabytes:.0f} |"
        )
    print(f"\n| {rounds[0].one.cases:,} cases | median | least | most | expected |\n|---|--:|--:|--:|---|")
    for label, figure, form, goal in FIGURES:
        values = list(map(figure, rounds))
        print(f"| {label} | {median(values):{form}} | {min(values):{form}} | {max(values):{form}} | {goal} |")
    same = "the same" if len({row.digest for each in rounds for row in (each.one, each.two)}) == 1 else "NOT the same"
    print(f"\nsweep.csv is {same} on one worker and on two.")
    machine = f"{platform.system()} {platform.machine()}, {psutil.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=10_000, help="a multiple of 1000, from 2000")
    parser.add_argument("--repeats", type=int, default=9, help="rounds of all rows but the last")
    given = parser.parse_args()
    measure(1, 1)  # compiles the kernel, if it must
    rows = [(1, 1), (given.cases // 10, 1), (given.cases, 1), (given.cases, 2)]
    rounds = [Round(*(measure(cases, workers) for cases, workers in rows)) for _ in range(given.repeats)]
    report(rounds, measure(10 * given.cases, 2))


if __name__ == "__main__":
    main()
