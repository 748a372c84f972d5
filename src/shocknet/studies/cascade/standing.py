"""Whether any node stands out as the likeliest to fail, or the top of the ranking is noise."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shocknet.ensemble.shares import Lead, lead
from shocknet.report.wording import counted, percent

MOST_LEADERS, TOP_OF_THE_TABLE = 3, 10


@dataclass(frozen=True)
class Standing:
    """Of the nodes that have an edge, and were not named to fail."""

    lead: Lead
    candidates: int

    @classmethod
    def of(cls, nodes: pd.DataFrame, named: Sequence[str], realizations: int) -> "Standing":
        shares = nodes["failure_probability"][(nodes["degree"] > 0) & ~nodes.index.isin(named)]
        counts = np.rint(shares.to_numpy() * realizations).astype(np.int64)
        return cls(lead(counts, realizations), len(counts))

    @property
    def contenders(self) -> int:
        """The nodes that could be first: their intervals overlap with that of the top node."""
        return self.lead.rivals + 1 if self.lead.above_none else self.candidates

    @property
    def always(self) -> int:
        """The nodes that failed in every realization, if those were enough for that to tell."""
        return (self.lead.tied + 1) * (self.lead.above_none and self.lead.most == self.lead.trials)

    @property
    def leaders(self) -> int:
        """How many nodes may be named as the likeliest."""
        if not self.lead.above_none or self.contenders > MOST_LEADERS:
            return 0
        return self.contenders

    @property
    def is_noise(self) -> bool:
        """Whether other realizations would put other nodes at the top of the table."""
        if not self.lead.most or self.always or self.leaders or self.candidates == 1:
            return False
        return self.contenders > TOP_OF_THE_TABLE or self.contenders == self.candidates

    @property
    def without_a_leader(self) -> str:
        """What can be said in place of a name."""
        if self.leaders or not self.lead.most:
            return ""
        if self.always:
            fail = "fails" if self.always == 1 else "fail"
            return f"{counted(self.always, 'node')} {fail} in every realization."
        share = percent(self.lead.most / self.lead.trials)
        return (
            f"No node stands out: none fails in more than {share} of the realizations, and "
            f"{counted(self.contenders, 'node')} could be the likeliest."
        )

    @property
    def warnings(self) -> list[str]:
        if not self.is_noise:
            return []
        return [
            f"With {counted(self.lead.trials, 'realization')} the top of the ranking is sampling "
            "noise, and another seed would give another. Run more, to tell the nodes apart."
        ]
