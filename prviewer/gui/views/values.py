"""The user's own named quantities at the selected step, with every digit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from functools import partial

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit

from prviewer.analysis.findings.finding import Finding, ViewKey
from prviewer.analysis.findings.places import place_of
from prviewer.analysis.selection import Selection
from prviewer.analysis.wording.digits import decimal_text
from prviewer.gui.kit.labels import plain_label
from prviewer.gui.kit.table import Table, natural_keys
from prviewer.gui.kit.tabulation import Tabulation
from prviewer.gui.views.base import NO_POINT, Task, View, point_inputs
from prviewer.model import values
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution
from prviewer.numerics.decimals import DIGITS, texts
from prviewer.numerics.numbers import Numbers


@dataclass(frozen=True, eq=False)
class Values:
    names: Sequence[str]
    columns: Mapping[str, Numbers]
    matches: list[int]


class ValuesView(View[Values]):
    key, title = ViewKey.VALUES, "Values"

    def __init__(self) -> None:
        super().__init__()
        self.subject = QComboBox()
        self.subject.setAccessibleName("Which values")
        self.subject.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.search = QLineEdit(placeholderText="Search names", clearButtonEnabled=True)
        self.search.setAccessibleName("Search names")
        self.search.setMaximumWidth(220)
        self.all_digits = QCheckBox("All digits")
        self.count = plain_label(quiet=True)
        self.add_controls(self.subject, self.search, self.all_digits, self.count)
        self.table = Table("Named values")
        self.body.addWidget(self.table)
        self._name = ""
        self.table.row_chosen.connect(self._choose)
        self.subject.currentIndexChanged.connect(self.refresh)
        self.search.textChanged.connect(self.refresh)
        self.all_digits.toggled.connect(self._change_digits)

    def set_problem(self, problem: Problem) -> None:
        with QSignalBlocker(self.subject), QSignalBlocker(self.search):
            self.search.clear()
            self.subject.clear()
            self.subject.addItems(values.titles(problem))

    def reveal(self, finding: Finding) -> None:
        if finding.name and self.selection:
            self._name, is_column = finding.name, finding.name in self.selection.result.problem.model.variable_names
            self.subject.setCurrentIndex(0 if is_column else self.subject.count() - 1)
            self.redraw()

    def _choose(self, row: int) -> None:
        if self.shown:
            data, selection = self.shown
            self._name = data.names[data.matches[row]]
            self.constraint_chosen.emit(place_of(selection.result.problem, self._name))

    def task(self, selection: Selection) -> Task[Values] | str:
        problem, subject, wanted = selection.result.problem, self.subject.currentText(), self.search.text()
        if not selection.has_point:
            return NO_POINT
        exact = selection.exact_optimum
        point = replace(exact, digits=max(selection.point.digits, DIGITS + 1)) if exact else selection.point
        return Task(
            (subject, wanted, exact is None, *point_inputs(selection)),
            partial(_values, problem, point, subject, wanted),
        )

    def draw(self, data: Values, selection: Selection) -> None:
        columns, whole = list(data.columns.values()), self.all_digits.isChecked()
        largest = [Decimal(np.abs(column.hi).max(initial=0)).adjusted() for column in columns]

        def cell(row: int, column: int) -> str:
            index = data.matches[row]
            if not column:
                return data.names[index]
            value = Decimal(texts(columns[column - 1][index : index + 1], selection.point.digits)[0])
            return decimal_text(value) if whole else _short_text(value, largest[column - 1])

        def keys(column: int) -> np.ndarray:
            return (columns[column - 1].hi if column else natural_keys(data.names))[data.matches]

        self.table.fill(("Name", *data.columns), len(data.matches), cell, keys)
        if self._name:
            own = (
                row
                for row, k in enumerate(data.matches)
                if self._name in (data.names[k], data.names[k].rpartition("[")[0])
            )
            self.table.choose(next(own, -1))
        caveat = "" if selection.seeks_optimum else ". The problem has no optimum, so these are not a solution."
        self.count.setText(f"{selection.label}: {len(data.matches):,} of {len(data.names):,} shown{caveat}")

    def tabulate(self, data: Values, selection: Selection) -> Tabulation:
        """The rows that the search has left, as they are sorted."""
        chosen = np.array(data.matches, np.intp)[self.table.rows.order]
        columns = (map(Decimal, texts(each[chosen], selection.point.digits)) for each in data.columns.values())
        return Tabulation(("Name", *data.columns), zip((data.names[index] for index in chosen), *columns, strict=True))

    def _change_digits(self) -> None:
        self.redraw()
        self.table.fit_columns()


def _values(problem: Problem, point: Solution, title: str, wanted: str) -> Values:
    _, names, columns, *_ = values.table(problem, point, title)
    wanted = wanted.strip().casefold()
    return Values(names, columns, [index for index, name in enumerate(names) if wanted in name.casefold()])


def _short_text(value: Decimal, largest_exponent: int) -> str:
    """To the 15th digit of the column's largest, so that an exponent such as e-17 is not lost behind the digits."""
    digits = max(2, 15 - (largest_exponent - value.adjusted()))
    return decimal_text(value.normalize(Context(digits)))
