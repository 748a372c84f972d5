"""`traffic`: where queues form on roads, and how far they spill back."""

import os
import time
from typing import Literal, Unpack

import pandas as pd

from shocknet._checks import check_choice, whole_number
from shocknet._keywords import checks_keywords
from shocknet.ensemble.blocks import kept_table, worst
from shocknet.ensemble.execution import Execution, RunOptions
from shocknet.ensemble.forecast import Duration, Memory, check_before_run
from shocknet.ensemble.scenario_set import ScenarioSet, choose_scenarios
from shocknet.errors import InputError
from shocknet.formats.roads.road_data import has_road_data
from shocknet.formats.scenarios import path_of
from shocknet.network.network import Network
from shocknet.results.provenance import record_run
from shocknet.solvers.roads.assignment import METHODS
from shocknet.solvers.roads.links import JAM_DENSITY, QUEUE_STEPS, STEP, WAVE_SPEED
from shocknet.studies.traffic import notes, tables, verification
from shocknet.studies.traffic.directions import direction_table, junction_names
from shocknet.studies.traffic.given import disruption_table, read_given
from shocknet.studies.traffic.incidents import incident_table, standard_delays
from shocknet.studies.traffic.job import TrafficJob, make_job
from shocknet.studies.traffic.record import TrafficRun
from shocknet.studies.traffic.replay import replay_scenario
from shocknet.studies.traffic.result import Traffic
from shocknet.studies.traffic.roads import prepare_roads
from shocknet.studies.traffic.trips import find_trips, prepare_trips
from shocknet.studies.traffic.units import Unit, Units
from shocknet.studies.traffic.uxsim_run import fitting_platoon, require_uxsim

STAGE = "scenarios"
MODEL = {
    "step_s": STEP,
    "jam_density_per_lane_m": JAM_DENSITY,
    "wave_speed_ms": WAVE_SPEED,
    "queue_delay_s": QUEUE_STEPS * STEP,
}
SECONDS_A_LINK_AND_STEP = 5e-9
"""For one scenario on one core, to a factor of three. It serves only to warn of a long run."""
BLOCK_BYTES, RESULT_BYTES = 100, 8000
"""For each scenario and link of a block, and for each link of the tables and the recording."""


@checks_keywords
def traffic(
    network: Network,
    trips: str | os.PathLike[str] | pd.DataFrame | None = None,
    routes: Literal["equilibrium", "shortest"] = "equilibrium",
    demand_scale: float = 1,
    realizations: int | None = None,
    seed: int = 0,
    scenarios: str | os.PathLike[str] | pd.DataFrame | None = None,
    until: float | None = None,
    verify: int = 0,
    *,
    incidents: bool = False,
    length_unit: Unit = None,
    time_unit: Unit = None,
    speed_unit: Unit = None,
    replay: int | str | None = None,
    margin: float | None = None,
    workers: int | None = None,
    **options: Unpack[RunOptions],
) -> Traffic:
    """Let surges of trips or incidents strike a road network, and find where queues form.

    Args:
        network: Roads, read from TNTP, GMNS, OSMnx or a table, or generated.
        trips: Vehicles an hour between zones: a path or a DataFrame, with the columns origin,
            destination and trips, or as a matrix. By default the file beside the network.
        routes: "equilibrium", on which no driver can save time, or the "shortest" on empty roads.
            Either way they are fixed: nobody turns off to avoid a queue.
        demand_scale: Multiplies all trips.
        realizations: How many scenarios to draw: 1000, or as many as `margin` takes.
        seed: Fixes the scenarios. A network with other roads meets the same ones.
        scenarios: Your own in place of drawn ones: a path or a DataFrame with the columns
            scenario, start_min and duration_min, and then zone and multiplier for a surge, or
            source, target and capacity_factor for an incident.
        until: The minutes to follow, from empty roads. By default until well after the last event.
        verify: How many of the scenarios to run in UXsim too. Needs the uxsim extra.
        incidents: Draw incidents, in which one road loses capacity, and not surges.
        length_unit: "m", "km", "ft", "mi" or a number of metres, where the file does not say.
        time_unit: "s", "min", "h" or a number of seconds, likewise.
        speed_unit: "km/h", "mph", "m/s" or a number of metres a second, likewise.
        replay: The scenario to record for the page: its number, or its name in `scenarios`.
            By default the one with the most delay on the roads.
        margin: Stop once every 95% interval of a queue's probability is this narrow: 0.01 is ±1
            percentage point.
        workers: Threads to run on. By default one for each core.
        **options: `progress`, `checkpoint`, `scheduler` and `stage`, as for `assess`.

    Returns:
        A `Traffic`, which describes its tables. Probabilities are shares of the scenarios that
        were run, not chances a day.

    >>> import shocknet as sn
    >>> result = sn.traffic(sn.read("streets:nodes=49"), realizations=32)
    >>> bool(result.edges.queue_probability.is_monotonic_decreasing)
    True
    """
    started = time.perf_counter()
    if not isinstance(network, Network):
        raise InputError(
            f"network is a {type(network).__name__}. Read it with shocknet.read first."
        )
    check_choice("routes", routes, METHODS)
    if not isinstance(incidents, bool):
        raise InputError(f"incidents is {incidents!r}. Use True or False.")
    seed, execution = whole_number("seed", seed, 0), Execution(workers=workers, **options)
    if trips is None and not has_road_data(network):
        # To ask a power grid for the units of its lengths first would send its user astray.
        find_trips(network, None)
    roads = prepare_roads(network, Units(length_unit, time_unit, speed_unit))
    demand = prepare_trips(roads, network, trips, demand_scale)
    given = None if scenarios is None else read_given(scenarios, network, roads, demand)
    chosen = choose_scenarios(
        None if given is None else given.names,
        realizations=realizations,
        margin=margin,
        successes="cases",
        until=until,
        verify=verify,
        replay=replay,
        incidents=incidents or None,
    )
    if chosen.verify:
        require_uxsim()
    if execution.progress:
        execution.progress("routes", 0, 1)
    basis = {"network": network.fingerprint, "routes": routes, "demand_scale": float(demand_scale)}
    incidents = incidents and given is None
    own = None if given is None else given.model
    job = make_job(roads, demand, basis, own, seed, incidents, chosen.until_s)
    _check_before_run(execution, job, chosen)
    records = None
    # First, so that a network which is too large for UXsim is refused before the long wait.
    if verified := chosen.verified(chosen.count):
        compared = verification.verify_in_uxsim(execution, job, verified)
        records = verification.agreement_records(job, compared)
    tally = execution.run(job, chosen.count, STAGE, margin=chosen.margin)
    standard = standard_delays(execution, job, tally.realizations) if incidents else None

    directions = direction_table(network, roads)
    edges = tables.road_table(directions, job, tally)
    nodes = tables.junction_table(network, junction_names(network, roads), edges, job, tally)
    by_incident = incident_table(edges, tally, standard)
    index = int(worst(tally, "worst").scenario[0]) if chosen.replay is None else chosen.replay
    played = replay_scenario(network, roads, demand, job, index, chosen.name(index))
    if given is not None:
        played = played._replace(
            disruptions=disruption_table(given.model, given.names, roads, demand),
            outcomes=kept_table(tally, "outcomes", given.names),
            events=tables.event_table(directions, tally, given.names),
        )
    unrouted = demand.table[job.routes.unrouted]
    unrouted = unrouted.sort_values("trips_vph", ascending=False, kind="stable", ignore_index=True)
    settings = {
        "trips": path_of(trips),
        "routes": routes,
        "demand_scale": demand_scale,
        "length_unit": length_unit,
        "time_unit": time_unit,
        "speed_unit": speed_unit,
        "incidents": incidents,
        "realizations": tally.realizations,
        "seed": None if given else seed,
        "scenarios": path_of(scenarios),
        "until": chosen.until_s and chosen.until_s / 60,
        "verify": len(verified),
        "replay": chosen.name(index),
    }
    return Traffic(
        network=network,
        nodes=nodes.sort_values("rank", kind="stable"),
        edges=edges.sort_values("rank", ignore_index=True),
        incidents=by_incident.reset_index(drop=True),
        trips=demand.table,
        unrouted=unrouted,
        **played._asdict(),
        run=record_run(
            TrafficRun,
            "traffic",
            network,
            settings,
            model=MODEL,
            warned=[
                *roads.warnings,
                *demand.warnings,
                *chosen.warnings,
                *notes.route_warnings(job, demand.table, unrouted),
                *notes.load_warnings(job, edges, demand_scale),
                *notes.scenario_warnings(job, tally, chosen),
                *(chosen.margin.shortfall(tally) if chosen.margin else []),
                *verification.comparison(records).warnings(),
            ],
            notes=[
                *roads.notes,
                *demand.notes,
                *(given.notes if given else []),
                *notes.traffic_notes(job, tally, standard),
            ],
            repeatable=not any(isinstance(table, pd.DataFrame) for table in (trips, scenarios)),
            units=roads.units,
            defaults=roads.defaults,
            trips_between_nodes=demand.between_nodes,
            demand=notes.demand_record(demand.table, unrouted),
            margin=chosen.margin and chosen.margin.record(tally),
            summary=notes.summary(job, tally),
            diagnostics=notes.diagnostics(job, tally),
            verification=records,
            uxsim_platoon=fitting_platoon(job.roads, job.routes) if records else None,
            seconds=round(time.perf_counter() - started, 3),
        ),
    )


def _check_before_run(execution: Execution, job: TrafficJob, chosen: ScenarioSet) -> None:
    left, size = execution.remaining(job, STAGE, chosen.count), job.block_size
    links = job.roads.link_count
    per_thread = job.solver.bytes_per_run + BLOCK_BYTES * size * links
    memory = Memory(
        per_thread * execution.busy_threads(size, left) + RESULT_BYTES * links,
        f"To drive {links:,} links",
        "Use fewer --workers, or a machine with more memory.",
    )
    each = SECONDS_A_LINK_AND_STEP * links * job.until_s / STEP
    duration = Duration(execution.wall_seconds(each, size, left))
    check_before_run(execution, memory=memory, duration=None if chosen.margin else lambda: duration)
