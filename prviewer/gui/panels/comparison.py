"""The run on show beside those laid over it."""

import re
from collections.abc import Sequence
from decimal import Decimal

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
)

from prviewer.analysis.summaries.comparison import Row, differences
from prviewer.gui.kit.icons import icon
from prviewer.gui.kit.labels import plain_tooltip
from prviewer.gui.kit.numbers import Cell, Numbers
from prviewer.gui.kit.table import set_up_rows
from prviewer.gui.state.history import History
from prviewer.gui.state.run_names import run_colour, run_label, run_letter

_NUMBER = re.compile(r"-?\d[\d,]*(\.\d+)?([eE][-+]?\d{1,4})?")


class ComparisonTable(QTableWidget):
    """Rows that differ are in bold."""

    key, title = "comparison", "Comparison"

    def __init__(self) -> None:
        super().__init__()
        set_up_rows(self, "Differences between the runs")
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setAlternatingRowColors(True)
        self.verticalHeader().show()
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setMinimumSectionSize(self.fontMetrics().horizontalAdvance("0" * 26))
        self._runs: list[History] = []
        self._rows: list[Row] = []

    def display(self, runs: Sequence[History]) -> None:
        if list(runs) == self._runs:
            return
        self._runs = list(runs)
        self._rows = rows = differences([run.result for run in runs], [run.finished for run in runs])
        self.setRowCount(len(rows))
        self.setColumnCount(len(runs))
        for column, run in enumerate(runs):
            heading = QTableWidgetItem(run_label(run))
            if column:
                heading.setData(Qt.ItemDataRole.DecorationRole, icon("stop", run_colour(run.number)))
            self.setHorizontalHeaderItem(column, heading)
        self.setVerticalHeaderLabels([row.label for row in rows])
        for number, row in enumerate(rows):
            font = self.font()
            font.setBold(row.differs)
            for column, text in enumerate(row.cells):
                item = QTableWidgetItem(text)
                item.setFont(font)
                item.setToolTip(plain_tooltip(text))
                self.setItem(number, column, item)

    def numbers(self, rows: Sequence[int] = ()) -> Numbers:
        """Of these rows, or of all."""
        chosen = [self._rows[row] for row in rows] or self._rows
        headings = ["Run", *(f"{run_letter(run.number)}: {run.title}" for run in self._runs)]
        return Numbers(headings, [[row.label, *map(_cell, row.cells)] for row in chosen])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.numbers(sorted({index.row() for index in self.selectedIndexes()})).copy()
        else:
            super().keyPressEvent(event)


def _cell(text: str) -> Cell:
    return Decimal(text.replace(",", "")) if _NUMBER.fullmatch(text) else text
