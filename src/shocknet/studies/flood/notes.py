"""What a run of storms must say about itself: its summary, warnings and notes."""

import re

import pandas as pd

from shocknet.ensemble.blocks import worst
from shocknet.ensemble.scenario_set import ScenarioSet
from shocknet.ensemble.shares import interval_record, mean_columns, share_columns
from shocknet.ensemble.statistics import IntervalRecord
from shocknet.ensemble.tally import Tally
from shocknet.formats.tables.table import listed
from shocknet.network.network import Network
from shocknet.report.wording import counted, number, percent
from shocknet.solvers.water.solver import MASS_TOLERANCE
from shocknet.studies.flood import pilot
from shocknet.studies.flood.given import GivenStorms
from shocknet.studies.flood.job import FloodJob
from shocknet.studies.flood.record import Diagnostics, Summary
from shocknet.studies.flood.storms import SPREAD

TROUBLES = ("unconverged", "unbalanced", "cut_short")


def summary(tally: Tally) -> Summary:
    sums, count = tally.sums, tally.realizations

    def mean(name: str) -> IntervalRecord:
        columns = mean_columns(name, sums[name], sums[f"{name}.squares"], count)
        return interval_record(*columns.values())

    return {
        "surcharged_nodes": mean("total_surcharged"),
        "flooded_nodes": mean("total_flooded"),
        "flood_volume_m3": mean("total_flood_m3"),
        "storms_that_flood": interval_record(
            *share_columns("share", sums["flooding_storms"], count).values()
        ),
    }


def diagnostics(job: FloodJob, tally: Tally) -> Diagnostics:
    return {
        "unconverged": int(tally.sums["unconverged"]),
        "unbalanced": int(tally.sums["unbalanced"]),
        "cut_short": int(tally.sums["cut_short"]),
        "shortened": int(tally.sums["shortened"]),
        "largest_mass_error": float(tally.maxima["mass_error"]),
        "longest_storm_min": float(tally.maxima["end_s"]) / 60,
        "base_flow_settled": bool(job.solver.base_settled),
    }


def troubled_examples(tally: Tally) -> dict[str, int]:
    """The first storm with each trouble that any has."""
    found = (name for name in TROUBLES if tally.sums[name])
    return {name: int(worst(tally, f"example.{name}").scenario[0]) for name in found}


def storm_warnings(job: FloodJob, tally: Tally, chosen: ScenarioSet) -> list[str]:
    """No storm is left out of the results, so each that is in doubt is counted here."""
    cut_short = (
        "when the run ended, so floods may be understated. Give a later --until, or none."
        if job.until_s
        else "a day after the rain, as where a basin fills slowly. Replay one to see where, or "
        "follow them for longer with --until."
    )
    problems = {
        "unconverged": "the solver did not converge at some step, even at its shortest. They are "
        "counted like the others. Compare with SWMM (--verify) before you rely on them.",
        "unbalanced": f"more than {percent(MASS_TOLERANCE)} of the water was made or lost, and "
        f"at worst {percent(float(tally.maxima['mass_error']))}. They are counted like the others.",
        "cut_short": f"water was still rising or overflowing {cut_short}",
    }
    found = [
        f"In {int(tally.sums[name]):,} of {counted(tally.realizations, 'storm')}, such as storm "
        f"{chosen.name(example)}, {problems[name]}"
        for name, example in troubled_examples(tally).items()
    ]
    if not job.solver.base_settled:
        found.append(
            "The dry-weather flow did not settle before the storms, as where pumps keep switching "
            "or a tank keeps filling. Every storm starts from the state that it had reached."
        )
    return found


def dry_weather_warnings(network: Network, job: FloodJob) -> list[str]:
    nodes = job.hydraulics.nodes
    top = nodes.rim_m + nodes.surcharge_m
    # A node without a depth only joins pumps or outlets, and is always at its rim.
    brimming = (job.solver.base_depth_m > top - 1e-3) & (top > 0)
    brimming[[outfall.node for outfall in job.hydraulics.outfalls]] = False
    if not brimming.any():
        return []
    return [
        f"Before any rain, water stands at the rim of {listed(network.ids[brimming], 5)}, so what "
        "overflows there may be no storm's doing. Check the base flows, the initial depths, and "
        "any pump or gate that a control rule would work."
    ]


def pilot_warnings(trial: pilot.Trial | None) -> list[str]:
    if trial and trial.of_conduits:
        return [
            f"No rain up to {pilot.HEAVIEST_MM_H:,.0f} mm/h surcharges {pilot.WANTED:.0%} of the "
            "nodes, as where they lie on deep open channels. So the pilot went by the conduits "
            "that run full, and the bottlenecks say more than the nodes do."
        ]
    if trial is None or trial.near:
        return []
    return [
        f"The pilot found no intensity at which about {pilot.WANTED:.0%} of the nodes surcharge. "
        f"The nearest was {percent(trial.share)}, at {trial.intensity_mm_h:g} mm/h. Check the "
        "sewer's areas and sizes, and give --intensity."
    ]


def flood_notes(job: FloodJob, nodes: pd.DataFrame, trial: pilot.Trial | None) -> list[str]:
    storms, found = job.storms, list[str]()
    if isinstance(storms, GivenStorms):
        found += storms.notes
        found.append(
            "Probabilities are shares of the storms in your table, not chances a year. Their "
            "intervals mean something only if those storms are a random sample."
        )
    else:
        middle = storms.intensity_mm_h
        if trial is not None:
            what = "conduits ran full" if trial.of_conduits else "nodes surcharged"
            found.append(
                f"No intensity was given, so a pilot chose {middle:g} mm/h, at which "
                f"{percent(trial.share)} of the {what} in its average storm. That tests "
                "the sewer, but says nothing of your climate: give your own with --intensity."
            )
        found.append(
            "Probabilities are shares of the storms drawn, not chances a year. The storms peak at "
            f"{number(middle / SPREAD)} to {number(middle * SPREAD)} mm/h at their centre."
        )
        if storms.even and len(storms.inlets) > 1:
            found.append("The inlets have no coordinates, so each storm falls evenly on them all.")
    if full := int(nodes["full_when_dry"].sum()):
        found.append(
            f"Nodes above their crown before any rain, as on a force main or a siphon: {full:,}. "
            "That counts as surcharge, but not towards the rank. See the column full_when_dry."
        )
    return found


def without_shape_notes(found: list[str]) -> list[str]:
    """Reading tells of the edges' directions and of merged ones. Water follows every link."""
    return [note for note in found if not re.search(r"--(no-)?one-way|--keep-parallel", note)]
