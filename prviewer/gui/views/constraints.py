"""The user's own constraints: an infeasible model's conflict and its repairs, or else which of them bind."""

from decimal import Context, Decimal
from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QPushButton

from prviewer.analysis.findings.finding import Finding, ViewKey
from prviewer.analysis.findings.places import place_of
from prviewer.analysis.selection import Selection
from prviewer.analysis.summaries import blame
from prviewer.analysis.wording.digits import decimal_text
from prviewer.gui.kit.labels import plain_label
from prviewer.gui.kit.layouts import stack
from prviewer.gui.kit.plot.axes import Axis, numbered
from prviewer.gui.kit.plot.figure import Figure, Style, Trace, rings
from prviewer.gui.kit.plot.widget import Plot
from prviewer.gui.kit.table import Table
from prviewer.gui.kit.tabulation import Tabulation, parse_cell
from prviewer.gui.views.base import NO_POINT, Task, View
from prviewer.model.conflict import Conflict
from prviewer.model.constraint_table import QUICK, STATUSES, sheets
from prviewer.model.model import Constraint
from prviewer.model.result import Result

_HEADINGS = ("Name", "Status", "Value", "Lower", "Upper", "Slack", "Rank", "Dual", "Range low", "Range high")
_SYNONYMS = {"value": "activity", "dual": "reduced cost"}
_DIGITS, _MOST_NAMED = 8, 16


class Listing:
    """The table's cells, with all digits, and for a conflict the variables that each member involves."""

    def __init__(self, result: Result) -> None:
        self.conflict, model = result.diagnosis.conflict if result.diagnosis else None, result.problem.model
        self.headings: tuple[str, ...]
        if self.conflict:
            self.headings, self.rows = blame.HEADINGS, [blame.member_row(model, each) for each in self.conflict.members]
            self.variables, self.uses = blame.incidence(model, self.conflict)
            return
        rows = []
        for sheet in reversed(sheets(result, QUICK)):
            keys = [heading.lower() for heading in _HEADINGS[1:]]
            cells = [
                sheet.columns.get(key) or sheet.columns.get(_SYNONYMS.get(key, "")) or [""] * len(sheet.names)
                for key in keys
            ]
            rows += [
                list(row)
                for row in zip(sheet.names, *cells, strict=True)
                if row[1] and not row[0].startswith("atom of ")
            ]
        used = [k for k in range(len(_HEADINGS)) if k < 2 or any(row[k] for row in rows)]
        self.headings, self.rows = tuple(_HEADINGS[k] for k in used), [[row[k] for k in used] for row in rows]


class ConstraintsView(View[Listing]):
    key, title = ViewKey.CONSTRAINTS, "Constraints"

    relaxation_requested = Signal(object)
    """The shift of each constraint."""

    def __init__(self) -> None:
        super().__init__()
        self._listed: list[int] = []
        self._name = ""
        self.status = QComboBox()
        self.status.setAccessibleName("Which constraints")
        self.status.addItems(["All", *(each.capitalize() for each in STATUSES)])
        self.search = QLineEdit(placeholderText="Search names", clearButtonEnabled=True)
        self.search.setAccessibleName("Search names")
        self.search.setMaximumWidth(220)
        self.relax, self.repair = QPushButton("Relax and run"), QPushButton("Least change and run")
        self.repair.setToolTip("Add a run with the least total change that makes the model feasible")
        self.relax.setToolTip("Add a run in which the selected constraint alone gives way")
        self.count, self.summary = plain_label(quiet=True), plain_label(wrap=True)
        self.summary.setContentsMargins(8, 2, 8, 6)
        self.add_controls(self.status, self.search, self.relax, self.repair, self.count)
        self.table, self.plot = (
            Table("Constraints", copy_headings=True),
            Plot("The conflict's constraints and variables"),
        )
        panes = stack(self.summary, self.table, self.plot, stretch=self.table)
        panes.setStretchFactor(self.plot, 1)
        self.body.addLayout(panes)
        self.status.currentIndexChanged.connect(self.redraw)
        self.search.textChanged.connect(self.redraw)
        self.table.row_chosen.connect(lambda row: self._choose(self._listed[row]))
        self.plot.clicked.connect(lambda _, y: self._choose(round(y) - 1))
        self.relax.clicked.connect(lambda: self.relaxation_requested.emit(self._own_shifts()))
        self.repair.clicked.connect(lambda: self.relaxation_requested.emit(self._least_shifts()))

    def reveal(self, finding: Finding) -> None:
        self._name = finding.name or self._name
        self.redraw()

    def plots(self) -> list[Plot]:
        return [self.plot] if self._conflict else []

    def task(self, selection: Selection) -> Task[Listing] | str:
        result = selection.result
        if not (result.diagnosis and result.diagnosis.conflict):
            if not selection.seeks_optimum:
                return "This problem has no optimum, so no constraint binds. See Feasibility."
            if not selection.has_point:
                return NO_POINT
            if not selection.is_near_optimum or result.problem.readouts:
                return "This run does not show which constraints bind."
        return Task((result.solution, result.diagnosis, result.exact), partial(Listing, result))

    def draw(self, data: Listing, selection: Selection) -> None:
        conflict, wanted = data.conflict, self.search.text().strip().casefold()
        status = "" if conflict or not self.status.currentIndex() else self.status.currentText().lower()
        self._listed = listed = [
            k for k, row in enumerate(data.rows) if wanted in row[0].casefold() and status in ("", row[1])
        ]
        self.table.fill(
            data.headings, len(listed), lambda row, at: _short(data.rows[listed[row]][at], bool(at and not conflict))
        )
        self.count.setText(f"{len(listed):,} of {len(data.rows):,}")
        self.status.setVisible(not conflict)
        for widget in (self.relax, self.repair, self.summary, self.plot):
            widget.setVisible(bool(conflict))
        places = [place for place, k in enumerate(listed) if data.rows[k][0] == self._name]
        if self.table.current not in places:
            self.table.choose(places[0] if places else 0 if conflict and listed else -1)
        if conflict:
            sentences = (
                blame.conflict_sentence(conflict),
                blame.repair_sentence(selection.result.problem.model, conflict),
            )
            self.summary.setText(" ".join(sentences))
            self.relax.setEnabled(bool(self._own_shifts()))
            self.repair.setEnabled(bool(conflict.shifts))
            self.plot.theme = self.theme
            self.plot.display(self._picture(data))

    def tabulate(self, data: Listing, selection: Selection) -> Tabulation:
        rows = (data.rows[self._listed[place]] for place in self.table.rows.order.tolist())
        return Tabulation(data.headings, [[name, *map(parse_cell, cells)] for name, *cells in rows])

    def _picture(self, data: Listing) -> Figure:
        (variable, member), theme = data.uses + 1.0, self.theme
        names = [row[0] for row in data.rows]
        ends = np.flatnonzero(np.diff(variable)) + 1
        links = np.insert(variable, ends, variable[ends]), np.insert(member, ends, np.nan)
        figure = Figure("Constraints, joined by the variables that they share", downward=True)
        figure.x, figure.y = _axis(data.variables, "variable"), _axis(names, "constraint")
        dots = Style(theme.primal, "none", symbol="o", size=9 if len(names) <= _MOST_NAMED else 3)
        figure.traces = [Trace("", *links, Style(theme.guide, width=1)), Trace("", variable, member, dots)]
        if self.table.current >= 0:
            own = member == self._listed[self.table.current] + 1
            figure.traces.append(rings(variable[own], member[own], theme))
        return figure

    def _choose(self, index: int) -> None:
        if self.shown and 0 <= index < len(self.shown[0].rows):
            self._name = self.shown[0].rows[index][0]
            self.redraw()
            self.constraint_chosen.emit(place_of(self.shown[1].result.problem, self._name))

    @property
    def _conflict(self) -> Conflict | None:
        return self.shown[0].conflict if self.shown else None

    def _own_shifts(self) -> dict[Constraint, Decimal]:
        if not self._conflict or self.table.current < 0:
            return {}
        member = self._conflict.members[self._listed[self.table.current]]
        return dict.fromkeys(member.relaxes, member.relax_by) if member.relax_by and member.relax_by.is_finite() else {}

    def _least_shifts(self) -> dict[Constraint, Decimal]:
        return dict(self._conflict.shifts if self._conflict else ())


def _axis(names: list[str], noun: str) -> Axis:
    if len(names) > _MOST_NAMED:
        return numbered(noun, 1, len(names))
    labels = [name if len(name) <= 24 else f"{name[:23]}…" for name in names]
    return Axis(
        span=(0.5, max(len(names), 1) + 0.5), ticks=dict(enumerate(labels, 1)), widest=max(labels, key=len, default="")
    )


def _short(cell: str, may_be_number: bool) -> str:
    value = parse_cell(cell) if may_be_number else cell
    if not (isinstance(value, Decimal) and value.is_finite()):
        return cell
    digits = _DIGITS if value.adjusted() > -_DIGITS else 2
    return decimal_text(Decimal(f"{value.normalize(Context(digits)):f}"), _DIGITS)
