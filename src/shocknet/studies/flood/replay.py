"""Single storms: the rows that describe them, and a recording for the player."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shocknet._arrays import Floats
from shocknet.ensemble.blocks import kept_table
from shocknet.ensemble.tally import Tally
from shocknet.network.network import Network
from shocknet.solvers.frames import link_frames
from shocknet.solvers.water.storms import Outcomes, Recording
from shocknet.studies.flood.given import GivenStorms, inflow_table, one_storm
from shocknet.studies.flood.job import FloodJob, keep_storms, keep_surcharges
from shocknet.studies.flood.storms import rain_end_s
from shocknet.studies.flood.tables import event_table

EMPTY, CROWN, RIM = 0.0, 1.0, 2.0
"""The player's water level, which is linear in the depth between these."""
MOST_FRAMES, MOST_VALUES, LEAST_FRAMES = 180, 10_000_000, 30
DRAINING_S = 3600
"""A guess at how long a storm outlasts its rain, by which the frames are spaced."""


class Replay(NamedTuple):
    """One storm in full."""

    row: dict[str, Any]
    """As in the table of storms."""
    events: pd.DataFrame
    inflows: pd.DataFrame
    recording: NDArray[np.uint8]


def storm_table(
    network: Network, job: FloodJob, indices: list[int], found: Outcomes
) -> pd.DataFrame:
    """A row for each of these storms, whose outcomes have been `found`."""
    tally = Tally()
    keep_storms(tally, np.arange(len(indices)), found)
    if isinstance(job.storms, GivenStorms):
        return kept_table(tally, "storms", [job.storms.names[index] for index in indices])
    cells = [job.storms.cell(index) for index in indices]
    drawn = {
        "scenario": indices,
        "intensity_mm_h": [cell.intensity_mm_h for cell in cells],
        "duration_min": [cell.duration_s / 60 for cell in cells],
        "centre": pd.Series(network.ids[[cell.centre for cell in cells]], dtype=object),
    }
    outcomes = kept_table(tally, "storms", list(map(str, indices))).drop(columns="scenario")
    return pd.DataFrame(drawn).join(outcomes)


def replay_storm(network: Network, job: FloodJob, index: int) -> Replay:
    storm, places = job.storms[index], network.node_count + len(job.throttles.height_m)
    frames = min(max(MOST_VALUES // places, LEAST_FRAMES), MOST_FRAMES)
    expected_s = job.until_s or rain_end_s(storm) + DRAINING_S
    every_s = 60 * math.ceil(expected_s / 60 / frames)
    recording = job.solver.record(storm, job.until_s, every_s)
    found = recording.outcomes

    (row,) = storm_table(network, job, [index], found).to_dict("records")
    tally = Tally()
    keep_surcharges(tally, 0, found)
    nodes, links = _levels(job, recording)
    ends = job.hydraulics.links
    # The last frame is at the storm's end, and the player wants them evenly spaced.
    even = np.flatnonzero(recording.time_s % every_s == 0)[:: max(len(nodes) // frames, 1)]
    times, nodes, links = recording.time_s[even] / 60, nodes[even], links[even]
    return Replay(
        {str(name): value for name, value in row.items()},
        event_table(network, tally, [row["scenario"]]),
        inflow_table(network, one_storm(row["scenario"], storm)),
        link_frames(times, nodes, ends.source, ends.target, links).pack(),
    )


def _levels(job: FloodJob, recording: Recording) -> tuple[Floats, Floats]:
    """By frame: those of the nodes, and those of the links."""
    model = job.hydraulics
    depth, crown, rim = recording.depth_m, job.solver.crown_m, model.nodes.rim_m
    below = np.clip(depth / np.maximum(crown, 1e-3), EMPTY, CROWN)
    above = np.clip((depth - crown) / np.maximum(rim - crown, 1e-3), 0, RIM - CROWN)
    nodes = np.where(recording.flooding_m3s > 0, RIM, below + above)
    outfalls = [outfall.node for outfall in model.outfalls]
    nodes[:, outfalls] = below[:, outfalls]

    conduits, heads, ends = job.throttles, depth + model.nodes.invert_m, []
    for node, invert in (
        (model.links.source, conduits.source_invert_m),
        (model.links.target, conduits.target_invert_m),
    ):
        filled = np.maximum((heads[:, node] - invert) / conduits.height_m, EMPTY)
        ends.append(np.where(filled < CROWN, filled, np.maximum(nodes[:, node], CROWN)))
    # A pump or a regulator that passes water has the level of its inlet.
    passing = np.where(np.abs(recording.flow_m3s) > 1e-4, nodes[:, model.links.source], EMPTY)
    return nodes, np.where(np.isnan(conduits.height_m), passing, (ends[0] + ends[1]) / 2)
