"""Results and pages serve a study that has neither the paper's mesh nor its model."""

from dataclasses import dataclass

import pandas as pd
import pytest
from jinja2 import TemplateRuntimeError

import shocknet as sn
from shocknet._registry import STUDIES, Study
from shocknet.report.page import environment
from shocknet.results import base
from shocknet.results.provenance import RunRecord, record_run

PAGE = """{% extends "base.html.j2" %}
{% block disclaimer %}It only counts edges.{% endblock %}
{% block credit %}By Euler.{% endblock %}"""


@dataclass(frozen=True, eq=False, repr=False)
class Census(base.Result):
    nodes: pd.DataFrame

    disclaimer = "It only counts edges."
    csv_tables = ("nodes",)


@pytest.fixture
def census():
    network = sn.read("scale-free:nodes=10")
    run = record_run(RunRecord, "census", network, {"seed": 4}, notes=["Counted."], seconds=0.0)
    return Census(network, run, network.nodes.assign(degree=network.degree))


def render(template, result):
    context = {"command": result._command(), "embedded": None, "scripts": ()}
    return environment().from_string(template).render(run=result.run, **context)


def test_it_is_saved_and_loaded(census, tmp_path, monkeypatch):
    monkeypatch.setitem(STUDIES, "census", Study("census", "Census", __name__))
    monkeypatch.setattr(base, "public_object", {"Census": Census}.get)
    census.save(tmp_path)
    loaded = sn.load(tmp_path)
    assert (type(loaded), loaded.run, loaded.notes[-1]) == (Census, census.run, "Counted.")
    pd.testing.assert_frame_equal(loaded.nodes, census.nodes)


def test_its_page_and_notebook_have_its_own_disclaimer(census):
    page = render(PAGE, census)
    assert "--seed 4 --out repeat" in page
    for text in (page, census._notebook(census.nodes)):
        assert "It only counts edges." in text
        assert "screening" not in text
        assert "Mones" not in text


def test_a_page_must_say_what_its_model_leaves_out(census):
    with pytest.raises(TemplateRuntimeError, match="disclaimer"):
        render('{% extends "base.html.j2" %}', census)
