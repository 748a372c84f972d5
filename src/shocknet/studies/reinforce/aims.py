"""What a plan is to lower. Loads have the nodes on their last axis.

`unchanged_mean` is the mean over nodes of the unchanged network's load in the same realization.
Everything is measured against that, so that raising the mean cannot pass for a gain.
"""

from typing import Any, Literal

import numpy as np

from shocknet._arrays import Flags, Floats
from shocknet.ensemble.statistics import top_size
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.studies.reinforce.problem import Variant

Aim = Literal["overloads", "highest_loads"]


def mean_over_nodes(mesh: Mesh, loads: Floats) -> Floats:
    return loads.sum(axis=-1) / np.count_nonzero(mesh.connected)


def thresholds(variant: Variant, unchanged_mean: Any) -> Floats:
    mesh = variant.mesh
    by_factor = mesh.model.overload_factor * np.asarray(unchanged_mean)[..., None]
    return np.where(np.isnan(mesh.capacity), by_factor, mesh.capacity) * variant.raised


def overloaded(variant: Variant, loads: Floats, unchanged_mean: Any) -> Flags:
    threshold = thresholds(variant, unchanged_mean)
    reached = np.isnan(variant.mesh.capacity) & (loads == threshold) & (loads > 0)
    return (loads > threshold) | reached


def highest_loads(mesh: Mesh, loads: Floats, unchanged_mean: Any) -> Floats:
    """The mean of the highest 5% of the loads, relative to the unchanged network's mean load."""
    count = top_size(int(np.count_nonzero(mesh.connected)))
    return np.partition(loads, -count)[..., -count:].mean(axis=-1) / unchanged_mean


def harm(aim: Aim, variant: Variant, loads: Floats, unchanged_mean: Any) -> Floats:
    """The quantity to lower, for each realization. A gain is a fall in it."""
    if aim == "overloads":
        return overloaded(variant, loads, unchanged_mean).sum(axis=-1, dtype=float)
    return highest_loads(variant.mesh, loads, unchanged_mean)
