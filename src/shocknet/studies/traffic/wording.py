"""The answer in words, and the short lists that go with it, for the terminal and the page."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shocknet.ensemble.shares import lead
from shocknet.report.lead import lead_sentence
from shocknet.report.wording import counted, number, percent
from shocknet.studies.traffic.incidents import STANDARD_FACTOR, STANDARD_S
from shocknet.studies.traffic.record import TrafficRun
from shocknet.studies.traffic.tables import SPILLS

CLOSE = 0.05
STANDARD_INCIDENT = f"{1 - STANDARD_FACTOR:.0%} of the capacity for {STANDARD_S / 60:g} minutes"


def scenario_noun(run: TrafficRun) -> str:
    return "scenario" if run["seed"] is None else "incident" if run["incidents"] else "surge"


def struck(table: pd.DataFrame) -> pd.DataFrame:
    """The roads or junctions that queue in some scenario, but not on a normal day."""
    return table[(table["queue_probability"] > 0) & ~table["everyday_queue"]]


def everyday(roads: pd.DataFrame) -> pd.DataFrame:
    """Those whose queue starts on them come first, since the others only follow."""
    found = roads[roads["everyday_queue"]]
    keys = ["caused_delay_vehicle_hours", "everyday_delay_vehicle_hours"]
    return found.sort_values(keys, ascending=False, kind="stable")


def bottlenecks(roads: pd.DataFrame) -> pd.DataFrame:
    found = roads[roads["bottleneck_probability"] > 0]
    return found.sort_values("caused_delay_vehicle_hours", ascending=False, kind="stable")


def cause_text(row: Mapping[Any, Any]) -> str:
    """Short enough for a terminal."""
    if row["cause"] != SPILLS:
        return row["cause"]
    return f"from {row['bottleneck_source']} → {row['bottleneck_target']}"


def incident_column(incidents: pd.DataFrame) -> str:
    """The delay by which they are ranked."""
    standard = incidents["standard_delay_vehicle_hours"].notna().any()
    return f"{'standard' if standard else 'mean'}_delay_vehicle_hours"


def answer(run: TrafficRun, roads: pd.DataFrame, incidents: pd.DataFrame) -> list[str]:
    """Whole sentences, of which the first is the headline."""
    sentences = _on_queues(run, roads)
    if run["incidents"]:
        sentences[:0] = _on_incidents(incidents)
    if len(daily := everyday(roads)):
        first = daily.iloc[0]
        # A road with room to spare queues because of what lies ahead, and its load would mislead.
        load = first["volume_over_capacity"]
        why = f", which is asked for {load:.0%} of its capacity" if load >= 1 else ""
        if first["cause"] == SPILLS:
            why = f", whose queue spills back from {first['bottleneck']}"
        sentences.append(
            f"{counted(len(daily), 'road')} {'queues' if len(daily) == 1 else 'queue'} even on a "
            f"normal day, and {'is' if len(daily) == 1 else 'are'} set apart. The worst is "
            f"{first['road']}{why}."
        )
    return [sentence for sentence in sentences if sentence]


def _on_queues(run: TrafficRun, roads: pd.DataFrame) -> list[str]:
    noun, count, top = scenario_noun(run), run["realizations"], struck(roads)
    other = "other " if roads["everyday_queue"].any() else ""
    if not len(top):
        fullest = roads.loc[roads["volume_over_capacity"].idxmax()]
        return [
            f"No {'new ' if other else ''}queue forms in {counted(count, noun)}.",
            ""
            if other
            else f"The fullest road is {fullest['road']}, at "
            f"{percent(fullest['volume_over_capacity'])} of its capacity on a normal day.",
        ]
    first, drawn = top.iloc[0].to_dict(), run["seed"] is not None
    standing = lead(np.rint(top["queue_probability"].to_numpy() * count), count)
    often = f"in {percent(first['queue_probability'])} of {counted(count, noun)}"
    among = "Of the roads that run freely on a normal day, " if other else ""
    if drawn and not standing.above_none:
        headline = (
            f"{among}{len(top) if other else counted(len(top), 'road')} queued, none in more than "
            f"{standing.most:,} of {counted(count, noun)}."
        )
        return [headline, f"That is too few {noun}s to tell the roads apart: run more."]
    verb = "is the likeliest" if standing.is_clear(drawn) else "is among the likeliest"
    cause = (
        f"That queue mostly spills back from {first['bottleneck']}."
        if first["cause"] == SPILLS
        else "That queue mostly starts on the road itself."
    )
    headline = f"{among}{first['road']} {verb} to queue: {often}."
    return [headline, lead_sentence(standing, "road", noun, drawn=drawn), cause]


def _on_incidents(incidents: pd.DataFrame) -> list[str]:
    delays = incidents["standard_delay_vehicle_hours"]
    if not (delays > 0).any():
        return [f"No road is so full that losing {STANDARD_INCIDENT} would delay anyone."]
    close = int((delays >= (1 - CLOSE) * delays.iloc[0]).sum()) - 1
    return [
        f"An incident costs most on {incidents['road'].iloc[0]}: losing {STANDARD_INCIDENT} there "
        f"adds {number(delays.iloc[0])} vehicle-hours of delay.",
        f"On {counted(close, 'other road')} it costs within {CLOSE:.0%} of that." if close else "",
    ]
