"""What a notebook shows for a result."""

from collections.abc import Sequence

import pandas as pd

from shocknet.report.page import environment
from shocknet.report.wording import UNDEFINED, number, percent

ROWS = 10


def notebook_summary(
    title: str,
    table: pd.DataFrame,
    notes: Sequence[str] = (),
    shares: Sequence[str] = (),
    *,
    disclaimer: str,
) -> str:
    """HTML with the first rows of a table. The columns named in `shares` are shown in percent."""
    head = table.head(ROWS)
    head = head.reset_index() if head.index.name else head

    def cell(column: str, value: object) -> str:
        if isinstance(value, float):
            return percent(value) if column in shares else number(value)
        return UNDEFINED if value is None or value is pd.NA else str(value)

    rows = [[cell(*item) for item in row.items()] for row in head.to_dict("records")]
    template = environment().get_template("notebook.html.j2")
    return template.render(
        title=title,
        columns=list(head.columns),
        rows=rows,
        total=len(table),
        notes=notes,
        disclaimer=disclaimer,
    )
