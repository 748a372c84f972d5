"""A block of storms through the solver, and what is kept of them."""

from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shocknet._arrays import Flags, Floats, Integers
from shocknet.ensemble.blocks import (
    block_size,
    keep_events,
    keep_rows,
    keep_worst,
    stop_check,
)
from shocknet.ensemble.difference import Measures
from shocknet.ensemble.scenario_set import digest
from shocknet.ensemble.tally import Tally
from shocknet.network.network import Network
from shocknet.solvers.water.hydraulics import Hydraulics
from shocknet.solvers.water.solver import BATCH, MASS_TOLERANCE, Solver
from shocknet.solvers.water.storms import Outcomes
from shocknet.studies.flood.bottlenecks import Throttles
from shocknet.studies.flood.given import GivenStorms
from shocknet.studies.flood.sewer import PreparedSewer
from shocknet.studies.flood.storms import SPREAD, RandomStorms

BANDS = 6
"""Of intensity. Each holds the same share of the storms drawn."""

Storms = RandomStorms | GivenStorms


@dataclass(frozen=True, eq=False)
class FloodJob:
    """Storms on one sewer."""

    fingerprint: str
    hydraulics: Hydraulics
    solver: Solver
    throttles: Throttles
    storms: Storms
    until_s: float | None
    block_size: int

    @property
    def identity(self) -> dict[str, Any]:
        storms, identity = self.storms, {"network": self.fingerprint, "until_s": self.until_s}
        identity["step"] = self.solver.step_s
        if isinstance(storms, GivenStorms):
            return identity | {"scenarios": digest(storms.starts, *vars(storms.rows).values())}
        # The fingerprint leaves out the coordinates, but storms depend on them.
        places = digest(storms.points.round(6))
        drawn = {"intensity": storms.intensity_mm_h, "seed": storms.seed, "coordinates": places}
        return identity | drawn

    def solve(self, indices: range | list[int], cancel: Event | None = None) -> Outcomes:
        storms = [self.storms[index] for index in indices]
        return self.solver.run(storms, self.until_s, stop_check(cancel or Event()))

    def measure(self, start: int, stop: int, cancel: Event) -> Measures:
        """What `Flood.what_if` compares."""
        found = self.solve(range(start, stop), cancel)
        return {
            "flood_volume_m3": found.flood_m3,
            "flood_probability": found.flooded,
            "surcharge_probability": found.surcharged,
        }

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        found, tally = self.solve(range(start, stop), cancel), Tally(stop - start)
        _tally_nodes(tally, found)
        _tally_links(tally, found, self.throttles)
        for name, troubled in troubles(found).items():
            tally.add(**{name: troubled.sum()})
            keep_worst(tally, f"example.{name}", start, troubled)
        tally.add(shortened=(found.shortened_steps > 0).sum())
        tally.raise_to(mass_error=found.mass_error.max(), end_s=found.end_s.max())
        if isinstance(self.storms, GivenStorms):
            keep_worst(tally, "worst", start, _severity(found))
            keep_storms(tally, np.arange(start, stop), found)
            keep_surcharges(tally, start, found)
        else:
            _tally_by_intensity(tally, start, found, self.storms)
        return tally


def make_job(
    network: Network, sewer: PreparedSewer, storms: Storms, until_s: float | None, step_s: float
) -> FloodJob:
    size = block_size(BATCH, network.node_count + len(sewer.link_rows))
    solver, throttles = Solver(sewer.model, step_s), Throttles.of(sewer.model)
    return FloodJob(network.fingerprint, sewer.model, solver, throttles, storms, until_s, size)


def troubles(found: Outcomes) -> dict[str, Flags]:
    """The storms whose results need care, by the reason."""
    return {
        "unconverged": found.unconverged_steps > 0,
        "unbalanced": found.mass_error > MASS_TOLERANCE,
        "cut_short": ~found.passed,
    }


def band_borders(intensity_mm_h: float) -> Floats:
    return intensity_mm_h * SPREAD ** np.linspace(-1, 1, BANDS + 1)


def keep_storms(tally: Tally, indices: Integers, found: Outcomes) -> None:
    """A row for each storm, in the table "storms"."""
    keep_rows(
        tally,
        "storms",
        scenario=indices,
        surcharged_nodes=found.surcharged.sum(axis=1),
        flooded_nodes=found.flooded.sum(axis=1),
        flood_volume_m3=found.flood_m3.sum(axis=1, dtype=float),
        inflow_m3=found.inflow_m3,
        followed_min=found.end_s / 60,
        passed=found.passed,
        mass_error=found.mass_error,
        unconverged_steps=found.unconverged_steps,
    )


def keep_surcharges(tally: Tally, first: int, found: Outcomes) -> None:
    keep_events(
        tally,
        first,
        found.surcharged,
        flooded=found.flooded,
        surcharge_min=found.above_crown_s / 60,
        flood_volume_m3=found.flood_m3,
        peak_depth_m=found.peak_depth_m,
        peak_inflow_m3s=found.peak_inflow_m3s,
    )


def _tally_nodes(tally: Tally, found: Outcomes) -> None:
    volumes = found.flood_m3.astype(float)
    totals = {
        "total_surcharged": found.surcharged.sum(axis=1),
        "total_flooded": found.flooded.sum(axis=1),
        "total_flood_m3": volumes.sum(axis=1),
        "flood_m3": volumes,
    }
    for name, values in totals.items():
        tally.add(**{name: _total(values), f"{name}.squares": _total(values**2)})
    tally.add(
        # Surcharges and floods side by side, so that a margin narrows the intervals of both.
        cases=np.append(found.surcharged.sum(axis=0), found.flooded.sum(axis=0)),
        flooding_storms=found.flooded.any(axis=1).sum(),
        surcharge_s=_total(found.above_crown_s * found.surcharged),
    )
    tally.raise_to(flood_m3=volumes.max(axis=0))
    _tally_peaks(tally, depth_m=found.peak_depth_m, inflow_m3s=found.peak_inflow_m3s)


def _tally_links(tally: Tally, found: Outcomes, throttles: Throttles) -> None:
    too_small, backed_up, rise_m = throttles.judge(found)
    tally.add(
        too_small=too_small.sum(axis=0), backed_up=backed_up.sum(axis=0), rise_m=_total(rise_m)
    )
    _tally_peaks(tally, flow_m3s=found.peak_flow_m3s)


def _tally_peaks(tally: Tally, **peaks: NDArray[Any]) -> None:
    tally.add(**{name: _total(values) for name, values in peaks.items()})
    tally.raise_to(**{name: values.max(axis=0) for name, values in peaks.items()})


def _tally_by_intensity(tally: Tally, first: int, found: Outcomes, storms: RandomStorms) -> None:
    indices = range(first, first + tally.realizations)
    intensities = np.array([storms.cell(index).intensity_mm_h for index in indices])
    bands = np.searchsorted(band_borders(storms.intensity_mm_h)[1:-1], intensities)
    tally.add(band_storms=np.bincount(bands, minlength=BANDS))
    keep_worst(tally, "worst", first, _severity(found), bands, BANDS)
    for name, happened in (("surcharge", found.surcharged), ("flood", found.flooded)):
        counts = [happened[bands == band].sum(axis=0) for band in range(BANDS)]
        tally.add(**{f"band_{name}": np.array(counts)})
        # A tally keeps maxima, so the lightest storm is kept as a negative number.
        lightest = np.where(happened, -intensities[:, None], -np.inf).max(axis=0)
        tally.raise_to(**{f"lightest_{name}": lightest})


def _severity(found: Outcomes) -> Floats:
    """The flood volume, and below any flood the share of nodes that surcharge."""
    volume = found.flood_m3.sum(axis=1, dtype=float)
    return np.where(found.flooded.any(axis=1), 1 + volume, found.surcharged.mean(axis=1))


def _total(values: NDArray[Any]) -> Floats:
    return values.sum(axis=0, dtype=float)
