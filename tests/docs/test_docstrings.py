"""`help()` explains every public name: its arguments, its result, its columns and an example."""

import doctest
import inspect
import re
import warnings
from dataclasses import fields, is_dataclass
from functools import cache, cached_property

import pandas as pd
import pytest
from matplotlib import pyplot

import shocknet as sn
from shocknet._keywords import keywords_of

PUBLIC = {name: getattr(sn, name) for name in sn.__all__ if callable(getattr(sn, name))}
FOR_SUBCLASSES = {"check_destination", "write_other_files"}
CARRIED_OVER = {"name", "x", "y", "link_id", "link_name"}
"""Columns that any result takes from its network."""


def members():
    """Each method and property once, under the class that defines it."""
    for kind in filter(inspect.isclass, PUBLIC.values()):
        for owner in (base for base in kind.__mro__ if base.__module__.startswith("shocknet")):
            for name, member in vars(owner).items():
                if name.startswith("_") or name in FOR_SUBCLASSES:
                    continue
                if isinstance(member, property | cached_property | classmethod) or callable(member):
                    yield f"{owner.__name__}.{name}", getattr(owner, name)


EVERYTHING = PUBLIC | dict(members())


def explains(text, name):
    return re.search(rf"^ +{name}: |`{name}`", text, re.MULTILINE)


@pytest.fixture
def reproduce_once(monkeypatch):
    """Its example and its result's make the same slow call."""
    monkeypatch.setattr(sn, "reproduce", lambda grid, scale: _reproduced(grid.node_count, scale))


@cache
def _reproduced(nodes, scale):
    return PUBLIC["reproduce"](sn.scale_free(nodes), scale)


@pytest.mark.parametrize("name", EVERYTHING)
def test_every_argument_and_field_is_explained(name):
    thing = EVERYTHING[name]
    text = thing.__doc__
    assert text
    if is_dataclass(thing):
        names = [field.name for field in fields(thing) if not field.name.startswith("_")]
    else:
        is_function = inspect.isfunction(thing) or inspect.ismethod(thing)
        names = (keywords_of(thing) or []) if is_function else []
    assert [name for name in names if not explains(text, name)] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_functions_and_classes_have_an_example_and_say_what_they_return(name):
    assert ">>> " in PUBLIC[name].__doc__
    assert inspect.isclass(PUBLIC[name]) or "Returns:" in PUBLIC[name].__doc__


@pytest.mark.usefixtures("reproduce_once")
@pytest.mark.parametrize("name", [n for n in EVERYTHING if ">>>" in (EVERYTHING[n].__doc__ or "")])
def test_the_example_runs_and_its_tables_have_no_unexplained_column(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing, report = EVERYTHING[name], []
    example = doctest.DocTestParser().get_doctest(thing.__doc__, {"sn": sn}, name, None, 0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sn.ShocknetWarning)
        outcome = doctest.DocTestRunner(verbose=False).run(
            example, out=report.append, clear_globs=False
        )
    pyplot.close("all")
    assert not outcome.failed, "".join(report)

    if is_dataclass(thing) and thing not in (sn.Model, sn.Network):
        result = example.globs["result"]
        assert isinstance(result, thing)
        # The columns of these two are named after nodes and quantities.
        names = {field.name for field in fields(thing)} - {"series", "places"}
        tables = [getattr(result, name) for name in names]
        columns = {c for table in tables if isinstance(table, pd.DataFrame) for c in table}
        stems = {re.sub(r"_(low|high)$", "", column) for column in columns - CARRIED_OVER}
        assert sorted(stem for stem in stems if f"`{stem}`" not in thing.__doc__) == []
