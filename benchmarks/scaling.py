"""How cost grows with size and length, and how long a command takes: `python -m benchmarks.scaling`.

It needs psutil and an otherwise idle machine, and prints Markdown.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

import psutil

import sim
from benchmarks.sweep_scaling import resident


def chain(count: int) -> sim.Mechanism:
    """Bars pinned end to end, hanging from one end and let go a little off plumb."""
    angle, length = -1.4, 0.1
    parts = {
        f"bar{k:03}": sim.Body(
            mass=1,
            inertia=length**2 / 12,
            centre_of_mass=(length / 2, 0),
            points={"top": (0, 0), "end": (length, 0)},
            origin=(k * length * math.cos(angle), k * length * math.sin(angle)),
            angle=angle,
        )
        for k in range(count)
    }
    above = ["ground.hook", *(f"{name}.end" for name in parts)]
    pins = {f"{name}_pin": sim.Pin(between=(end, f"{name}.top")) for end, name in zip(above, parts, strict=False)}
    return sim.Mechanism(gravity=(0, -9.81), ground={"points": {"hook": (0, 0)}}, parts=parts, elements=pins)


def chains() -> None:
    print("| bodies | set-up (s) | time per step (µs) | per step and body (µs) |\n|--:|--:|--:|--:|")
    chain(2).run()
    for count in (10, 20, 50, 100, 200, 500):
        mechanism = chain(count)
        settings = mechanism.settings(duration=1, specialise=False)
        began = time.perf_counter()
        efforts = [mechanism.simulate(settings, samples=False).solver]
        set_up = time.perf_counter() - began - efforts[0].seconds
        efforts += [mechanism.simulate(settings, samples=False).solver for _ in range(2)]
        step = min(effort.seconds / effort.steps for effort in efforts) * 1e6
        print(f"| {count} | {set_up:.2f} | {step:.0f} | {step / count:.1f} |")


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    printed: bytes


def command(*arguments: str, **environment: str) -> Cost:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as printed:
        began, most = time.perf_counter(), 0
        process = psutil.Popen(
            [sys.executable, "-m", "sim", *arguments],
            cwd=folder,
            env=os.environ | environment,
            stdout=printed,
            stderr=subprocess.DEVNULL,
        )
        while process.poll() is None:
            most = max(most, resident(process))
            time.sleep(0.01)
        seconds = time.perf_counter() - began
        if process.returncode:
            sys.exit(f"cyclodyn {' '.join(arguments)} failed")
        printed.seek(0)
        return Cost(seconds, most / 1e6, printed.read())


def long_runs() -> None:
    print("\n| blows | command (s) | solver (s) | solver per blow (µs) | memory (MB) |\n|--:|--:|--:|--:|--:|")
    for blows in (10_000, 30_000, 100_000):
        settings = ["--set", f"duration={blows / 25} s", "--set", "sample_rate=1 kHz", "--set", "specialise=true"]
        cost = command("run", "spring-drill", *settings, "--no-plots", "--json")
        solver = json.loads(cost.printed)["solver"]["seconds"]
        print(f"| {blows:,} | {cost.seconds:.1f} | {solver:.2f} | {solver / blows * 1e6:.1f} | {cost.megabytes:.0f} |")


def commands() -> None:
    print("\n| command | time (s) |\n|---|--:|")
    for line in ("--help", "run spring-drill --no-plots", "run spring-drill"):
        print(f"| `cyclodyn {line}` | {min(command(*line.split()).seconds for _ in range(5)):.2f} |")
    with tempfile.TemporaryDirectory() as empty:
        first = command("run", "spring-drill", "--no-plots", NUMBA_CACHE_DIR=empty)
    print(f"| the first run, which compiles | {first.seconds:.0f} |")


if __name__ == "__main__":
    chains()
    long_runs()
    commands()
