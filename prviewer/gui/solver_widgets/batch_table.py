"""A batch's summary as a table, from which its runs open."""

from collections import Counter
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QSize, Qt, QTimer, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from prviewer.analysis.wording.words import counted
from prviewer.bridges.batch.summary import Row, read_summary
from prviewer.gui.kit.actions import make_action
from prviewer.gui.kit.labels import plain_label
from prviewer.gui.kit.layouts import column, row
from prviewer.gui.kit.notice import Level, Notice
from prviewer.gui.kit.tabulation import Tabulation
from prviewer.gui.kit.theme import Theme
from prviewer.gui.solver_widgets.batch_job import BatchJob
from prviewer.gui.solver_widgets.batch_rows import ANSWERED, BatchRows, standing
from prviewer.model.errors import InputError

_HINT = "Double-click a problem to open its run, or select several to compare them."


class BatchTable(QWidget):
    """It follows the file while a batch is running. With no `job`, a file that is no summary raises `InputError`."""

    open_requested = Signal(list)
    """The sessions of the selected rows."""
    export_requested = Signal()
    changed = Signal()

    def __init__(self, summary_csv: str | Path, job: BatchJob | None = None) -> None:
        super().__init__()
        self.path, self.job = Path(summary_csv), job
        self.detail = plain_label(wrap=True, quiet=True)
        self.open_button, self.copy_button = QPushButton(), QPushButton("Copy the table")
        self.export_button = QPushButton("Export as CSV…")
        self.table = BatchRows()
        self.table.display([] if job else read_summary(self.path))
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        copy_rows = make_action(self.table, "Copy the selected rows", "Ctrl+C", self.table.copy_selected)
        copy_rows.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.table.addAction(copy_rows)
        foot = row(self.detail, self.copy_button, self.export_button, self.open_button, stretch=self.detail)
        self.setLayout(column(self.table, foot, stretch=self.table))
        self.table.selectionModel().selectionChanged.connect(self._select)
        self.table.activated.connect(self._open)
        self.open_button.clicked.connect(self._open)
        self.copy_button.clicked.connect(lambda: self.numbers().copy())
        self.export_button.clicked.connect(self.export_requested)
        self._watcher = QFileSystemWatcher(self)
        self._watcher.directoryChanged.connect(self._reload)
        self._polling = QTimer(self, interval=250)  # a job's folder may not be there yet
        self._polling.timeout.connect(self._reload)
        if job:
            job.setParent(self)
            job.changed.connect(self._reload)
            self._polling.start()
        self._watch()
        self._select()

    @property
    def running(self) -> bool:
        return self.job is not None and self.job.running

    @property
    def tally(self) -> str:
        counts = Counter(standing(each).word for each in self.table.problems)
        parts = ", ".join(f"{count:,} {word}" for word, count in sorted(counts.items()))
        return f"{counted(len(self.table.problems), 'problem')}: {parts or 'none'}."

    def notice(self) -> Notice:
        job = self.job
        if job and job.error:
            return Notice("error", job.error)
        text = " ".join([self.tally, *(job.notes[:2] if job else ())])
        if job and job.running:
            doing = "Stopping the batch…" if job.stopped else f"Running the batch on {job.order.folder.name}…"
            return Notice("busy", f"{doing} {text}" if self.table.problems else doing)
        level: Level = "good" if {standing(each) for each in self.table.problems} == {ANSWERED} else "warning"
        return Notice(level, f"Stopped. {text} The same batch again does the rest." if job and job.stopped else text)

    def numbers(self) -> Tabulation:
        return self.table.numbers()

    def sizeHint(self) -> QSize:
        return QSize(980, 480)

    def set_theme(self, theme: Theme) -> None:
        self.table.theme = theme
        self.table.viewport().update()

    def _watch(self) -> None:
        folder = self.path.absolute().parent  # the file itself is replaced
        if not self.running:
            self._polling.stop()
            if not self._watcher.directories() and folder.is_dir():
                self._watcher.addPath(str(folder))

    def _reload(self) -> None:
        with suppress(InputError):
            is_ours = self.job is None or self.job.has_written
            if is_ours and (rows := read_summary(self.path)) != self.table.problems:
                self.table.display(rows)
                self._select()
        self._watch()
        self.changed.emit()

    def _selected(self) -> list[Row]:
        return [self.table.problems[place] for place in self.table.selected]

    def _sessions(self) -> list[Path]:
        return [self.path.parent / Path(each.session).name for each in self._selected() if each.session]

    def _select(self) -> None:
        selected, count = self._selected(), len(self._sessions())
        self.open_button.setEnabled(count > 0)
        self.open_button.setText(f"Compare {count} runs" if count > 1 else "Open the run")
        self.detail.setText((selected[0].message if len(selected) == 1 else "") or _HINT)

    def _open(self) -> None:
        if sessions := self._sessions():
            self.open_requested.emit(sessions)
