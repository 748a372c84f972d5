"""From a tally of storms to the tables of a result."""

from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Flags
from shocknet.ensemble.blocks import kept_table
from shocknet.ensemble.shares import mean_columns, ranks, share_columns
from shocknet.ensemble.tally import Tally
from shocknet.network.network import Network
from shocknet.studies.flood.job import BANDS, FloodJob, band_borders
from shocknet.studies.flood.sewer import PreparedSewer

TOO_SMALL, BACKED_UP = "too small", "backed up"
_BY_INTENSITY = [
    "node",
    "from_mm_h",
    "to_mm_h",
    "storms",
    *(
        f"{what}_probability{end}"
        for what in ("surcharge", "flood")
        for end in ("", "_low", "_high")
    ),
]


def full_when_dry(sewer: PreparedSewer, job: FloodJob) -> Flags:
    """The nodes that stand above their crown before any rain, as on a force main or a siphon."""
    return (job.solver.base_depth_m > job.solver.crown_m) & (sewer.node_kind != "outfall")


def node_table(network: Network, sewer: PreparedSewer, job: FloodJob, tally: Tally) -> pd.DataFrame:
    """In the network's order."""
    sums, maxima, count = tally.sums, tally.maxima, tally.realizations
    surcharges, floods = np.split(sums["cases"], 2)
    dry, nodes = full_when_dry(sewer, job), sewer.model.nodes
    volume = mean_columns("flood_volume", sums["flood_m3"], sums["flood_m3.squares"], count)
    # Water that is always above the crown is no news, so such nodes follow the others.
    rank = ranks(floods, sums["flood_m3"] * (floods > 0), surcharges * ~dry, _fill(job, tally))
    columns: dict[str, Any] = {
        "rank": rank,
        "kind": sewer.node_kind.astype(object),
        **share_columns("flood_probability", floods, count),
        **share_columns("surcharge_probability", surcharges, count),
        **{name.replace("volume", "volume_m3"): values for name, values in volume.items()},
        "highest_flood_volume_m3": maxima["flood_m3"],
        "surcharge_min": sums["surcharge_s"] / np.where(surcharges, 60 * surcharges, np.nan),
        **_peaks(tally, "depth_m"),
        **_peaks(tally, "inflow_m3s"),
    }
    for what in ("surcharge", "flood"):
        lightest = -maxima.get(f"lightest_{what}", np.full(len(rank), -np.inf))
        columns[f"lightest_{what}_mm_h"] = np.where(np.isinf(lightest), np.nan, lightest)
    columns |= {
        "full_when_dry": dry,
        "invert_m": nodes.invert_m,
        "crown_depth_m": job.solver.crown_m.astype(float),
        "rim_depth_m": nodes.rim_m,
    }
    return network.nodes.filter(["name"]).assign(**columns)


def edge_table(network: Network, sewer: PreparedSewer, job: FloodJob, tally: Tally) -> pd.DataFrame:
    """A row for each link that carries water, in the file's order."""
    sums, count, conduits = tally.sums, tally.realizations, job.throttles
    flows, capacity = _peaks(tally, "flow_m3s"), job.solver.capacity_m3s.astype(float)
    usable = np.where(capacity > 0, capacity, np.nan)
    too_small, backed_up = sums["too_small"], sums["backed_up"]
    cause = np.where(too_small >= backed_up, TOO_SMALL, BACKED_UP).astype(object)
    links = network.links.iloc[sewer.link_rows][["source", "target", "id", "name"]]
    links = links.rename(columns={"id": "link_id", "name": "link_name"})
    return links.reset_index(drop=True).assign(
        link=sewer.link_rows,
        rank=ranks(sums["rise_m"], backed_up, flows["peak_flow_m3s"] / usable),
        kind=sewer.link_kind.astype(object),
        cause=pd.Series(np.where(too_small + backed_up > 0, cause, ""), dtype=object),
        **share_columns("too_small_probability", too_small, count),
        **share_columns("backed_up_probability", backed_up, count),
        rise_m=sums["rise_m"] / np.where(too_small, too_small, np.nan),
        flow_over_capacity=flows["peak_flow_m3s"] / usable,
        highest_flow_over_capacity=flows["highest_flow_m3s"] / usable,
        **flows,
        capacity_m3s=capacity,
        height_m=conduits.height_m,
        length_m=conduits.length_m,
        source_invert_m=conduits.source_invert_m,
        target_invert_m=conduits.target_invert_m,
    )


def intensity_table(network: Network, tally: Tally, intensity_mm_h: float | None) -> pd.DataFrame:
    """A row for each node and each band that holds a storm. Given storms have no intensity."""
    if intensity_mm_h is None:
        return pd.DataFrame(columns=_BY_INTENSITY, dtype=float).astype({"node": object})
    borders, bands = band_borders(intensity_mm_h), []
    for band in range(BANDS):
        if storms := int(tally.sums["band_storms"][band]):
            columns = {"from_mm_h": borders[band], "to_mm_h": borders[band + 1], "storms": storms}
            for what in ("surcharge", "flood"):
                counts = tally.sums[f"band_{what}"][band]
                columns |= share_columns(f"{what}_probability", counts, storms)
            bands.append(pd.DataFrame({"node": pd.Series(network.ids, dtype=object), **columns}))
    return pd.concat(bands).sort_index(kind="stable").reset_index(drop=True)


def event_table(network: Network, tally: Tally, names: list[str]) -> pd.DataFrame:
    events = kept_table(tally, "events", names).rename(columns={"place": "node"})
    return events.assign(node=pd.Series(network.ids[events["node"]], dtype=object))


def _peaks(tally: Tally, quantity: str) -> dict[str, Any]:
    """The mean of the storms' peaks, and the highest of them."""
    highest = tally.maxima[quantity].astype(float)
    return {f"peak_{quantity}": tally.mean(quantity), f"highest_{quantity}": highest}


def _fill(job: FloodJob, tally: Tally) -> Any:
    """How near the nodes that never surcharge come to it."""
    crown = np.where(job.solver.crown_m > 0, job.solver.crown_m, np.inf)
    return tally.maxima["depth_m"] / crown
