"""Warnings that name the user's line, however deep in shocknet they arise."""

import inspect
import warnings

from shocknet.errors import ShocknetWarning


def warn(message: str) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("shocknet."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ShocknetWarning, stacklevel=level)
