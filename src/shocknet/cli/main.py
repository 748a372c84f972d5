"""The shocknet command: its subcommands, and how they end."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from cyclopts import App, CycloptsError, UnusedCliTokensError

from shocknet._registry import STUDIES
from shocknet._version import __version__
from shocknet.cli import terminal
from shocknet.cli.interrupt import INTERRUPTED, exit_with
from shocknet.errors import ShocknetError, ShocknetWarning

BAD_INPUT = 2
COMMANDS = [*STUDIES, "inspect", "report"]
"""Each is the function of that name in the module of that name in this folder."""

app = App(
    name="shocknet",
    help="Find where sudden surges pile up on a network.\n\n"
    "For a sewer use flood, and for roads traffic. The other studies run the paper's model, which "
    "shows what a network's shape does to waves. It is not power flow or hydraulics, and does not "
    "predict real overloads. All are screening models, and each report says what it leaves out.",
    help_format="plaintext",
    version=__version__,
    result_action="return_value",
    suppress_keyboard_interrupt=False,
)
for place, name in enumerate(COMMANDS):
    app.command(getattr(import_module(f"shocknet.cli.{name}"), name), sort_key=place)


def run(arguments: Sequence[str]) -> int:
    """Run a command line, and return its exit status."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", ShocknetWarning)
        warnings.showwarning = _show_warning
        try:
            app(list(arguments), exit_on_error=False, print_error=False)
        except UnusedCliTokensError as error:
            extra = " ".join(error.unused_tokens or ())
            remedy = "Give a node table with --nodes, and put a path with spaces in quote marks."
            terminal.tell("error", f"{extra!r} belongs to no flag. {remedy}", "bold red")
            return BAD_INPUT
        except (ShocknetError, CycloptsError) as error:
            terminal.tell("error", error, "bold red")
            return BAD_INPUT
        except KeyboardInterrupt:
            terminal.tell("stopped", "Interrupted.", "yellow")
            return INTERRUPTED
    return 0


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A node's name must not end the run on a terminal that lacks its letters.
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    exit_with(lambda: run(sys.argv[1:]))


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    terminal.tell("warning", message, "yellow")
