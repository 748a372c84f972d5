"""A column of dates, read only where there is no doubt about day and month."""

import re
from datetime import datetime

from shocknet.formats.tables.table import Table

_DATE = re.compile(r"(\d{4}|\d\d?)([-/. ])(\d\d?|[A-Za-z]{3})\2(\d{4}|\d\d?)((?:[ T].*)?)")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def is_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text))


def read_dates(table: Table, column: str) -> list[datetime]:
    """Either all have a time zone, or none."""
    texts = table.texts(column)
    found = [_DATE.fullmatch(text) for text in texts]
    # 01/02/2024 can be read once another row has a day above 12.
    day_first = any(len(parts[1]) < 4 and int(parts[1]) > 12 for parts in found if parts)
    month_first = any(parts[3].isdigit() and int(parts[3]) > 12 for parts in found if parts)
    dates: list[datetime] = []
    for row, parts in enumerate(found):
        try:
            dates.append(
                datetime.fromisoformat(_iso(parts, day_first, month_first) if parts else "")
            )
        except ValueError:
            raise table.error(
                row,
                f"{texts[row][:80]!r} is not a date beyond doubt. Write it as 2024-03-31 14:30.",
            ) from None
        if bool(dates[-1].tzinfo) != bool(dates[0].tzinfo):
            raise table.error(row, "only some dates have a time zone. Give it for all, or none.")
    return dates


def _iso(parts: re.Match[str], day_first: bool, month_first: bool) -> str:
    """Empty if the order is in doubt."""
    first, mark, second, third, clock = parts.groups()
    if len(first) == 4:
        year, month, day = first, second, third
    elif mark == "." or second.isalpha() or (day_first and not month_first):
        day, month, year = first, second, third
    elif month_first and not day_first:
        month, day, year = first, second, third
    else:
        return ""
    if month.isalpha():
        month = str(_MONTHS.index(month.lower()) + 1)
    clock = re.sub(r"^[ T]+(\d:)", r" 0\1", clock)
    return f"{year}-{month:0>2}-{day:0>2}{clock}" if len(year) == 4 else ""
