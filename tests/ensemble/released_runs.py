"""The calls whose checkpoints `tests/fixtures` keeps. `longer` extends a run beyond its fixture."""

from dataclasses import replace
from unittest.mock import patch

import shocknet as sn
from shocknet.studies.paper.scales import SCALES, Counts, LoadStudies, Scale

MODEL = sn.Model(dissipation=0.01, burn_in=300, window=100, overload_factor=2, cell_length=1)
# A checkpoint has a file for each ensemble, so even the tiny scale would make a large fixture.
LEAST = LoadStudies(10, Counts(30, 2, 2), (Counts(20, 2, 2), Counts(40, 2, 2)))
LEAST_SCALE = Scale(
    main=LEAST,
    ranks=Counts(30, 2, 4),
    large=(Counts(40, 1, 4),),
    sweep=replace(LEAST, grid_realizations=4),
    pulse_lengths=(1,),
    dissipations=(0.001,),
)


def network():
    return sn.Network.from_edges(list("abcdeafg"), list("bcdeafgc"), [3, 4, 5, 6, 7, 8, 9, 10])


def assess(longer=False, **options):
    return sn.assess(network(), MODEL, 140 if longer else 70, seed=1, **options)


def cascade(longer=False, **options):
    return sn.cascade(network(), MODEL, 140 if longer else 70, seed=1, tolerance=0.1, **options)


def reinforce(longer=False, **options):
    settings = {"budget": 2, "action": ["capacity", "outlet"], "search_realizations": 50}
    count = 140 if longer else 70
    return sn.reinforce(network(), MODEL, realizations=count, seed=1, **settings, **options)


def sweep(longer=False, **options):
    settings = {"pulse_lengths": [1], "dissipations": [0.02]}
    return sn.sweep(network(), MODEL, 140 if longer else 70, seed=1, **settings, **options)


def reproduce(longer=False, **options):
    with patch.dict(SCALES, tiny=LEAST_SCALE):
        count = 20 if longer else 10
        return sn.reproduce(network(), "tiny", grid_realizations=count, seed=1, **options)
