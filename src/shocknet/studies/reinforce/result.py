"""The result of `reinforce`."""

import shlex
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType

import pandas as pd

from shocknet._keywords import checks_keywords
from shocknet.formats.tables.spreadsheet import write_network
from shocknet.network.network import Network
from shocknet.results.exports import Exports
from shocknet.studies.burgers.control_variate import OLD_VALUES
from shocknet.studies.burgers.result import BurgersResult
from shocknet.studies.reinforce.record import ReinforcementRun


@checks_keywords
@dataclass(frozen=True, eq=False, repr=False)
class Reinforcement(BurgersResult, Exports):
    """The result of `reinforce`. A gain is a fall in what `run["aim"]` names.

    Columns that end in `_low` and `_high` are the ends of a 95% interval.

    Attributes:
        plan: By step: the `action`, its `node` or its `source` and `target`, a new edge's `length`
            and `one_way`, and the `cost`. For all steps so far: what was `spent`, the simulated
            `gain`, the `injected_change`, and the search's `estimated_gain`. Empty if the search
            finds nothing.
        comparison: By strategy, the plan and the four baselines as simulated: `interventions`,
            `cost`, `before`, `after`, `gain`, the mass `injected` per interval, `injected_change`,
            `gain_at_equal_injection`, and the `plan_lead` over that strategy.
        nodes: By node id, those made `worse` first: `vulnerability_before`, `vulnerability_after`,
            `load_before`, `load_after` and the `threshold`.
        candidates: All that the search could choose from, with the first columns of `plan`.
        changed: The network with the plan carried out.
        network: The network before it.
        run: The contents of run.json, with the `verdict`: "helps", "unconfirmed" or "none".

    >>> import shocknet as sn
    >>> net, model = sn.scale_free(50), sn.Model(dissipation=0.01, overload_factor=3)
    >>> result = sn.reinforce(net, model, budget=2, action="outlet", realizations=40)
    >>> int(result.changed.nodes.outlet.sum())
    2
    """

    run: ReinforcementRun
    plan: pd.DataFrame
    comparison: pd.DataFrame
    nodes: pd.DataFrame
    candidates: pd.DataFrame
    changed: Network

    csv_tables = ("plan", "comparison", "nodes")
    other_files = ("report.html", "network/edges.csv", "network/nodes.csv")
    old_values = MappingProxyType({"plan": None, **OLD_VALUES})

    @property
    def recommended(self) -> bool:
        """Whether simulation confirmed that the plan helps."""
        return bool(self.run["verdict"] == "helps")

    def write_other_files(self, folder: Path) -> None:
        from shocknet.studies.reinforce.page import reinforce_page

        write_network(self.changed, folder / "network")
        run = self.run
        in_python = run["candidates_in_python"] or (run.get("plan_given") and not run["plan"])
        commands = None if in_python else self._command(), self._check_command(Path())
        page = reinforce_page(
            self.network, self.changed, self.plan, self.comparison, self.nodes, run, *commands
        )
        (folder / "report.html").write_text(page, encoding="utf-8")

    def _check_command(self, folder: Path) -> str | None:
        """The command that verifies the plan saved in `folder` on other realizations."""
        command = self._command(plan=folder / "plan.csv", seed=self.run["seed"] + 1)
        if command is None or self.plan.empty:
            return None
        return shlex.join([*shlex.split(command)[:-1], str(folder / "check")])

    def __repr__(self) -> str:
        return f"<Reinforcement of {self.network.name!r}: {self.run['summary']}>"

    def _repr_html_(self) -> str:
        return self._notebook(self.comparison)
