"""Packages that only some formats need."""

from importlib import import_module
from types import ModuleType

from shocknet.errors import InputError


def require(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the package {module.partition('.')[0]} ({error}). "
            f'Install it with: pip install "shocknet[{extra}]"'
        ) from error
