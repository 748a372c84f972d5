"""One node's steady state, from the pulses that arrive and how often it is perturbed itself.

docs/estimate.md derives the equations. Masses and rates are per interval. A stream of pulses is
three sums: `mass` is Σ rate × pulse, `power` is Σ rate × pulse², and `roughness` is the power with
each term divided by the cells that its pulses have travelled.
"""

import math

from shocknet._compiled import inlined

TINY = 1e-100


@inlined
def store(
    mass: float, power: float, drawn: float, gain: float, memory: float
) -> tuple[float, float, float]:
    """A closed sink's load, the mass of its top-ups, and the share of time that it is below 1.

    Within the window its load is taken to vary evenly, up to `reach` from the mean.
    """
    fed, pull = mass * gain, drawn * gain
    reach = math.sqrt(3 * power * max(gain / 2 - gain * gain / memory, 0.0))
    gap = 1 + reach - fed
    if gap <= 0:
        return fed, 0.0, 0.0
    if gap >= reach * (2 + pull):
        below, shortfall = 1.0, (1 - fed) / (1 + pull)
    else:
        below = gap / (reach + math.sqrt(reach * (reach + pull * gap)))
        shortfall = reach * below * below
    return fed + pull * shortfall, drawn * shortfall, below


@inlined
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
    lossless = math.sqrt(supply / drain)

    # Between perturbations the load is a sawtooth. Its root mean square is `level`, and its mean
    # is `evenness` times that.
    swing = (roughness + drawn * root / 2) * lossless * pulse_length * root / 2 * per_supply**2
    evenness = math.log(swing + math.sqrt(1 + swing * swing)) / swing if swing > 1e-4 else 1.0
    if exits * courant * lossless > 1:
        # The limited flux holds load back, less so once the step is halved for the cells' sake.
        knee = max(1 / courant, lossless) * split
        evenness *= 1 + (lossless - knee) ** 2 / (2 * knee * lossless)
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
