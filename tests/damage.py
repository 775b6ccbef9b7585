"""Damaging traces and sweep files at random. For a long trial: `python tests/damage.py FILE COUNT`."""

import dataclasses
import faulthandler
import pickle
import random
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import sim


def damaged(whole, seed):
    """A flipped bit, a changed byte, a run of zeros, ones or noise, or a cut. Half aim at the heaps of text."""
    chance = random.Random(seed)
    heaps = [found.start() for found in re.finditer(b"GCOL", whole)]
    start = chance.choice(heaps) + chance.randrange(4096) if seed % 2 else chance.randrange(len(whole))
    start = min(start, len(whole) - 1)
    length = chance.choice([2, 8, 64, 512, 4096])
    if chance.random() < 0.03:
        return whole[:start]
    flipped = bytes([whole[start] ^ 1 << chance.randrange(8)])
    patch = chance.choice([flipped, chance.randbytes(1), bytes(length), b"\xff" * length, chance.randbytes(length)])
    return (whole[:start] + patch + whole[start + len(patch) :])[: len(whole)]


def contents(path):
    """All that is read from a file, field by field."""
    loaded = sim.load_sweep(path) if "sweep" in path.name else sim.load_trace(path)
    return {field.name: pickle.dumps(getattr(loaded, field.name)) for field in dataclasses.fields(loaded)}


def outcomes(original, folder, count):
    """How many damaged copies were `refused`, were `unchanged`, or changed in which fields. A hang ends the process."""
    whole, expected, copy, found = original.read_bytes(), contents(original), folder / f"bad-{original.name}", Counter()
    for seed in range(count):
        copy.write_bytes(damaged(whole, seed))
        faulthandler.dump_traceback_later(120, exit=True, file=sys.__stderr__)
        try:
            changed = [name for name, value in contents(copy).items() if value != expected[name]]
            found[" ".join(changed) or "unchanged"] += 1
        except sim.InputError:
            found["refused"] += 1
        finally:
            faulthandler.cancel_dump_traceback_later()
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(dict(outcomes(Path(sys.argv[1]), Path(scratch), int(sys.argv[2]))))
