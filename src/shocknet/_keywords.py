"""Errors for misspelt and misplaced keywords that say what was meant.

Python's own error names whichever private function the keyword reached, and gives no remedy.
"""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import fields
from difflib import get_close_matches
from functools import wraps
from typing import Any, TypeVar, Unpack, cast, get_args, get_origin

from shocknet._registry import HOMES, public_object
from shocknet.errors import InputError

Public = TypeVar("Public", bound=Callable[..., Any])

SYNONYMS = {
    "workers": ("n_jobs", "jobs", "threads", "cores", "processes"),
    "seed": ("random_state", "random_seed", "rng"),
    "realizations": ("n", "runs", "samples", "trials", "iterations", "storms"),
    "checkpoint": ("resume",),
    "scheduler": ("client",),
    "cmap": ("colormap", "colourmap", "color_map", "colour_map", "palette"),
    "at": ("source", "sources", "node"),
    "ax": ("axes", "axis"),
    "overwrite": ("force", "exist_ok"),
    "folder": ("out", "path", "directory"),
    "separator": ("sep", "delimiter"),
    "one_way": ("directed",),
}
"""What other libraries, or the command, call these."""
SURELY_MEANT, PERHAPS_MEANT = 0.8, 0.6
"""Least similarities of two names, by difflib."""


class KeywordError(InputError, TypeError):
    """It is a TypeError too, as Python's own error for an unknown keyword is."""


def checks_keywords(public: Public) -> Public:
    """Decorate a public function, or a class for its constructor and its own public methods."""
    if not inspect.isclass(public):
        return cast(Public, _checked(public, public.__name__))
    for name, member in list(vars(public).items()):
        label = public.__name__ if name == "__init__" else name
        if label.startswith("_"):
            continue
        if isinstance(member, classmethod):
            setattr(public, name, classmethod(_checked(member.__func__, label)))
        elif inspect.isfunction(member):
            setattr(public, name, _checked(member, label))
    return public


def checks_options(options: type) -> Callable[[Public], Public]:
    """`checks_keywords`, for a function whose further keywords are the fields of a dataclass."""

    def decorate(function: Public) -> Public:
        names = [*list(inspect.signature(function).parameters)[:-1], *_field_names(options)]
        return cast(Public, _checked(function, function.__name__, list(dict.fromkeys(names))))

    return decorate


def _field_names(kind: Any) -> list[str]:
    return [field.name for field in fields(kind)]


def keywords_of(function: Callable[..., Any]) -> list[str] | None:
    """The keywords that it takes, or None if it takes any and checks them itself."""
    if hasattr(function, "keywords"):
        return list(function.keywords)
    names: list[str] = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is not parameter.VAR_KEYWORD:
            names += [] if name in ("self", "cls") else [name]
        elif get_origin(parameter.annotation) is Unpack:
            names += get_args(parameter.annotation)[0].__annotations__
        else:
            return None
    return names


def _checked(function: Any, label: str, known: list[str] | None = None) -> Any:
    known = known or keywords_of(function)
    if known is None:
        return function

    @wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        for name in keywords:
            if name not in known:
                remedy = _remedy(name, label, [other for other in known if other[0] != "_"])
                raise KeywordError(f"{label} has no argument {name!r}. {remedy}")
        return function(*arguments, **keywords)

    vars(checked)["keywords"] = known
    return checked


def _remedy(name: str, label: str, known: list[str]) -> str:
    if meant := _closest(name, known, SURELY_MEANT):
        return f"Did you mean {meant}?"
    of_model = _field_names(public_object("Model"))
    if "model" in known and (meant := _closest(name, of_model, SURELY_MEANT)):
        return f"It belongs to the model: {label}(network, model=Model({meant}=...))."
    if name in ("out", "overwrite") and "network" in known:
        return "To write a result, call its save(folder)."
    owners = [owner for owner, theirs in _public_keywords() if name in theirs]
    close = _closest(name, known, PERHAPS_MEANT)
    if close and not owners:
        return f"Did you mean {close}?"
    elsewhere = f"That is an argument of {', '.join(owners)}. " if owners else ""
    return f"{elsewhere}{label} takes {', '.join(known) or 'none'}."


def _closest(name: str, known: list[str], similarity: float) -> str | None:
    same = [other for other in known if name in SYNONYMS.get(other, ())]
    # As in length for length_column.
    same += [other for other in known if other == f"{name}_column"]
    return next(iter(same + get_close_matches(name.lower(), known, 1, similarity)), None)


def _public_keywords() -> Iterator[tuple[str, list[str]]]:
    """This imports every study, so it waits until a call has failed."""
    for name in HOMES:
        public = public_object(name)
        if name == "Model" or inspect.isfunction(public):
            yield name, keywords_of(public) or []
