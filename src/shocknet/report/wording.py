"""Numbers and names as a reader wants them."""

import math
import re
from collections.abc import Sequence

UNDEFINED = "n/a"
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def number(value: float | None) -> str:
    """Three significant digits, or all the digits before the point."""
    if value is None or not math.isfinite(value):
        return UNDEFINED
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"


def percent(share: float | None) -> str:
    """Never 0% for something that happened, nor 100% for something that did not always."""
    if share is None or not math.isfinite(share):
        return UNDEFINED
    if share in (0, 1):
        return f"{share:.0%}"
    if 0 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


def two_places(value: float | None) -> str:
    return UNDEFINED if value is None or not math.isfinite(value) else f"{value:.2f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def node_text(node: object, name: str | None) -> str:
    """A node's name with its id, which is what flags take."""
    if not name or name == node:
        return str(node)
    has_id = name.endswith(f" ({node})") or name.startswith(f"{node} near ")
    return name if has_id else f"{name} ({node})"


def figure_text(text: str, longest: int = 28) -> str:
    """A user's text for Matplotlib, which would read dollar signs as mathematics."""
    text = _UNPRINTABLE.sub(" ", text)
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")
