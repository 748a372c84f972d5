"""shocknet flood"""

from pathlib import Path
from typing import TYPE_CHECKING

import shocknet as sn
from shocknet.cli import options, terminal
from shocknet.cli.scenario_flags import ReplayFlag, ScenariosFlag
from shocknet.report.wording import counted, node_text, number, percent

if TYPE_CHECKING:
    from shocknet.studies.flood.result import Flood

TOP_NODES, TOP_CONDUITS = 10, 5


def flood(
    network: options.NetworkArgument,
    /,
    *,
    out: options.OutFlag = Path("out"),
    overwrite: options.OverwriteFlag = False,
    intensity: float | None = None,
    scenarios: ScenariosFlag = None,
    until: float | None = None,
    step: float = 30,
    replay: ReplayFlag = None,
    verify: int = 0,
    realizations: int | None = None,
    margin: options.MarginFlag = None,
    seed: options.SeedFlag = 0,
    running: options.RunningFlags = options.DEFAULT_RUNNING,
    reading: options.ReadFlags = options.DEFAULT_READING,
) -> None:
    """Run storms through a sewer: which manholes overflow, and which pipes are too small.

    To try it without a file of your own: shocknet flood sewer

    Args:
        intensity: Storms peak at half to twice this many mm/h. By default a pilot finds one.
        scenarios: Your own storms: a table of scenario, node, start_min, duration_min, peak_m3s.
        until: Follow each storm for this many minutes. By default until it has passed.
        step: Seconds of a time step, from 2 to 30. Shorter ones find more of the brief spills.
        verify: Run this many of the storms in EPA SWMM too, and report the agreement.
        realizations: How many storms to draw. By default 1000, or as many as --margin takes.
    """
    net = sn.read(network, **reading.given())
    with terminal.run_options(
        running, out, sn.Flood, net, overwrite=overwrite, other_inputs=[scenarios]
    ) as run_options:
        result = sn.flood(
            net,
            intensity,
            realizations,
            seed,
            scenarios,
            until,
            verify,
            step=step,
            replay=replay,
            margin=margin,
            **run_options,
        )
        result.save(out, overwrite=True)
    _show(result)
    terminal.finish(result, out)


def _show(result: "Flood") -> None:
    from shocknet.studies.flood import wording
    from shocknet.studies.flood.verification import comparison

    run = result.run
    rain = f" around {run['intensity']:g} mm/h" if run["intensity"] else ""
    storms = counted(run["realizations"], "storm")
    terminal.say(f"{result.network.name}: {storms}{rain} in {run['seconds']:.1f} s")
    terminal.say(*wording.answer(run, result.nodes, result.edges))
    nodes = [
        (
            node_text(node, row.get("name")),
            percent(row["flood_probability"]),
            "–".join(percent(row[f"flood_probability_{end}"]) for end in ("low", "high")),
            percent(row["surcharge_probability"]),
            number(row["flood_volume_m3"]),
        )
        for node, row in wording.struck(result.nodes).head(TOP_NODES).to_dict("index").items()
    ]
    if nodes:
        headers = ("node", "floods in", "95% interval", "surcharges in", "mean flood, m³")
        terminal.show_table(headers, nodes, left=["node"])
    conduits = [
        (
            wording.link_text(row),
            percent(row["too_small_probability"]),
            number(round(row["rise_m"], 2)),
            number(row["highest_flow_over_capacity"]),
        )
        for row in wording.bottlenecks(result.edges).head(TOP_CONDUITS).to_dict("records")
    ]
    if conduits:
        titles = ("conduit", "too small in", "holds back, m", "highest flow / capacity")
        terminal.show_table(titles, conduits, left=["conduit"])
    terminal.say(*comparison(run["verification"]).lines())
