"""The folder with a run's checkpoints: one file a stage, and one run at a time."""

import errno
import hashlib
import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from shocknet._warn import warn
from shocknet.ensemble.checkpoint import Checkpoint
from shocknet.ensemble.identity import Identity
from shocknet.errors import InputError

SUFFIX = ".tally.npz"
NO_LOCKS = "has no locks"
_UNSUPPORTED = {errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.ENOSYS}


class CheckpointFolder:
    """With `start_over`, what the folder holds is dropped as the first stage begins.

    `if_nothing_to_resume` is called, and may refuse, if the first stage has no checkpoint.
    """

    def __init__(
        self,
        path: Path,
        *,
        start_over: bool = False,
        if_nothing_to_resume: Callable[[], None] = lambda: None,
    ) -> None:
        self.path, self.start_over = path, start_over
        self._if_nothing_to_resume, self._begun = if_nothing_to_resume, False
        self._lock: Any = None
        self._dropped = False

    @property
    def files(self) -> list[Path]:
        return sorted(self.path.glob(f"*{SUFFIX}"))

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other runs out. The system lifts the lock when a process dies. Can be nested."""
        if self._lock is not None:
            yield
            return
        created = [path for path in (self.path, *self.path.parents) if not path.exists()]
        lock_file = self.path / ".lock"
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            # A lock that is only a file would outlast a killed run, and bar it from resuming.
            lock = FileLock(lock_file, fallback_to_soft=False)
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(
                f"Another run is using {self.path}. Wait for it to end, or choose another folder."
            ) from None
        except OSError as error:
            if error.errno not in _UNSUPPORTED:
                raise InputError(
                    f"{self.path} cannot be written: {error.strerror}. Choose another folder."
                ) from error
            warn(
                f"The file system of {self.path} {NO_LOCKS} ({error.strerror}), so nothing keeps "
                "another run out. Start none in the same folder until this one has ended."
            )
        self._lock = lock
        try:
            yield
        finally:
            # A run that was refused, or that keeps no checkpoint, leaves nothing behind.
            if (created or self._dropped) and not self.files:
                with suppress(OSError):
                    lock_file.unlink(missing_ok=True)
                    for path in created or [self.path]:
                        path.rmdir()
            self._lock = None
            lock.release()

    def checkpoint(self, stage: str, identity: Identity, derived: bool) -> Checkpoint:
        """A derived stage has a file for each identity."""
        name = re.sub(r"[^a-z0-9]+", "-", stage.lower())[:60].strip("-")
        if derived or name != stage:
            settings = identity.without_old_values() if derived else None
            key = json.dumps([stage, settings], sort_keys=True, default=str)
            name += "-" + hashlib.sha256(key.encode()).hexdigest()[:12]
        return Checkpoint(self.path / (name + SUFFIX), stage, identity)

    def drop(self) -> None:
        """Delete the checkpoints. Called under the lock."""
        for path in self.files:
            path.unlink()
            self._dropped = True

    def begin(self, checkpoint: Checkpoint) -> None:
        """Called under the lock as a stage begins, and so after its arguments were checked."""
        if self._begun:
            return
        if self.start_over:
            self.drop()
        elif not checkpoint.path.exists():
            self._if_nothing_to_resume()
        self._begun, self.start_over = True, False
