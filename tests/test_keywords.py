"""A misspelt or misplaced keyword names what was meant."""

import inspect
import pickle
from dataclasses import replace

import pytest

import shocknet as sn

NET = sn.Network.from_edges(["a"], ["b"])


def callables():
    for name in sn.__all__:
        public = getattr(sn, name)
        if inspect.isfunction(public):
            yield name, public
        elif inspect.isclass(public) and not issubclass(public, Exception):
            yield name, public
            for method, function in inspect.getmembers(public, callable):
                # The with_ methods take any column's name, and check those themselves.
                if not method.startswith(("_", "with_")):
                    yield method, function


def test_every_public_function_refuses_an_unknown_keyword_in_its_own_name():
    found = list(callables())
    assert len(found) > 60
    for name, function in found:
        with pytest.raises(sn.InputError, match=f"^{name} has no argument 'qqq'. {name} takes "):
            function(qqq=1)


@pytest.mark.parametrize(
    ("function", "keyword", "remedy"),
    [
        (sn.assess, "realisations", "Did you mean realizations?"),
        (sn.assess, "checkpiont", "Did you mean checkpoint?"),
        (sn.assess, "dissipation", "assess(network, model=Model(dissipation=...))"),
        (sn.cascade, "disipation", "cascade(network, model=Model(dissipation=...))"),
        (sn.sweep, "dissipation", "Did you mean dissipations?"),
        (sn.assess, "one_way", "That is an argument of read."),
        (sn.assess, "intensity", "That is an argument of flood."),
        (sn.assess, "out", "call its save(folder)"),
        (sn.flood, "n_jobs", "Did you mean workers?"),
        (sn.flood, "resume", "Did you mean checkpoint?"),
        (sn.traffic, "scale_demand", "demand_scale"),
        (sn.surge, "Amplitude", "Did you mean amplitude?"),
        (sn.surge, "source", "Did you mean at?"),
        (sn.Assessment.plot_map, "color_map", "Did you mean cmap?"),
        (sn.Model, "seed", "That is an argument of assess, flood"),
        (sn.read, "length", "Did you mean length_column?"),
        (sn.read, "sep", "Did you mean separator?"),
        (sn.Network.from_edges, "lengths", "Did you mean length?"),
        (sn.Assessment.save, "force", "Did you mean overwrite?"),
    ],
)
def test_the_error_names_what_was_meant(function, keyword, remedy):
    with pytest.raises(sn.InputError) as caught:
        function(NET, **{keyword: 1})
    assert remedy in str(caught.value)


def test_it_is_still_a_type_error():
    with pytest.raises(TypeError):
        sn.assess(NET, realisations=3)
    with pytest.raises(TypeError, match="Did you mean window"):
        replace(sn.Model(), windows=3)


def test_checked_functions_and_classes_still_pickle():
    assert pickle.loads(pickle.dumps(sn.assess)) is sn.assess
    assert pickle.loads(pickle.dumps(sn.Model(window=5))) == sn.Model(window=5)
