"""shocknet surge"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Group, Parameter

import shocknet as sn
from shocknet.cli import options, terminal
from shocknet.report.wording import node_text, number
from shocknet.studies.surge.options import SurgeOptions

if TYPE_CHECKING:
    from shocknet.studies.surge.result import Surge

TOP_NODES = 10
DEFAULT_SETTINGS = SurgeOptions()

_SOURCES = Parameter(group=Group("Sources", sort_key=1), negative="", json_list=False)
SettingsFlags = Annotated[
    SurgeOptions, Parameter(name="*", group=Group("Surge", sort_key=2), negative="")
]


def surge(
    network: options.NetworkArgument,
    /,
    *,
    out: options.OutFlag = Path("out"),
    overwrite: options.OverwriteFlag = False,
    watch: Annotated[list[str] | None, Parameter(negative="", json_list=False)] = None,
    gif: Annotated[bool, Parameter(negative="")] = False,
    at: Annotated[list[str] | None, _SOURCES] = None,
    amplitude: Annotated[list[float] | None, _SOURCES] = None,
    start: Annotated[list[float] | None, _SOURCES] = None,
    duration: Annotated[list[float] | None, _SOURCES] = None,
    waveform: Annotated[Path | None, _SOURCES] = None,
    settings: SettingsFlags = DEFAULT_SETTINGS,
    reading: options.ReadFlags = options.DEFAULT_READING,
) -> None:
    """Follow one surge: when it arrives at each node, and how high it gets.

    Args:
        watch: A node whose time series to keep. Repeat it for more.
        gif: Also draw the wave as surge.gif.
        at: The node where the surge starts. Repeat it for more sources.
        amplitude: The height of a square pulse, once or for each source. By default 1.
        start: When it starts, once or for each source. By default 0.
        duration: How long it lasts, likewise. By default until its front is a quarter of the way.
        waveform: A table of times and heights, such as a hydrograph, in place of pulses.
    """
    net = sn.read(network, **reading.given())
    with terminal.run_options(
        options.DEFAULT_RUNNING, out, sn.Surge, net, overwrite=overwrite, other_inputs=[waveform]
    ) as run_options:
        result = sn.surge(
            net,
            at,
            amplitude=amplitude,
            start=start or 0.0,
            duration=duration,
            waveform=waveform,
            watch=watch,
            progress=run_options["progress"],
            **asdict(settings),
        )
        result.save(out, overwrite=True, gif=gif)
    _show(result)
    terminal.finish(result, out)


def _show(result: "Surge") -> None:
    from shocknet.studies.surge.wording import where_it_ended

    run, nodes = result.run, result.nodes
    found, unit = run["diagnostics"], f" {run['time_unit']}" if run["time_unit"] else ""
    why = {"passed": "when it had passed", "until": "as asked", "limit": "at the limit"}
    overloaded = int((nodes["time_above_capacity"] > 0).sum())
    lines = [
        f"{result.network.name}: the surge reached {found['reached_nodes']:,} "
        f"of {len(nodes):,} nodes with a height of {number(run['threshold'])} or more"
        + (f", and took {overloaded:,} above capacity." if overloaded else "."),
        f"The run ended at time {number(found['end_time'])}{unit}, {why[found['stopped']]}.",
        where_it_ended(result.network, result.endings),
    ]
    terminal.say(*filter(None, lines))
    _show_worst_nodes(result)


def _show_worst_nodes(result: "Surge") -> None:
    """Those above capacity, the longest first, then the highest peaks, and then the watched."""
    run, nodes = result.run, result.nodes
    unit = f" ({run['time_unit']})" if run["time_unit"] else ""
    columns = {"arrival_time": f"arrival{unit}", "peak": "peak", "peak_time": f"time of peak{unit}"}
    if nodes["capacity"].notna().any():
        columns |= {"capacity": "capacity", "time_above_capacity": f"time above capacity{unit}"}
    # A node can be above a low capacity although the surge never counts as having arrived.
    above = nodes["time_above_capacity"].fillna(0)
    struck = nodes.assign(above=above)[nodes["arrival_time"].notna() | (above > 0)]
    worst = struck.sort_values(["above", "peak"], ascending=False, kind="stable").head(TOP_NODES)
    rows = [
        (node_text(node, row.get("name")), *(number(row[column]) for column in columns))
        for node, row in nodes.loc[list(dict.fromkeys([*worst.index, *run["watch"]]))].iterrows()
    ]
    title = "The nodes above capacity first" if above.any() else "The highest peaks"
    times = "" if unit else "; a unit of time is what the front takes for one unit of length"
    terminal.say(f"{title}{times}:")
    terminal.show_table(("node", *columns.values()), rows, left=["node"])
