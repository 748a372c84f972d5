"""A result's folder: one writer at a time, and which of its files are whose."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

from shocknet._files import user_path
from shocknet._registry import STUDIES, public_object
from shocknet.ensemble.checkpoint_folder import CheckpointFolder
from shocknet.errors import InputError

RECORD, ARCHIVE, CHECKPOINTS = "run.json", "result.npz", "checkpoint"

_held_by_command: ContextVar[Path | None] = ContextVar("held_by_command", default=None)


@contextmanager
def held_for_run(checkpoints: CheckpointFolder) -> Iterator[None]:
    """Keep other writers out of the folder around `checkpoints`, but let this run save there."""
    with checkpoints.locked():
        token = _held_by_command.set(checkpoints.path.parent.resolve())
        try:
            yield
        finally:
            _held_by_command.reset(token)


@contextmanager
def held_for_writing(folder: Path) -> Iterator[None]:
    """The lock is that of the checkpoints, which a run of any release holds."""
    if _held_by_command.get() == folder.resolve():
        yield
        return
    with CheckpointFolder(folder / CHECKPOINTS).locked():
        yield


class Saved(NamedTuple):
    """The result that a folder holds."""

    result_type: Any
    files: list[str]
    """Those that a result of its kind and format writes."""
    format_version: int


def saved_in(folder: Path) -> Saved | None:
    """None if the folder has no record that tells."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        run = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        result_type = public_object(STUDIES[run["kind"]].result)
        version = int(run["format_version"])
        return Saved(result_type, result_type._file_names(version), version)
    return None


def is_input(path: Path, inputs: Iterable[str | Path | None]) -> bool:
    """Whether it is one of them, or lies in one that is a folder."""
    found = [user_path(given).resolve() for given in inputs if given]
    return path.resolve() in found or path.resolve().parent in found


def named_in(run: Mapping[str, Any]) -> list[str]:
    """The texts in a record that may be paths of its inputs."""
    network = run["network"]
    values = [network["source"], *network["options"].values(), *map(run.get, run["settings"])]
    return [value for value in values if isinstance(value, str) and "\0" not in value]


def remove_files(folder: Path, names: Iterable[str]) -> None:
    """And the folders within `folder` that this empties."""
    for path in (folder / name for name in names):
        if not path.is_file():
            continue
        try:
            path.unlink()
        except OSError as error:
            raise InputError(
                f"The result is saved, but {path} of the old one cannot be removed: "
                f"{error.strerror}. Delete it yourself."
            ) from error
        if path.parent != folder:
            with suppress(OSError):
                path.parent.rmdir()
