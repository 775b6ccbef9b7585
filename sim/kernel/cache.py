"""The compiled kernel, kept on disk from one process to the next.

numba's own cache cannot be read without numba, which takes as long to start as all the rest of a short run. It
also misses an edit to any file but the entry's. So the machine code is stored here, and LLVM alone loads it.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from ctypes import CFUNCTYPE, POINTER, c_int32, c_int64, c_void_p
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import llvmlite

from sim.errors import InputError, SimulationError
from sim.files import Draft, write_bytes
from sim.kernel.machine_code import MachineCode, Processor, this_processor

_SOURCES = Path(__file__).parent
_WITHOUT_EFFECT = re.compile("CACHE|THREAD|CUDA|DISABLE_JIT")
"""Settings of numba that leave the code as it is. Any other, known today or not, is taken to change it."""
_SETTINGS_FILE = Path(".numba_config.yaml")
# As numba calls a function: with places for its result and for an exception, and a flag back if it raised.
_ENTRY = CFUNCTYPE(c_int32, POINTER(c_int64), POINTER(c_void_p), c_int64)


class Kernel(NamedTuple):
    advance: Callable[[int], int]
    """`loop.advance`, as machine code. Other threads run while it does."""
    processor: Processor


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

    try:
        made = jit.translate(loop.advance)
        code = MachineCode(made.processor, made.assembly)
        kernel = Kernel(_callable(code, made.entry), made.processor)
        overridden = [name for name in jit.overridden_settings() if not _WITHOUT_EFFECT.search(name)]
    except jit.TypingError:  # a fault in the kernel itself
        raise
    except Exception as error:
        notify(
            f"The integrator cannot be stored with numba {version('numba')} ({error!r}). Plain numba is used "
            "instead: it is as accurate, but compiles at every start. To mend this, upgrade cyclodyn or install "
            "an earlier numba."
        )
        return Kernel(jit.compile_plainly(loop.advance), this_processor())

    if overridden:  # which the file's name cannot cover
        notify(f"The compiled integrator is not stored, as this program has changed numba.config.{overridden[0]}.")
        return kernel
    content = json.dumps([made.entry, made.processor, made.stands_alone]).encode() + b"\n" + code.image
    try:
        write_bytes(folder / name, hashlib.sha256(content).digest() + content)
    except (InputError, SimulationError):
        notify("The compiled integrator cannot be stored. Set NUMBA_CACHE_DIR to a folder that is writable.")
    return kernel


def _callable(code: MachineCode, name: str) -> Callable[[int], int]:
    entry = _ENTRY(code.address(name))

    def advance(address: int, _kept_alive: MachineCode = code) -> int:
        status = c_int64()
        if entry(status, c_void_p(), address):
            raise RuntimeError("the integrator raised an exception")
        return status.value

    return advance


def _fingerprint() -> str:
    """Of all that the code depends on: the compilers, their settings, the processor and the source."""
    compilers = sys.implementation.cache_tag, version("numba"), llvmlite.__version__
    names = sorted(name for name in os.environ if name.startswith("NUMBA_") and not _WITHOUT_EFFECT.search(name))
    settings = {name: os.environ[name] for name in names}
    digest = hashlib.sha256(repr((compilers, settings, this_processor())).encode())
    with suppress(OSError):
        digest.update(_SETTINGS_FILE.read_bytes())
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
    """Nothing, if the file is missing, is damaged or cannot be loaded."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:32], stored[32:]
    if hashlib.sha256(content).digest() != checksum:
        return None
    label, _, image = content.partition(b"\n")
    entry, listed, stands_alone = json.loads(label)
    processor = Processor(*listed)
    with suppress(Exception):
        if not stands_alone:
            from sim.kernel import jit

            jit.start_numba()
        return Kernel(_callable(MachineCode(processor, image=image), entry), processor)
    return None
