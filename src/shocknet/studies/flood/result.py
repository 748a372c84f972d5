"""The result of `flood`."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shocknet._checks import check_choice, whole_number
from shocknet._keywords import checks_keywords
from shocknet.ensemble.difference import Difference, Side, run_difference
from shocknet.ensemble.execution import Execution, RunOptions
from shocknet.ensemble.scenario_set import scenario_index
from shocknet.errors import InputError
from shocknet.network.network import Network
from shocknet.report.wording import counted
from shocknet.results.base import Result
from shocknet.results.exports import Exports
from shocknet.studies.flood import figures
from shocknet.studies.flood.given import GivenStorms, read_storms
from shocknet.studies.flood.job import FloodJob, Storms, make_job
from shocknet.studies.flood.notes import dry_weather_warnings
from shocknet.studies.flood.page import flood_page
from shocknet.studies.flood.profile import USUAL_LINKS, draw_profile
from shocknet.studies.flood.record import FloodRun
from shocknet.studies.flood.replay import replay_storm
from shocknet.studies.flood.sewer import PreparedSewer, prepare_sewer
from shocknet.studies.flood.sewer_doubts import doubts
from shocknet.studies.flood.storms import RandomStorms
from shocknet.studies.flood.swmm_file import swmm_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap

TOTALS = {
    "flood_volume_m3": "flood_volume_m3",
    "flood_probability": "flooded_nodes",
    "surcharge_probability": "surcharged_nodes",
}


@checks_keywords
@dataclass(frozen=True, eq=False, repr=False)
class Flood(Result, Exports):
    """The result of `flood`. Units are SI, and stand in the columns' names.

    A probability is a share of the storms that were run, and columns that end in `_low` and `_high`
    are the ends of a 95% interval. A column that starts with `peak_` is the mean of the storms'
    peaks, and one that starts with `highest_` is the highest in any storm.

    Attributes:
        nodes: By node id, sorted by `rank`, those that flood most first: `flood_probability` and
            `surcharge_probability`; the mean `flood_volume_m3` and `highest_flood_volume_m3`; the
            mean time above the crown, `surcharge_min`; `peak_depth_m`, `highest_depth_m`,
            `peak_inflow_m3s` and `highest_inflow_m3s`; and the lightest storm that did each,
            `lightest_flood_mm_h` and `lightest_surcharge_mm_h`. `full_when_dry` is above its crown
            before any rain. `kind`, `invert_m`, `crown_depth_m` and `rim_depth_m` are as modelled.
        edges: A row for each conduit, pump and regulator: `source`, `target`, `kind`, and `link`,
            its row in `network.links`. A full conduit is too small, or backed up from below:
            `too_small_probability`, `backed_up_probability` and the commoner `cause`. `rise_m` is
            how far it holds the water back when too small, and `rank` goes by that times the
            probability. `peak_flow_m3s` and `highest_flow_m3s`, over `capacity_m3s`, are
            `flow_over_capacity` and `highest_flow_over_capacity`. `height_m`, `length_m`,
            `source_invert_m` and `target_invert_m` are as modelled.
        intensities: Each `node`'s probabilities over the `storms` in six bands of intensity,
            `from_mm_h` to `to_mm_h`. It is empty with `scenarios`.
        storms: A row for each `scenario`, or of drawn storms the worst in each band. The rain:
            `intensity_mm_h`, `duration_min`, `centre` and `inflow_m3`. What it did:
            `surcharged_nodes`, `flooded_nodes` and `flood_volume_m3`. How it was solved:
            `followed_min`, whether it had `passed`, `mass_error` and `unconverged_steps`.
        events: A row for each `scenario` and `node` that surcharges, with whether it `flooded`. Of
            drawn storms, only the replayed one is listed.
        inflows: The same storms as a table that `scenarios` takes: `scenario`, `node`,
            `start_min`, `duration_min` and `peak_m3s`.
        network: The network that was studied.
        run: The contents of run.json: the settings, the diagnostics and the notes.
        recording: The storm `run["replay"]`, packed for the page's player.

    >>> import shocknet as sn
    >>> result = sn.flood(sn.read("sewer:nodes=60"), intensity=80, realizations=32)
    >>> result.replay(3).inflows.columns.tolist()
    ['scenario', 'node', 'start_min', 'duration_min', 'peak_m3s']
    """

    run: FloodRun
    nodes: pd.DataFrame
    edges: pd.DataFrame
    intensities: pd.DataFrame
    storms: pd.DataFrame
    events: pd.DataFrame
    inflows: pd.DataFrame
    recording: NDArray[np.uint8]

    disclaimer = "This is a screening model of the pipes: it follows no water over the ground."
    csv_tables = ("nodes", "edges", "intensities", "storms", "events", "inflows")
    other_files = ("report.html", "replay.inp")

    def replay(self, storm: int | str) -> "Flood":
        """The same result, with another storm for the player and the SWMM file.

        Args:
            storm: Its number from 0, or its name in `scenarios`.
        """
        _, job = self._set_up(self.network)
        names = job.storms.names if isinstance(job.storms, GivenStorms) else None
        played = replay_storm(self.network, job, scenario_index(names, storm))
        run = self.run.copy()
        run["replay"], run["replayed"] = played.row["scenario"], played.row
        result = replace(self, run=run, recording=played.recording)
        return result if names else replace(result, events=played.events, inflows=played.inflows)

    def what_if(
        self, changed: Network, *, workers: int | None = None, **options: Unpack[RunOptions]
    ) -> Difference:
        """Run this result's storms through a changed sewer too, and compare storm by storm.

        Args:
            changed: The sewer with, say, a larger pipe. Nodes are matched by their ids.
            workers: Threads to run on. By default one for each core.
            **options: `progress`, `checkpoint`, `scheduler` and `stage`, as for `flood`.

        Returns:
            A `Difference` in the flood volume and in the probabilities of flooding and surcharge:
            its `totals` for the whole sewer, and its `places` for each node.

        >>> import shocknet as sn
        >>> sewer = sn.read("sewer:nodes=60")
        >>> sn.flood(sewer, intensity=80, realizations=32).what_if(sewer).totals.change.tolist()
        [0.0, 0.0, 0.0]
        """
        if not isinstance(changed, Network):
            raise InputError(f"changed is a {type(changed).__name__}. Give a Network.")
        execution, (sewer, job) = Execution(workers=workers, **options), self._set_up(self.network)
        before = _side(self.network, sewer, job)
        after = _side(changed, *self._set_up(changed, job.storms))
        count = self.run["realizations"]
        return run_difference(execution, before, after, count, job.block_size, TOTALS)

    def plot_map(
        self,
        column: str | None = None,
        *,
        ax: "Axes | None" = None,
        cmap: "str | Colormap | None" = None,
    ) -> "Axes":
        """Draw the sewer, with its nodes or its conduits coloured.

        Args:
            column: A column of numbers in `nodes` or `edges`. By default the probability of
                flooding, or if nothing floods that of surcharge, or else of being too small.
            ax: The axes to draw on. By default those of a new figure.
            cmap: A Matplotlib colour map, or its name.
        """
        column = column or figures.main_column(self.nodes)
        tables = self.nodes, self.edges.drop(columns="link")
        check_choice("column", column, tuple(dict.fromkeys(_number_columns(*tables))))
        return figures.draw_map(self.network, self.nodes, self.edges, column, ax, cmap)

    def plot_profile(
        self, node: object = None, links: int = USUAL_LINKS, *, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw the pipes below a node from the side, with the water levels in them.

        Args:
            node: Its id. By default the first of `nodes`.
            links: How many links to follow towards the outfall, at most.
            ax: The axes to draw on. By default those of a new figure.
        """
        start = self.network.position(self.nodes.index[0] if node is None else node)
        nodes = self.nodes.loc[self.network.ids]
        return draw_profile(nodes, self.edges, start, whole_number("links", links, 1), ax)

    def plot_intensities(self, node: object = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw how a node's probabilities rise with the storm's intensity.

        Args:
            node: Its id. By default the first of `nodes`.
            ax: The axes to draw on. By default those of a new figure.
        """
        position = self.network.position(self.nodes.index[0] if node is None else node)
        own = self.intensities[self.intensities["node"] == self.network.ids[position]]
        return figures.intensity_chart(own).draw(ax)

    def write_other_files(self, folder: Path) -> None:
        # No command can name a table of scenarios that was a DataFrame.
        repeatable = self.run["intensity"] or self.run["scenarios"]
        drawn = {} if self.run["intensity"] else {"realizations": None}
        page = flood_page(self, self._command(**drawn) if repeatable else None)
        (folder / "report.html").write_text(page, encoding="utf-8")
        own = self.inflows["scenario"] == str(self.run["replay"])
        storm = read_storms(self.inflows[own], self.network)[0]
        text = swmm_text(self.network, storm, 60 * self.run["replayed"]["followed_min"])
        (folder / "replay.inp").write_text(text, encoding="utf-8")

    def _set_up(
        self, network: Network, before: Storms | None = None
    ) -> tuple[PreparedSewer, FloodJob]:
        """`before` are the storms on the unchanged sewer, if this is a changed one."""
        sewer, run = prepare_sewer(network), self.run
        storms: Storms
        if run["intensity"] is None or run["seed"] is None:
            storms = read_storms(self.inflows, network)
        else:
            area = sewer.impervious_area_m2
            storms = RandomStorms.over(network, area, run["intensity"], run["seed"])
            if isinstance(before, RandomStorms):
                storms = before.falling_on(storms)
        until_s = run["until"] and 60 * run["until"]
        return sewer, make_job(network, sewer, storms, until_s, run["step"])

    def __repr__(self) -> str:
        flooded = int((self.nodes["flood_probability"] > 0).sum())
        return (
            f"<Flood on {self.network.name!r}: {counted(self.run['realizations'], 'storm')}, "
            f"{flooded:,} of {len(self.nodes):,} nodes overflow>"
        )

    def _repr_html_(self) -> str:
        shown = "name|rank|flood_probability.*|surcharge_probability|flood_volume_m3"
        table = self.nodes.filter(regex=f"^({shown})$")
        return self._notebook(table, list(table.filter(like="probability")))


def _side(network: Network, sewer: PreparedSewer, job: FloodJob) -> Side:
    notes = [*doubts(network, sewer), *dry_weather_warnings(network, job), *sewer.notes]
    return Side(job.measure, network.ids, job.identity, notes)


def _number_columns(*tables: pd.DataFrame) -> list[Any]:
    return [column for table in tables for column in table.select_dtypes("number")]
