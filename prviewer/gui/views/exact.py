"""The exact certificate's vectors and matrices, a number to a cell."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QComboBox, QPushButton

from prviewer.analysis.findings.finding import ViewKey
from prviewer.analysis.measures.exact_arrays import Array, exact_arrays, field_text, number_text
from prviewer.analysis.reports.latex import matrix_latex
from prviewer.analysis.selection import Selection
from prviewer.analysis.summaries.optimum import exact_text
from prviewer.gui.kit.table import Table, natural_keys
from prviewer.gui.kit.tabulation import Tabulation
from prviewer.gui.views.base import Task, View
from prviewer.numerics.rational import as_floats

_SUPERSCRIPTS = {f"^{k}": str(k).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")) for k in range(12, 1, -1)}
_LONGEST = 300  # letters of a cell. Copying gives them all


class ExactView(View[list[Array]]):
    key, title = ViewKey.EXACT, "Exact"

    def __init__(self) -> None:
        super().__init__()
        self.subject, self.copy_latex = QComboBox(), QPushButton("Copy as LaTeX")
        self.subject.setAccessibleName("Which exact array")
        self.subject.setMinimumContentsLength(22)
        self.subject.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.add_controls(self.subject, self.copy_latex)
        self.table = Table("Exact numbers")
        self.table.horizontalHeader().setStretchLastSection(False)
        self.body.addWidget(self.table)
        self.readout.show()
        self.subject.currentIndexChanged.connect(self.redraw)
        self.copy_latex.clicked.connect(self._copy_latex)

    def task(self, selection: Selection) -> Task[list[Array]] | str:
        problem, exact = selection.result.problem, selection.result.exact
        if exact is None:
            return "There are no exact points yet. Choose Run › Find exact points."
        return Task((exact,), lambda: list(exact_arrays(problem, exact)))

    def draw(self, data: list[Array], selection: Selection) -> None:
        exact, titles = selection.result.exact, [each.title for each in data]
        assert exact is not None
        summary = f"Exact points: {exact_text(selection.result.problem, exact)}."
        if not data:
            self.say(summary + " All their entries are zero." * exact.sharp)
            return
        if titles != [self.subject.itemText(k) for k in range(self.subject.count())]:
            with QSignalBlocker(self.subject):
                self.subject.clear()
                self.subject.addItems(titles)
        headings, names, entries = *_labels(array := data[self.subject.currentIndex()]), array.entries

        def cell(row: int, column: int) -> str:
            text = _raised(number_text(entries[row, column - 1])) if column else names[row]
            return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"

        self.table.fill(
            headings, len(names), cell, lambda k: as_floats(entries[:, k - 1]) if k else natural_keys(names)
        )
        self.table.fit_columns()
        self.readout.setText(_raised(field_text(exact)) or summary)

    def tabulate(self, data: list[Array], selection: Selection) -> Tabulation:
        if not data:
            return Tabulation((), ())
        headings, names = _labels(array := data[self.subject.currentIndex()])
        return Tabulation(
            headings, ([name, *map(number_text, row)] for name, row in zip(names, array.entries, strict=True))
        )

    def _copy_latex(self) -> None:
        if self.shown is not None:
            QGuiApplication.clipboard().setText(matrix_latex(self.shown[0][self.subject.currentIndex()].entries))


def _labels(array: Array) -> tuple[list[str], list[str]]:
    """Of the columns, and of the rows."""
    numbers = [str(k + 1) for k in range(len(array.entries))]
    return (["Row", *numbers], numbers) if array.names is None else (["Name", "Value"], array.names)


def _raised(text: str) -> str:
    for plain, raised in _SUPERSCRIPTS.items():
        text = text.replace(plain, raised)
    return text
