"""`flood`: which manholes surcharge and overflow in storms."""

import os
import time
from dataclasses import replace
from typing import Unpack

import numpy as np
import pandas as pd

from shocknet._checks import number
from shocknet._keywords import checks_keywords
from shocknet.ensemble.blocks import kept_table, worst
from shocknet.ensemble.execution import Execution, RunOptions
from shocknet.ensemble.forecast import Duration, Memory, check_before_run
from shocknet.ensemble.scenario_set import ScenarioSet, choose_scenarios
from shocknet.ensemble.tally import Tally
from shocknet.errors import InputError
from shocknet.formats.scenarios import path_of
from shocknet.network.network import Network
from shocknet.results.provenance import record_run
from shocknet.solvers.water.model import STEP_S
from shocknet.solvers.water.storms import FLOOD_M3, SURCHARGE_S
from shocknet.studies.flood import notes, pilot, tables
from shocknet.studies.flood.given import GivenStorms, inflow_table, read_storms
from shocknet.studies.flood.job import FloodJob, make_job
from shocknet.studies.flood.record import FloodRun
from shocknet.studies.flood.replay import replay_storm, storm_table
from shocknet.studies.flood.result import Flood
from shocknet.studies.flood.sewer import prepare_sewer
from shocknet.studies.flood.sewer_doubts import doubts
from shocknet.studies.flood.storms import RandomStorms
from shocknet.studies.flood.swmm_run import require_swmm
from shocknet.studies.flood.verification import verify_in_swmm

STAGE = "storms"
HEAVIEST_MM_H = 5000
FINEST_STEP_S = 2
"""Any shorter, and a step that fails to converge could not be halved."""
SECONDS_A_NODE = 1e-5
"""For one storm on one core at the usual step, to a factor of three: to warn of a long run."""
BLOCK_BYTES, RESULT_BYTES = 100, 4000
"""For each storm and place of a block, and for each place of the tables and the recording."""


@checks_keywords
def flood(
    network: Network,
    intensity: float | None = None,
    realizations: int | None = None,
    seed: int = 0,
    scenarios: str | os.PathLike[str] | pd.DataFrame | None = None,
    until: float | None = None,
    verify: int = 0,
    *,
    step: float = STEP_S,
    replay: int | str | None = None,
    margin: float | None = None,
    workers: int | None = None,
    **options: Unpack[RunOptions],
) -> Flood:
    """Run storms through a sewer, and find which nodes surcharge and flood, and why.

    Args:
        network: A sewer, read from a SWMM file, from tables or GIS layers, or generated.
        intensity: In mm/h. Storms peak at half to twice this at their centre. By default a pilot
            finds one at which about a tenth of the nodes surcharge.
        realizations: How many storms to draw: 1000, or as many as `margin` takes.
        seed: Fixes the storms. A sewer with other pipes meets the same ones.
        scenarios: Your own storms in place of drawn ones: a path or a DataFrame with the columns
            scenario, node, start_min, duration_min and peak_m3s. Each row is a triangle of inflow
            that peaks after a third of its duration, and rows add up.
        until: The minutes for which each storm is followed. By default until it has passed.
        verify: How many of the storms to run in EPA SWMM too. Needs the swmm extra.
        step: The seconds of a time step, from 2 to 30. Shorter ones take longer, and find more of
            the brief spills as flat pipes fill.
        replay: The storm to record for the page and to write as a SWMM file: its number, or its
            name in `scenarios`. By default the one that floods the most.
        margin: Stop once every node's 95% intervals are this narrow: 0.01 is ±1 percentage point.
        workers: Threads to run on. By default one for each core.
        **options: `progress`, `checkpoint`, `scheduler` and `stage`, as for `assess`.

    Returns:
        A `Flood`, which describes its tables. Probabilities are shares of the storms that were
        run, not chances a year.

    >>> import shocknet as sn
    >>> result = sn.flood(sn.read("sewer:nodes=60"), intensity=80, realizations=32)
    >>> bool((result.nodes.flood_probability <= result.nodes.surcharge_probability).all())
    True
    """
    started = time.perf_counter()
    if not isinstance(network, Network):
        raise InputError(
            f"network is a {type(network).__name__}. Read it with shocknet.read first."
        )
    if intensity is not None:
        wanted = f"of mm/h above 0 and at most {HEAVIEST_MM_H:,}"
        intensity = number("intensity", intensity, lambda value: 0 < value <= HEAVIEST_MM_H, wanted)
    wanted = f"of seconds from {FINEST_STEP_S:g} to {STEP_S:g}"
    step = number("step", step, lambda value: FINEST_STEP_S <= value <= STEP_S, wanted)
    execution, sewer = Execution(workers=workers, **options), prepare_sewer(network)
    given = None if scenarios is None else read_storms(scenarios, network)
    chosen = choose_scenarios(
        None if given is None else given.names,
        realizations=realizations,
        margin=margin,
        successes="cases",
        until=until,
        verify=verify,
        replay=replay,
        intensity=intensity,
    )
    if chosen.verify:
        require_swmm()
    area = sewer.impervious_area_m2
    storms = given or RandomStorms.over(network, area, intensity or pilot.FIRST_MM_H, seed)
    job, trial = make_job(network, sewer, storms, chosen.until_s, step), None
    _check_before_run(execution, network, job, chosen)
    if isinstance(storms, RandomStorms) and intensity is None:
        counted = (sewer.node_kind != "outfall") & ~tables.full_when_dry(sewer, job)
        own = RandomStorms.over(network, area, pilot.FIRST_MM_H, seed, pilot.FAMILY)
        trial = pilot.find_intensity(execution, job, own, counted)
        job = replace(job, storms=storms.at(intensity := trial.intensity_mm_h))
    tally = execution.run(job, chosen.count, STAGE, margin=chosen.margin)

    verified = verify_in_swmm(execution, network, job, chosen, tally.realizations)
    nodes = tables.node_table(network, sewer, job, tally).assign(**verified.columns)
    index = _worst_storm(tally) if chosen.replay is None else chosen.replay
    played = replay_storm(network, job, index)

    settings = {
        "intensity": None if given else intensity,
        "realizations": tally.realizations,
        "seed": None if given else seed,
        "scenarios": path_of(scenarios),
        "until": chosen.until_s and chosen.until_s / 60,
        "step": step,
        "verify": min(chosen.verify, tally.realizations),
        "replay": chosen.name(index),
    }
    result = Flood(
        network=network,
        nodes=nodes.sort_values("rank"),
        edges=tables.edge_table(network, sewer, job, tally),
        intensities=tables.intensity_table(network, tally, None if given else intensity),
        storms=_listed_storms(network, job, tally),
        events=tables.event_table(network, tally, given.names) if given else played.events,
        inflows=inflow_table(network, given) if given else played.inflows,
        recording=played.recording,
        run=record_run(
            FloodRun,
            "flood",
            network,
            settings,
            model={"surcharge_s": SURCHARGE_S, "flood_m3": FLOOD_M3},
            warned=[
                *doubts(network, sewer),
                *chosen.warnings,
                *(chosen.margin.shortfall(tally) if chosen.margin else []),
                *notes.dry_weather_warnings(network, job),
                *notes.pilot_warnings(trial),
                *notes.storm_warnings(job, tally, chosen),
                *verified.warnings,
            ],
            notes=[*notes.flood_notes(job, nodes, trial), *sewer.notes],
            pilot_share=trial and trial.share,
            margin=chosen.margin and chosen.margin.record(tally),
            summary=notes.summary(tally),
            diagnostics=notes.diagnostics(job, tally),
            not_modelled=sewer.not_modelled,
            replayed=played.row,
            verification=verified.agreements,
            swmm=verified.swmm,
            seconds=round(time.perf_counter() - started, 3),
        ),
    )
    result.run["notes"] = notes.without_shape_notes(result.run["notes"])
    return result


def _check_before_run(
    execution: Execution, network: Network, job: FloodJob, chosen: ScenarioSet
) -> None:
    left, size = execution.remaining(job, STAGE, chosen.count), job.block_size
    places = network.node_count + len(job.hydraulics.links.source)
    each = job.solver.bytes_per_run + BLOCK_BYTES * size * places
    memory = Memory(
        each * execution.busy_threads(size, left) + RESULT_BYTES * places,
        f"To run storms through {network.node_count:,} nodes",
        "Use fewer --workers, or a machine with more memory.",
    )
    seconds = SECONDS_A_NODE * network.node_count * STEP_S / job.solver.step_s
    duration = Duration(execution.wall_seconds(seconds, size, left))
    check_before_run(execution, memory=memory, duration=None if chosen.margin else lambda: duration)


def _worst_storm(tally: Tally) -> int:
    found = worst(tally, "worst")
    return int(found.scenario[found.size.argmax()])


def _listed_storms(network: Network, job: FloodJob, tally: Tally) -> pd.DataFrame:
    """All that were given. Of drawn ones, only those that a user may want to replay."""
    if isinstance(job.storms, GivenStorms):
        return kept_table(tally, "storms", job.storms.names)
    of_bands = worst(tally, "worst").scenario
    listed = [*of_bands[of_bands >= 0], *notes.troubled_examples(tally).values()]
    indices = pd.unique(np.array(listed)).tolist()
    return storm_table(network, job, indices, job.solve(indices))
