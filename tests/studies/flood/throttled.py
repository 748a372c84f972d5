"""A line of manholes, small enough to work out by hand: a wide pipe, a throttle, a wide pipe."""

import pandas as pd

import shocknet as sn

LENGTH, ROUGHNESS, THROTTLE = 100.0, 0.013, 0.25
INVERTS = [10.0, 9.8, 9.3, 8.0]
RIMS = [14.0, 12.0, 12.0, 11.0]


def throttled(ids=("top", "dip", "low", "out"), **node_data):
    ids = list(ids)
    return sn.Network.from_edges(
        ids[:-1],
        ids[1:],
        one_way=True,
        nodes=pd.DataFrame({"x": [0, 100, 200, 300], "y": [0, 10, 0, 10]}, index=ids),
        link_data={
            "id": ["wide", "throttle", "outlet"],
            "shape": "circular",
            "height_m": [0.5, THROTTLE, 0.6],
            "length_m": LENGTH,
            "manning_n": ROUGHNESS,
        },
        node_data=pd.DataFrame(
            {
                "kind": ["junction"] * 3 + ["outfall"],
                "invert_m": INVERTS,
                "rim_m": RIMS,
                "impervious_area_m2": [6000.0, 2000, 500, 0],
                **node_data,
            },
            index=ids,
        ),
    )


def scenarios(*rows):
    return pd.DataFrame(rows, columns=["scenario", "node", "start_min", "duration_min", "peak_m3s"])
