"""What happens if a surge starts here?"""

import os
import time
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any, Literal

import numpy as np

from shocknet._arrays import Integers
from shocknet._keywords import checks_keywords
from shocknet.ensemble.execution import Progress
from shocknet.errors import InputError
from shocknet.formats.options import ReadOptions
from shocknet.formats.waveform import Waveforms, read_waveforms
from shocknet.network.ids import id_text
from shocknet.network.network import Network
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.parameters import Model
from shocknet.studies.burgers.result import record_mesh_run
from shocknet.studies.surge import notes, tables
from shocknet.studies.surge.job import follow
from shocknet.studies.surge.options import SECONDS_IN, Directions, SurgeOptions, TimeUnit
from shocknet.studies.surge.pilot import piloted_setup
from shocknet.studies.surge.preparation import usual_duration
from shocknet.studies.surge.record import SurgeRun
from shocknet.studies.surge.result import Surge
from shocknet.studies.surge.sources import Source, per_source, square_pulses
from shocknet.studies.surge.spread import find_spread

Numbers = float | Sequence[float]


@checks_keywords
def surge(
    network: Network,
    at: Any = None,
    *,
    amplitude: Numbers | None = None,
    start: Numbers = 0.0,
    duration: Numbers | None = None,
    waveform: Any = None,
    watch: Any = None,
    flux: bool = False,
    wave_speed: float | None = None,
    time_unit: TimeUnit | None = None,
    threshold: float | None = None,
    capacity: float | None = None,
    until: float | None = None,
    cell_length: float | None = None,
    outlets: Literal["open", "closed"] = "open",
    dissipation: float = 0.0,
    directions: Directions = "harmonic",
    progress: Progress | None = None,
) -> Surge:
    """Follow one surge of the paper's model until it has passed.

    Args:
        network: Any network.
        at: The id of the node where it starts, or a list of them.
        amplitude: The height of the square pulse: one for all sources, or one for each. By
            default 1.
        start: When each pulse starts, or by how much a `waveform` is delayed.
        duration: How long each pulse lasts. By default the time in which a full front gets a
            quarter of the way to the farthest point.
        waveform: In place of pulses: a path, DataFrame or Series of heights over time.
        watch: Further nodes whose heights over time to keep, beside those of the sources.
        flux: Heights are fluxes, such as a river's discharge, which add up at a confluence.
            Otherwise they are loads.
        wave_speed: How fast the front of the highest source advances along an empty edge, in the
            network's unit of length per `time_unit`. Lower fronts are slower.
        time_unit: What the wave speed is per, and so the unit of all times: "s", "min", "h"
            or "d".
        threshold: The height at which it has arrived. By default 1% of the highest source.
        capacity: Serves for the nodes that have none of their own.
        until: The time at which to stop. By default when the surge has passed.
        cell_length: By default short enough to keep distances within 1%.
        outlets: Whether sinks discharge ("open") or store ("closed").
        dissipation: The share of a node's load lost per interval.
        directions: With "harmonic", two-way edges point as a current would flow from the sources
            to the network's ends. With "distance" they point away from the nearest source.
        progress: Called with a stage's name, the work done and its total.

    Returns:
        A `Surge`, which describes its tables. `nodes` has each node's `arrival_time` and `peak`.

    >>> import shocknet as sn
    >>> river = sn.Network.from_edges(["dam", "town"], ["town", "sea"], [5, 20], one_way=True)
    >>> sn.surge(river, "dam").nodes.index.tolist()
    ['dam', 'town', 'sea']
    """
    started = time.perf_counter()
    options = SurgeOptions(
        flux=flux,
        wave_speed=wave_speed,
        time_unit=time_unit,
        threshold=threshold,
        capacity=capacity,
        until=until,
        cell_length=cell_length,
        outlets=outlets,
        dissipation=dissipation,
        directions=directions,
    )
    # Only for the directions, outlets and capacities. The surge runs on a mesh of its own.
    whole = build_mesh(network, Model(outlets=outlets))
    nodes, watched = _ids(network, at), _ids(network, watch)
    if waveform is not None and (amplitude is not None or duration is not None):
        raise InputError("A waveform has its own heights and times. Drop amplitude and duration.")
    read = _read(waveform, network, nodes, options)
    nodes = list(read.by_node) or nodes
    if not nodes:
        raise InputError(
            f"Say where the surge starts, as in --at {network.ids[0]} "
            f"(in Python, at={network.ids[0]!r})."
        )
    spread = find_spread(network, whole, _positions(network, nodes), directions)
    if outlets == "open":
        whole = replace(whole, outlet=whole.outlet | spread.beside_meeting)

    starts = per_source("start", start, len(nodes), positive=False)
    amplitudes = durations = None
    if waveform is None:
        duration = usual_duration(spread, options) if duration is None else duration
        amplitudes = per_source("amplitude", 1.0 if amplitude is None else amplitude, len(nodes))
        durations = per_source("duration", duration, len(nodes))
        sources = square_pulses(nodes, amplitudes, starts, durations, flux)
    else:
        sources = [
            Source(node, times + delay, heights, flux)
            for (node, (times, heights)), delay in zip(read.by_node.items(), starts, strict=True)
        ]

    setup = piloted_setup(whole, spread, sources, options)
    gauged = _positions(network, nodes + watched)
    reachable = gauged[np.isfinite(spread.distance[gauged])]
    passage = follow(setup, spread.among_reachable(reachable), progress)
    diagnostics = tables.diagnostics(setup, passage)
    path = os.fspath(waveform) if isinstance(waveform, str | os.PathLike) else None
    pulses = {"amplitude": amplitudes, "start": starts, "duration": durations}
    given = {"at": nodes, **pulses, "waveform": path, "watch": watched}
    decided = replace(options, threshold=setup.threshold, cell_length=setup.cell_length)
    return Surge(
        network=network,
        nodes=tables.node_table(network, setup, passage, whole.capacity),
        edges=tables.edge_table(network, setup, passage),
        series=tables.series_table(network, setup, passage, gauged),
        sources=tables.source_table(setup),
        endings=tables.ending_table(network, setup, passage),
        recording=tables.recording(setup, passage).pack(),
        run=record_mesh_run(
            SurgeRun,
            "surge",
            network,
            setup.mesh,
            given | asdict(decided),
            warned=notes.surge_warnings(network, setup, passage, diagnostics),
            notes=read.notes + notes.surge_notes(network, setup, passage, diagnostics),
            time_origin=read.origin,
            diagnostics=diagnostics,
            seconds=round(time.perf_counter() - started, 3),
        ),
    )


def _ids(network: Network, given: Any) -> list[str]:
    """From one node, several or None."""
    if given is None:
        return []
    # A NetworkX node can be a tuple.
    alone = isinstance(given, str) or not np.iterable(given) or id_text(given) in network.ids
    nodes = [given] if alone else given
    return [network.ids[network.position(node)] for node in nodes]


def _positions(network: Network, ids: list[str]) -> Integers:
    return network.ids.get_indexer(list(dict.fromkeys(ids)))


def _read(waveform: Any, network: Network, at: list[str], options: SurgeOptions) -> Waveforms:
    if waveform is None:
        return Waveforms({}, None, [])
    # The flags that say how the network's files are spelled serve for this file too.
    given = network.origin.options
    spelling = ReadOptions(encoding=given.get("encoding"), decimal=given.get("decimal"))
    return read_waveforms(waveform, network, at, SECONDS_IN.get(options.time_unit), spelling)
