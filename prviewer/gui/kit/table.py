"""The one table widget. It is read-only, and makes only the cells that are seen, so a million rows cost nothing."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QItemSelection, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QIcon, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QFrame, QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from prviewer.gui.kit.glossary import explained
from prviewer.gui.kit.tabulation import Cell, Tabulation, parse_cell

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_DISPLAY, _TOOLTIP, _FONT, _COLOUR, _ICON = (
    Qt.ItemDataRole[f"{name}Role"].value for name in ("Display", "ToolTip", "Font", "Foreground", "Decoration")
)
_WHOLE_PART, _HAIR_SPACE = re.compile(r"([-+]?[\d,]+)(\.\d+)?(e[-+]?\d+)?( +best)?"), "\u200a"
_MEASURED_ROWS, _WIDEST_CELL = 30, 330  # a screenful; the letters of the longest value, of 300 digits

Text = Callable[[int, int], str]
"""Of a row and a column."""
Keys = Callable[[int], np.ndarray]
"""For a column, what to sort each of its rows by. NaN comes last, in either direction."""


class Column(NamedTuple):
    heading: str
    tip: str = ""
    widest: str = ""
    """The widest text that is usual. It sets the width once, and the cells are not measured."""
    icon: QIcon | None = None


def natural_keys(names: Sequence[str]) -> np.ndarray:
    """By which "R2" comes before "R10"."""
    return np.array([re.sub(r"\d+", lambda number: number[0].zfill(12), name.casefold()) for name in names], object)


def ranks(cells: Iterable[Cell]) -> np.ndarray:
    """By which numbers come in their order, then words, and then empty cells."""
    keys: list[Any] = [parse_cell(cell.casefold()) if isinstance(cell, str) else cell for cell in cells]
    filled = {key for key in keys if key not in (None, "") and key == key}
    places = {key: place for place, key in enumerate(sorted(filled, key=lambda key: (isinstance(key, str), key)))}
    return np.array([places.get(key, np.nan) for key in keys])


class Table(QTableView):
    """Its owner counts rows as it gave them, however they are sorted. A third click on a heading ends the sorting.

    A subclass may say more of a row, in `values`, `tip`, `colour` and `is_bold`.
    """

    row_chosen = Signal(int)
    """By the user, and not by `choose` or `select`."""

    def __init__(self, name: str, copy_headings: bool = False) -> None:
        super().__init__()
        self.rows = _Rows(self)
        self._copy_headings, self._choosing = copy_headings, False
        self._keys: Keys = self.value_ranks
        self.setModel(self.rows)
        self.points = _OnThePoint(self)
        self.setItemDelegate(self.points)
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        rows, columns = self.verticalHeader(), self.horizontalHeader()
        rows.hide()
        rows.setMinimumSectionSize(1)
        rows.setDefaultSectionSize(self.fontMetrics().height() + 3)
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        columns.setHighlightSections(False)
        columns.setStretchLastSection(True)
        columns.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.unsort()
        columns.setSortIndicatorShown(True)
        columns.setSortIndicatorClearable(True)
        columns.sortIndicatorChanged.connect(self._sort)
        self.selectionModel().currentRowChanged.connect(self._report)

    def values(self, row: int) -> Sequence[Cell]:
        """What is copied of a row. The first cell is its name."""
        name, *texts = (self.rows.text(row, column) for column in range(len(self.rows.columns)))
        return [name, *map(parse_cell, texts)]

    def tip(self, row: int, column: int) -> str:
        return ""

    def colour(self, row: int, column: int) -> str:
        return ""

    def is_bold(self, row: int) -> bool:
        return False

    def value_ranks(self, column: int) -> np.ndarray:
        return ranks(self.values(row)[column] for row in range(self.rows.count))

    def fill(
        self, columns: Sequence[Column | str], count: int, text: Text, keys: Keys | None = None, extends: bool = False
    ) -> None:
        """Rows sort by their `values` unless there are `keys`.

        The selection and the scroll position stay while the shape does, or if this `extends` the rows that were there.
        """
        rows, before = self.rows, self.rows.count
        columns = [Column(each) if isinstance(each, str) else each for each in columns]
        if is_new := columns != rows.columns:
            rows.reset(columns, np.arange(0))
            self.unsort()
            self.points.leads.clear()
        rows.count, rows.text, self._keys = count, text, keys or self.value_ranks
        order = self._order()
        if not is_new and (count == before or (extends and np.array_equal(order[:before], rows.order))):
            rows.update(order)
        else:
            rows.reset(columns, order)
        if is_new or not any(column.widest for column in columns):
            self.fit_columns(shrink=is_new or count != before)

    def fit_columns(self, shrink: bool = True) -> None:
        metrics, text, measured = self.fontMetrics(), self.rows.text, self.rows.order[:_MEASURED_ROWS].tolist()
        for number, column in enumerate(self.rows.columns):
            texts = [column.widest] if column.widest else [text(row, number)[:_WIDEST_CELL] for row in measured]
            self.points.leads[number] = max((self.points.lead(each) for each in texts if not column.widest), default=0)
            texts = [self.points.padded(each, number) for each in texts if not column.widest] or texts
            needed = max(map(metrics.horizontalAdvance, [f"{column.heading}  ", *texts])) + 14
            if shrink or needed > self.columnWidth(number):
                self.setColumnWidth(number, needed)

    def fit_width(self, most: int) -> None:
        """Be as wide as the columns, for a table that stands beside a plot."""
        self.horizontalHeader().setStretchLastSection(False)
        bar = self.verticalScrollBar().sizeHint().width()
        self.setFixedWidth(min(most, self.horizontalHeader().length() + bar + 2))

    @property
    def current(self) -> int:
        """The row that the keyboard is at, or -1."""
        return int(self.rows.order[self.currentIndex().row()]) if self.currentIndex().isValid() else -1

    @property
    def selected(self) -> list[int]:
        """In the order in which they are shown."""
        spans, chosen = self.selectionModel().selection(), np.zeros(len(self.rows.order), bool)
        for span in map(spans.at, range(spans.count())):
            chosen[span.top() : span.bottom() + 1] = True
        return self.rows.order[chosen].tolist()

    def choose(self, row: int) -> None:
        """Make it the current row, and scroll to it. With -1 there is none."""
        if row != self.current:
            self.select([row], row)

    def select(self, rows: Sequence[int], current: int) -> None:
        model, index, flags = self.selectionModel(), self.rows.index, self.selectionModel().SelectionFlag
        edges = np.flatnonzero(np.diff(np.isin(self.rows.order, rows), prepend=False, append=False))
        spans = QItemSelection()
        for first, stop in edges.reshape(-1, 2).tolist():
            spans.select(index(first, 0), index(stop - 1, 0))
        place = int(next(iter(np.flatnonzero(self.rows.order == current)), -1))
        self._choosing = True
        model.setCurrentIndex(index(place, max(self.currentIndex().column(), 0)), flags.NoUpdate)
        model.select(spans, flags.ClearAndSelect | flags.Rows)
        self._choosing = False

    def unsort(self) -> None:
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)

    def numbers(self, rows: Sequence[int] = ()) -> Tabulation:
        """Of these rows, or of all as they are shown."""
        headings = [column.heading for column in self.rows.columns]
        return Tabulation(headings, [self.values(row) for row in rows or self.rows.order.tolist()])

    def as_shown(self) -> Tabulation:
        """Every row, with the digits that are on the screen."""
        text, order, columns = self.rows.text, self.rows.order.tolist(), range(len(self.rows.columns))
        headings = [column.heading for column in self.rows.columns]
        return Tabulation(headings, ([text(row, column) for column in columns] for row in order))

    def copy_selected(self) -> None:
        numbers = self.numbers(self.selected)
        (numbers if self._copy_headings else Tabulation((), numbers.rows)).copy()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """S sorts by each column in turn, and then by none. With Shift it turns the order round."""
        header, (up, down) = self.horizontalHeader(), Qt.SortOrder
        column = header.sortIndicatorSection()
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_selected()
        elif event.text() == "s" and header.sectionsClickable():
            header.setSortIndicator(column + 1 if column + 1 < header.count() else -1, up)
        elif event.text() == "S" and header.sectionsClickable():
            header.setSortIndicator(max(column, 0), down if header.sortIndicatorOrder() == up else up)
        else:
            super().keyPressEvent(event)

    def _report(self) -> None:
        if self.current >= 0 and not self._choosing:
            self.row_chosen.emit(self.current)

    def _order(self) -> np.ndarray:
        """The row that stands in each place."""
        header = self.horizontalHeader()
        if header.sortIndicatorSection() < 0 or not self.rows.count:
            return np.arange(self.rows.count)
        keys = self._keys(header.sortIndicatorSection())
        order = np.argsort(keys, kind="stable")
        order = order if header.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder else order[::-1]
        return order[np.argsort((keys != keys)[order], kind="stable")]

    def _sort(self) -> None:
        selected, current = self.selected, self.current
        self.rows.update(self._order())
        self.select(selected, current)


class _OnThePoint(QStyledItemDelegate):
    """Sets the numbers of a column with their decimal points in a line."""

    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self._table = table
        self.leads: dict[int, int] = {}
        """By column, the widest whole part that has been seen, in pixels."""

    def lead(self, text: str) -> int:
        whole = _WHOLE_PART.fullmatch(text)
        return self._table.fontMetrics().horizontalAdvance(whole[1]) if whole else 0

    def padded(self, text: str, column: int) -> str:
        if not (lead := self.lead(text)):
            return text
        if lead > self.leads.get(column, 0):
            self.leads[column] = lead
            self._table.viewport().update()
        space = self._table.fontMetrics().horizontalAdvance(_HAIR_SPACE * 100) / 100 or 1
        return _HAIR_SPACE * round((self.leads[column] - lead) / space) + text

    def initStyleOption(self, option: QStyleOptionViewItem, index: _Index) -> None:
        super().initStyleOption(option, index)
        option.text = self.padded(option.text, index.column())


class _Rows(QAbstractTableModel):
    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self._table = table
        self.columns: Sequence[Column] = []
        self.count, self.order = 0, np.arange(0)
        self.text: Text = lambda row, column: ""
        self._bold = QFont(table.font())
        self._bold.setBold(True)

    def reset(self, columns: Sequence[Column], order: np.ndarray) -> None:
        self.beginResetModel()
        self.columns, self.count, self.order = columns, len(order), order
        self.endResetModel()

    def update(self, order: np.ndarray) -> None:
        """To as many rows as before, or more."""
        if len(order) > len(self.order):
            self.beginInsertRows(_ROOT, len(self.order), len(order) - 1)
            self.order = order
            self.endInsertRows()
        self.order = order
        self.dataChanged.emit(self.index(0, 0), self.index(len(order) - 1, len(self.columns) - 1))

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        """A row is headed by its first cell."""
        if orientation == Qt.Orientation.Vertical:
            is_seen = role == _DISPLAY and not self._table.verticalHeader().isHidden()
            return self.text(int(self.order[section]), 0) if is_seen else None
        if section >= len(self.columns):
            return None
        heading, tip, _, icon = self.columns[section]
        if role == _TOOLTIP and self._table.horizontalHeader().sectionsClickable():
            return explained(tip or heading, tip or "Click to sort.")
        return {_DISPLAY: heading, _ICON: icon}.get(role)

    def data(self, index: _Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            return self.text(int(self.order[index.row()]), index.column())
        if role == _TOOLTIP:
            return self._table.tip(int(self.order[index.row()]), index.column())
        if role == _COLOUR and (colour := self._table.colour(int(self.order[index.row()]), index.column())):
            return QColor(colour)
        return self._bold if role == _FONT and self._table.is_bold(int(self.order[index.row()])) else None
