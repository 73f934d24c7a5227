"""The list of runs. A click shows one, and a tick lays it over the one on show."""

from typing import NamedTuple

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QAction, QColor, QKeyEvent, QMouseEvent, QPainter, QPen
from PySide6.QtWidgets import (
    QAbstractItemView,
    QFrame,
    QListWidget,
    QListWidgetItem,
    QMenu,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from prviewer.analysis.selection import may_have_optimum
from prviewer.analysis.summaries.comparison import recipe
from prviewer.analysis.summaries.headline import headline
from prviewer.analysis.wording.words import ending_words
from prviewer.gui.kit.actions import make_action
from prviewer.gui.kit.icons import icon
from prviewer.gui.kit.labels import plain_tooltip
from prviewer.gui.kit.theme import LIGHT, Theme, blend
from prviewer.gui.state.document import Document
from prviewer.gui.state.run_names import run_colour, run_letter
from prviewer.gui.state.workspace import Workspace

_Index = QModelIndex | QPersistentModelIndex
_BOX, _MARGIN = 14, 8
_TEXT_LEFT = _BOX + 2 * _MARGIN
_STANDINGS = {"proved": ("✓", "good"), "conditional": ("≈", "primal"), "open": ("!", "warning")}


class Entry(NamedTuple):
    number: int
    name: str
    recipe: str
    """How it differs from the others."""
    ending: str
    tone: str
    """The theme's name for the colour of the ending."""
    unsaved: bool
    shown: bool
    ticked: bool | None
    """None if it cannot be laid over the run on show."""


class RunList(QListWidget):
    removal_requested = Signal(int)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.theme = workspace, LIGHT
        self.entries: list[Entry] = []
        self.setAccessibleName("Runs")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # a click leaves the keys to the replay
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setEditTriggers(QAbstractItemView.EditTrigger.DoubleClicked)
        self.setItemDelegate(_Painter(self))
        self.rename = make_action(self, "Re&name the run", "F2", lambda: self.editItem(self.currentItem()))
        self.remove = make_action(self, "Remo&ve the run", "Ctrl+Shift+W", self._request_removal)
        self.more_actions: list[QAction] = []
        """For the menu of a right click."""
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._offer_menu)
        self.currentRowChanged.connect(self._show)
        self.itemChanged.connect(self._take_name)
        workspace.changed.connect(self._update)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.viewport().update()

    def box(self, row: int) -> QRect:
        """Where the row's tick is."""
        area = self.visualItemRect(self.item(row))
        return QRect(area.left() + _MARGIN, area.center().y() - _BOX // 2, _BOX, _BOX)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self._toggle_at(event):
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if not self._toggle_at(event):
            super().mouseDoubleClickEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """A hand that slips on a tick must not show that run."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """A run's capital letter ticks it."""
        entry = next((each for each in self.entries if run_letter(each.number) == event.text()), None)
        if event.key() == Qt.Key.Key_Delete:
            self.remove.trigger()
        elif entry is None:
            super().keyPressEvent(event)
        elif entry.ticked is not None:
            self._workspace.tick(entry.number, not entry.ticked)

    def _toggle_at(self, event: QMouseEvent) -> bool:
        point = event.position().toPoint()
        row = self.indexAt(point).row()
        is_on_box = row >= 0 and event.button() == Qt.MouseButton.LeftButton and point.x() < _TEXT_LEFT
        if is_on_box and (entry := self.entries[row]).ticked is not None:
            self._workspace.tick(entry.number, not entry.ticked)
        return is_on_box

    def _update(self) -> None:
        entries = [_entry(document, self._workspace) for document in self._workspace.shelf]
        if entries == self.entries:
            return
        self.blockSignals(True)
        before, self.entries = self.entries, entries
        while self.count() > len(entries):
            self.takeItem(self.count() - 1)
        for row, entry in enumerate(entries):
            if row == self.count():
                self.addItem(item := QListWidgetItem())
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            if entry not in before[row : row + 1]:
                self._describe(self.item(row), entry)
            if entry.shown:
                self.setCurrentRow(row)
        self.blockSignals(False)
        self.viewport().update()

    def _describe(self, item: QListWidgetItem, entry: Entry) -> None:
        document = self._workspace.shelf[entry.number]
        lines = [f"{run_letter(entry.number)}: {entry.name}", entry.recipe, entry.ending]
        if document.has_run:
            lines[1] = recipe(document.result, in_full=True)
        lines += ["Not saved"] if entry.unsaved else [str(document.session_path)] * bool(document.session_path)
        item.setText(entry.name)
        item.setToolTip(plain_tooltip("\n".join(lines)))
        item.setData(Qt.ItemDataRole.AccessibleTextRole, ", ".join(lines + ["laid over"] * bool(entry.ticked)))

    def _show(self, row: int) -> None:
        if row >= 0 and not self.entries[row].shown:
            self._workspace.select(self.entries[row].number)

    def _take_name(self, item: QListWidgetItem) -> None:
        entry = self.entries[self.row(item)]
        name = " ".join(item.text().split())
        self.entries[self.row(item)] = entry._replace(name=item.text())
        self._workspace.rename(entry.number, name)

    def _request_removal(self) -> None:
        if document := self._workspace.document:
            self.removal_requested.emit(document.number)

    def _offer_menu(self, point: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions([self.rename, self.remove])
        menu.addSeparator()
        menu.addActions(self.more_actions)
        menu.popup(self.viewport().mapToGlobal(point))


def _entry(document: Document, workspace: Workspace) -> Entry:
    shelf, number, result = workspace.shelf, document.number, document.result
    if number == workspace.growing and not document.history.finished:
        ending, tone = "paused" if workspace.runner.paused else "running", "primal"
    elif not document.history.finished:
        ending, tone = "unfinished" if document.has_run else "not run yet", "guide"
    else:
        mark, tone = _STANDINGS[headline(result).standing]
        mark, tone = ("✕", "bad") if tone == "good" and not may_have_optimum(result) else (mark, tone)
        ending = f"{mark} {ending_words(result)}"
    words = recipe(result) if document.has_run else document.start_name
    shown = number == shelf.current
    ticked = None if shown or not document.has_run else number in shelf.ticked
    name = document.given_name or document.name
    return Entry(number, name, shelf.distinctions.get(number) or words, ending, tone, document.unsaved, shown, ticked)


class _Painter(QStyledItemDelegate):
    def __init__(self, runs: RunList) -> None:
        super().__init__(runs)
        self._runs = runs

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return QSize(_TEXT_LEFT, 2 * self._runs.fontMetrics().height() + 8)

    def updateEditorGeometry(self, editor: QWidget, option: QStyleOptionViewItem, index: _Index) -> None:
        editor.setGeometry(option.rect.adjusted(_TEXT_LEFT - 2, 6, -2, -6))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        entry, theme, area = self._runs.entries[index.row()], self._runs.theme, option.rect
        painter.save()
        if entry.shown:
            has_focus = option.state & QStyle.StateFlag.State_HasFocus
            painter.fillRect(area, blend(theme.primal, theme.background, 0.28 if has_focus else 0.14))
        self._paint_box(painter, entry, self._runs.box(index.row()))
        upper = QRect(_TEXT_LEFT, area.top() + 4, area.width() - _TEXT_LEFT - 6, area.height() // 2 - 4)
        ending = self._write(painter, upper.adjusted(upper.width() // 3, 0, 0, 0), entry.ending, entry.tone, True)
        self._write(painter, upper.translated(0, upper.height()), entry.recipe, "guide")
        font = painter.font()
        font.setBold(entry.shown)
        painter.setFont(font)
        name = f"{run_letter(entry.number)}: {entry.name}{'*' * entry.unsaved}"
        self._write(painter, upper.adjusted(0, 0, -ending - 4, 0), name, "text")
        painter.restore()

    def _paint_box(self, painter: QPainter, entry: Entry, box: QRect) -> None:
        theme, colour = self._runs.theme, QColor(run_colour(entry.number))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if entry.shown:
            icon("shown", theme.primal).paint(painter, box.adjusted(-1, -1, 1, 1))
        elif entry.ticked is not None:
            painter.setPen(QPen(colour, 1.6))
            painter.setBrush(colour if entry.ticked else QColor(theme.background))
            painter.drawRoundedRect(box.adjusted(1, 1, 0, 0), 2, 2)
            if entry.ticked:
                icon("tick", "#FFFFFF").paint(painter, box.adjusted(1, 1, 0, 0))

    def _write(self, painter: QPainter, room: QRect, text: str, tone: str, at_right: bool = False) -> int:
        """It returns the width taken."""
        text = painter.fontMetrics().elidedText(
            text, Qt.TextElideMode.ElideMiddle if tone == "text" else Qt.TextElideMode.ElideRight, room.width()
        )
        painter.setPen(QColor(getattr(self._runs.theme, tone)))
        painter.drawText(room, Qt.AlignmentFlag.AlignRight if at_right else Qt.AlignmentFlag.AlignLeft, text)
        return painter.fontMetrics().horizontalAdvance(text)
