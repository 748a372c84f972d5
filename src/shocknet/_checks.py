"""Checks of single settings. The command builds its flags with them, so they import little."""

import math
from collections.abc import Callable
from numbers import Integral, Real

from shocknet.errors import InputError


def number(name: str, value: object, allowed: Callable[[float], bool], wanted: str) -> float:
    """A finite setting that `allowed` accepts. `wanted` says in words what it accepts."""
    if isinstance(value, Real) and not isinstance(value, bool):
        checked = float(value)
        if math.isfinite(checked) and allowed(checked):
            return checked
    raise InputError(f"{name} is {value!r}. Use a number {wanted}.")


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    """A setting that counts something."""
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise InputError(f"{name} is {value!r}. Use a whole number of at least {least}.")
    if int(value) > most:
        raise InputError(f"{name} is {value!r}. Use a whole number of at most {most:,}.")
    return int(value)


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} is {value!r}. Use {' or '.join(map(repr, choices))}.")
