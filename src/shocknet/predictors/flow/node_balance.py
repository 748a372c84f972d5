"""The steady state of one node or edge, from the pulses that arrive.

docs/estimate.md derives the equations. Masses and rates are per interval. A stream of pulses is
three sums: `mass` is Σ rate × pulse, `power` is Σ rate × pulse², and `roughness` is the power with
each term divided by the cells that its pulses have travelled. Nothing here branches or calls a
library, so that a loop over nodes becomes vector code.
"""

import math

from shocknet._compiled import inlined_in_place

TINY = 1e-100


@inlined_in_place
def store(
    mass: float, power: float, drawn: float, gain: float, memory: float
) -> tuple[float, float, float]:
    """A closed sink's load, the mass of its top-ups, and the share of time that it is below 1.

    Within the window its load is taken to vary evenly, up to `reach` from the mean.
    """
    fed, pull = mass * gain, drawn * gain
    reach = math.sqrt(3 * power * max(gain / 2 - gain * gain / memory, 0.0))
    gap = max(1 + reach - fed, 0.0)
    below = min(gap / (reach + math.sqrt(reach * (reach + pull * gap)) + TINY), 1.0)
    shortfall = reach * below * below if below < 1 else (1 - fed) / (1 + pull)
    return fed + pull * shortfall, drawn * shortfall, below


@inlined_in_place
def pass_on(
    mass: float,
    power: float,
    roughness: float,
    drawn: float,
    exits: float,
    decay: float,
    pulse_length: float,
    courant: float,
) -> tuple[float, float, float, float, float, float]:
    """A transit node's load, the mass it injects, 1 if it is below 1, and each exit's stream."""
    drain, root, split = exits * pulse_length / 2, math.sqrt(exits), 1 / exits
    below = 1.0 if mass < drain + decay else 0.0
    drawn *= below
    supply = mass + drawn + TINY
    per_supply = 1 / supply
    lossless = math.sqrt(supply * split * (2 / pulse_length))

    # Between perturbations the load is a sawtooth. Its root mean square is `level`, and its mean
    # is `evenness` times that.
    swing = (roughness + drawn * root / 2) * per_supply * lossless * pulse_length * root / 2
    evenness = _asinh_ratio(swing * per_supply)
    # The limited flux holds load back, less so once the step is halved for the cells' sake.
    knee = max(1 / courant, lossless) * split
    evenness *= 1 + max(lossless - knee, 0.0) ** 2 / (2 * knee * lossless)
    loss = (decay + drawn) * evenness
    level = 2 * supply / (loss + math.sqrt(loss * loss + 4 * drain * supply))

    free = 1 / (1 + drawn)
    held, between, passed = drawn * free, evenness * level, drain * level * level
    pulse = 1 - between + drain + decay - mass
    own, kept = held * pulse * pulse, (passed * per_supply * split) ** 2
    return (
        held + free * between,
        held * pulse,
        below,
        (held * drain + free * passed) * split,
        (power + own) * kept,
        (roughness + own * root / 2) * kept * root,
    )


@inlined_in_place
def travel(
    mass: float, power: float, roughness: float, cell_load: float, cells: float
) -> tuple[float, float]:
    """A stream's roughness at the end of an edge, and the intervals that it takes to get there.

    The time is the mass on the edge over the flux. `cell_load` is that of an even stream.
    """
    roughness *= power / (power + cells * roughness + TINY)
    return roughness, cells * cell_load**2 / (mass * cell_load + roughness / 2 + TINY)


@inlined_in_place
def _asinh_ratio(value: float) -> float:
    """asinh(x)/x, by two steps of Borchardt's mean: within 0.3% up to 15, and 2% up to 100."""
    first = (math.sqrt(1 + value * value) + 1) / 2
    root = math.sqrt(first)
    second = (first + root) / 2
    return 3 / (second + 2 * math.sqrt(second * root))
