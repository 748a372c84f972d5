"""The result of `traffic`."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shocknet._checks import check_choice
from shocknet._keywords import checks_keywords
from shocknet.ensemble.difference import Difference, Side, run_difference
from shocknet.ensemble.execution import Execution, RunOptions
from shocknet.ensemble.scenario_set import scenario_index
from shocknet.errors import InputError
from shocknet.network.network import Network
from shocknet.report.link_map import draw_links
from shocknet.results.base import Result
from shocknet.results.exports import Exports
from shocknet.studies.traffic.given import read_given
from shocknet.studies.traffic.job import TrafficJob, make_job
from shocknet.studies.traffic.page import colour_scale, road_lines, traffic_page
from shocknet.studies.traffic.record import TrafficRun
from shocknet.studies.traffic.replay import replay_scenario
from shocknet.studies.traffic.roads import RoadNetwork, prepare_roads
from shocknet.studies.traffic.trips import Demand, prepare_trips
from shocknet.studies.traffic.units import Units
from shocknet.studies.traffic.wording import scenario_noun

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap

TOTALS = {"delay_vehicle_hours": "delay_vehicle_hours", "queue_probability": "queued_roads"}
WAITING = "waiting to set out"


@checks_keywords
@dataclass(frozen=True, eq=False, repr=False)
class Traffic(Result, Exports):
    """The result of `traffic`.

    A road has a queue if some vehicle is held up on it for a minute. A probability is a share of
    the scenarios that were run, and columns that end in `_low` and `_high` are the ends of a 95%
    interval.

    Attributes:
        edges: A row for each direction of each road, by `rank`, the likeliest to queue first:
            `source`, `target`, its name as `road`, and `link`, its row in `network.links`.
            `queue_probability`, the mean `delay_vehicle_hours`, and `queue_vehicles`, the most
            that wait at once. On a normal day: `everyday_queue`, `everyday_delay_vehicle_hours`,
            `volume_vph`, `capacity_vph` and `volume_over_capacity`. The commoner `cause`, the
            `spillback_share`, and the road that it spills back from: `bottleneck`,
            `bottleneck_source` and `bottleneck_target`. As the head of a queue:
            `bottleneck_probability`, `blocked_roads` and `caused_delay_vehicle_hours`, by which to
            choose what to mend.
        nodes: The same for each junction, by node id. Its worst road is its `approach`, which comes
            from `approach_source`.
        incidents: The roads by `standard_delay_vehicle_hours`, that of the same incident on each.
            `mean_delay_vehicle_hours` is over its drawn `incidents`. Empty without incidents.
        events: A row for each `scenario` and road that queues. Of drawn scenarios, only the
            replayed one is listed, as in the next two.
        outcomes: A row for each scenario: its `queued_roads`, its delay, the
            `extra_delay_vehicle_hours` over a normal day, and whether it had `cleared` or ended in
            a `gridlock`.
        disruptions: A table that `scenarios` takes: `start_min` and `duration_min`, with a surge's
            `zone` and `multiplier`, or an incident's road and `capacity_factor`.
        trips: `origin`, `destination` and `trips_vph`, after scaling.
        unrouted: Those of the trips that have no route.
        network: The network that was studied.
        run: The contents of run.json: the settings, the diagnostics and the notes.
        recording: The scenario `run["replay"]`, packed for the page's player.

    >>> import shocknet as sn
    >>> result = sn.traffic(sn.read("streets:nodes=49"), realizations=32)
    >>> result.replay(3).disruptions.scenario.unique().tolist()
    ['3']
    """

    run: TrafficRun
    nodes: pd.DataFrame
    edges: pd.DataFrame
    incidents: pd.DataFrame
    events: pd.DataFrame
    outcomes: pd.DataFrame
    disruptions: pd.DataFrame
    trips: pd.DataFrame
    unrouted: pd.DataFrame
    recording: NDArray[np.uint8]

    disclaimer = "This is a screening model: routes are fixed, and it knows no traffic lights."
    csv_tables = ("nodes", "edges", "incidents", "events", "outcomes", "disruptions", "unrouted")
    other_files = ("report.html",)

    def replay(self, scenario: int | str) -> "Traffic":
        """The same result, with another scenario for the player.

        Args:
            scenario: Its number from 0, or its name in `scenarios`.
        """
        names = self.outcomes["scenario"].tolist() if self.run["seed"] is None else None
        index, run = scenario_index(names, scenario), self.run.copy()
        run["replay"] = names[index] if names else index
        played = replay_scenario(self.network, *self._set_up(self.network), index, run["replay"])
        changed = {"recording": played.recording} if names else played._asdict()
        return replace(self, run=run, **changed)

    def what_if(
        self, changed: Network, *, workers: int | None = None, **options: Unpack[RunOptions]
    ) -> Difference:
        """Run this result's trips and scenarios on changed roads too, and compare the two.

        Drivers choose their routes anew on the changed roads.

        Args:
            changed: The network with, say, another lane, in the same units. Roads are matched by
                their ends.
            workers: Threads to run on. By default one for each core.
            **options: `progress`, `checkpoint`, `scheduler` and `stage`, as for `traffic`.

        Returns:
            A `Difference` in the delay and in the probability of a queue: its `totals` for the
            whole network, and its `places` for each road and for the wait to set out.

        >>> import shocknet as sn
        >>> town = sn.read("streets:nodes=49")
        >>> sn.traffic(town, realizations=32).what_if(town).totals.change.tolist()
        [0.0, 0.0]
        """
        if not isinstance(changed, Network):
            raise InputError(f"changed is a {type(changed).__name__}. Give a Network.")
        execution, sides = Execution(workers=workers, **options), []
        for network in (self.network, changed):
            roads, _, job = self._set_up(network)
            lost = job.routes.unrouted.sum() - len(self.unrouted)
            if lost > 0:
                raise InputError(
                    f"On the changed roads {lost:,} more pairs of zones have no route, and leaving "
                    "their trips out would pass for an improvement. Keep them connected."
                )
            notes = [*roads.warnings, *roads.notes]
            sides.append(Side(job.measure, _places(roads), job.identity, notes))
        count = self.run["realizations"]
        return run_difference(execution, sides[0], sides[1], count, job.block_size, TOTALS)

    def plot_map(
        self,
        column: str = "queue_probability",
        *,
        ax: "Axes | None" = None,
        cmap: "str | Colormap | None" = None,
    ) -> "Axes":
        """Draw the roads by direction, each in the colour of its value.

        Args:
            column: A column of numbers in `edges`.
            ax: The axes to draw on. By default those of a new figure.
            cmap: A Matplotlib colour map, or its name.
        """
        check_choice("column", column, tuple(self.edges.select_dtypes(float)))
        values, lines = self.edges[column].to_numpy(), road_lines(self.network, self.edges)
        return draw_links(
            self.network, lines, values, colour_scale(column, values), ax=ax, cmap=cmap
        )

    def write_other_files(self, folder: Path) -> None:
        command = self._command() if self.run["repeatable"] else None
        (folder / "report.html").write_text(traffic_page(self, command), encoding="utf-8")

    def _set_up(self, network: Network) -> tuple[RoadNetwork, Demand, TrafficJob]:
        """This result's trips and scenarios, at the same times, on these roads."""
        run, trips = self.run, self.trips
        units = Units(run["length_unit"], run["time_unit"], run["speed_unit"])
        roads = prepare_roads(network, units)
        if run["trips_between_nodes"]:
            trips = trips.set_axis(["origin_node", "destination_node", "trips_vph"], axis="columns")
        demand, given = prepare_trips(roads, network, trips), None
        if run["seed"] is None:
            given = read_given(self.disruptions, network, roads, demand).model
        basis = {"network": network.fingerprint, "routes": run["routes"]}
        times = (60 * run["diagnostics"]["followed_min"], 60 * run["diagnostics"]["warm_up_min"])
        job = make_job(roads, demand, basis, given, run["seed"] or 0, run["incidents"], *times)
        return roads, demand, job

    def __repr__(self) -> str:
        queued = int((self.edges["queue_probability"] > 0).sum())
        return (
            f"<Traffic on {self.network.name!r}: {self.run['realizations']:,} "
            f"{scenario_noun(self.run)}s, {queued:,} of {len(self.edges):,} roads queue>"
        )

    def _repr_html_(self) -> str:
        shown = "queue_probability.*|everyday_queue|delay_vehicle_hours|volume_over_capacity|cause"
        table = self.edges.set_index("road").filter(regex=f"^({shown})$")
        return self._notebook(table, list(table.filter(like="probability")))


def _places(roads: RoadNetwork) -> pd.Index:
    """Such as "12 → 13", and "12 → 13 (2)" for a second road between the same nodes."""
    links = roads.links.iloc[roads.ranked]
    turns = links.groupby(["source", "target"], sort=False).cumcount()
    names = [
        f"{source} → {target}" + (f" ({turn + 1})" if turn else "")
        for source, target, turn in zip(links["source"], links["target"], turns, strict=True)
    ]
    return pd.Index([*names, WAITING], dtype=object, name="road")
