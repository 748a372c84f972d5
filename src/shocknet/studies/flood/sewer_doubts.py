"""Values that a sewer can be run with, but that are more likely a slip of unit or of typing."""

import numpy as np

from shocknet.formats.tables.table import listed
from shocknet.network.network import Network
from shocknet.studies.flood.sewer import PreparedSewer

LEAST_HEIGHT_M, MOST_HEIGHT_M = 0.02, 100.0
"""Below any drain, and above any tunnel or river. A slip of a thousand lands outside."""
MOST_MANNING_N = 1.0
"""Five times that of a flood plain under dense trees."""
SURVEY_ERROR_M = 0.1


def doubts(network: Network, sewer: PreparedSewer) -> list[str]:
    conduits, ends = sewer.model.conduits, sewer.model.links
    ids, height = sewer.link_ids[conduits.link], sewer.link_height_m[conduits.link]
    # The rims as they were given, before they were raised to the crowns.
    rims = network.node_data.reindex(columns=["rim_m"])["rim_m"].to_numpy(float, na_value=np.nan)
    rims = np.where(np.isin(sewer.node_kind, ["junction", "divider"]), rims, np.nan)
    above = sewer.link_inverts_m - rims[np.column_stack([ends.source, ends.target])]
    found = (
        (
            (height < LEAST_HEIGHT_M) | (height > MOST_HEIGHT_M),
            f"are less than {1000 * LEAST_HEIGHT_M:g} mm or more than {MOST_HEIGHT_M:g} m high",
            "Check the unit of their sizes.",
        ),
        (
            conduits.roughness > MOST_MANNING_N,
            f"have a Manning's n above {MOST_MANNING_N:g}, and so pass almost no water",
            "A pipe has about 0.013.",
        ),
        (
            (above[conduits.link] > SURVEY_ERROR_M).any(axis=1),
            "end wholly above their manhole's rim, which was raised to them",
            "Check their levels, and whether the offsets are depths or elevations.",
        ),
    )
    return [
        f"{wrong.sum():,} of the conduits {what}: {listed(ids[wrong], 3)}. {remedy}"
        for wrong, what, remedy in found
        if wrong.any()
    ]
