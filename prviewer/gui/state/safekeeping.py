"""The checkpoints of the open runs. Each stays on disk until its run is saved or discarded."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from prviewer.gui.kit.background import run_in_background
from prviewer.gui.state.runner import LiveRun
from prviewer.session.checkpoints import Checkpointer


class Safekeeping(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._removers: dict[int, list[Callable[[], object]]] = defaultdict(list)
        """By the number of the document."""
        self._unclaimed: Checkpointer | None = None
        self._watched: Checkpointer | None = None

    def begin(self, run: LiveRun) -> Checkpointer:
        """A new run has no document until it has a step; `claim` then names it."""
        self._unclaimed = self._watched = Checkpointer(run.problem, run.start, run.settings, run.steps, known=run.known)
        return self._watched

    def claim(self, number: int) -> None:
        if self._unclaimed:
            self._removers[number].append(self._unclaimed.discard)
            self._unclaimed = None

    def adopt(self, number: int, checkpoint: Path) -> None:
        """One that a killed program left."""
        self._removers[number].append(partial(checkpoint.unlink, missing_ok=True))

    def release(self, number: int) -> None:
        """In the background, because a checkpoint may be in the middle of being written."""
        for remove in self._removers.pop(number, ()):
            run_in_background(self, remove, lambda _: None, lambda _: None)

    def new_failure(self) -> str:
        """Why the latest run's checkpoint could not be written. It is told once."""
        failure = self._watched.failure if self._watched else ""
        if failure:
            self._watched = None
        return failure

    def forget_latest(self) -> None:
        self._watched = None
