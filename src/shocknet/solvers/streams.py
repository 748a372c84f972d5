"""Random numbers addressed by seed, realization, purpose and position.

The generator is SplitMix64 (Steele, Lea and Flood 2014), whose n-th number can be computed
directly. So a draw never depends on how many were made before it: a realization is the same on
any worker, and two runs on slightly different networks stay paired.
"""

import math

import numpy as np

from shocknet._checks import whole_number
from shocknet._compiled import compiled

# The purposes for which a realization has a stream.
VOLTAGES, JITTER, PERTURBATIONS, ESTIMATE_NOISE = range(4)


def seed_key(seed: int, family: int = 0) -> np.uint64:
    """The key of an ensemble. Each family is an independent ensemble from the same seed."""
    sequence = np.random.SeedSequence(whole_number("seed", seed, 0), spawn_key=(family,))
    return np.uint64(sequence.generate_state(1, np.uint64)[0])


def realization_key(ensemble_key: np.uint64, index: int) -> np.uint64:
    """The key of one realization. Compiled code calls `subkey(ensemble_key, index)`."""
    return np.uint64(subkey(ensemble_key, index))


@compiled
def subkey(key: np.uint64, position: int) -> np.uint64:
    """The 64 random bits at a position of a stream, which can be the key of another."""
    bits = np.uint64(key) + (np.uint64(position) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@compiled
def uniform(key: np.uint64, position: int) -> float:
    """A number in [0, 1)."""
    return float(np.int64(subkey(key, position) >> np.uint64(11))) * 2.0**-53


@compiled
def normal(key: np.uint64, position: int) -> float:
    """A standard normal number, by the Box–Muller transform."""
    radius = math.sqrt(-2 * math.log(1 - uniform(key, 2 * position)))
    return radius * math.cos(2 * math.pi * uniform(key, 2 * position + 1))
