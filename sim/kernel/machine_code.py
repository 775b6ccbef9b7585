"""LLVM's assembly turned into code that this process can call."""

from __future__ import annotations

import ctypes
import sys
from contextlib import suppress
from typing import NamedTuple

from llvmlite import binding

from sim.interrupts import uninterrupted

C_FUNCTIONS = (
    "pow",
    "sqrt",
    "floor",
    "exp",
    "log",
    "tanh",
    "atan2",
    "sin",
    "cos",
    "sincos",
    "memset",
    "memcpy",
    "memmove",
)
"""All that the code may call outside itself."""


class Processor(NamedTuple):
    """What code is made for. It decides which multiplications are fused, and so the last bit of a result."""

    triple: str
    name: str
    features: str


def this_processor() -> Processor:
    features = ""
    with suppress(RuntimeError):  # LLVM cannot tell them on every system
        features = binding.get_host_cpu_features().flatten()
    return Processor(binding.get_process_triple(), binding.get_host_cpu_name(), features)


class MachineCode:
    """Compiles `assembly`, or takes up the `image` of an earlier compilation. The code lives as long as this does."""

    def __init__(self, processor: Processor, assembly: str = "", *, effort: int = 3, image: bytes = b"") -> None:
        self.image = image
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        _bind_c_functions()
        target = binding.Target.from_triple(processor.triple)
        relocation = "static" if target.name.startswith("x86") else "default"
        machine = target.create_target_machine(processor.name, processor.features, effort, relocation, jit=True)
        module = binding.parse_assembly(assembly)
        module.triple = processor.triple
        self._engine = binding.create_mcjit_compiler(module, machine)
        self._engine.set_object_cache(lambda _, made: setattr(self, "image", made), lambda _: image or None)
        with uninterrupted():  # Ctrl-C would land in one of those two calls from C, and be lost with the image
            self._engine.finalize_object()

    def address(self, function: str) -> int:
        if address := self._engine.get_function_address(function):
            return address
        raise LookupError(f"the machine code lacks {function}")


def _bind_c_functions() -> None:
    """Left to itself, LLVM takes the first `pow` that it finds, and a process on Windows has several."""
    library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    for name in C_FUNCTIONS:
        if hasattr(library, name):
            binding.add_symbol(name, ctypes.cast(library[name], ctypes.c_void_p).value)
