"""OpenStreetMap's tags, where an export has packed them into one column."""

import json
import re
from contextlib import suppress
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
    if (rules := table.spelled("access_restrictions")) and not table.spelled("oneway"):
        one_way = list(map(_one_way, table.frame[rules].tolist()))
        if any(one_way):
            table.frame = table.frame.assign(oneway=pd.Series(one_way, table.frame.index, object))
            table.notes.append(
                f"The one-way streets are from the column {rules!r}. "
                "To ignore it, use --one-way-column none."
            )


def _one_way(rules: Any) -> str:
    """Overture has the tag oneway as a rule that denies one heading to all, all the way."""
    if isinstance(rules, str):
        with suppress(ValueError, RecursionError):
            rules = json.loads(rules)
    denied = set()
    for rule in rules if isinstance(rules, list | np.ndarray) else ():
        if isinstance(rule, dict) and isinstance(when := rule.get("when"), dict):
            limits = [name for name, value in when.items() if value is not None]
            whole = limits == ["heading"] and rule.get("between") is None
            if whole and rule.get("access_type") == "denied":
                denied.add(str(when["heading"]))
    return "yes" if denied == {"backward"} else "-1" if denied == {"forward"} else ""


def _tags(entry: Any) -> dict[str, Any]:
    if isinstance(entry, str):
        return {found[2]: found[4] for found in _TAG.finditer(entry)}
    return entry if isinstance(entry, dict) else {}
