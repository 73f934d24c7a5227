"""The residual of each constraint, with the worst listed first."""

from functools import partial

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox

from prviewer.analysis.findings.finding import Finding, Measure, ViewKey
from prviewer.analysis.measures.residuals import Residuals, residuals, violations
from prviewer.analysis.selection import Selection
from prviewer.analysis.wording.terms import program_of, role
from prviewer.analysis.wording.words import capitalised, rough
from prviewer.gui.kit.plot.axes import numbered
from prviewer.gui.kit.plot.figure import Figure, dots, rings, sizes
from prviewer.gui.kit.plot.widget import Plot
from prviewer.gui.kit.table import Table, natural_keys
from prviewer.gui.kit.tabulation import Tabulation
from prviewer.gui.views.base import WORKING, Task, View, point_inputs
from prviewer.model.problem import Problem, Side
from prviewer.numerics.numbers import Floats

_RELATIVE = "residual over the size of its terms"
_OF_CONSTRAINTS = {"Residual": "|bᵢ − ⟨Aᵢ, X⟩|", "Relative": _RELATIVE, "Row norm": "‖Aᵢ‖", "y": "|yᵢ|"}
_OF_ROWS = {
    "Residual": "by how much it is missed",
    "Relative": _RELATIVE,
    "Norm": "of its coefficients",
    "Dual": "its multiplier",
}
_OF_COLUMNS = {
    "Residual": "of its dual equation",
    "Relative": _RELATIVE,
    "Norm": "of its coefficients",
    "Value": "its size",
}


class ResidualsView(View[Residuals]):
    key, title = ViewKey.RESIDUALS, "Residuals"

    def __init__(self) -> None:
        super().__init__()
        self.constraint: int | None = None
        self._heights, self._order = np.empty(0), np.empty(0, np.intp)
        self._is_program = self._has_both = False
        self.subject, self.measure = QComboBox(), QComboBox()
        self.subject.setAccessibleName("Whose residuals")
        self.subject.addItems(["Rows and bounds (primal)", "Columns (dual)"])
        self.subject.currentIndexChanged.connect(self._change_subject)
        self.measure.setAccessibleName("What to plot and sort by")
        self.measure.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.measure.addItems([""] * len(Measure))
        self.measure.currentIndexChanged.connect(self._change_measure)
        self.add_controls(self.subject, self.measure)
        self.plot = Plot("Residuals by constraint")
        self.table = Table("Constraints, the worst first")
        self.table.row_chosen.connect(lambda row: self.choose_constraint(int(self._order[row])))
        self.add_panes((self.plot, 1), (self.table, 0))
        self.read_out(self.plot, self._describe, "Point at a dot for its values; click to find it in the list.")
        self.plot.clicked.connect(lambda x, y: self.choose_constraint(self._constraint_at(x, y)))

    @property
    def _of_violations(self) -> bool:
        return self._has_both and self.subject.currentIndex() == 0

    @property
    def _measures(self) -> dict[str, str]:
        if not self._is_program:
            return _OF_CONSTRAINTS
        return _OF_COLUMNS if self._has_both and not self._of_violations else _OF_ROWS

    @property
    def _noun(self) -> str:
        return "column" if self._measures is _OF_COLUMNS else "row or bound" if self._is_program else "constraint"

    def set_problem(self, problem: Problem) -> None:
        self._is_program = program_of(problem) is not None
        self._has_both = self._is_program and problem.side is Side.Y
        self.subject.setVisible(self._has_both)
        with QSignalBlocker(self.subject):
            self.subject.setCurrentIndex(0)
        self._begin_subject()

    def reveal(self, finding: Finding) -> None:
        if finding.constraint is not None:
            self.subject.setCurrentIndex(0 if finding.of_violations else 1)
        self.measure.setCurrentIndex(list(Measure).index(finding.measure))
        self.choose_constraint(finding.constraint)

    def choose_constraint(self, constraint: int | None) -> None:
        self.constraint = constraint
        self.redraw()

    def task(self, selection: Selection) -> Task[Residuals] | str:
        problem, find = selection.result.problem, violations if self._of_violations else residuals
        if not problem.m:
            return "This problem has no equality constraints."
        return Task((find, *point_inputs(selection)), partial(find, problem, selection.point))

    def tabulate(self, data: Residuals, selection: Selection) -> Tabulation:
        return Tabulation((capitalised(self._noun), *self._measures), zip(data.names, *_columns(data), strict=True))

    def draw(self, data: Residuals, selection: Selection) -> None:
        measure, theme, columns = self.measure.currentIndex(), self.theme, _columns(data)
        heights = self._heights = np.abs(columns[measure])
        order = self._order = np.argsort(-heights, kind="stable")
        side = Side.Y if self._of_violations else Side.X
        note = f"largest {rough(heights.max())}, in {data.names[order[0]]}" if heights.any() else "all are exactly 0"
        title = selection.label if selection.has_point else "At zero"
        title += f" · {role(selection.result.problem, side)} residuals" * (measure < 2)
        own, other = (theme.primal, theme.dual) if side is Side.X else (theme.dual, theme.primal)
        traces = sizes(dots("", heights, (own, own, theme.text, other)[measure]))
        if self.constraint is not None:
            traces.append(rings([self.constraint + 1], [heights[self.constraint]], theme))
        self.plot.display(Figure(title, note, traces=traces, x=numbered(self._noun, 1, len(heights))))
        shown = (0, 1) if measure < 2 else (measure, 0)

        def cell(row: int, column: int) -> str:
            index = int(order[row])
            return rough(columns[shown[column - 1]][index]) if column else data.names[index].removeprefix("constraint ")

        def keys(column: int) -> np.ndarray:
            return (np.abs(columns[shown[column - 1]]) if column else natural_keys(data.names))[order]

        headings = capitalised(self._noun), *(list(self._measures)[each] for each in shown)
        self.table.fill(headings, len(order), cell, keys)
        self.table.fit_width(320)
        self.table.choose(-1 if self.constraint is None else int(np.argmax(order == self.constraint)))

    def _begin_subject(self) -> None:
        self.constraint = None
        for index, (name, meaning) in enumerate(self._measures.items()):
            self.measure.setItemText(index, f"{name}: {meaning}")
        self.plot.reset()

    def _change_subject(self) -> None:
        if self._has_both:
            self._begin_subject()
            self.discard(WORKING)
            self.refresh()

    def _change_measure(self) -> None:
        self.plot.reset()
        self.table.unsort()
        self.redraw()

    def _constraint_at(self, x: float, y: float) -> int | None:
        return self.plot.nearest(x, y, np.arange(1, len(self._heights) + 1), self._heights)

    def _describe(self, x: float, y: float) -> str:
        if self.shown is None or (index := self._constraint_at(x, y)) is None:
            return ""
        data = self.shown[0]
        pairs = zip(self._measures, _columns(data), strict=True)
        values = (f"{name.lower()} {rough(column[index], 3)}" for name, column in pairs)
        return f"{capitalised(data.names[index])}:  {',  '.join(values)}"


def _columns(data: Residuals) -> tuple[Floats, ...]:
    """One for each `Measure`."""
    return data.values, data.relative, data.norms, data.multipliers
