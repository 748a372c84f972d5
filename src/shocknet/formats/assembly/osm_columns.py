"""OpenStreetMap's tags, where an export has packed them into one column."""

import re
from typing import Any

import numpy as np
import pandas as pd

from shocknet.formats.tables import names
from shocknet.formats.tables.table import Table

_PACKED = ("othertags", "alltags", "tags")
_WANTED = (
    *("highway", "railway", "waterway", "power", "voltage", "name", "oneway", "junction"),
    *("lanes", "maxspeed", "access", "vehicle", "motor_vehicle", "motorcar"),
)
# GDAL and PostgreSQL write "key"=>"value", and others JSON or Python.
_TAG = re.compile(r"""(["'])([\w:]+)\1\s*(?:=>|:)\s*(["'])((?:\\.|(?!\3)[^\\])*+)\3""")


def unpack_tags(table: Table) -> None:
    """Give the tags that matter a column each. A column that the table has keeps its values."""
    for packed in [column for column in table.columns if names.key(column) in _PACKED]:
        tags = [_tags(entry) for entry in table.frame[packed].tolist()]
        for tag in filter(set().union(*tags).__contains__, _WANTED):
            values = np.array([str(own.get(tag) or "") for own in tags], dtype=object)
            if column := table.spelled(tag):
                values = np.where((own := table.texts(column)) == "", values, own)
            filled = pd.Series(values, table.frame.index, object)
            table.frame = table.frame.assign(**{column or tag: filled})


def _tags(entry: Any) -> dict[str, Any]:
    if isinstance(entry, str):
        return {found[2]: found[4] for found in _TAG.finditer(entry)}
    return entry if isinstance(entry, dict) else {}
