"""Links that are closed to cars, in the formats that have them beside the roads."""

import numpy as np
import pandas as pd

from shocknet._arrays import Integers
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.options import ReadOptions
from shocknet.formats.roads.road_columns import open_to_cars

_OPEN_TO_CARS = "open_to_cars"


def set_apart_other_uses(draft: Draft, direction: Integers | None, options: ReadOptions) -> None:
    """A sidewalk or a contraflow cycle lane must not make its one-way road two-way."""
    cars = open_to_cars(draft.edges)
    draft.edges.frame[_OPEN_TO_CARS] = cars
    if cars.all() or not cars.any() or options.in_service_column is not None:
        return
    beside = ""
    if direction is not None:
        arcs, turned = arcs_of(draft)
        driven = arcs[cars & (direction >= 0)].append(turned[cars & (direction <= 0)])
        along, against = arcs.isin(driven), turned.isin(driven)
        contraflow = np.where(along, direction <= 0, direction >= 0) & (along != against) & ~cars
        draft.in_service = ~contraflow
        if contraflow.any():
            beside = f", but for {contraflow.sum():,} that would make a one-way road two-way"
    draft.notes.append(
        f"By their allowed_uses or their type, {(~cars).sum():,} of {len(cars):,} links are closed "
        f"to cars. traffic leaves them out, and the other studies keep them{beside}. "
        f"For the roads alone, use --in-service-column {_OPEN_TO_CARS}."
    )


def arcs_of(draft: Draft) -> tuple[pd.MultiIndex, pd.MultiIndex]:
    """Each link's two ends, and the same turned round."""
    ends = [draft.edges.ids(draft.roles.get(end) or end) for end in ("source", "target")]
    return pd.MultiIndex.from_arrays(ends), pd.MultiIndex.from_arrays(ends[::-1])
