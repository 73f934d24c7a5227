"""A batch's summary as a table, from which its runs open."""

from collections import Counter
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import (
    QFileSystemWatcher,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QSize,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHBoxLayout,
    QPushButton,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QVBoxLayout,
    QWidget,
)

from prviewer.analysis.wording.words import counted
from prviewer.bridges.batch.summary import read_summary
from prviewer.gui.kit.labels import plain_label
from prviewer.gui.kit.notice import Level, Notice
from prviewer.gui.kit.numbers import Numbers
from prviewer.gui.kit.theme import LIGHT, Theme
from prviewer.gui.solver_widgets.batch_job import BatchJob
from prviewer.gui.solver_widgets.batch_rows import ANSWERED, HEADINGS, BatchItem, standing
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
        self.path, self.job, self._theme = Path(summary_csv), job, LIGHT
        self._rows = [] if job else read_summary(self.path)
        self.detail = plain_label(wrap=True, quiet=True)
        self.open_button, self.copy_button = QPushButton(), QPushButton("Copy the table")
        self.export_button = QPushButton("Export as CSV…")
        self.table = _tree()
        copy_rows = QAction("Copy the selected rows", self.table)
        copy_rows.setShortcut(QKeySequence.StandardKey.Copy)
        copy_rows.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy_rows.triggered.connect(lambda: self.numbers(selected=True).copy())
        self.table.addAction(copy_rows)
        foot = QHBoxLayout()
        foot.addWidget(self.detail, 1)
        for button in (self.copy_button, self.export_button, self.open_button):
            foot.addWidget(button)
        layout = QVBoxLayout(self)
        layout.addWidget(self.table, 1)
        layout.addLayout(foot)
        self.table.itemSelectionChanged.connect(self._select)
        self.table.itemActivated.connect(self._open)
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
        self._fill()

    @property
    def running(self) -> bool:
        return self.job is not None and self.job.running

    @property
    def tally(self) -> str:
        counts = Counter(standing(row).word for row in self._rows)
        parts = ", ".join(f"{count:,} {word}" for word, count in sorted(counts.items()))
        return f"{counted(len(self._rows), 'problem')}: {parts or 'none'}."

    def notice(self) -> Notice:
        job = self.job
        if job and job.error:
            return Notice("error", job.error)
        text = " ".join([self.tally, *(job.notes[:2] if job else ())])
        if job and job.running:
            doing = "Stopping the batch…" if job.stopped else f"Running the batch on {job.order.folder.name}…"
            return Notice("busy", f"{doing} {text}" if self._rows else doing)
        level: Level = "good" if {standing(row) for row in self._rows} == {ANSWERED} else "warning"
        return Notice(level, f"Stopped. {text} The same batch again does the rest." if job and job.stopped else text)

    def numbers(self, selected: bool = False) -> Numbers:
        return Numbers(HEADINGS, [item.cells for item in self._items() if item.isSelected() or not selected])

    def sizeHint(self) -> QSize:
        return QSize(980, 480)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._fill()

    def _watch(self) -> None:
        folder = self.path.absolute().parent  # the file itself is replaced
        if not self.running:
            self._polling.stop()
            if not self._watcher.directories() and folder.is_dir():
                self._watcher.addPath(str(folder))

    def _reload(self) -> None:
        with suppress(InputError):
            if (self.job is None or self.job.has_written) and (rows := read_summary(self.path)) != self._rows:
                self._rows = rows
                self._fill()
        self._watch()
        self.changed.emit()

    def _fill(self) -> None:
        table, position = self.table, self.table.verticalScrollBar().value()
        current = table.currentItem()
        current_name = current.row.problem if isinstance(current, BatchItem) else None
        selected = {item.row.problem for item in self._selected()}
        table.blockSignals(True)
        table.clear()
        table.addTopLevelItems(items := [BatchItem(row, self._theme) for row in self._rows])
        for column in range(len(HEADINGS) - 1):
            table.resizeColumnToContents(column)
            table.setColumnWidth(column, min(240, table.columnWidth(column) + 14))
        for item in items:
            if item.row.problem == current_name:
                table.setCurrentItem(item, 0, QItemSelectionModel.SelectionFlag.NoUpdate)
            item.setSelected(item.row.problem in selected)
        table.blockSignals(False)
        table.verticalScrollBar().setValue(position)
        self._select()

    def _items(self) -> list[BatchItem]:
        items = map(self.table.topLevelItem, range(self.table.topLevelItemCount()))
        return [item for item in items if isinstance(item, BatchItem)]

    def _selected(self) -> list[BatchItem]:
        return [item for item in self._items() if item.isSelected()]

    def _sessions(self) -> list[Path]:
        return [self.path.parent / Path(item.row.session).name for item in self._selected() if item.row.session]

    def _select(self) -> None:
        selected, count = self._selected(), len(self._sessions())
        self.open_button.setEnabled(count > 0)
        self.open_button.setText(f"Compare {count} runs" if count > 1 else "Open the run")
        self.detail.setText((selected[0].row.message if len(selected) == 1 else "") or _HINT)

    def _open(self) -> None:
        if sessions := self._sessions():
            self.open_requested.emit(sessions)


class _Roomy(QStyledItemDelegate):
    """A style sheet could pad the rows too, but would keep the table from following the theme."""

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return super().sizeHint(option, index) + QSize(0, 6)


def _tree() -> QTreeWidget:
    table = QTreeWidget()
    table.setAccessibleName("Problems of the batch")
    table.setRootIsDecorated(False)
    table.setAlternatingRowColors(True)
    table.setUniformRowHeights(True)
    table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
    table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
    table.setItemDelegate(_Roomy(table))
    table.setHeaderLabels(HEADINGS)
    table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
    table.setSortingEnabled(True)
    return table
