"""The one way that shocknet compiles a function."""

import re
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent
# A pattern, since parsing every file would add a tenth of a second to each start.
_IMPORT = re.compile(
    r"^[ \t]*(?:from +([\w.]+) +)?import +(\([^)]*\)|(?:\\\r?\n|[^\n])*)", re.MULTILINE
)
_MAY_HOLD_COMPILED_CODE = re.compile(r"numba|_compiled|\bvectors\b")
# Counting references to arrays would slow the engine's inner loops by more than half. The
# option is private to Numba, so tests/test_compiled.py checks that it still works.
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


def called_in_place(function: Function) -> Function:
    """`inlined_in_place`, for a helper that is to stay a call: see `vectors.never_inline`."""
    return _inlined(function, forceinline=False, **_NO_ALLOCATION)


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
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True} | options
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


@cache
def _source_checksum(path: Path) -> int:
    """Of a file and of the package's modules whose code or constants it may have compiled in.

    Those are all that it imports, and in turn all that is imported by those among them that
    hold compiled code.
    """
    found, waiting = {path}, [path]
    while waiting:
        for module in _imports(waiting.pop()):
            if module not in found:
                found.add(module)
                if _MAY_HOLD_COMPILED_CODE.search(_text(module)):
                    waiting.append(module)
    return zlib.crc32("".join(sorted(map(_text, found))).encode())


@cache
def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


@cache
def _imports(path: Path) -> list[Path]:
    """The package's files that a file imports, in whatever form."""
    places = []
    for origin, listed in _IMPORT.findall(_text(path)):
        names = re.findall(r"[\w.]+", re.sub(r"#.*|\bas +\w+", "", listed))
        # In `from a import b`, b is either a module or a name in a.
        for dotted in [origin, *(f"{origin}.{name}" for name in names)] if origin else names:
            dots = len(origin) - len(origin.lstrip("."))
            parts = [part for part in dotted.split(".") if part]
            if dots:
                places.append(path.parents[dots - 1].joinpath(*parts))
            elif parts[:1] == [_PACKAGE.name]:
                places.append(_PACKAGE.joinpath(*parts[1:]))
    files = (file for at in places for file in (at.with_suffix(".py"), at / "__init__.py"))
    return [file for file in files if file.is_file()]
