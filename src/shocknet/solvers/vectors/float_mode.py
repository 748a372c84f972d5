"""The CPU's treatment of denormal numbers."""

import platform
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from shocknet.solvers.vectors.codegen import intrinsic, operation

FLUSH_DENORMALS = 0x9FC0
"""The x86 default of masked exceptions and rounding to nearest, plus the FTZ and DAZ bits."""


@intrinsic
def swap_float_mode(_: Any, mode: Any) -> Any:
    """Set this thread's floating-point mode and return the old one.

    The foot of every shock is a denormal number, which costs a hundred cycles on many x86
    CPUs. Elsewhere this does nothing.
    """

    def emit(_: Any, builder: Any, new: Any) -> Any:
        if platform.machine().lower() not in ("x86_64", "amd64"):
            return new
        cell = cgutils.alloca_once(builder, new.type)
        address = builder.bitcast(cell, cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t])
        read, write = (
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.sse.{name}")
            for name in ("stmxcsr", "ldmxcsr")
        )
        builder.call(read, [address])
        old = builder.load(cell, typ=new.type)
        builder.store(new, cell)
        builder.call(write, [address])
        return old

    return operation(types.uint32, (types.uint32,), emit)
