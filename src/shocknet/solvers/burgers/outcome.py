"""What either solver measures in one realization. Loads are in units of the amplitude."""

from dataclasses import dataclass

from shocknet._arrays import Floats


@dataclass(frozen=True)
class MassBudget:
    """Where the load went. Mass is the sum of the loads of cells and nodes.

    `injected` is net: what a held node receives is absorbed by the perturbation.
    """

    injected: float
    stored: float
    dissipated: float
    discharged: float
    lost: float = 0.0
    """With failed nodes, in a cascade."""

    @property
    def imbalance(self) -> float | None:
        """The share of the injected mass that is unaccounted for, or None if there is none."""
        if not self.injected:
            return None
        accounted = self.stored + self.dissipated + self.discharged + self.lost
        return abs(accounted / self.injected - 1)


@dataclass(frozen=True, eq=False)
class Outcome:
    final_load: Floats
    mean_load: Floats
    peak_load: Floats
    peak_inflow: Floats
    """The largest flux into each node, from all its edges. One full pulse is 1/2."""
    edge_flux: Floats
    """The mean flux into each edge."""
    budget: MassBudget
    """Over the whole run, burn-in included."""
