"""The checks before a run: whether it fits in memory, whether its model holds, how long it takes.

A study supplies the figures. They decide only what is said or refused, never a result.
"""

from collections.abc import Callable
from typing import NamedTuple

from shocknet._memory import require_memory
from shocknet._warn import warn
from shocknet.ensemble.execution import Execution

LONG_SECONDS = 300
FEWER_REALIZATIONS = "Fewer realizations would shorten it."


class Memory(NamedTuple):
    """What a run needs at its peak, on top of what is in use."""

    bytes: float
    task: str
    """Starts the refusal, as in "To simulate 20,000 nodes"."""
    remedy: str


class Duration(NamedTuple):
    """How long the user will wait."""

    seconds: float
    advice: str = FEWER_REALIZATIONS
    opening: str = "This run will take"


def check_before_run(
    execution: Execution,
    *,
    memory: Memory | None = None,
    model_range: Callable[[], list[str]] = list,
    duration: Callable[[], Duration] | None = None,
) -> list[str]:
    """Refuse a run that cannot fit or cannot be trusted, and warn at once of a long one.

    `model_range` raises InputError where the model does not hold. Its warnings near that limit are
    returned, to be kept with the result. It and `duration` are functions, because they may try
    the model out, which must wait until the memory is known to suffice. Leave `duration` out with
    a margin, whose time shows only on the way.

    A cluster's memory and speed are not known, so there only the range is checked.
    """
    local = execution.scheduler is None
    if local and memory is not None:
        require_memory(*memory)
    warned = model_range()
    if local and duration is not None:
        seconds, advice, opening = duration()
        if seconds >= LONG_SECONDS:
            warn(f"{opening} {in_words(seconds)}. {advice}")
    return warned


def in_words(seconds: float) -> str:
    """Such as "about 3 hours"."""
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * length:
            return f"about {seconds / length:,.0f} {unit}"
    return "about a minute" if seconds >= 30 else "seconds"
