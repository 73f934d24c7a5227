"""A batch that the window runs, in a thread. Its summary file says how far it has come."""

import threading
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from prviewer.bridges.batch.run import Progress, run_batch
from prviewer.bridges.batch.summary import SUMMARY_NAME
from prviewer.gui.kit.background import error_text, run_in_background
from prviewer.model.settings import Settings

USUAL_OUTPUT = "refined"
"""The folder for the results, inside that of the problems."""


@dataclass(frozen=True)
class BatchOrder:
    folder: Path
    output: Path
    settings: Settings
    start_with: str | None = None
    workers: int | None = None
    scheduler: str | None = None

    @property
    def summary(self) -> Path:
        return self.output / SUMMARY_NAME


class BatchJob(QObject):
    changed = Signal()

    def __init__(self, order: BatchOrder, parent: QObject) -> None:
        super().__init__(parent)
        self.order, self.running, self.error = order, True, ""
        self._stop = stop = threading.Event()
        self._reports = reports = list[Progress]()

        def work() -> None:
            run_batch(
                order.folder,
                order.output,
                order.settings,
                on_progress=reports.append,
                should_stop=stop.is_set,
                workers=order.workers,
                scheduler=order.scheduler,
                start_with=order.start_with,
            )

        run_in_background(self, work, lambda _: self._end(""), lambda error: self._end(error_text(error)))

    @property
    def stopped(self) -> bool:
        return self._stop.is_set()

    @property
    def has_written(self) -> bool:
        """Until it has, a summary in its folder is an earlier batch's."""
        return any(report.workers for report in self._reports[:]) or not (self.running or self.error)

    @property
    def notes(self) -> list[str]:
        return [report.note for report in self._reports[:] if report.note]

    def stop(self) -> None:
        """What has ended is kept, and the rest stays pending."""
        self._stop.set()
        self.changed.emit()

    def _end(self, error: str) -> None:
        self.running, self.error = False, error
        self.changed.emit()
