"""The compiled kernel, kept on disk from one process to the next.

numba's own cache cannot be read without numba, which takes as long to start as all the rest of a short run. It
also misses an edit to any file but the entry's. So the machine code is stored here, and LLVM alone loads it.
"""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from ctypes import CFUNCTYPE, POINTER, c_int32, c_int64, c_void_p
from pathlib import Path

import llvmlite

from sim.errors import InputError, SimulationError
from sim.files import Draft, write_bytes
from sim.kernel.machine_code import MachineCode, Processor, this_processor

_SOURCES = Path(__file__).parent
_CHOICE_OF_PROCESSOR = ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX")
# As numba calls a function: with places for its result and for an exception, and a flag back if it raised.
_ENTRY = CFUNCTYPE(c_int32, POINTER(c_int64), POINTER(c_void_p), c_int64)


class Kernel:
    """`loop.advance`, as machine code. Other threads run while it does."""

    def __init__(self, code: MachineCode, entry: str, processor: Processor) -> None:
        self.processor = processor
        self._code, self._entry = code, _ENTRY(code.address(entry))

    def advance(self, address: int) -> int:
        status = c_int64()
        if self._entry(status, c_void_p(), address):
            raise RuntimeError("the integrator raised an exception")
        return status.value


def load(notify: Callable[[str], None]) -> Kernel:
    """From the disk, or else compiled now."""
    name = f"kernel-{_fingerprint()}.bin"
    for folder in _folders():
        if kernel := _read(folder / name):
            return kernel
        if _is_writable(folder):
            break

    notify("Compiling the integrator. This happens once, and takes under a minute.")
    from sim.kernel import jit, loop

    made = jit.translate(loop.advance)
    code = MachineCode(made.processor, made.assembly)
    content = json.dumps([made.entry, made.processor, made.stands_alone]).encode() + b"\n" + code.image
    try:
        write_bytes(folder / name, hashlib.sha256(content).digest() + content)
    except (InputError, SimulationError):
        notify("The compiled integrator cannot be stored. Set NUMBA_CACHE_DIR to a folder that is writable.")
    return Kernel(code, made.entry, made.processor)


def _fingerprint() -> str:
    """Of all that the code depends on. Each release of numba comes with its own llvmlite."""
    choice = [os.environ.get(name) for name in _CHOICE_OF_PROCESSOR]
    digest = hashlib.sha256(repr((llvmlite.__version__, this_processor(), choice)).encode())
    for path in sorted(_SOURCES.glob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _folders() -> Iterator[Path]:
    """The places for the code, best first."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield _SOURCES / "__pycache__"
    from platformdirs import user_cache_path

    yield user_cache_path("cyclodyn", appauthor=False)


def _is_writable(folder: Path) -> bool:
    """On Windows, only a trial tells."""
    with suppress(InputError, SimulationError, RuntimeError):  # the last is a loop of links
        Draft(folder / "trial").discard()
        return True
    return False


def _read(path: Path) -> Kernel | None:
    """Nothing, if the file is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:32], stored[32:]
    if hashlib.sha256(content).digest() != checksum:
        return None
    label, _, image = content.partition(b"\n")
    entry, listed, stands_alone = json.loads(label)
    if not stands_alone:
        from sim.kernel import jit

        jit.start_numba()
    processor = Processor(*listed)
    with suppress(LookupError):
        return Kernel(MachineCode(processor, image=image), entry, processor)
    return None
