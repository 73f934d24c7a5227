"""The run on show beside those laid over it, and the warning that one of them is of another problem."""

from collections.abc import Sequence
from functools import cache

from PySide6.QtGui import QIcon, QPalette
from PySide6.QtWidgets import (
    QFrame,
    QHeaderView,
    QLabel,
)

from prviewer.analysis.summaries.comparison import Row, differences, strangers_text
from prviewer.gui.kit.icons import icon
from prviewer.gui.kit.labels import plain_label, plain_tooltip
from prviewer.gui.kit.layouts import row
from prviewer.gui.kit.table import Column, Table
from prviewer.gui.kit.tabulation import Tabulation
from prviewer.gui.kit.theme import Theme, blend
from prviewer.gui.state.document import Document
from prviewer.gui.state.history import History
from prviewer.gui.state.run_names import run_colour, run_label, run_letter


class ComparisonTable(Table):
    """Rows that differ are in bold. Their names stand in the header, so they stay in sight."""

    key, title = "comparison", "Comparison"

    def __init__(self) -> None:
        super().__init__("Differences between the runs", copy_headings=True)
        self.setAlternatingRowColors(True)
        self.verticalHeader().show()
        self.horizontalHeader().setSectionsClickable(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setMinimumSectionSize(self.fontMetrics().horizontalAdvance("0" * 26))
        self._runs: list[History] = []
        self._rows: list[Row] = []

    def display(self, runs: Sequence[History]) -> None:
        if list(runs) == self._runs:
            return
        self._runs = list(runs)
        self._rows = rows = differences([run.result for run in runs], [run.finished for run in runs])
        columns = [Column(run_label(run), icon=None if run is runs[0] else _swatch(run.number)) for run in runs]
        self.fill(["Run", *columns], len(rows), lambda row, column: (rows[row].label, *rows[row].cells)[column])
        self.hideColumn(0)

    def tip(self, row: int, column: int) -> str:
        return plain_tooltip(self.rows.text(row, column))

    def is_bold(self, row: int) -> bool:
        return self._rows[row].differs

    def numbers(self, rows: Sequence[int] = ()) -> Tabulation:
        """Under the runs' whole titles."""
        headings = ["Run", *(f"{run_letter(run.number)}: {run.title}" for run in self._runs)]
        return Tabulation(headings, super().numbers(rows).rows)


@cache
def _swatch(number: int) -> QIcon:
    """Always the same icon, so that the columns of a run that goes on stay equal."""
    return icon("stop", run_colour(number))


class StrangerWarning(QFrame):
    """It stands above the plots for as long as a run of another problem is in them."""

    def __init__(self) -> None:
        super().__init__()
        self._symbol, self.label = QLabel(), plain_label(wrap=True)
        self.setAccessibleName("Warning")
        self.setAutoFillBackground(True)
        self.setLayout(row(self._symbol, self.label, stretch=self.label, margins=(8, 3, 8, 3)))
        self.hide()

    def display(self, strangers: Sequence[Document]) -> None:
        self.label.setText(strangers_text([run_letter(each.number) for each in strangers]))
        self.setVisible(bool(strangers))

    def set_theme(self, theme: Theme) -> None:
        palette = theme.palette()
        palette.setColor(QPalette.ColorRole.Window, blend(theme.warning, theme.background, 0.2))
        self.setPalette(palette)
        self._symbol.setPixmap(icon("warning", theme.warning).pixmap(18, 18))
