"""How numba compiles the kernel."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numba
from llvmlite import binding
from numba.core.registry import cpu_target
from numba.extending import register_jitable

from sim.kernel.machine_code import C_FUNCTIONS, Processor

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


class Translation(NamedTuple):
    assembly: str
    """For LLVM, and already optimised."""
    entry: str
    processor: Processor
    stands_alone: bool
    """Whether it calls only the C library. With Intel's vector library installed, it needs `start_numba`."""


def translate(function: Callable[[int], int]) -> Translation:
    disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False  # the kernel cannot run as Python
    try:
        entry = numba.njit(_SIGNATURE, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    finally:
        numba.config.DISABLE_JIT = disabled
    assembly = entry.inspect_llvm(_SIGNATURE)
    called = {each.name for each in binding.parse_assembly(assembly).functions if each.is_declaration}
    return Translation(
        assembly,
        entry.overloads[_SIGNATURE].fndesc.llvm_func_name,
        Processor(*cpu_target.target_context.codegen().magic_tuple()),
        not numba.config.USING_SVML and all(name.startswith("llvm.") or name in C_FUNCTIONS for name in called),
    )


def start_numba() -> None:
    """Make numba's own helper functions known to LLVM."""
    cpu_target.target_context.refresh()
