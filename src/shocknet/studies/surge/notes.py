"""What a user must know about a finished surge: its warnings and its notes."""

import numpy as np

from shocknet._arrays import Flags
from shocknet.network.exits import dead_ends
from shocknet.network.network import Network
from shocknet.report.wording import counted
from shocknet.studies.burgers.notes import smaller_step
from shocknet.studies.surge.job import Passage
from shocknet.studies.surge.mesh import CELLS_IN_PULSE, DISTANCE_ERROR
from shocknet.studies.surge.preparation import THRESHOLD, Setup
from shocknet.studies.surge.record import Diagnostics

TOLERATED = 5
"""A mesh that misses its aims by less than this factor gets a note, and not a warning."""


def surge_warnings(
    network: Network, setup: Setup, passage: Passage, diagnostics: Diagnostics
) -> list[str]:
    def named(flags: Flags) -> str:
        ids = network.ids[setup.spread.nodes[flags]]
        return f"{ids[0]!r}" + (f" and {len(ids) - 1:,} more" if len(ids) > 1 else "")

    warned = _mesh_notes(diagnostics, TOLERATED)
    if not passage.passed:
        remedy = "Raise until, or leave it out" if passage.stop == "until" else "Set until to go on"
        warned.append(
            f"The run ended at {passage.end:.6g}, before the surge had passed, so arrivals and "
            f"peaks may be missing, and times above capacity too short. {remedy}."
        )
    elif (above := passage.final_loads > setup.loads(setup.capacity)).any():
        warned.append(
            f"Still above capacity at the end of the run: {named(above)}. "
            "The time above capacity counts only up to then."
        )
    if (swallowing := passage.absorbed >= setup.loads(setup.threshold)).any():
        warned.append(
            f"A surge ran into a source while that was held ({named(swallowing)}). A source sets "
            "the height at its node, so that surge ended there. If the two should add up, put "
            "the source on a branch of its own."
        )
    stuck = setup.mesh.source_weight > 0
    stuck[setup.mesh.source] = False
    stuck &= ~setup.spread.beside_meeting[setup.spread.nodes]
    if stuck.any():
        warned.append(f"No edge leads away from the source {named(stuck)}.")
    return warned + _inner_sink_warnings(network, setup, passage)


def _inner_sink_warnings(network: Network, setup: Setup, passage: Passage) -> list[str]:
    """Of mass that ends where two-way edges meet, only because the rule points them all inwards."""
    if setup.options.directions != "distance" or "potential" in network.nodes:
        return []
    inner = (network.degree > 1) & ~dead_ends(network)
    inner = inner[setup.spread.nodes] & ~setup.mesh.outlet
    if (share := passage.ended[inner].sum() / (passage.budget.injected or 1)) < THRESHOLD:
        return []
    return [
        f"{share:.0%} of the surge ends at inner nodes, only because no neighbour is farther from "
        "the sources. That changes when an edge is split. Use --directions harmonic."
    ]


def surge_notes(
    network: Network, setup: Setup, passage: Passage, diagnostics: Diagnostics
) -> list[str]:
    spread, options = setup.spread, setup.options
    notes = [] if _mesh_notes(diagnostics, TOLERATED) else _mesh_notes(diagnostics, 1)
    if options.wave_speed is None:
        notes.append(
            "Without a wave speed, one unit of time is what the front of the highest source "
            "takes for one unit of length."
        )
    if spread.unknown.all():
        notes.append("The edges have no lengths, so each counts as 1.")
    elif unknown := int(spread.unknown[spread.edges].sum()):
        notes.append(f"Edges of unknown length ({unknown:,}) were given the median length.")
    if spread.ties:
        notes.append(
            f"Edges whose ends are equally far from the sources ({spread.ties:,}) point from the "
            "lower id to the higher. A potential column would decide them."
        )
    if meetings := int(spread.meeting.sum()):
        notes.append(
            f"The surge meets itself within {counted(meetings, 'edge')}, half-way round a loop or "
            "between two sources. It ends there, and is counted at the nodes on either side."
        )
    if spread.passed_by:
        notes.append(
            f"The surge passes by {counted(spread.passed_by, 'node')}: one-way edges leave it "
            "no way on through them. With --directions distance it would enter, and end there."
        )
    if np.isnan(setup.capacity).all():
        notes.append(
            "No node on the way has a capacity, so there is no time above it. "
            "Add a capacity column, or give --capacity."
        )
    if sudden := [source.node for source in setup.sources if source.heights[0] >= setup.threshold]:
        notes.append(
            f"The waveform of {sudden[0]!r} begins above the threshold, on an empty network, so "
            "arrival times are those of its first value. If that is a base flow, subtract it or "
            "set the threshold above it."
        )
    if (passage.trapped & (passage.final_loads >= setup.loads(setup.threshold))).any():
        notes.append("Part of the surge is caught in a loop of one-way edges, and stays there.")
    if not setup.branches.all():
        notes.append(
            "A closed outlet stores the surge in one cell, so its load grows as cell_length "
            "shrinks. Compare such loads only at one cell_length."
        )
    return notes + smaller_step(passage.halvings)


def _mesh_notes(diagnostics: Diagnostics, factor: float) -> list[str]:
    error, pulse = diagnostics["distance_error"], diagnostics["pulse_cells"]
    notes = []
    if error > factor * DISTANCE_ERROR:
        notes.append(
            f"The mesh changes distances, and so travel times, by up to {error:.1%}, and for "
            f"half of the nodes by at most {diagnostics['median_distance_error']:.1%}. "
            "A smaller cell_length is closer, and slower."
        )
    if pulse * (1 + 1e-9) < CELLS_IN_PULSE / factor:
        notes.append(
            f"The shortest pulse is only {pulse:.2g} cells long, so its peak comes out too low. "
            "A smaller cell_length is closer, and slower."
        )
    return notes
