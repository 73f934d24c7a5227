"""A long run saves itself now and then, so that a kill costs only its last steps.

A checkpoint is an ordinary session, in a folder of its own. Its writer holds a lock there, which the
operating system releases however the process ends: a checkpoint whose lock is free was abandoned.
"""

import os
import re
import secrets
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from prviewer.model.errors import InputError
from prviewer.model.problem import Problem
from prviewer.model.result import Result
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.model.steps import Step

if TYPE_CHECKING:
    from filelock import BaseFileLock

INTERVAL_SECONDS = 10.0
"""The least time before the first checkpoint, and between two."""

REST_PER_SECOND_SAVING = 25
"""Keeps saving under 4% of a run, even on one core."""

_FOLDER_PREFIX, _LOCK_NAME = "prviewer-run-", "lock"
_LOCK_SECONDS = 5.0  # another prviewer may hold a new lock for a moment, as it looks for abandoned ones
_LONGEST_NAME = 40  # leaves room in a path on Windows


def checkpoint_folder() -> Path:
    """`PRVIEWER_CHECKPOINTS`, or else the platform's place for a program's state."""
    if chosen := os.environ.get("PRVIEWER_CHECKPOINTS"):
        return Path(chosen)
    from platformdirs import user_state_path

    return user_state_path("prviewer", appauthor=False) / "checkpoints"


class Checkpointer:
    """Give it each step and proof. It saves in a thread of its own, and a failure to save never disturbs the run."""

    def __init__(
        self,
        problem: Problem,
        start: Solution | None,
        settings: Settings,
        earlier_steps: Sequence[Step] = (),
        path: Path | None = None,
        known: Result | None = None,
    ) -> None:
        """With no `path`, the checkpoint goes where `recoverable` looks. `known` is the run that is continued."""
        self.path = path or fresh_path(problem.name)
        self.failure = ""
        """Why the last checkpoint could not be written, if it could not."""
        self._inputs = problem, start, settings
        self._steps, self._known, self._is_behind = list(earlier_steps), known, False
        self._needs_lock = path is None
        self._lock: BaseFileLock | None = None
        self._due = time.monotonic() + INTERVAL_SECONDS
        self._written = False
        self._closed = threading.Event()
        self._writer: threading.Thread | None = None

    def on_step(self, step: Step) -> None:
        self._steps.append(step)
        self._wake()

    def on_proof(self, known: Result) -> None:
        self._steps, self._known = list(known.steps), known
        self._wake()

    def _wake(self) -> None:
        self._is_behind = True
        if not self._closed.is_set() and not (self._writer and self._writer.is_alive()):
            self._writer = threading.Thread(target=self._catch_up, name="checkpoint", daemon=True)
            self._writer.start()

    def so_far(self) -> Result | None:
        """The run as a checkpoint would hold it now. None before its first step."""
        known = self._known  # before the steps, which are then at least as new
        return Result.unfinished(*self._inputs, self._steps[:], known) if self._steps else None

    def close(self) -> None:
        """Write no more. The last checkpoint stays, and becomes recoverable."""
        self._stop_writing()
        if self._lock is not None:
            self._lock.release()

    def discard(self) -> None:
        """Write no more, and delete the checkpoint."""
        self._stop_writing()
        with suppress(OSError):
            if self._written:
                self._written = False
                self.path.unlink()
        self.close()
        with suppress(OSError):
            if self._lock is not None:
                _tidied(self.path.parent)

    def _stop_writing(self) -> None:
        self._closed.set()
        if self._writer is not None:
            self._writer.join()

    def _catch_up(self) -> None:
        while self._is_behind and not self._closed.wait(self._due - time.monotonic()):
            self._is_behind, began = False, time.monotonic()
            if (run := self.so_far()) is not None:
                self._save(run)
            ended = time.monotonic()
            self._due = ended + max(INTERVAL_SECONDS, REST_PER_SECOND_SAVING * (ended - began))

    def _save(self, run: Result) -> None:
        from prviewer.session.save import save_session

        try:
            if self._needs_lock and self._lock is None:
                self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._lock = _locked(self.path.parent, patience_seconds=_LOCK_SECONDS)
            save_session(self.path, run)
            self._written, self.failure = True, ""
        except (InputError, OSError, MemoryError) as error:
            self.failure = str(error) or "out of memory"


def recoverable() -> list[Path]:
    """The checkpoints of runs that were killed, newest first. Delete one to be rid of it."""
    found: list[tuple[float, Path]] = []
    with suppress(OSError):
        for folder in checkpoint_folder().glob(f"{_FOLDER_PREFIX}*"):
            with suppress(OSError):  # a lock that is held raises one too
                _locked(folder, patience_seconds=0).release()
                found += [(checkpoint.stat().st_mtime, checkpoint) for checkpoint in _tidied(folder)]
    return [checkpoint for _, checkpoint in sorted(found, reverse=True)]


def _tidied(folder: Path) -> list[Path]:
    """The sessions in an abandoned folder, once half-written ones are gone. With none, the folder goes too."""
    for half_written in folder.glob(".*"):
        half_written.unlink()
    sessions = list(folder.glob("*.h5"))
    if not sessions:
        (folder / _LOCK_NAME).unlink(missing_ok=True)
        folder.rmdir()
    return sessions


def fresh_path(name: str) -> Path:
    """Where `recoverable` looks, in a folder that does not exist yet."""
    name = re.sub(r"[^A-Za-z0-9_]+", "-", name)[:_LONGEST_NAME].strip("-") or "run"
    folder = checkpoint_folder() / f"{_FOLDER_PREFIX}{secrets.token_hex(4)}"
    return folder / f"{name}-{time.strftime('%Y%m%d-%H%M')}.h5"


def _locked(folder: Path, patience_seconds: float) -> "BaseFileLock":
    from filelock import FileLock

    lock = FileLock(folder / _LOCK_NAME, timeout=patience_seconds, thread_local=False)
    lock.acquire()
    return lock
