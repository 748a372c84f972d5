"""shocknet report"""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

import shocknet as sn
from shocknet._files import staged, user_path
from shocknet.cli import terminal
from shocknet.errors import InputError

if TYPE_CHECKING:
    from shocknet.results.base import Result

EXPORTS = {".geojson": "to_geojson", ".gpkg": "to_geopackage"}


def report(
    folder: Path,
    /,
    *,
    export: Path | None = None,
    overwrite: Annotated[bool, Parameter(negative="")] = False,
) -> None:
    """Draw a saved result again: its report.html, and any figures.

    Args:
        folder: The folder of a saved result, of any kind.
        export: Also write its nodes and edges to this .gpkg or .geojson file, for a GIS.
        overwrite: Replace that file if it exists.
    """
    if export and export.suffix.lower() not in EXPORTS:
        raise InputError(f"--export is {export}. Use a name that ends in .gpkg or .geojson.")
    from shocknet.results.folder import held_for_writing

    place = user_path(folder)
    # Loaded under the lock too, or a run could replace the result before its page is drawn.
    with held_for_writing(place) if place.is_dir() else nullcontext():
        result = sn.load(folder)
        if export:
            _export(result, export, overwrite)
        drawn = _draw(result, place)
    done = f"Drawn in {folder}: {', '.join(drawn)}" if drawn else f"{folder} has nothing to draw."
    terminal.out.print(terminal.printable(done), soft_wrap=True)


def _draw(result: "Result", folder: Path) -> list[str]:
    """Returns the names of the files."""
    from jinja2 import UndefinedError

    from shocknet.results.base import damaged
    from shocknet.results.folder import RECORD

    with staged(folder) as temporary:
        try:
            result.write_other_files(temporary)
        except InputError:
            raise
        # The archive has checksums, but run.json is text that anyone may have edited.
        except (LookupError, TypeError, ValueError, AttributeError, UndefinedError) as error:
            raise damaged(folder / RECORD, error) from error
        return sorted(path.name for path in temporary.iterdir())


def _export(result: "Result", path: Path, overwrite: bool) -> None:
    write = getattr(result, EXPORTS[path.suffix.lower()], None)
    if write is None:
        raise InputError(
            f"The result of {result.run['kind']} has no table of nodes to map. Leave out --export."
        )
    write(path, overwrite=overwrite)
    terminal.out.print(terminal.printable(f"Exported to {path}"), soft_wrap=True)
