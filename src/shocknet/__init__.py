"""Find where sudden surges pile up in a sewer, on roads, or on any network."""

from typing import Any

from shocknet._registry import HOMES, public_object

# The public names are listed in __init__.pyi.
__all__ = sorted(HOMES)


def __getattr__(name: str) -> Any:
    if name not in HOMES:
        raise AttributeError(f"module 'shocknet' has no attribute {name!r}")
    return public_object(name)


def __dir__() -> list[str]:
    return list(__all__)
