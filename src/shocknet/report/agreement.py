"""The agreement with a reference tool: warnings, lines for a terminal, and a piece of a page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from shocknet.ensemble.agreement import LEAST_CSI, LEAST_EVENTS, LEAST_SPEARMAN, Agreement
from shocknet.report.page import environment
from shocknet.report.wording import counted, two_places


@dataclass(frozen=True)
class Comparison:
    """The words with which a study reports its agreements."""

    tool: str
    """Such as "SWMM"."""
    scenario: str
    """A noun, such as "storm"."""
    place: str
    """A noun, such as "node"."""
    agreements: Mapping[str, Agreement]
    """By what is compared, such as "surcharge". The first is the main one. Empty if not run."""

    @classmethod
    def from_records(
        cls, tool: str, scenario: str, place: str, records: Mapping[str, dict[str, Any]] | None
    ) -> "Comparison":
        """From run.json, which keeps each agreement's `_asdict()`."""
        found = {what: Agreement(**record) for what, record in (records or {}).items()}
        return cls(tool, scenario, place, found)

    def warnings(self) -> list[str]:
        """Of each poor agreement, and of a main one that rests on too little."""
        found = []
        for rank, (what, score) in enumerate(self.agreements.items()):
            if score.verdict == "poor":
                found.append(
                    f"Agreement with {self.tool} on {what} is poor on this network: "
                    f"{self._scores(score)}; {self._counts(score)}. Check any {self.place} that "
                    f"matters in {self.tool} itself."
                )
            elif score.verdict == "too little" and not rank:
                events = score.hits + score.misses + score.false_alarms
                found.append(
                    f"There is too little to compare with {self.tool}: {counted(events, 'case')} "
                    f"of {what} in {counted(score.scenarios, self.scenario)}, where a score needs "
                    f"{LEAST_EVENTS}. Verify more {self.scenario}s, or heavier ones."
                )
        return found

    def lines(self) -> list[str]:
        """One for each agreement."""
        return [
            f"Against {self.tool} in {counted(score.scenarios, self.scenario)}, {what}: "
            + ("neither found any" if score.csi is None else self._scores(score))
            + ("" if score.csi is None else f"; {self._counts(score)}")
            for what, score in self.agreements.items()
        ]

    def section(self, remarks: Sequence[str] = (), more: Markup | None = None) -> Markup:
        """A section of a page, which without agreements says how to get them.

        `remarks` are further sentences, and `more` follows them: a chart or a table.
        """
        template = environment().get_template("agreement.html.j2")
        return Markup(
            template.render(
                **vars(self),
                poor=[what for what, score in self.agreements.items() if score.verdict == "poor"],
                remarks=remarks,
                more=more,
                least={"spearman": LEAST_SPEARMAN, "csi": LEAST_CSI, "events": LEAST_EVENTS},
            )
        )

    def _scores(self, score: Agreement) -> str:
        return (
            f"Spearman {two_places(score.spearman)}, CSI {two_places(score.csi)}, "
            f"F1 {two_places(score.f1)}"
        )

    def _counts(self, score: Agreement) -> str:
        return (
            f"{counted(score.hits, 'case')} in both, {score.misses:,} in {self.tool} only, "
            f"{score.false_alarms:,} here only"
        )
