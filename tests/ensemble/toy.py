"""Jobs with no physics. The toy's sums show any change in the order of adding."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from shocknet.ensemble.tally import Tally
from shocknet.errors import InputError

SHARES = np.array([0.0, 0.02, 0.2, 1.0])


def draw(seed, index):
    random = np.random.default_rng([seed, index])
    return random.normal(size=4) * 10.0 ** random.integers(-8, 8), random.random(4) < SHARES


@dataclass
class Toy:
    seed: int = 0
    block_size: int = 4
    seconds: float = 0
    """For each block."""
    log: Path | None = None
    """Gets a line, with the process, for each block begun and each time the job is unpickled."""
    fail_at: int | None = None

    @property
    def identity(self):
        return {"seed": self.seed}

    def run_block(self, start, stop, cancel):
        self._note(f"block {start}")
        if start == self.fail_at:
            raise InputError("this block cannot be run")
        if cancel.wait(self.seconds):
            self._note(f"cancelled {start}")
        tally = Tally(stop - start)
        for index in range(start, stop):
            values, hits = draw(self.seed, index)
            tally.add(values=values, hits=hits)
            tally.raise_to(values=values)
        return tally

    def events(self, kind):
        """The pairs of process and number."""
        lines = self.log.read_text().splitlines() if self.log.exists() else []
        return [(int(pid), int(n)) for pid, what, n in map(str.split, lines) if what == kind]

    def __setstate__(self, state):
        vars(self).update(state)
        self._note("received 0")

    def _note(self, text):
        if self.log:
            with self.log.open("a") as stream:
                stream.write(f"{os.getpid()} {text}\n")


@dataclass
class Canned:
    """Returns one tally for every block, so that only the overhead is left to measure."""

    tally: Tally
    block_size: int

    def run_block(self, start, stop, cancel):
        return self.tally


def bits(tally):
    arrays = [*tally.sums.items(), *tally.maxima.items()]
    return tally.realizations, [(name, array.dtype, array.tobytes()) for name, array in arrays]


def interrupt_at(realizations):
    def progress(stage, done, total):
        if done >= realizations:
            raise KeyboardInterrupt

    return progress


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
