"""A small SWMM file with one of nearly everything, and a way to run files as they stand."""

import re

import numpy as np

from shocknet.solvers.water.storms import Storm
from shocknet.studies.flood.swmm_run import _run

# How many of each unit make a cubic metre a second.
FLOWS = {"CMS": 1, "LPS": 1000, "MLD": 86.4, "CFS": 35.31466672, "GPM": 15850.32314}
FLOWS["MGD"] = 22.82446532
INVERTS = {"a": 20, "b": 19.5, "c": 19, "tank": 17, "d": 16.5, "e": 16, "well": 13, "f": 18}
INVERTS |= {"g": 17.5, "cone": 16, "h": 15.5, "i": 15, "river": 14, "sea": 14.5, "ditch": 16.2}


def town(units="CMS", elevations=False):
    """The same sewer in any of SWMM's flow units, and with either kind of offset."""
    feet = units in ("CFS", "GPM", "MGD")
    m, q = 1 / 0.3048 if feet else 1, FLOWS[units]
    ha, mm, root = (2.471053815, 1 / 25.4, m**0.5) if feet else (1, 1, 1)
    z = {name: invert * m for name, invert in INVERTS.items()}

    def at(node, offset):
        return offset * m + z[node] * elevations

    return f"""[OPTIONS]
FLOW_UNITS {units}
LINK_OFFSETS {"ELEVATION" if elevations else "DEPTH"}
FLOW_ROUTING DYNWAVE
FORCE_MAIN_EQUATION D-W
ALLOW_PONDING YES
MIN_SURFAREA {1.5 * m * m}
START_DATE 06/01/2020
START_TIME 03:00
[SUBCATCHMENTS]
roofs gauge yard {1 * ha} 80 100 1 0
yard gauge A {2 * ha} 50 100 1 0
road gauge g {1 * ha} 100 100 1 0
[JUNCTIONS]
a {z["a"]} {2 * m} 0 0 {40 * m * m}
b {z["b"]} {2 * m} 0 {0.5 * m} 0
d {z["d"]} {3 * m}
e {z["e"]} {0.2 * m}
f {z["f"]} {2 * m} 0 {20 * m}
g {z["g"]} {2 * m}
h {z["h"]}
i {z["i"]} {2 * m}
[DIVIDERS]
c {z["c"]} box CUTOFF {0.1 * q} {2.5 * m} 0 0 0
[OUTFALLS]
river {z["river"]} FIXED {14.6 * m} YES
sea {z["sea"]} TIDAL tide NO
ditch {z["ditch"]} TIMESERIES levels YES
[STORAGE]
tank {z["tank"]} {3 * m} 0 FUNCTIONAL {20 * m**1.5} 0.5 {30 * m * m} 0 0
well {z["well"]} {4 * m} 0 TABULAR sump 0 0
cone {z["cone"]} {2 * m} 0 CONICAL {6 * m} {4 * m} 1.5 0 0
[CONDUITS]
pipe a b {80 * m} 0.013 {"*" if elevations else 0} {at("b", 0.1)} 0 {0.35 * q}
backwards c B {60 * m} 0.013 {at("c", 0.2)} {at("b", 0)}
box c tank {50 * m} 0.015 {at("c", 0)} {at("tank", 1)}
odd d e {70 * m} 0.013 {at("d", 0)} {at("e", 0)}
arch e well {40 * m} 0.013 {at("e", 0)} {at("well", 2)}
main f g {90 * m} 0.013 {at("f", 0)} {at("g", 0)}
silted g cone {60 * m} 0.013 {at("g", 0)} {at("cone", 0.5)}
brook h i {120 * m} 0.01 {at("h", 0)} {at("i", 0)}
mouth i sea {100 * m} 0.02 {at("i", 0)} {at("sea", 0)}
[PUMPS]
lift well f lifting OFF {1.0 * m} {0.3 * m}
[ORIFICES]
gate tank d SIDE {at("tank", 0.1)} 0.62 NO 0
[WEIRS]
spill tank ditch TRANSVERSE {at("tank", 1.5)} {1.7 * root} YES 2 0 YES
notch well river V-NOTCH {at("well", 2.5)} {1.4 * root}
[OUTLETS]
brake cone h {at("cone", 0.1)} FUNCTIONAL/HEAD {0.2 * q / m**0.7} 0.7 YES
[XSECTIONS]
pipe CIRCULAR {0.5 * m} 0 0 0 1
backwards EGG {0.45 * m} 0 0 0 2
box RECT_CLOSED {0.5 * m} {0.6 * m} 0 0
odd CUSTOM {0.6 * m} outline 0 0 1
arch ARCH 1 1 4 0
main FORCE_MAIN {0.3 * m} {0.5 * mm} 0 0
silted FILLED_CIRCULAR {0.6 * m} {0.1 * m} 0 0
brook IRREGULAR bed 0 0 0
mouth TRAPEZOIDAL {1.5 * m} {0.5 * m} 1 2
gate RECT_CLOSED {0.3 * m} {0.3 * m} 0 0
spill RECT_OPEN {1 * m} {2 * m} 0 0
notch TRIANGULAR {1 * m} {1.5 * m} 0 0
[TRANSECTS]
NC 0.06 0.05 0.03
X1 bed 6 {1 * m} {2 * m} 0 0 1.2 2 {3 * m}
GR {1.5 * m} 0 {0.4 * m} {1 * m} 0 {1.3 * m}
GR 0 {1.7 * m} {0.4 * m} {2 * m} {1.2 * m} {4 * m}
[LOSSES]
backwards 0.5 1.0 0.2 NO
box 0.3 0 0 YES
[CONTROLS]
RULE throttle
IF NODE tank DEPTH > {1.2 * m}
THEN ORIFICE gate SETTING = 0.5
[CURVES]
sump Storage 0 {6 * m * m} {2 * m} {8 * m * m}
outline SHAPE 0 0.3
outline 0.5 1.0 1 0.2
lifting PUMP3 {2 * m} {0.12 * q} {9 * m} {0.02 * q}
tide TIDAL 0 {14.7 * m} 6 {15.6 * m} 24 {14.7 * m}
[TIMESERIES]
levels 06/01/2020 0:00 {16 * m}
levels 6:00 {17.2 * m} 06/02/2020 0:30 {16 * m}
[DWF]
a FLOW {0.004 * q} "" "" day
[INFLOWS]
g FLOW "" FLOW 1 1 {0.002 * q}
[PATTERNS]
day HOURLY {"1.5 " * 12}
day {"1.5 " * 12}
[COORDINATES]
{"".join(f"{name} {50 * at} {at % 3}" + chr(10) for at, name in enumerate(INVERTS))}
[VERTICES]
backwards 90 30
backwards 60 20
"""


def storm_at(network, **peaks):
    """Half an hour of inflow at some nodes, by id."""
    nodes = np.array([network.position(name) for name in peaks])
    return Storm(nodes, 60.0 + 0 * nodes, 1800.0 + 0 * nodes, np.array(list(peaks.values())))


_RUNOFF = "SUBCATCH|SUBAREA|INFILTR|RAINGAGE|EVAP|POLYGON|SYMBOL|REPORT|TAGS"


def in_swmm_as_it_stands(text, network, storm, until_s):
    """The file's own lines, with the storm in place of its rain, and after a dry spell.

    Returns the flood volumes, the peak depths and the peak inflows in SI.
    """
    units = re.search(r"FLOW_UNITS\s+(\w+)", text)[1]
    m, q = 1 / 0.3048 if units in ("CFS", "GPM", "MGD") else 1, FLOWS[units]
    text = re.sub(rf"(?ims)^\[({_RUNOFF}).*?(?=^\[|\Z)", "", text)
    text = re.sub(r"(?m)^\S+\s+FLOW\s+INFLOW@.*$", "", text)
    # The storm starts when the file does, and a tide's day starts with the simulation.
    text += (
        f"""
[OPTIONS]
START_DATE 05/31/2020
START_TIME 03:00
REPORT_START_DATE 06/01/2020
REPORT_START_TIME 03:00
END_DATE 06/01/2020
END_TIME {3 + until_s // 3600}:00
"""
        * ("[DWF]" in text)
        or f"""
[OPTIONS]
START_DATE 01/01/2020
START_TIME 00:00
REPORT_START_DATE 01/01/2020
REPORT_START_TIME 06:00
END_DATE 01/01/2020
END_TIME {6 + until_s // 3600}:00
"""
    )
    text += "ROUTING_STEP 5\nVARIABLE_STEP 0.75\nREPORT_STEP 0:01:00\nWET_STEP 0:01:00\n"
    dry_h = 24 if "[DWF]" in text else 6
    for at, start, duration, peak in zip(*vars(storm).values(), strict=True):
        times = dry_h + (start + duration * np.array([0, 1 / 3, 1])) / 3600
        text += f"[INFLOWS]\n{network.ids[at]} FLOW s{at}\n[TIMESERIES]\n"
        text += f"s{at} {times[0]} 0 {times[1]} {peak * q} {times[2]} 0\n"
    nodes = _run(text, b"", None)[0]["nodes"]
    _, volume, depth, inflow = np.array([nodes[name] for name in network.ids]).T
    return volume / m**3, depth / m, inflow / q
