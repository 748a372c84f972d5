"""shocknet traffic"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from cyclopts import Parameter

import shocknet as sn
from shocknet.cli import options, terminal
from shocknet.cli.scenario_flags import ReplayFlag, ScenariosFlag
from shocknet.report.wording import counted, number, percent

if TYPE_CHECKING:
    import pandas as pd

    from shocknet.studies.traffic.result import Traffic

TOP_ROADS, TOP_EVERYDAY = 10, 5


def traffic(
    network: options.NetworkArgument,
    /,
    *,
    out: options.OutFlag = Path("out"),
    overwrite: options.OverwriteFlag = False,
    trips: Path | None = None,
    routes: Literal["equilibrium", "shortest"] = "equilibrium",
    demand_scale: float = 1,
    length_unit: str | None = None,
    time_unit: str | None = None,
    speed_unit: str | None = None,
    incidents: Annotated[bool, Parameter(negative="")] = False,
    scenarios: ScenariosFlag = None,
    until: float | None = None,
    replay: ReplayFlag = None,
    verify: int = 0,
    realizations: int | None = None,
    margin: options.MarginFlag = None,
    seed: options.SeedFlag = 0,
    running: options.RunningFlags = options.DEFAULT_RUNNING,
    reading: options.ReadFlags = options.DEFAULT_READING,
) -> None:
    """Let surges or incidents strike roads: where queues form, and how far they spill back.

    To try it without a file of your own: shocknet traffic streets

    Args:
        trips: Vehicles an hour between zones: TNTP, a table with the columns origin, destination
            and trips, or a matrix. By default the file beside the network.
        routes: Those on which no driver can save time, or the quickest on empty roads.
        demand_scale: Multiply all trips by this.
        length_unit: m, km, ft, mi or a number of metres, where the file does not say.
        time_unit: s, min, h or a number of seconds, likewise.
        speed_unit: km/h, mph, m/s or a number of metres a second, likewise.
        incidents: Draw incidents and not surges, and rank the roads by the delay that one causes.
        scenarios: Your own: a table with the columns scenario, start_min and duration_min, and
            then zone and multiplier, or source, target and capacity_factor.
        until: Follow this many minutes, from empty roads. By default until well after the last
            event.
        verify: Run this many of the scenarios in UXsim too, and report the agreement.
        realizations: How many scenarios to draw. By default 1000, or as many as --margin takes.
    """
    net = sn.read(network, **reading.given())
    with terminal.run_options(
        running, out, sn.Traffic, net, overwrite=overwrite, other_inputs=[trips, scenarios]
    ) as run_options:
        result = sn.traffic(
            net,
            trips,
            routes,
            demand_scale,
            realizations,
            seed,
            scenarios,
            until,
            verify,
            incidents=incidents,
            length_unit=length_unit,
            time_unit=time_unit,
            speed_unit=speed_unit,
            replay=replay,
            margin=margin,
            **run_options,
        )
        result.save(out, overwrite=True)
    _show(result)
    terminal.finish(result, out)


def _show(result: "Traffic") -> None:
    from shocknet.studies.traffic import wording
    from shocknet.studies.traffic.verification import comparison

    run, roads = result.run, result.edges
    scenarios = counted(run["realizations"], wording.scenario_noun(run))
    terminal.say(f"{result.network.name}: {scenarios} in {run['seconds']:.1f} s")
    terminal.say(*wording.answer(run, roads, result.incidents))
    cost = wording.incident_column(result.incidents)
    _show_roads(result.incidents.head(TOP_ROADS), "incident on", cost)
    struck = wording.struck(roads).head(TOP_ROADS)
    if run["seed"] is None:
        # The user's own scenarios are no sample, and so have no sampling noise.
        struck = struck.drop(columns=["queue_probability_low", "queue_probability_high"])
    _show_roads(struck, "road", "delay_vehicle_hours", chances=True)
    daily = "everyday_delay_vehicle_hours"
    _show_roads(wording.everyday(roads).head(TOP_EVERYDAY), "queues on a normal day", daily)
    terminal.say(*comparison(run["verification"]).lines())


def _show_roads(table: "pd.DataFrame", heading: str, delay: str, *, chances: bool = False) -> None:
    from shocknet.studies.traffic.wording import cause_text

    rows = []
    for row in table.to_dict("records"):
        cells = {heading: row["road"]}
        if chances:
            cells["queues"] = percent(row["queue_probability"])
        if chances and "queue_probability_low" in row:
            ends = (percent(row[f"queue_probability_{end}"]) for end in ("low", "high"))
            cells["95% interval"] = "–".join(ends)
        cells["veh·h"] = number(row[delay])
        cells["load"] = f"{row['volume_over_capacity']:.0%}"
        rows.append(cells | ({"queue": cause_text(row)} if "cause" in row else {}))
    if rows:
        listed = [list(row.values()) for row in rows]
        terminal.show_table(list(rows[0]), listed, left=[heading, "queue"])
