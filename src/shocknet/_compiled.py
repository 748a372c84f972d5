"""The one way that shocknet compiles a function."""

import re
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_IMPORT = re.compile(rb"^from shocknet\.([\w.]+) import", re.MULTILINE)
# Counting references to arrays would slow the engine's inner loops by more than half.
_NO_ALLOCATION = {"_nrt": False}


def compiled(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code on disk where possible.

    Kernels are serial and run on a thread pool: Numba's own `parallel=True` hangs under Dask
    and after a fork.
    """
    return _cached(function)


def inlined(function: Function) -> Function:
    """Compile a helper that only other compiled functions call, to become part of them."""
    return _inlined(function)


def compiled_in_place(function: Function) -> Function:
    """`compiled`, for a hot function that neither creates nor returns an array."""
    return _cached(function, **_NO_ALLOCATION)


def inlined_in_place(function: Function) -> Function:
    """`inlined`, for a hot helper that neither creates nor returns an array."""
    return _inlined(function, **_NO_ALLOCATION)


def _cached(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        # Numba's cache notices a change in the function's own file, but not in what it calls.
        # It goes by the qualified name, so that is made to change with the imported files.
        function.__qualname__ += f"_{_source_checksum(Path(function.__code__.co_filename)):08x}"
        return cast(Function, numba.njit(cache=True, **options)(function))
    except (OSError, RuntimeError):  # no source files, or no writable cache folder
        return cast(Function, numba.njit(**options)(function))


def _inlined(function: Function, **options: Any) -> Function:
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


@cache
def _source_checksum(path: Path) -> int:
    """Of a file and of the modules with compiled code that it imports from, at any depth."""
    source = path.read_bytes()
    if b"numba" not in source and b"_compiled" not in source:
        return 0
    imported = (
        Path(__file__).parent.joinpath(*name.decode().split(".")).with_suffix(".py")
        for name in _IMPORT.findall(source)
    )
    checksums = [_source_checksum(module) for module in imported if module.is_file()]
    return zlib.crc32(source + repr(checksums).encode())
