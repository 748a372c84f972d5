"""Which scenarios a study runs, verifies and replays: drawn ones, or those of a user's table."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from shocknet._checks import number, whole_number
from shocknet.ensemble.margin import Margin, planned_realizations
from shocknet.errors import InputError
from shocknet.formats.scenarios import LONGEST_MIN

MOST_SCENARIOS = 2**31 - 1


@dataclass(frozen=True)
class ScenarioSet:
    """The settings that studies of scenarios share, checked. Scenarios are numbered from 0."""

    names: Sequence[str] | None
    """Those in the user's table. None where scenarios are drawn."""
    count: int
    """With a margin, the most that are run."""
    margin: Margin | None
    until_s: float | None
    verify: int
    replay: int | None
    warnings: tuple[str, ...]

    def name(self, index: int) -> int | str:
        """What tables and `--replay` call a scenario."""
        return index if self.names is None else self.names[index]

    def verified(self, done: int) -> list[int]:
        """Those to run in the reference tool, once `done` have been run here."""
        count = min(self.verify, done)
        if self.names is None:
            return list(range(count))
        # A table may be sorted by size, and its first rows then no fair sample.
        return [(2 * step + 1) * done // (2 * count) for step in range(count)]


def choose_scenarios(
    names: Sequence[str] | None,
    *,
    realizations: int | None,
    margin: float | None,
    successes: str,
    until: float | None,
    verify: int,
    replay: int | str | None,
    **drawing: object,
) -> ScenarioSet:
    """`until` is in minutes, and `successes` names the sum whose intervals `margin` narrows.

    `drawing` holds a study's own settings that only drawn scenarios use, each None if not given.
    """
    goal = None if margin is None else Margin(margin, successes)
    if realizations is not None:
        whole_number("realizations", realizations, 1, MOST_SCENARIOS)
    count = min(planned_realizations(realizations, goal), MOST_SCENARIOS)
    warnings = []
    if names is not None:
        given = {"realizations": realizations, "margin": margin, **drawing}
        if unused := [name for name, value in given.items() if value is not None]:
            warnings.append(
                "The table of scenarios is run whole and as it is, so these had no effect: "
                f"{', '.join(unused)}."
            )
        goal, count = None, len(names)
    if until is not None:
        wanted = f"of minutes from 1 to {LONGEST_MIN:,}"
        until = 60 * number("until", until, lambda value: 1 <= value <= LONGEST_MIN, wanted)
    return ScenarioSet(
        names,
        count,
        goal,
        until,
        whole_number("verify", verify, 0),
        None if replay is None else scenario_index(names, replay),
        tuple(warnings),
    )


def scenario_index(names: Sequence[str] | None, given: object) -> int:
    """The scenario that `--replay` means: one of a table by its name, a drawn one by its number."""
    if not isinstance(given, str | Integral) or isinstance(given, bool):
        raise InputError(f"replay is {given!r}. Use a scenario's number or name.")
    text = str(given).strip()
    is_count = text.isascii() and text.isdecimal() and len(text) < 20
    if names is None:
        return whole_number("replay", int(text) if is_count else given, 0, MOST_SCENARIOS)
    if text in names:
        return names.index(text)
    # Among names that are numbers, a place in the table could pass for one of them.
    if is_count and int(text) < len(names) and not any(name.isdecimal() for name in names):
        return int(text)
    raise InputError(
        f"replay is {given!r}, and the table has no such scenario. Use a name from its column "
        f"'scenario', such as {', '.join(map(repr, names[:3]))}."
    )


def digest(*arrays: ArrayLike) -> str:
    """Stands for some numbers in a job's identity, such as the rows of a table of scenarios."""
    found = hashlib.sha256()
    for array in arrays:
        values = np.asarray(array, dtype="<f8") + 0.0  # 0 has two bit patterns
        found.update(str(values.shape).encode() + values.tobytes())
    return found.hexdigest()
