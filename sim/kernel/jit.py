"""How numba compiles the kernel. Whatever rests on numba's private parts has a way round, should they change."""

from __future__ import annotations

import runpy
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numba
from llvmlite import binding
from numba.extending import register_jitable

from sim.kernel.machine_code import C_FUNCTIONS, Processor

Function = TypeVar("Function", bound=Callable[..., Any])
Entry = Callable[..., int]
"""Its arguments are integers too."""

TypingError = numba.TypingError


def _signature(function: Entry) -> tuple[Any, ...]:
    return (numba.int64,) * function.__code__.co_argcount


def _compile(function: Entry, **options: Any) -> Any:
    disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False  # the kernel cannot run as Python
    try:
        return numba.njit(_signature(function), **options)(function)
    finally:
        numba.config.DISABLE_JIT = disabled


def _if_accepted(**options: Any) -> dict[str, Any]:
    """Private options, or none if this numba refuses them."""
    try:
        _compile(lambda number: number, **options)
    except Exception:
        return {}
    return options


# A division by zero gives inf, as in C. The kernel allocates nothing, so it needs no reference counts.
_OPTIONS = {"error_model": "numpy", **_if_accepted(_nrt=False)}


def compiled(function: Function) -> Function:
    """Mark a function as part of the kernel. Unless told, numba would inherit `forceinline` from its caller."""
    return register_jitable(forceinline=False, **_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """Mark a short function of the kernel, which is copied into its callers."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def compile_plainly(function: Entry) -> Entry:
    """By numba's public interface alone. The code cannot be stored."""
    return _compile(function, nogil=True, **_OPTIONS)


class Translation(NamedTuple):
    assembly: str
    """For LLVM, and already optimised."""
    entry: str
    processor: Processor
    stands_alone: bool
    """Whether it calls only the C library. With Intel's vector library installed, it needs `start_numba`."""


def translate(function: Entry) -> Translation:
    """Take the code out of numba, by its private parts. If they have changed, this may raise any exception."""
    from numba.core.registry import cpu_target

    processor = Processor(*cpu_target.target_context.codegen().magic_tuple())
    dispatcher = _compile(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
    signature = _signature(function)
    assembly, entry = dispatcher.inspect_llvm(signature), dispatcher.overloads[signature].fndesc.llvm_func_name
    module = binding.parse_assembly(assembly)
    if [each.type.is_pointer for each in module.get_function(entry).arguments] != [True, True] + [False] * len(
        signature
    ):
        raise TypeError("numba's calling convention has changed")
    called = {each.name for each in module.functions if each.is_declaration}
    calls_only_c = all(name.startswith("llvm.") or name in C_FUNCTIONS for name in called)
    return Translation(assembly, entry, processor, calls_only_c and not numba.config.USING_SVML)


def overridden_settings() -> list[str]:
    """The names in `numba.config` that the running program has set, over what the environment says."""
    fresh = runpy.run_path(numba.config.__file__)
    return [name for name, value in fresh.items() if name.isupper() and getattr(numba.config, name) != value]


def start_numba() -> None:
    """Make numba's own helper functions known to LLVM."""
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()
