"""Whether a network is one of roads, and how road data rides on it.

`links` may have road_class, lanes, capacity or lane_capacity (vehicles an hour, one direction),
free_speed and free_time (in the file's units), bpr_b, bpr_power, open_to_cars and connector.
`node_data` may have zone, and centroid for a node that no route passes through.
"""

from shocknet.network.network import Network

UNITS_TABLE = "road_units"
"""The units that the file states: a quantity, and its size in metres and seconds."""
PROBLEMS_TABLE = "road_problems"
"""Cells that could not be read. They matter, and are refused, only when traffic is simulated."""
TRIPS_TABLE = "trips"
"""A generated town's origin, destination and trips_vph."""

# Not capacity, which pipes and power lines have too.
SIGNS_OF_ROADS = ("road_class", "lanes", "lane_capacity", "free_speed", "free_time", "connector")


def has_road_data(network: Network) -> bool:
    """Whether `traffic` is the study for this network."""
    return network.origin.format in ("tntp", "gmns") or any(
        column in network.links for column in SIGNS_OF_ROADS
    )
