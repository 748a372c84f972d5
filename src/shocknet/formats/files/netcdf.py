"""NetCDF files, of which the variables along one dimension make a table."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from shocknet.errors import InputError
from shocknet.formats.files import limits
from shocknet.formats.files.extras import require
from shocknet.formats.files.file import File


def is_netcdf(file: File) -> bool:
    """The classic form, or HDF5."""
    return not file.path.is_dir() and bool(re.match(rb"CDF[\x01\x02\x05]|\x89HDF", file.data))


@contextmanager
def dataset(file: File) -> Iterator[Any]:
    library = require("netCDF4", "netcdf", f"Reading {file.label}")
    try:
        # From memory and under a fixed name, since the library would fetch a name like a URL.
        with library.Dataset("network.nc", memory=file.data) as opened:
            yield opened
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, LookupError) as error:
        problem = getattr(error, "strerror", None) or error
        raise InputError(f"{file.label} is not intact NetCDF ({problem}). Save it again.") from None


def columns(file: File, opened: Any, names: list[str], along: str) -> pd.DataFrame:
    """The variables that run along this dimension, at the first place of any other one."""
    found = {}
    for name in names:
        variable = opened.variables.get(name)
        if variable is None or along not in variable.dimensions:
            continue
        limits.check_size(file.label, int(variable.size), len(file.data))
        variable.set_auto_chartostring(False)
        # Classic files spell text out along a last dimension.
        spelled = variable.dtype == "S1" and variable.dimensions[-1] != along
        others = variable.dimensions[: -1 if spelled else None]
        values = variable[tuple(slice(None) if other == along else 0 for other in others)]
        if spelled:
            values = [row.tobytes().rstrip(b"\0").decode() for row in np.ma.filled(values, b"")]
        elif np.ma.is_masked(values):
            values = np.where(values.mask, None, values.data)
        found[name] = np.asarray(values, dtype=object if spelled else None)
    return pd.DataFrame(found)
