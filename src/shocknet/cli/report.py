"""shocknet report"""

import tempfile
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

import shocknet as sn
from shocknet.cli import terminal
from shocknet.errors import InputError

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
    result = sn.load(folder)
    if export:
        _export(result, export, overwrite)
    drawn = _draw_again(result, folder)
    done = f"Drawn in {folder}: {', '.join(drawn)}" if drawn else f"{folder} has nothing to draw."
    terminal.out.print(terminal.printable(done), soft_wrap=True)


def _export(result: Any, path: Path, overwrite: bool) -> None:
    write = getattr(result, EXPORTS[path.suffix.lower()], None)
    if write is None:
        raise InputError(
            f"The result of {result.run['kind']} has no table of nodes to map. Leave out --export."
        )
    write(path, overwrite=overwrite)
    terminal.out.print(terminal.printable(f"Exported to {path}"), soft_wrap=True)


def _draw_again(result: Any, folder: Path) -> list[str]:
    """Nothing is replaced until all is drawn. Returns the names of what was."""
    try:
        with tempfile.TemporaryDirectory(dir=folder, prefix=".saving-") as temporary:
            result.write_other_files(Path(temporary))
            names = sorted(path.name for path in Path(temporary).iterdir())
            for path in [path for path in Path(temporary).rglob("*") if path.is_file()]:
                destination = folder / path.relative_to(temporary)
                destination.parent.mkdir(parents=True, exist_ok=True)
                path.replace(destination)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written: {error.strerror}. Make room, or copy it elsewhere."
        ) from error
    return names
