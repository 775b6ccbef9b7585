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
_SIGNATURE = (numba.int64,)


def compiled(function: Function) -> Function:
    """Mark a function as part of the kernel. Unless told, numba would inherit `forceinline` from its caller."""
    return register_jitable(forceinline=False, **_OPTIONS)(function)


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
    with event.install_listener("numba:compile", _Announcer(notify)):
        try:
            return _cached(function)
        except (RuntimeError, OSError):  # no folder for the cache, or no room in it
            notify("The compiled integrator cannot be stored. Set NUMBA_CACHE_DIR to a folder that is writable.")
            return numba.njit(_SIGNATURE, nogil=True, **_OPTIONS)(function)


def _cached(function: Callable[[int], int]) -> Callable[[int], int]:
    entry = numba.njit(nogil=True, cache=True, **_OPTIONS)(function)
    try:
        entry.compile(_SIGNATURE)
    except numba.NumbaError:
        raise
    except Exception:  # reading a damaged cache can raise anything
        if not entry.signatures:
            entry.recompile()  # which empties it
            entry.compile(_SIGNATURE)
    return entry
