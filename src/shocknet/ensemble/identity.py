"""What a checkpoint's sums depend on, and whether a job may continue them.

A setting that came after a release is missing from that release's checkpoints. A job names such
settings in `old_values`, each with the value under which it does what it did before. That need not
be the default.
"""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from shocknet.ensemble.job import Job

LONGEST_VALUE_SHOWN = 40


class Identity(NamedTuple):
    settings: Mapping[str, Any]
    old_values: Mapping[str, Any]

    @classmethod
    def of(cls, job: Job) -> "Identity":
        return cls(job.identity, getattr(job, "old_values", {}))

    def as_saved(self) -> dict[str, Any]:
        return json.loads(json.dumps(dict(self.settings), default=np.generic.item))

    def without_old_values(self) -> dict[str, Any]:
        """As a release that lacked those settings had it, so that a hash of it stays the same."""
        return {
            name: value
            for name, value in self.settings.items()
            if name not in self.old_values or value != self.old_values[name]
        }

    def differences(self, saved: Mapping[str, Any]) -> list[str]:
        """In words, how this differs from the identity in a checkpoint."""
        found, given = [], self.as_saved()
        for name in {**given, **saved}:
            before, now = (side.get(name, self.old_values.get(name)) for side in (saved, given))
            # Also as text, so that NaN equals itself.
            before_text, now_text = (json.dumps(value, sort_keys=True) for value in (before, now))
            if before == now or before_text == now_text:
                continue
            if name == "network":
                found.append(
                    "the network differs in its nodes, edges, lengths or node columns (if its file "
                    "is the same, this version may read it differently: the notes of "
                    "`shocknet inspect` name the flags for the earlier reading)"
                )
            elif max(len(before_text), len(now_text)) > LONGEST_VALUE_SHOWN:
                found.append(f"{name} differs")
            else:
                found.append(f"{name} was {before_text} and is now {now_text}")
        return found
