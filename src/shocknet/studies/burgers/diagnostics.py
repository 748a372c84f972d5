"""What an ensemble's run.json says about the engine's work."""

from typing import NotRequired, TypedDict, cast

from shocknet.ensemble.tally import Tally

MASSES = ("injected", "stored", "dissipated", "discharged")


class MassBudgetRecord(TypedDict):
    """The mean masses `per` "realization", or for an estimate `per` "interval"."""

    per: str
    injected: float | None
    stored: float | None
    dissipated: float | None
    discharged: float | None
    lost: NotRequired[float]
    """With nodes that fail."""
    largest_imbalance: float | None


class BurnIn(TypedDict):
    """In intervals. `not_steady` counts realizations."""

    mean: float
    longest: int
    not_steady: int


class StepGuard(TypedDict):
    """How many realizations had their time step halved, and how often at most."""

    realizations: int
    most_halvings: int


def mass_budget(
    tally: Tally, amplitude: float, names: tuple[str, ...] = MASSES
) -> MassBudgetRecord:
    simulated = "stored" in tally.sums
    masses = {
        mass: float(tally.mean(mass)) * amplitude if mass in tally.sums else None for mass in names
    }
    budget = {
        "per": "realization" if simulated else "interval",
        **masses,
        "largest_imbalance": float(tally.maxima["imbalance"]) if simulated else None,
    }
    return cast(MassBudgetRecord, budget)


def burn_in(tally: Tally) -> BurnIn:
    return {
        "mean": float(tally.mean("burn_in")),
        "longest": int(tally.maxima["burn_in"]),
        "not_steady": int(tally.sums["not_steady"]),
    }


def step_guard(tally: Tally) -> StepGuard:
    return {
        "realizations": int(tally.sums["halved"]),
        "most_halvings": int(tally.maxima["halvings"]),
    }
