"""shocknet surge"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Group, Parameter

import shocknet as sn
from shocknet.cli import options, terminal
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
    sn.Surge.check_destination(out, net, overwrite=overwrite, other_inputs=[waveform])
    with terminal.progress_bar() as progress:
        result = sn.surge(
            net,
            at,
            amplitude=amplitude,
            start=start or 0.0,
            duration=duration,
            waveform=waveform,
            watch=watch,
            progress=progress,
            **asdict(settings),
        )
    result.save(out, overwrite=overwrite, gif=gif)
    _show(result)
    terminal.finish(result, out)


def _show(result: "Surge") -> None:
    from shocknet.report.wording import node_text, number

    run, nodes = result.run, result.nodes
    found, unit = run["diagnostics"], f" {run['time_unit']}" if run["time_unit"] else ""
    why = {"passed": "when it had passed", "until": "as asked", "limit": "at the limit"}
    overloaded = int((nodes["time_above_capacity"] > 0).sum())
    lines = [
        f"{terminal.printable(result.network.name)}: the surge reached {found['reached_nodes']:,} "
        f"of {len(nodes):,} nodes with a height of {number(run['threshold'])} or more"
        + (f", and took {overloaded:,} above capacity." if overloaded else "."),
        f"The run ended at time {number(found['end_time'])}{unit}, {why[found['stopped']]}.",
    ]
    terminal.out.print("\n".join(lines), soft_wrap=True)

    columns = {"arrival_time": "arrival", "peak": "peak", "peak_time": "time of the peak"}
    if nodes["capacity"].notna().any():
        columns["time_above_capacity"] = "time above capacity"
    worst = nodes[nodes["arrival_time"].notna()].nlargest(
        TOP_NODES, ["time_above_capacity", "peak"] if overloaded else "peak"
    )
    rows = []
    for node, row in nodes[nodes.index.isin([*worst.index, *run["watch"]])].iterrows():
        rows.append(
            (node_text(node, row.get("name")), *(number(row[column]) for column in columns))
        )
    terminal.show_table(("node", *columns.values()), rows, left=["node"])
