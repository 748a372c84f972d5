"""One scenario in full: what happened in it, its queues, and a recording for the player."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shocknet.ensemble.blocks import kept_table
from shocknet.ensemble.tally import Tally
from shocknet.network.network import Network
from shocknet.solvers.frames import link_frames
from shocknet.studies.traffic.directions import direction_table
from shocknet.studies.traffic.given import disruption_table
from shocknet.studies.traffic.job import TrafficJob
from shocknet.studies.traffic.roads import RoadNetwork
from shocknet.studies.traffic.tables import event_table
from shocknet.studies.traffic.trips import Demand

FRAMES = 120


class Replay(NamedTuple):
    disruptions: pd.DataFrame
    outcomes: pd.DataFrame
    events: pd.DataFrame
    recording: NDArray[np.uint8]
    """Its links are the roads in the order of `network.links`, each forward and then back."""


def replay_scenario(
    network: Network, roads: RoadNetwork, demand: Demand, job: TrafficJob, index: int, name: Any
) -> Replay:
    scenario, tally, ranked = job.scenarios(index, index + 1), Tally(1), roads.ranked
    job.keep_details(tally, 0, job.solve(scenario))
    film = job.solver.record(scenario, 0, FRAMES)
    # A junction shows the longest queue on the roads that enter it.
    longest = np.zeros((network.node_count, len(film.times)), dtype=np.float32)
    np.maximum.at(longest, job.roads.target[ranked], film.waiting[:, ranked].T)
    frames = link_frames(
        film.times / 60,
        longest.T,
        job.roads.source[ranked],
        job.roads.target[ranked],
        film.waiting[:, ranked],
        film.queue_share[:, ranked],
    )
    return Replay(
        disruption_table(scenario, [name], roads, demand),
        kept_table(tally, "outcomes", [str(name)]),
        event_table(direction_table(network, roads), tally, [name]),
        frames.pack(),
    )
