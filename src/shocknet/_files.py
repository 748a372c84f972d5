"""Users' paths, and writing files so that nothing is replaced until all of them are whole."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from shocknet.errors import InputError


def user_path(path: str | os.PathLike[str]) -> Path:
    """With "~" as the home folder, which no shell has expanded in Python or after "--out="."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's raises on ~name)


@contextmanager
def staged(folder: Path, *, first: str | None = None, last: str | None = None) -> Iterator[Path]:
    """An empty place to write to. Its files then move into `folder`, these two first and last."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".saving-") as temporary:
            yield Path(temporary)
            files = [path for path in Path(temporary).rglob("*") if path.is_file()]
            for path in sorted(files, key=lambda path: (path.name != first, path.name == last)):
                destination = folder / path.relative_to(temporary)
                destination.parent.mkdir(parents=True, exist_ok=True)
                path.replace(destination)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written: {error.strerror}. Make room, or use another folder."
        ) from error
