"""Whether the top of a ranking is clear or noise, in words."""

from shocknet.ensemble.shares import Lead
from shocknet.report.wording import counted


def lead_sentence(lead: Lead, place: str, scenario: str, *, drawn: bool = True) -> str:
    """`place` and `scenario` are nouns, such as "node" and "storm". Empty if nothing happened.

    Scenarios that were not `drawn` are the user's own, so their shares have no sampling noise.
    """
    if not lead.most:
        return ""
    if lead.tied and lead.most == lead.trials:
        return f"So {'does' if lead.tied == 1 else 'do'} {counted(lead.tied, f'other {place}')}."
    if not drawn:
        level = f"It is level with {counted(lead.tied, f'other {place}')}."
        return level if lead.tied else ""
    if not lead.above_none:
        return f"That is too few {scenario}s to tell the {place}s apart: run more."
    if not lead.rivals:
        return f"Its lead is clear: no other {place}'s 95% interval reaches its own."
    rivals = counted(lead.rivals, f"other {place}")
    return (
        f"But {rivals} {'is' if lead.rivals == 1 else 'are'} within sampling noise of it, so "
        f"their order may change with other {scenario}s."
    )
