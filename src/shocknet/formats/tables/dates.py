"""A column of dates, read only where there is no doubt about day and month."""

import re
from datetime import datetime, timedelta

from shocknet.formats.tables.table import Table

_DATE = re.compile(r"(\d{4}|\d\d?)([-/. ])(\d\d?|[A-Za-z]{3})\2(\d{4}|\d\d?)((?:[ T].*)?)")
# 20240331, 202403311430 or 20240331T143000. No count of seconds since 1970 starts so before 2030.
_COMPACT = re.compile(
    r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:[T _]?([0-2]\d)(?::?(\d\d))?(?::?(\d\d))?(Z)?)?"
    r"(?:\.0+)?"
)
_CLOCK = re.compile(
    r"(?:(\d{1,5}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?)?",
    re.IGNORECASE,
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def is_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text) or _COMPACT.fullmatch(text))


def clock_seconds(text: str) -> float | None:
    """The seconds in 6:30, 6:30:15, 6:30 PM, 36:00 or "1 day, 6:30:00"."""
    if not (found := _CLOCK.fullmatch(text)):
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[:4])
    if found[5]:
        hours = hours % 12 + 12 * (found[5].lower() == "p")
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds


def _spelled_out(text: str) -> str:
    if not (found := _COMPACT.fullmatch(text)):
        return text
    year, month, day, hour, minute, second = (part or "00" for part in found.groups()[:6])
    return f"{year}-{month}-{day} {hour}:{minute}:{second}{found[7] or ''}"


def read_dates(table: Table, column: str) -> list[datetime]:
    """Either all have a time zone, or none."""
    texts = table.texts(column)
    found = [_DATE.fullmatch(_spelled_out(text)) for text in texts]
    # 01/02/2024 can be read once another row has a day above 12.
    day_first = any(len(parts[1]) < 4 and int(parts[1]) > 12 for parts in found if parts)
    month_first = any(parts[3].isdigit() and int(parts[3]) > 12 for parts in found if parts)
    dates: list[datetime] = []
    for row, parts in enumerate(found):
        try:
            dates.append(_moment(_iso(parts, day_first, month_first) if parts else ""))
        except (ValueError, OverflowError):
            raise table.error(
                row,
                f"{texts[row][:80]!r} is not a date beyond doubt. Write it as 2024-03-31 14:30.",
            ) from None
        if bool(dates[-1].tzinfo) != bool(dates[0].tzinfo):
            raise table.error(row, "only some dates have a time zone. Give it for all, or none.")
    return dates


def _moment(text: str) -> datetime:
    """Also with 24:00 and 6:30 PM, which `fromisoformat` refuses."""
    seconds = clock_seconds(text[11:])
    if seconds is None or seconds > 86_400:
        return datetime.fromisoformat(text)
    return datetime.fromisoformat(text[:10]) + timedelta(seconds=seconds)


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
