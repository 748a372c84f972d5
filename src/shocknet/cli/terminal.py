"""Results on standard output; progress, warnings and errors on standard error."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from shocknet.cli.options import Running
from shocknet.errors import InputError

if TYPE_CHECKING:
    from shocknet.ensemble.execution import RunKeywords
    from shocknet.network.network import Network
    from shocknet.results.base import Result

# Without markup, so that users' text stays text.
out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
SECONDS_BETWEEN_LOG_LINES = 10


def printable(text: str) -> str:
    """Text from a file must not be able to steer the terminal."""
    return _CONTROL_CHARACTERS.sub("\ufffd", text)


def say(*lines: str) -> None:
    for line in lines:
        out.print(printable(line), soft_wrap=True)


def tell(label: str, message: object, style: str = "dim") -> None:
    err.print(Text.assemble((f"{label}: ", style), printable(str(message))), soft_wrap=True)


def show_table(headers: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[str]) -> None:
    """Print a table. The columns named in `left` hold text, and the others numbers."""
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for header in headers:
        table.add_column(header, justify="left" if header in left else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    out.print(table)


def finish(result: "Result", folder: Path) -> None:
    """End a command with its result's notes and its place."""
    from shocknet.results.folder import CHECKPOINTS

    for note in result.run["notes"]:
        tell("note", note)
    own = {Path(name).parts[0] for name in (*result._file_names(), CHECKPOINTS)}
    names = ", ".join(sorted(name for name in own if (folder / name).exists()))
    out.print(printable(f"Saved in {folder}: {names}"), soft_wrap=True)


@contextmanager
def run_options(
    running: Running,
    folder: Path,
    kind: type["Result"],
    network: "Network",
    *,
    overwrite: bool,
    other_inputs: Iterable[str | Path | None] = (),
) -> Iterator["RunKeywords"]:
    """The keyword arguments for an ensemble function, with a progress bar while it runs.

    Refuses a folder in which the run would destroy something, and keeps other runs out of it.
    So the result is saved inside the `with`, and with `overwrite=True`.
    """
    from shocknet.ensemble.checkpoint_folder import CheckpointFolder
    from shocknet.ensemble.cluster import connected
    from shocknet.results.folder import CHECKPOINTS, held_for_run, saved_in

    def check_result() -> None:
        kind.check_destination(folder, network, overwrite=overwrite)

    # Before anything is created: the folder may be a file, or hold the input.
    kind.check_destination(folder, network, overwrite=True, other_inputs=other_inputs)
    checkpoints = CheckpointFolder(
        folder / CHECKPOINTS, start_over=not running.resume, if_nothing_to_resume=check_result
    )
    with held_for_run(checkpoints), ExitStack() as stack:
        if checkpoints.files and not (running.resume or overwrite):
            raise InputError(
                f"{folder} holds a run already. Continue or extend it with its own command and "
                "--resume, replace it with --overwrite, or choose another folder."
            )
        # A resumed run replaces its own earlier result, but not that of another study.
        if not checkpoints.files or ((old := saved_in(folder)) and old.result_type is not kind):
            check_result()
        if running.resume and not checkpoints.files:
            tell("note", f"{folder} has no checkpoint, so the run starts from the beginning.")
        client = None
        if running.scheduler is not None:
            # Dask logs tracebacks for the failures that the command reports in a sentence.
            logging.disable(logging.ERROR)
            stack.callback(logging.disable, logging.NOTSET)
            client = stack.enter_context(connected(running.scheduler))
        try:
            yield {
                "workers": running.workers,
                "checkpoint": checkpoints,
                "scheduler": client,
                "progress": stack.enter_context(progress_bar()),
            }
        except KeyboardInterrupt:
            if checkpoints.files and not checkpoints.start_over:
                tell("note", "To continue, give the same command with --resume.")
            raise
        # Still so only if the study keeps no checkpoint. Those here are of the replaced result.
        if checkpoints.start_over:
            checkpoints.drop()


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal, and elsewhere a line now and then."""
    from rich import progress as bars

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeRemainingColumn(),
        bars.TextColumn("left"),
    )
    with bars.Progress(
        *columns,
        console=err,
        transient=True,
        disable=not err.is_terminal,
        speed_estimate_period=3600,  # one realization of a large network takes minutes
    ) as bar:
        tasks: dict[str, bars.TaskID] = {}
        logged = bar.get_time()

        def progress(stage: str, done: int, total: int) -> None:
            nonlocal logged
            if stage not in tasks:
                for earlier in tasks.values():
                    bar.remove_task(earlier)
                tasks.clear()
                tasks[stage] = bar.add_task(stage, total=total, completed=done)
            # A margin keeps changing the total, and through `update` that would reset the speed.
            bar.tasks[0].total = total
            bar.update(tasks[stage], completed=done)
            if not err.is_terminal and bar.get_time() - logged > SECONDS_BETWEEN_LOG_LINES:
                logged, left = bar.get_time(), bar.tasks[0].time_remaining
                tell(stage, f"{done:,} of {total:,}" + (f", {left:,.0f} s left" if left else ""))

        yield progress
