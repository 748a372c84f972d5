"""What all results share: how they were made, saving and loading."""

import json
import zipfile
from dataclasses import dataclass, fields
from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar

from shocknet._files import staged, user_path
from shocknet.errors import InputError
from shocknet.formats.export.spreadsheet import write_table
from shocknet.network.network import Network
from shocknet.results.archive import read_archive, write_archive
from shocknet.results.provenance import FORMAT_VERSION
from shocknet.solvers.burgers.parameters import Model

RECORD, ARCHIVE = "run.json", "result.npz"

# The class of each kind of result, imported when one is loaded.
_KINDS = {
    "assess": "assess.Assessment",
    "cascade": "cascade.Cascade",
    "reinforce": "reinforce.Reinforcement",
    "reproduce": "paper.Reproduction",
    "surge": "surge.Surge",
    "sweep": "sweep.Sweep",
}


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A subclass adds fields that are tables, arrays or networks, and they are saved with it."""

    network: Network
    run: dict[str, Any]
    """The contents of run.json: how the result was made, and its diagnostics."""

    csv_tables: ClassVar[tuple[str, ...]] = ()
    """The fields that are also written as NAME.csv."""
    other_files: ClassVar[tuple[str, ...]] = ()
    """The files that `write_other_files` may write."""

    @property
    def model(self) -> Model:
        """The parameters, with the automatic ones as they were decided."""
        return Model(**self.run["model"])

    @property
    def notes(self) -> list[str]:
        """What to keep in mind when reading this result, its warnings first."""
        return [*self.run["warnings"], *self.run["notes"]]

    def save(self, folder: str | Path, *, overwrite: bool = False) -> None:
        """Write the result into a folder, which `load` reads. Files stay unless `overwrite`."""
        folder = user_path(folder)
        self.check_destination(folder, self.network, overwrite=overwrite)
        # The archive marks the folder as a result's, and run.json the result as whole.
        with staged(folder, first=ARCHIVE, last=RECORD) as temporary:
            self._write(temporary)

    @classmethod
    def check_destination(
        cls, folder: Path, network: Network, *, overwrite: bool, other_input: Path | None = None
    ) -> None:
        """Refuse a folder in which saving would destroy something. Commands ask before they run."""
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise InputError(f"{existing} is a file. Choose a folder for the result.")
        taken = [folder / name for name in cls._file_names() if (folder / name).exists()]
        given = (network.origin.source, network.origin.options.get("nodes"), other_input)
        inputs = [user_path(path).resolve() for path in given if path]
        for path in taken:
            if path.resolve() in inputs or path.resolve().parent in inputs:
                raise InputError(f"{path} is an input of this run. Choose another folder.")
        if taken and not any((folder / name).exists() for name in (RECORD, ARCHIVE)):
            raise InputError(
                f"{taken[0]} exists already, and is no part of a saved result: it is an input "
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
    def _file_names(cls) -> list[str]:
        return [RECORD, ARCHIVE, *(f"{table}.csv" for table in cls.csv_tables), *cls.other_files]

    def _write(self, folder: Path) -> None:
        for name in self.csv_tables:
            table = getattr(self, name)
            write_table(table.reset_index() if table.index.name else table, folder / f"{name}.csv")
        stored = [field.name for field in fields(self) if field.name != "run"]
        write_archive(folder / ARCHIVE, {name: getattr(self, name) for name in stored})
        self.write_other_files(folder)
        record = json.dumps(self.run, indent=2, ensure_ascii=False, allow_nan=False)
        (folder / RECORD).write_text(record + "\n", encoding="utf-8")


def load(folder: str | Path) -> Any:
    """Open a saved result of any kind."""
    folder = user_path(folder)
    for name in (RECORD, ARCHIVE):
        if not (folder / name).is_file():
            raise InputError(f"{folder} has no {name}. Give a folder that holds a saved result.")
    path = folder / RECORD
    try:
        run = json.loads(path.read_text(encoding="utf-8"))
        if run["format_version"] > FORMAT_VERSION or run["kind"] not in _KINDS:
            raise InputError(
                f"{folder} was saved by shocknet {run['shocknet_version']} in a newer format. "
                "Upgrade shocknet to open it."
            )
        module, name = _KINDS[run["kind"]].split(".")
        expected, path = run["network"]["fingerprint"], folder / ARCHIVE
        result = getattr(import_module(f"shocknet.studies.{module}.function"), name)(
            run=run, **read_archive(path)
        )
    except InputError:
        raise
    except (OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} is damaged ({error}). Restore it, or run again.") from error
    if result.network.fingerprint != expected:
        raise InputError(f"{path} and {RECORD} are from different runs. Restore one, or run again.")
    return result
