"""Which command suits a network better than the paper's model does."""

from shocknet.formats.roads.road_data import has_road_data
from shocknet.formats.water.sewer_data import has_sewer_data
from shocknet.network.network import Network

SHAPE_ONLY = "The paper's model sees only its shape and lengths"


def better_model_notes(network: Network) -> list[str]:
    if has_sewer_data(network):
        return [
            f"This is a sewer, with levels and pipe sizes. {SHAPE_ONLY}, and does not predict "
            "which manholes overflow. For that, use `shocknet flood`."
        ]
    if has_road_data(network):
        return [
            f"This is a road network. {SHAPE_ONLY}, and does not predict where queues form. "
            "For that, use `shocknet traffic`, with a table of trips."
        ]
    return []
