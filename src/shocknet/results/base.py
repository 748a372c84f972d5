"""What all results share: how they were made, saving and loading."""

import json
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, ClassVar, get_type_hints

import pandas as pd

from shocknet._files import staged, user_path
from shocknet._keywords import checks_keywords
from shocknet._registry import STUDIES, public_object
from shocknet.errors import InputError
from shocknet.formats.tables.spreadsheet import write_table
from shocknet.network.labels import repeated_by_link, with_link_labels
from shocknet.network.network import Network
from shocknet.results.archive import read_archive, write_archive
from shocknet.results.folder import (
    ARCHIVE,
    RECORD,
    held_for_writing,
    is_input,
    named_in,
    remove_files,
    saved_in,
)
from shocknet.results.provenance import FORMAT_VERSION, RunRecord, repeat_command, settings_of

BY_LINK = "edges_by_link.csv"


@checks_keywords
@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A subclass adds fields that are tables, arrays or networks, and they are saved with it."""

    network: Network
    run: RunRecord
    """The contents of run.json: how the result was made, and its diagnostics."""

    disclaimer: ClassVar[str]
    """One sentence on what the model is not, which a notebook shows with the result."""
    csv_tables: ClassVar[tuple[str, ...]] = ()
    """The fields that are also written as NAME.csv."""
    other_files: ClassVar[tuple[str, ...]] = ()
    """The files that `write_other_files` may write."""
    old_values: ClassVar[Mapping[str, Any]] = {}
    """The settings that came after a release, each with the value that does what was done before.
    `load` adds them to a record that lacks them."""
    _since_format: ClassVar[int] = 2
    """The first format in which a result of this kind was saved."""
    _files_since_format_2: ClassVar[tuple[str, ...]] = (BY_LINK,)
    """Beside an older result, a file of such a name is the user's."""

    def __post_init__(self) -> None:
        # Here, so that no study can forget them: users join results to their own data by these.
        if "edges" in self.csv_tables:
            object.__setattr__(self, "edges", with_link_labels(self.network, vars(self)["edges"]))

    @property
    def notes(self) -> list[str]:
        """What to keep in mind when reading this result, its warnings first."""
        return [*self.run["warnings"], *self.run["notes"]]

    def save(self, folder: str | Path, *, overwrite: bool = False) -> None:
        """Write the tables, the page and run.json into a folder, which `load` reads.

        Args:
            folder: It is made if need be. One that another run is using is refused.
            overwrite: Replace a result that is there already: the files that it wrote are replaced
                or removed, and no others.
        """
        self._save(user_path(folder), overwrite, self._write)

    def _save(self, folder: Path, overwrite: bool, write: Callable[[Path], None]) -> None:
        # First without the lock, which creates folders: this one may be a file, or hold the input.
        self.check_destination(folder, self.network, overwrite=True)
        with held_for_writing(folder):
            self.check_destination(folder, self.network, overwrite=overwrite)
            old = saved_in(folder)
            # The archive marks the folder as a result's, and run.json the result as whole.
            with staged(folder, first=ARCHIVE, last=RECORD) as temporary:
                write(temporary)
                stale = (
                    [name for name in old.files if not (temporary / name).exists()] if old else []
                )
            inputs = named_in(self.run)
            remove_files(folder, [name for name in stale if not is_input(folder / name, inputs)])

    @classmethod
    def check_destination(
        cls,
        folder: Path,
        network: Network,
        *,
        overwrite: bool,
        other_inputs: Iterable[str | Path | None] = (),
    ) -> None:
        """Refuse a folder in which saving would destroy something. Commands ask before they run."""
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise InputError(f"{existing} is a file. Choose a folder for the result.")
        taken = [folder / name for name in cls._file_names() if (folder / name).exists()]
        given = (network.origin.source, network.origin.options.get("nodes"), *other_inputs)
        for path in taken:
            if is_input(path, given):
                raise InputError(f"{path} is an input of this run. Choose another folder.")
        foreign = [] if any((folder / name).exists() for name in (RECORD, ARCHIVE)) else taken
        if taken and (old := saved_in(folder)):
            # A result of format 1 left the files of the results that it replaced.
            saved = [*old.files, *(cls._file_names(1) if old.format_version == 1 else ())]
            foreign = [path for path in taken if path not in map(folder.joinpath, saved)]
        if foreign:
            raise InputError(
                f"{foreign[0]} exists already, and is no part of a saved result: it is an input "
                "or another file of yours. Choose another folder, or move that file away."
            )
        if taken and not overwrite:
            raise InputError(
                f"{taken[0]} exists already. Choose another folder, or replace the result with "
                "--overwrite (in Python, overwrite=True)."
            )

    def write_other_files(self, folder: Path) -> None:
        """For subclasses: pages, and whatever else is made from the fields."""

    @classmethod
    def _file_names(cls, format_version: int = FORMAT_VERSION) -> list[str]:
        if format_version < cls._since_format:
            return []
        tables = [f"{table}.csv" for table in cls.csv_tables]
        tables += [BY_LINK] if "edges" in cls.csv_tables else []
        later = cls._files_since_format_2 if format_version == 1 else ()
        return [name for name in (RECORD, ARCHIVE, *tables, *cls.other_files) if name not in later]

    @classmethod
    def _complete(cls, run: Any) -> None:
        """Add to a loaded record what the version that saved it did not have."""
        for name, value in cls.old_values.items():
            if name not in run["settings"]:
                run["settings"].append(name)
                run[name] = value

    def _command(self, **flags: object) -> str | None:
        """The command that repeats the run. A later setting is spelled out even if it is off."""
        settings = settings_of(self.run)
        later = {name: settings[name] for name in self.old_values}
        return repeat_command(self.run, **later | flags)

    def _notebook(self, table: pd.DataFrame, shares: Sequence[str] = ()) -> str:
        """For `_repr_html_`: the head of `table`, with the columns in `shares` in percent."""
        from shocknet.report.notebook import notebook_summary

        title = repr(self)[1:-1]
        return notebook_summary(title, table, self.notes, shares, disclaimer=self.disclaimer)

    def _write(self, folder: Path) -> None:
        for name in self.csv_tables:
            table = getattr(self, name)
            write_table(table.reset_index() if table.index.name else table, folder / f"{name}.csv")
            if name == "edges" and (by_link := repeated_by_link(self.network, table)) is not None:
                write_table(by_link, folder / BY_LINK)
        stored = [field.name for field in fields(self) if field.name != "run"]
        write_archive(folder / ARCHIVE, {name: getattr(self, name) for name in stored})
        self.write_other_files(folder)
        record = json.dumps(self.run, indent=2, ensure_ascii=False, allow_nan=False)
        (folder / RECORD).write_text(record + "\n", encoding="utf-8")


def damaged(path: Path, error: Exception) -> InputError:
    fault = f"it lacks {error}" if isinstance(error, KeyError) else error
    return InputError(f"{path} is damaged ({fault}). Restore it, or run again.")


@checks_keywords
def load(folder: str | Path) -> Result:
    """Open a saved result.

    Args:
        folder: Where a command's --out, or `save`, wrote it.

    Returns:
        The result, of the class that its study returns. `run["kind"]` names the study.

    >>> import shocknet as sn
    >>> sn.assess(sn.scale_free(50), realizations=100, method="estimate").save("first")
    >>> len(sn.load("first").nodes)
    50
    """
    folder = user_path(folder)
    for name in (RECORD, ARCHIVE):
        if not (folder / name).is_file():
            raise InputError(f"{folder} has no {name}. Give a folder that holds a saved result.")
    path = folder / RECORD
    try:
        run = json.loads(path.read_text(encoding="utf-8"))
        if run["format_version"] > FORMAT_VERSION or run["kind"] not in STUDIES:
            raise InputError(
                f"{folder} was saved by shocknet {run['shocknet_version']} in a newer format. "
                "Upgrade shocknet to open it."
            )
        result_type: type[Result] = public_object(STUDIES[run["kind"]].result)
        result_type._complete(run)
        if missing := get_type_hints(result_type)["run"].__required_keys__ - set(run):
            raise KeyError(min(missing))
        expected, path = run["network"]["fingerprint"], folder / ARCHIVE
        result = result_type(run=run, **read_archive(path))
    except InputError:
        raise
    except (
        OSError,
        EOFError,
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        zipfile.BadZipFile,
    ) as error:
        raise damaged(path, error) from error
    if result.network.fingerprint != expected:
        raise InputError(f"{path} and {RECORD} are from different runs. Restore one, or run again.")
    return result
