"""The flags of the commands that run scenarios. A command's docstring says what they do there."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from shocknet._files import user_path

ScenariosFlag = Annotated[
    Path | None, Parameter(converter=lambda _, words: user_path(words[0].value))
]
ReplayFlag = Annotated[
    str | None,
    Parameter(
        help="The scenario to play on the page: its number from 0, or its name in --scenarios. "
        "By default the worst."
    ),
]
