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
from ctypes import CFUNCTYPE, POINTER, c_int32, c_int64, c_void_p, cast
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite

from sim.errors import InputError, SimulationError
from sim.files import Draft, write_bytes
from sim.kernel.machine_code import MachineCode, Processor, this_processor

_SOURCES = Path(__file__).parent
_WITHOUT_EFFECT = re.compile("CACHE|THREAD|CUDA|DISABLE_JIT")
"""Settings of numba that leave the code as it is. Any other, known today or not, is taken to change it."""
_SETTINGS_FILE = Path(".numba_config.yaml")


class Kernel(NamedTuple):
    advance: Callable[[int], int]
    """`loop.advance`, as machine code. Other threads run while it does."""
    processor: Processor


class Compiled(NamedTuple):
    """A function of integers."""

    call: Callable[..., int]
    address: int
    """Of its machine code, which takes its arguments as numba's functions do."""
    processor: Processor


class _Part(NamedTuple):
    title: str
    module: str
    function: str
    arguments: int
    sources: tuple[str, ...]

    @property
    def prototype(self) -> Any:
        """As numba calls a function: with places for its result and for an exception, and a flag back if it raised."""
        return CFUNCTYPE(c_int32, POINTER(c_int64), POINTER(c_void_p), *[c_int64] * self.arguments)


_INTEGRATOR = _Part("integrator", "loop", "advance", 1, ("*.py", "search/layout.py"))
_SEARCH = _Part(
    "search for contacts", "search.entry", "search", 4, ("search/*.py", "jit.py", "polynomial.py", "tape.py")
)


def load(notify: Callable[[str], None]) -> Kernel:
    """From the disk, or else compiled now."""
    advance, _, processor = _load(_INTEGRATOR, "kernel", notify)
    return Kernel(advance, processor)


def load_search(notify: Callable[[str], None]) -> Compiled:
    """The search for the places where outlines touch, which most mechanisms never need."""
    return _load(_SEARCH, "search", notify)


def _load(part: _Part, stem: str, notify: Callable[[str], None]) -> Compiled:
    name = f"{stem}-{_fingerprint(part)}.bin"
    for folder in _folders():
        if kernel := _read(folder / name, part):
            return kernel
        if _is_writable(folder):
            break

    notify(f"Compiling the {part.title}. This happens once, and takes a minute or so.")
    from sim.kernel import jit

    function = getattr(import_module(f"sim.kernel.{part.module}"), part.function)

    try:
        made = jit.translate(function)
        code = MachineCode(made.processor, made.assembly)
        kernel = _from_code(code, made.entry, made.processor, part)
        overridden = [name for name in jit.overridden_settings() if not _WITHOUT_EFFECT.search(name)]
    except jit.TypingError:  # a fault in the kernel itself
        raise
    except Exception as error:
        notify(
            f"The {part.title} cannot be stored with numba {version('numba')} ({error!r}). Plain numba is used "
            "instead: it is as accurate, but compiles at every start. To mend this, upgrade cyclodyn or install "
            "an earlier numba."
        )
        return _from_function(jit.compile_plainly(function), part)

    if overridden:  # which the file's name cannot cover
        notify(f"The compiled {part.title} is not stored, as this program has changed numba.config.{overridden[0]}.")
        return kernel
    content = json.dumps([made.entry, made.processor, made.stands_alone]).encode() + b"\n" + code.image
    try:
        write_bytes(folder / name, hashlib.sha256(content).digest() + content)
    except (InputError, SimulationError):
        notify(f"The compiled {part.title} cannot be stored. Set NUMBA_CACHE_DIR to a folder that is writable.")
    return kernel


def _from_code(code: MachineCode, name: str, processor: Processor, part: _Part) -> Compiled:
    entry = part.prototype(code.address(name))

    def call(*arguments: int, _kept_alive: MachineCode = code) -> int:
        status = c_int64()
        if entry(status, c_void_p(), *arguments):
            raise RuntimeError(f"the {part.title} raised an exception")
        return status.value

    return Compiled(call, code.address(name), processor)


def _from_function(function: Callable[..., int], part: _Part) -> Compiled:
    """Machine code reaches it through Python."""

    @part.prototype
    def entry(result: Any, _: Any, *arguments: int) -> int:
        result[0] = function(*arguments)
        return 0

    def call(*arguments: int, _kept_alive: Any = entry) -> int:
        return function(*arguments)

    return Compiled(call, cast(entry, c_void_p).value or 0, this_processor())


def _fingerprint(part: _Part = _INTEGRATOR) -> str:
    """Of all that the code depends on: the compilers, their settings, the processor and the source."""
    compilers = sys.implementation.cache_tag, version("numba"), llvmlite.__version__
    names = sorted(name for name in os.environ if name.startswith("NUMBA_") and not _WITHOUT_EFFECT.search(name))
    settings = {name: os.environ[name] for name in names}
    digest = hashlib.sha256(repr((compilers, settings, this_processor())).encode())
    with suppress(OSError):
        digest.update(_SETTINGS_FILE.read_bytes())
    for path in sorted(path for pattern in part.sources for path in _SOURCES.glob(pattern)):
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


def _read(path: Path, part: _Part) -> Compiled | None:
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
        return _from_code(MachineCode(processor, image=image), entry, processor, part)
    return None
