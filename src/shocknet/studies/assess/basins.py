"""The paper's shortcut by itself."""

from typing import Unpack

import pandas as pd

from shocknet._keywords import checks_keywords
from shocknet._warn import warn
from shocknet.ensemble.execution import Execution, RunOptions
from shocknet.network.network import Network
from shocknet.solvers.burgers.parameters import Model
from shocknet.studies.assess.notes import basin_warnings
from shocknet.studies.burgers.job import BasinJob, mean_basin_size
from shocknet.studies.burgers.resuming import mesh_to_run

STAGE = "basin size"


@checks_keywords
def basin_size(
    network: Network,
    model: Model | None = None,
    realizations: int = 1000,
    seed: int = 0,
    *,
    workers: int | None = None,
    **options: Unpack[RunOptions],
) -> pd.Series:
    """Each node's basin size: 1, plus 1/out-degree of every other node that can reach it.

    Args:
        network: Any network.
        model: The parameters, of which only `jitter` matters.
        realizations: How many orientations of the two-way edges to average over.
        seed: Gives the orientations that `assess` draws with the same seed.
        workers: Threads to run on. By default one for each core.
        **options: `progress`, `checkpoint`, `scheduler` and `stage`, as for `assess`.

    Returns:
        A Series by node id.

    >>> import shocknet as sn
    >>> river = sn.Network.from_edges(["a", "b", "c"], ["c", "c", "sea"], one_way=True)
    >>> float(sn.basin_size(river)["sea"])
    4.0
    """
    execution = Execution(workers=workers, **options)
    job = BasinJob(mesh_to_run(network, model, execution, STAGE), network.shape_fingerprint, seed)
    tally = execution.run(job, realizations, STAGE)
    for message in basin_warnings(tally):
        warn(message)
    return pd.Series(mean_basin_size(tally), index=network.ids, name="basin_size")
