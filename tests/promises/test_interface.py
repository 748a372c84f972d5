"""interface.txt has a line for each public name, argument, field and flag."""

import inspect
import re
from dataclasses import fields, is_dataclass
from functools import cached_property
from pathlib import Path

import shocknet as sn
from shocknet.cli.main import app
from shocknet.ensemble.execution import RunOptions
from shocknet.formats.options import ReadOptions

PINNED = Path(__file__).with_name("interface.txt")
FOR_SUBCLASSES = {"check_destination", "write_other_files", "csv_tables", "other_files"}


def function_lines(name, function):
    yield name
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        text = str(parameter.replace(annotation=parameter.empty))
        by_name = parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD)
        if parameter.name != "self":
            yield f"{name}({text})" if by_name else f"{name}({position}: {text})"


def class_lines(name, kind):
    yield name
    if is_dataclass(kind):
        yield from (f"{name}.{field.name}" for field in fields(kind) if field.name[0] != "_")
    for attribute, value in inspect.getmembers(kind):
        if attribute.startswith("_") or attribute in FOR_SUBCLASSES:
            continue
        if isinstance(value, property | cached_property):
            yield f"{name}.{attribute}"
        elif inspect.isfunction(value) or inspect.ismethod(value):
            yield from function_lines(f"{name}.{attribute}", value)


def interface():
    for name in sn.__all__:
        value = getattr(sn, name)
        if inspect.isclass(value):
            yield from class_lines(name, value)
        else:
            yield from function_lines(name, value) if callable(value) else [name]
    yield from function_lines("Model", sn.Model)
    yield from (f"read(**options: {field.name})" for field in fields(ReadOptions))
    yield from (f"assess(**options: {name})" for name in RunOptions.__annotations__)
    for command in app:
        if not command.startswith("-"):
            for argument in app[command].assemble_argument_collection():
                if argument.show:
                    yield from (f"shocknet {command} {name}" for name in argument.names)


def test_nothing_released_is_gone_or_changed():
    # An argument that was required may gain a default.
    lines = {*interface(), *(re.sub(r"=.*\)$", ")", line) for line in interface())}
    assert sorted(set(PINNED.read_text().splitlines()) - lines) == []


def test_everything_public_is_pinned():
    """Add the lines that this lists to interface.txt. A new argument needs a default."""
    assert sorted(set(interface()) - set(PINNED.read_text().splitlines())) == []
