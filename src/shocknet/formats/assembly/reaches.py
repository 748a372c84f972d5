"""Rivers in which each reach names the next one downstream, as in HydroRIVERS."""

import numpy as np
import pandas as pd

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft, choose_column
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries
from shocknet.formats.tables.table import Table, listed

_NO_REACH = entries.UNKNOWN | {"0", "0.0", "-1", "-1.0", "-9", "-999", "-9999", "-9999.0"}


def from_reaches(table: Table, options: ReadOptions) -> Draft | None:
    """A reach is an edge from the node at its top, which has its id, to the top of the next."""
    downstream = choose_column(table, "downstream", options, {})
    reach = downstream and choose_column(table, "reach", options, {}, (downstream,))
    if not downstream or not reach:
        if options.reach_column or options.downstream_column:
            raise InputError(
                f"{table.label}: name both --reach-column and --downstream-column, "
                f"from {listed(table.columns)}."
            )
        return None
    tops, bottoms = table.ids(reach), table.texts(downstream)
    spelling = entries.whole_float_ids([tops, bottoms])
    tops, bottoms = entries.respell(tops, spelling), entries.respell(bottoms, spelling)
    known = set(tops)
    outside = np.array([bottom not in known for bottom in bottoms], dtype=bool)
    no_reach = np.array([bottom.lower() in _NO_REACH for bottom in bottoms], dtype=bool)
    # Each river gets a mouth of its own: one node "0" would join them all.
    last = (outside & no_reach) | (tops == bottoms)
    bottoms = np.where(last, tops + " mouth", bottoms)

    ends = {"top of reach": tops, "bottom of reach": bottoms}
    table.frame = table.frame.assign(
        **{name: pd.Series(ids, table.frame.index, object) for name, ids in ends.items()}
    )
    draft = Draft(
        table,
        roles=dict(zip(("source", "target"), ends, strict=True)),
        one_way=True,
        drains=True,
        columns={"source": reach, "target": downstream},
        changes={"mouths_added": int(last.sum())},
    )
    draft.roles["link_id"] = reach
    if missing := sorted(set(bottoms[outside & ~last])):
        draft.changes["downstream_ids_not_in_file"] = len(missing)
        draft.notes.append(
            f"Rivers end where the next reach is not in the file: {listed(missing, 3)}."
        )
    return draft
