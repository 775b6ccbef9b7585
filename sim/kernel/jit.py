"""How the kernel is compiled, and kept on disk from one process to the next."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernel allocates nothing, so it needs no reference counts; a division by zero gives inf, as in C.
_OPTIONS = {"error_model": "numpy", "_nrt": False}


def compiled(function: Function) -> Function:
    """Mark a function as part of the kernel."""
    return register_jitable(**_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """Mark a short function of the kernel, which is copied into its callers."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


class _Announcer(event.Listener):
    def __init__(self, notify: Callable[[str], None]) -> None:
        self._notify: Callable[[str], None] | None = notify

    def on_start(self, _: Any) -> None:
        if self._notify:
            self._notify("Compiling the integrator. This happens once, and takes under a minute.")
        self._notify = None

    def on_end(self, _: Any) -> None:
        pass


def load(function: Callable[[int], int], notify: Callable[[str], None]) -> Callable[[int], int]:
    """The entry of the kernel, from the disk cache or else compiled now."""
    # numba watches only the entry's own file for edits, so the name under which it is cached covers the rest.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    function.__qualname__ = f"{function.__name__}_{hashlib.sha256(sources).hexdigest()[:16]}"
    entry = numba.njit(nogil=True, **_OPTIONS)(function)
    signature = (numba.int64,)
    with event.install_listener("numba:compile", _Announcer(notify)):
        try:
            entry.enable_caching()
        except RuntimeError:
            notify("No folder for the compiled integrator is writable. Set NUMBA_CACHE_DIR to one that is.")
        try:
            entry.compile(signature)
        except numba.NumbaError:
            raise
        except Exception:  # a damaged cache can raise anything, and a full disk OSError
            _compile_afresh(entry, signature)
    return entry


def _compile_afresh(entry: Any, signature: tuple[Any, ...]) -> None:
    try:
        if not entry.signatures:
            entry.recompile()  # empties the cache
            entry.compile(signature)
    except OSError:
        entry.__init__(entry.py_func, targetoptions=entry.targetoptions)  # the same function, with no cache
        entry.compile(signature)
