"""The arguments and flags that commands share. Imports nothing heavy, for a quick --help."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from cyclopts import Group, Parameter

from shocknet._files import user_path
from shocknet.formats.options import ReadOptions
from shocknet.solvers.burgers.parameters import Model


@dataclass(frozen=True, kw_only=True)
class Running:
    """Where and how an ensemble runs. None of this changes a result.

    Attributes:
        workers: Threads to run on. By default one for each core, within a container's CPU quota.
        resume: Continue the run in the result folder, or extend it to more realizations.
        scheduler: Run on the Dask cluster at this address, such as tcp://HOST:8786.
    """

    workers: int | None = None
    resume: Annotated[bool, Parameter(negative="")] = False
    scheduler: str | None = None


NetworkArgument = Annotated[
    str,
    Parameter(
        help="A file, a folder, scale-free, watts-strogatz, sewer, streets (with options, as in "
        "scale-free:nodes=5000) or pandapower:NAME."
    ),
]
OutFlag = Annotated[
    Path,
    Parameter(
        help="The folder for the result.", converter=lambda _, words: user_path(words[0].value)
    ),
]
OverwriteFlag = Annotated[bool, Parameter(negative="", help="Replace a result in that folder.")]
MarginFlag = Annotated[
    float | None,
    Parameter(
        help="Stop once every node's 95% interval is this narrow: 0.01 means ±1 percentage point."
    ),
]
ControlVariateFlag = Annotated[
    bool | None,
    Parameter(
        help="Narrow the intervals with a quick stand-in for each realization, or only "
        "count. On by default, unless a run that is resumed began without it."
    ),
]
SeedFlag = Annotated[int, Parameter(help="Fixes every random draw.")]
RunningFlags = Annotated[Running, Parameter(name="*", group=Group("Running", sort_key=1))]
ModelFlags = Annotated[Model, Parameter(name="*", group=Group("Model", sort_key=2))]
ReadFlags = Annotated[ReadOptions, Parameter(name="*", group=Group("Reading", sort_key=3))]

DEFAULT_RUNNING, DEFAULT_MODEL, DEFAULT_READING = Running(), Model(), ReadOptions()
