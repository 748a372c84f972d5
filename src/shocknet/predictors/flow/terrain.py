"""What the flow estimate needs from a mesh and its model, worked out once."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import exprel, ndtri

from shocknet._arrays import Flags, Floats, Integers
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.parameters import Model
from shocknet.solvers.burgers.steady import plan_burn_in

NORMAL_QUANTILES = 4096
DELAY_STEPS = 1024
RATE_TOLERANCE = 0.02
LEAST_SETTLE = 3.0
"""The steady-state test alone ends burn-in after about this many times 1/dissipation."""


class Terrain(NamedTuple):
    """Times are in intervals, and rates per interval."""

    cells: Integers
    source_weight: Floats
    outlet: Flags
    normal: Floats
    """Evenly spaced quantiles of the standard normal distribution."""
    arrived: Floats
    """The share of a stream that still counts, at even steps of its delay from 0 to `duration`."""
    open_outlets: bool
    concurrent: float
    pulse_length: float
    courant: float
    decay: float
    """A node's rate of loss."""
    sink_gain: float
    """A closed sink's mean load over the window, for a unit inflow."""
    memory: float
    """The intervals whose perturbations a mean load in effect adds up. Infinite for no noise."""
    age: float
    """From the start to the middle of the window."""
    duration: float
    low_sinks: float = 0.0
    """A first guess at the share of closed sinks with a load below 1."""
    tolerance: float = RATE_TOLERANCE
    """How closely the held nodes must add up to `concurrent`."""


def expected_burn_in(model: Model) -> float:
    """In intervals."""
    if model.burn_in is not None:
        return model.burn_in
    return max(plan_burn_in(model).least, LEAST_SETTLE / model.dissipation)


def survey(mesh: Mesh) -> Terrain:
    model = mesh.model
    decay, burn_in = -math.log1p(-model.dissipation), expected_burn_in(model)
    window, open_outlets = model.window, model.outlets == "open"
    duration = float(burn_in + window)
    lasting = np.linspace(duration, 0, DELAY_STEPS + 1)
    gains = _sink_gain(decay, np.maximum(lasting - window, 0), np.minimum(lasting, window), window)
    # Where nothing stores, only what arrives within the window counts.
    arrived = np.minimum(lasting / window, 1) if open_outlets else gains / gains[0]
    return Terrain(
        cells=np.minimum(mesh.cells, 2**16 - 1).astype(np.uint16),  # small, to stay in cache
        source_weight=mesh.source_weight,
        outlet=mesh.outlet,
        normal=ndtri((np.arange(NORMAL_QUANTILES) + 0.5) / NORMAL_QUANTILES),
        arrived=arrived,
        open_outlets=open_outlets,
        concurrent=float(model.concurrent or 1),
        pulse_length=model.pulse_length,
        courant=model.courant,
        decay=decay,
        sink_gain=float(gains[0]),
        memory=float(gains[0] ** 2 / _sink_variance(decay, burn_in, window)),
        age=burn_in + window / 2,
        duration=duration,
    )


# A unit mass adds h to a sink's mean load over the window, by the time at which it arrives.
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(64)


def _late_response(decay: float, left: Floats | float, window: int) -> Floats:
    """h at the points of integration, over the last `left` intervals of the window."""
    left = np.multiply.outer(left, (_POINTS + 1) / 2)
    return left * exprel(-decay * left) / window


def _sink_gain(decay: float, before: Floats, within: Floats, window: int) -> Floats:
    """∫h, for a stream that lasts so many intervals before the window and within it."""
    early = exprel(-decay * window) * before * exprel(-decay * before)
    return early + within / 2 * (_late_response(decay, within, window) * _WEIGHTS).sum(axis=1)


def _sink_variance(decay: float, burn_in: float, window: int) -> float:
    """∫h²."""
    early = exprel(-decay * window) ** 2 * burn_in * exprel(-2 * decay * burn_in)
    return early + window / 2 * (_late_response(decay, window, window) ** 2 * _WEIGHTS).sum()
