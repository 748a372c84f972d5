"""Where a network came from, and what happened to it on the way in."""

from dataclasses import dataclass, field, replace
from typing import Any


class Doubt(str):
    """A note which says that the network may not be the one that its file means.

    A reader adds it to any list of notes. `read` issues it as a warning, and pages show it on top.
    """


@dataclass(frozen=True)
class Origin:
    """What `shocknet inspect` and `run.json` say about the reading. All of it is plain JSON."""

    source: str | None = None
    """The path or name given to `read`, or None for a network made in Python."""
    format: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    """The keyword arguments with which `read(source)` gives this network again."""
    columns: dict[str, str] = field(default_factory=dict)
    """Which of the file's columns served in which role, such as {"length": "length_km"}."""
    changes: dict[str, int] = field(default_factory=dict)
    """Counts of what was merged, dropped or added, such as {"self_loops_dropped": 2}."""
    notes: tuple[str, ...] = ()
    """Anything else that the user should know, in whole sentences."""
    warnings: tuple[str, ...] = ()
    """Those of the notes that doubt whether the file was read as it was meant."""
    changed_from: str | None = None
    """For a changed copy, the `source` of the network that was read."""

    def __post_init__(self) -> None:
        # JSON hands it back as a list.
        object.__setattr__(self, "warnings", tuple(self.warnings))

    def changed(self) -> "Origin":
        """For a changed copy of the network, which its file no longer describes."""
        return replace(self, source=None, options={}, changed_from=self.source or self.changed_from)
