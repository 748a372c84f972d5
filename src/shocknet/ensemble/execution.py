"""Running a job's blocks, merging them in order, and keeping what is done."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypedDict

from shocknet._checks import whole_number
from shocknet._container import usable_cores
from shocknet._files import user_path
from shocknet.ensemble.checkpoint import Checkpoint, Tallies, glance
from shocknet.ensemble.checkpoint_folder import CheckpointFolder
from shocknet.ensemble.cluster import cluster_pool
from shocknet.ensemble.identity import Identity
from shocknet.ensemble.job import Job
from shocknet.ensemble.margin import Margin
from shocknet.ensemble.pool import Pool, thread_pool
from shocknet.ensemble.tally import Tally
from shocknet.errors import InputError

Progress = Callable[[str, int, int], None]
"""Called with the stage's name, the realizations done and their total."""


class RunOptions(TypedDict, total=False):
    """The keyword arguments that every ensemble function passes on to `Execution`."""

    progress: Progress | None
    checkpoint: str | os.PathLike[str] | CheckpointFolder | None
    """A folder in which to keep what is done. Whatever it holds already is continued."""
    scheduler: Any
    """The address of a Dask scheduler, or a Dask Client."""
    stage: str | None
    """Tells apart several calls that share one checkpoint folder."""


class RunKeywords(RunOptions, total=False):
    """`RunOptions` and the number of threads, which a function names among its own arguments."""

    workers: int | None


class _Derived(str):
    """The name of a stage whose job is made from an earlier stage's result."""


def substage(options: RunOptions, name: str, *, derived: bool = False) -> RunOptions:
    """The options for one of several calls that a study makes."""
    return {**options, "stage": _stage_name(options.get("stage"), name, derived)}


def _stage_name(outer: str | None, name: str, derived: bool) -> str:
    full = f"{outer}: {name}" if outer else name
    return _Derived(full) if derived or isinstance(outer, _Derived) else full


@dataclass(frozen=True, kw_only=True)
class Execution:
    """Where and how ensembles run. None of this changes a result."""

    workers: int | None = None
    progress: Progress | None = None
    checkpoint: str | os.PathLike[str] | CheckpointFolder | None = None
    scheduler: Any = None
    stage: str | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            whole_number("workers", self.workers, 1, 4096)
        if not isinstance(self.checkpoint, str | os.PathLike | CheckpointFolder | None):
            raise InputError(f"checkpoint is {self.checkpoint!r}. Use the path of a folder.")

    @property
    def threads(self) -> int:
        return usable_cores() if self.workers is None else self.workers

    def busy_threads(self, block_size: int, realizations: int) -> int:
        """The threads that will have a block to work on."""
        return min(self.threads, math.ceil(realizations / block_size))

    def wall_seconds(self, seconds_each: float, block_size: int, realizations: int) -> float:
        """How long realizations take that each cost one core `seconds_each`."""
        cores = Execution().threads
        return seconds_each * realizations / min(self.busy_threads(block_size, realizations), cores)

    def run(
        self,
        job: Job,
        realizations: int,
        stage: str,
        *,
        margin: Margin | None = None,
        derived: bool = False,
    ) -> Tally:
        """Tally realizations 0 up to `realizations`, or up to the first block that meets `margin`.

        A command's stages have distinct names. A `derived` job is made from an earlier stage's
        result. Extending that stage changes it, so it starts afresh rather than being refused.
        """
        whole_number("realizations", realizations, 1)
        run = _Run(self, job, realizations, _stage_name(self.stage, stage, derived), margin)
        folder = self._folder()
        if folder is None:
            return run.finish()
        with folder.locked():
            checkpoint = folder.checkpoint(
                run.stage, Identity.of(job), isinstance(run.stage, _Derived)
            )
            folder.begin(checkpoint)
            run.resume(checkpoint)
            try:
                total = run.finish(checkpoint.save_if_due)
            except BaseException:
                checkpoint.save_if_quick(run.tallies)
                raise
            checkpoint.save(run.tallies)
            return total

    def remaining(self, job: Job, stage: str, realizations: int) -> int:
        """About how many of `realizations` are not in the checkpoint yet. At least 1."""
        folder, name = self._folder(), _stage_name(self.stage, stage, False)
        if folder is None or folder.start_over:
            return realizations
        checkpoint = folder.checkpoint(name, Identity.of(job), isinstance(name, _Derived))
        saved = glance(checkpoint.path)
        return max(realizations - (saved.realizations if saved else 0), 1)

    def saved_settings(
        self, old_values: Mapping[str, Any], stage: str | None = None
    ) -> dict[str, Any]:
        """The settings of the checkpoint that this call will continue. Empty if there is none.

        A setting that the user leaves automatic takes its value from here, if it has one, so that
        a new default does not lock out an old run. Without `stage`, any stage of the call serves.
        """
        folder = self._folder()
        if folder is None or folder.start_over:
            return {}
        name = _stage_name(self.stage, stage or "", False)
        for saved in filter(None, map(glance, folder.files)):
            if saved.stage == name if stage else saved.stage.startswith(name):
                return {**old_values, **saved.settings}
        return {}

    def pool(self, job: Job) -> AbstractContextManager[Pool]:
        if self.scheduler is None:
            return thread_pool(job, self.threads)
        return cluster_pool(job, self.scheduler)

    def _folder(self) -> CheckpointFolder | None:
        if isinstance(self.checkpoint, CheckpointFolder | None):
            return self.checkpoint
        return CheckpointFolder(user_path(self.checkpoint))


@dataclass
class _Run:
    """One stage on its way."""

    execution: Execution
    job: Job
    realizations: int
    stage: str
    margin: Margin | None

    def __post_init__(self) -> None:
        # Only ever replaced, so that it is fit to save wherever Ctrl-C strikes.
        self.tallies = Tallies(Tally(), Tally())

    def resume(self, checkpoint: Checkpoint) -> None:
        self.tallies = saved = checkpoint.read()
        uncapped = self.margin is not None and self.realizations >= self.margin.most_realizations
        if uncapped and self._narrow_enough():
            return
        if saved.whole.realizations > self.realizations:
            raise InputError(
                f"The checkpoint {checkpoint.path} has {saved.realizations:,} realizations, and "
                f"sums cannot be cut back to {self.realizations:,}. Ask for at least as many, or "
                "choose another folder."
            )
        if saved.realizations > self.realizations or not self._done():
            self.tallies = Tallies(saved.whole, Tally())

    def finish(self, keep: Callable[[Tallies], None] = lambda _: None) -> Tally:
        self._report()
        if not self._done():
            with self.execution.pool(self.job) as pool:
                self._run_blocks(pool, keep)
        return self.tallies.total

    def _run_blocks(self, pool: Pool, keep: Callable[[Tallies], None]) -> None:
        ranges = self._ranges()
        while True:
            for start, stop in islice(ranges, max(pool.room(), 0)):
                pool.submit(start, stop)
            # Block by block, so that where a run stops does not depend on what came together.
            for block in pool.collect():
                self._add(block)
                self._report()
                if self._done():
                    return
            keep(self.tallies)

    def _ranges(self) -> Iterator[tuple[int, int]]:
        start, size = self.tallies.whole.realizations, self.job.block_size
        while start < self.realizations:
            stop = min(start - start % size + size, self.realizations)
            yield start, stop
            start = stop

    def _add(self, block: Tally) -> None:
        whole = self.tallies.whole
        if (whole.realizations + block.realizations) % self.job.block_size:
            self.tallies = Tallies(whole, block)
        else:
            self.tallies = Tallies(whole.joined(block), Tally())

    def _done(self) -> bool:
        return self.tallies.realizations >= self.realizations or self._narrow_enough()

    def _narrow_enough(self) -> bool:
        return self.margin is not None and self.margin.reached(self.tallies.whole)

    def _report(self) -> None:
        if self.execution.progress is None:
            return
        done, total = self.tallies.realizations, self.realizations
        if self._done():
            total = done
        elif self.margin is not None:
            total = min(total, self.margin.expected_realizations(self.tallies.whole))
        self.execution.progress(str(self.stage), done, total)
