"""The work of `sweep`: which settings there are, and an assessment at each."""

from collections.abc import Callable, Iterable, Mapping
from itertools import product

import numpy as np
import pandas as pd

from shocknet._checks import number
from shocknet.ensemble.execution import RunOptions, substage
from shocknet.errors import InputError
from shocknet.network.network import Network
from shocknet.predictors.flow.validity import check_range
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.parameters import Method, Model
from shocknet.solvers.burgers.steady import plan_burn_in
from shocknet.studies.assess.forecast import slowdown
from shocknet.studies.assess.function import assess
from shocknet.studies.assess.record import AssessmentRun
from shocknet.studies.burgers.forecast import expected_seconds
from shocknet.studies.burgers.repeated import one_connection, without_repeated_warnings
from shocknet.studies.sweep.setting import Setting
from shocknet.studies.sweep.tables import INTERVAL_COLUMNS, RANKING_COLUMNS

PULSE_FACTORS = (0.25, 1, 4)
DISSIPATION_FACTORS = (0.5, 1, 4)
"""Of the model's own. Time grows as 1/dissipation, hence the shorter step down."""


def sweep_values(
    model: Model, pulse_lengths: Iterable[float] | None, dissipations: Iterable[float] | None
) -> tuple[list[float], list[float]]:
    """Both lists, checked, sorted and without repeats."""
    if pulse_lengths is None:
        pulse_lengths = [model.pulse_length * factor for factor in PULSE_FACTORS]
    if dissipations is None:
        scaled = (model.dissipation * factor for factor in DISSIPATION_FACTORS)
        dissipations = [value for value in scaled if value < 1]
    return (
        _values(
            "pulse_lengths",
            pulse_lengths,
            lambda value: 1e-6 <= value <= 1e12,
            "from 0.000001 to 1e12",
        ),
        _values("dissipations", dissipations, lambda value: 0 <= value < 1, "from 0 to below 1"),
    )


def sweep_models(
    model: Model, pulse_lengths: list[float], dissipations: list[float]
) -> dict[Setting, Model]:
    """The model itself comes first, as the reference."""
    own = Setting.of(model)
    models = {own: model}
    for setting in map(Setting._make, product(pulse_lengths, dissipations)):
        if not np.allclose(setting, own, rtol=1e-9, atol=0):
            models[setting] = setting.applied_to(model)
    if len(models) == 1:
        raise InputError(
            f"The only setting is the model's own: {own}. Give other pulse_lengths or dissipations."
        )
    return models


def checked_seconds(
    network: Network,
    setting: Setting,
    model: Model,
    realizations: int,
    method: Method,
    workers: int | None,
    control_variate: bool,
) -> float:
    """The time that a setting will take. One that cannot run is refused before any has run."""
    try:
        plan_burn_in(model)
        mesh = build_mesh(network, model)
        if method == "estimate":
            check_range(mesh)
    except InputError as error:
        raise InputError(f"At {setting}: {error}") from error
    seconds = expected_seconds(mesh, realizations, method, workers=workers)
    return seconds * slowdown(mesh) if control_variate else seconds


def assess_each(
    network: Network,
    models: Mapping[Setting, Model],
    realizations: int,
    seed: int,
    method: Method,
    workers: int | None,
    control_variate: bool,
    options: RunOptions,
) -> tuple[dict[Setting, pd.DataFrame], dict[Setting, AssessmentRun]]:
    """Each setting's ranking and run record."""
    rankings, runs = {}, {}
    with one_connection(options) as shared, without_repeated_warnings():
        for setting, model in models.items():
            own = substage(shared, "pulse length {!r}, dissipation {!r}".format(*setting))
            result = assess(
                network,
                model,
                realizations,
                seed,
                method,
                workers,
                control_variate=control_variate,
                **own,
            )
            rankings[setting] = result.nodes[RANKING_COLUMNS + INTERVAL_COLUMNS]
            runs[setting] = result.run
    return rankings, runs


def _values(
    name: str, given: Iterable[float], allowed: Callable[[float], bool], wanted: str
) -> list[float]:
    values = list(given) if np.iterable(given) and not isinstance(given, str) else []
    if not values:
        raise InputError(f"{name} is {given!r}. Use a list of one number or more.")
    return sorted({number(f"One of {name}", value, allowed, wanted) for value in values})
