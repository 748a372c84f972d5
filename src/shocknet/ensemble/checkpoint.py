"""One stage's tally on disk. docs/saved-files.md describes the format."""

import json
import math
import os
import time
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from shocknet._version import __version__
from shocknet.ensemble.identity import Identity
from shocknet.ensemble.tally import Tally
from shocknet.errors import InputError, ShocknetWarning

FORMAT_VERSION = 1
"""Raise it when a job's tally gains a sum or one changes its meaning, and convert the old."""
SECONDS_BETWEEN_SAVES = 2.0
MOST_TIME_SAVING = 0.02
"""The share of the run's time, which spaces out the saves of a large network."""
QUICK_SAVE_SECONDS = 0.5
_CONTENTS, _GROUPS = "contents", ("sums", "maxima", "rows", "counts")


class Tallies(NamedTuple):
    """An ensemble so far.

    A last block that was cut short is kept apart. A longer run does that block again in full,
    and so adds the same numbers in the same order as if it had never stopped.
    """

    whole: Tally
    rest: Tally

    @property
    def realizations(self) -> int:
        return self.whole.realizations + self.rest.realizations

    @property
    def total(self) -> Tally:
        return self.whole.joined(self.rest)


class Checkpoint:
    """The file of one stage. Whoever uses it holds its folder's lock."""

    def __init__(self, path: Path, stage: str, identity: Identity) -> None:
        self.path, self.stage, self.identity = path, stage, identity
        self._saved_realizations = 0
        self._saved_at, self._seconds_to_save = -math.inf, 0.0

    def read(self) -> Tallies:
        """Empty if there is no file. Refuses the file of another ensemble."""
        if not self.path.exists():
            return Tallies(Tally(), Tally())
        try:
            contents, tallies = self._load()
            differences = self.identity.differences(contents["identity"])
            version = contents["shocknet_version"]
        except InputError:
            raise
        except PermissionError as error:
            raise InputError(f"{self.path} cannot be read: {error.strerror}.") from error
        # What a damaged archive raises depends on the place of the damage.
        except Exception as error:
            raise InputError(
                f"The checkpoint {self.path} is damaged ({error}). Nothing was changed. "
                "Restore it, or delete it and add --overwrite to run that part again."
            ) from error
        if differences:
            raise InputError(
                f"The checkpoint {self.path} is of another run: {'; '.join(differences)}. "
                "Resume with the same network and settings, or choose another folder."
            )
        if version != __version__:
            warnings.warn(
                f"{self.path} was written by shocknet {version}, and this is {__version__}. "
                "The result may differ from an unbroken run's within its sampling error.",
                ShocknetWarning,
                stacklevel=2,
            )
        self._saved_realizations = tallies.realizations
        return tallies

    def save_if_due(self, tallies: Tallies) -> None:
        pause = max(SECONDS_BETWEEN_SAVES, self._seconds_to_save / MOST_TIME_SAVING)
        if time.monotonic() - self._saved_at >= pause:
            self.save(tallies)

    def save_if_quick(self, tallies: Tallies) -> None:
        """On the way out with an exception, which this must neither delay nor hide."""
        if self._seconds_to_save <= QUICK_SAVE_SECONDS:
            with suppress(InputError):
                self.save(tallies)

    def save(self, tallies: Tallies) -> None:
        """Replace the file at a stroke, and only by one that has more."""
        if tallies.realizations <= self._saved_realizations:
            return
        started, partial = time.monotonic(), self.path.with_name(".partial")
        try:
            with partial.open("wb") as stream:
                np.savez(stream, **self._arrays(tallies))
                stream.flush()
                # Else a power cut could leave the new name without its data.
                os.fsync(stream.fileno())
            partial.replace(self.path)
        except OSError as error:
            raise InputError(
                f"The checkpoint {self.path} cannot be written: {error.strerror}. "
                "What was saved before is intact. Make room, and continue with --resume."
            ) from error
        finally:
            with suppress(OSError):
                partial.unlink()
        self._saved_realizations, self._saved_at = tallies.realizations, time.monotonic()
        self._seconds_to_save = self._saved_at - started

    def _arrays(self, tallies: Tallies) -> dict[str, Any]:
        arrays = {}
        contents = {
            "format_version": FORMAT_VERSION,
            "shocknet_version": __version__,
            "stage": self.stage,
            "identity": self.identity.as_saved(),
        }
        for part, tally in tallies._asdict().items():
            names = {group: list(getattr(tally, group)) for group in _GROUPS}
            contents[part] = {"realizations": tally.realizations, **names}
            for group in _GROUPS:
                for name, values in getattr(tally, group).items():
                    if np.asarray(values).dtype.hasobject:
                        raise TypeError(f"{name} is not numeric, and would be saved as a pickle")
                    arrays[f"{part}.{group}.{name}"] = values
        return arrays | {_CONTENTS: np.frombuffer(json.dumps(contents).encode(), dtype=np.uint8)}

    def _load(self) -> tuple[dict[str, Any], Tallies]:
        with zipfile.ZipFile(self.path) as zipped:
            if member := zipped.testzip():
                raise ValueError(f"{member} fails its checksum")
        with self.path.open("rb") as stream, np.load(stream, allow_pickle=False) as archive:
            contents = json.loads(archive[_CONTENTS].tobytes())
            if contents["format_version"] > FORMAT_VERSION:
                raise InputError(
                    f"{self.path} was written by shocknet {contents['shocknet_version']} in a "
                    "newer format. Upgrade shocknet to resume it."
                )

            def tally(part: str) -> Tally:
                names = {"rows": [], "counts": [], **contents[part]}
                groups = (
                    {name: archive[f"{part}.{group}.{name}"] for name in names[group]}
                    for group in _GROUPS
                )
                return Tally(int(contents[part]["realizations"]), *groups)

            return contents, Tallies(tally("whole"), tally("rest"))


class Glance(NamedTuple):
    """What a checkpoint says of itself."""

    stage: str
    settings: dict[str, Any]
    realizations: int
    """In whole blocks."""


def glance(path: Path) -> Glance | None:
    """Without reading the sums. None for a missing or damaged file, which `read` reports."""
    with suppress(Exception), path.open("rb") as stream, np.load(stream) as archive:
        contents = json.loads(archive[_CONTENTS].tobytes())
        done = int(contents["whole"]["realizations"])
        return Glance(str(contents["stage"]), dict(contents["identity"]), done)
    return None
