"""Correcting a block's overloads with stand-ins, and how many of those to run."""

import math
from collections.abc import Iterator, Sequence
from threading import Event

import numpy as np

from shocknet._arrays import Floats
from shocknet.ensemble.correction import miss_powers
from shocknet.ensemble.tally import Tally
from shocknet.predictors.stand_in.outline import stand_ins_per_simulation
from shocknet.predictors.stand_in.prediction import StandIn
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.vectors import LANES
from shocknet.studies.burgers.control_variate import MOST_RISK, StandInKeys
from shocknet.studies.burgers.job import simulated_block_size

FIRST_OTHER = 2
"""A realization's stand-ins are its own, a stranger to judge that by, and others for the mean."""
USUAL_RISK = 0.03
"""What a block spends before it knows whether stand-ins help, as a share of its simulations."""
LEAST_PROMISE, MOST_PROMISE = 3, 40
"""How many times a block finds that its own stand-ins cut the variance: at least, for more
stand-ins to be worth their time, and at most, since a block is too short to show more."""


def obstacle(mesh: Mesh) -> str | None:
    """Why no stand-in is run on this mesh, if none is."""
    if mesh.model.measure == "peak":
        return "its stand-in gives mean loads, and measure is 'peak'"
    size = simulated_block_size(mesh)
    lanes = LANES * math.ceil(size * (FIRST_OTHER + 1) / LANES)
    if lanes > MOST_RISK * size * stand_ins_per_simulation(mesh):
        return "with these settings its stand-in is not cheap enough beside a simulation"
    return None


def tally_corrected(mesh: Mesh, seed: int, start: int, overloaded: Floats, cancel: Event) -> Tally:
    """The sums of corrected outcomes, for the realizations from `start` on, one a row.

    The number of stand-ins in a mean never depends on those stand-ins, so it adds no bias.
    """
    stand_in, indices = StandIn(mesh, cancel), range(start, start + len(overloaded))
    cheapness, first = stand_ins_per_simulation(mesh), _first_round(mesh)
    keys = StandInKeys(seed).of
    predicted = _predict(stand_in, [key for index in indices for key in keys(index, range(first))])
    missed, others, strange = np.empty_like(overloaded), np.empty_like(overloaded), 0.0
    for row, outcome in enumerate(overloaded):
        missed[row] = outcome - next(predicted)
        strange += float(((outcome - next(predicted)) ** 2).sum())
        others[row] = sum(next(predicted) for _ in range(FIRST_OTHER, first))

    powers = miss_powers(missed)
    count = first + _further_stand_ins(powers[0], strange, cheapness, first)
    for row, index in enumerate(indices):
        for at in range(first, count, LANES):
            others[row] += stand_in.overloads(keys(index, range(at, at + LANES))).sum(axis=0)

    corrected, tally = missed + others / (count - FIRST_OTHER), Tally()
    tally.add(
        # Even and odd indices apart, for the split-half correlation.
        corrected=[corrected[(half - start) % 2 :: 2].sum(axis=0) for half in range(2)],
        corrected_squares=(corrected**2).sum(axis=0),
        miss_powers=powers,
        stand_ins=count * len(indices),
    )
    return tally


def _first_round(mesh: Mesh) -> int:
    """The stand-ins that every realization gets: as many as fill the lanes that a block takes."""
    size = simulated_block_size(mesh)
    if size == 1:  # a large network, whose lanes each cost reads from memory for their draws
        return LANES // 2
    least = math.ceil(size * (FIRST_OTHER + 1) / LANES)
    usual = int(size * USUAL_RISK * stand_ins_per_simulation(mesh) / LANES)
    return max(least, usual) * LANES // size


def _further_stand_ins(missed: float, strange: float, cheapness: float, first: int) -> int:
    """For each realization, in whole vectors. None unless the block shows that they follow.

    If its own stand-in cuts a realization's variance R times, and c stand-ins cost one simulation,
    m of them take the time (1/R + 1/m)(1 + m/c) to a given error. That is least at m = √(Rc).
    """
    # A stranger's error holds the variance twice. Half a miss is added, as one hit may be luck.
    promise = strange / 2 / (missed + 1 / 2)
    if promise < LEAST_PROMISE:
        return 0
    best = math.sqrt(min(promise, MOST_PROMISE) * cheapness)
    return LANES * max(round((best - first) / LANES), 0)


def _predict(stand_in: StandIn, keys: Sequence[np.uint64]) -> Iterator[Floats]:
    for at in range(0, len(keys), LANES):
        yield from stand_in.overloads(keys[at : at + LANES]).astype(float)
