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
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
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


def fastest(rows: list[tuple[int, int]], repeats: int) -> list[Timing]:
    """The rows take turns, so that a machine whose speed wanders treats them alike."""
    rounds = [[measure(cases, workers) for cases, workers in rows] for _ in range(repeats)]
    return [min(timings, key=lambda timing: timing.seconds) for timings in zip(*rounds, strict=True)]


def report(start: Timing, tenth: Timing, one: Timing, two: Timing, tenfold: Timing) -> None:
    print("| cases | workers | time (s) | in the kernel (s) | outside the kernel | memory (MB) |")
    print("|--:|--:|--:|--:|--:|--:|")
    for row in (start, tenth, one, two, tenfold):
        outside = 1 - row.kernel_seconds / (row.workers * row.seconds)
        print(
            f"| {row.cases:,} | {row.workers} | {row.seconds:.2f} | {row.kernel_seconds:.2f} "
            f"| {outside:.1%} | {row.megabytes:.0f} |"
        )

    def net(row: Timing) -> float:
        return row.seconds - start.seconds

    def ratio(label: str, slow: Timing, fast: Timing, goal: str) -> tuple[str, ...]:
        return label, f"{slow.seconds / fast.seconds:.2f}", f"{net(slow) / net(fast):.2f}", goal

    shares = (f"{1 - one.kernel_seconds / seconds:.1%}" for seconds in (one.seconds, net(one)))
    print("\n| figure | whole command | less the time of one case | goal |\n|---|--:|--:|---|")
    for cells in (
        ratio(f"speed of two workers over one, {one.cases:,} cases", one, two, "at least 1.7"),
        ("outside the kernel, one worker", *shares, "under 25%"),
        ratio(f"time of {one.cases:,} cases over {tenth.cases:,}, one worker", one, tenth, "10"),
        ratio(f"time of {tenfold.cases:,} cases over {two.cases:,}, two workers", tenfold, two, "10"),
    ):
        print(f"| {' | '.join(cells)} |")
    same = "the same" if one.digest == two.digest else "NOT the same"
    print(f"\nsweep.csv is {same} on one worker and on two.")
    machine = f"{platform.system()} {platform.machine()}, {psutil.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=10_000, help="a multiple of 1000, from 2000")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each row but the last; the fastest counts")
    given = parser.parse_args()
    measure(1, 1)  # compiles the kernel, if it must
    rows = [(1, 1), (given.cases // 10, 1), (given.cases, 1), (given.cases, 2)]
    report(*fastest(rows, given.repeats), measure(10 * given.cases, 2))


if __name__ == "__main__":
    main()
