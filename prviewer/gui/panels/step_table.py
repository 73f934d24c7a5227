"""One row for each step, and one for the result. The current row is the selected one."""

from decimal import Decimal
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent

from prviewer.analysis.selection import may_have_optimum
from prviewer.analysis.wording.digits import width, width_text
from prviewer.analysis.wording.words import ending_words, rough
from prviewer.gui.kit.actions import make_action
from prviewer.gui.kit.glossary import explained
from prviewer.gui.kit.table import Column, Table
from prviewer.gui.panels.step_facts import what_happened
from prviewer.gui.state.cursor import Cursor
from prviewer.gui.state.history import History
from prviewer.model.steps import Step

_COLUMNS = (
    Column("Step", "The best step holds the point that is returned.", "0000 best"),
    Column("Seconds", "", "000.000"),
    Column("What happened", "", "higher precision, 100 digits"),
    Column(
        "Trial offset", "How far the trial value θ lies from the value in the title of the Bracket plot.", "+0.0e-000"
    ),
    Column("Improved", "Which bounds the step improved: the lower (LB) or the upper (UB).", "LB ↑  UB ↓"),
    Column("UB − LB", "The upper bound less the lower.", "0.0e-0000"),
    Column("Error", "The worst error.", "0.0e-0000"),
    Column("Rescalings", "The rescalings made during the step.", "0"),
)


class _Row(NamedTuple):
    step: int | str
    seconds: float
    happened: str
    theta: Decimal | None
    moved: str
    width: Decimal | None
    error: float
    rescalings: int


class StepTable(Table):
    """Its rows are the places on the timeline."""

    def __init__(self, cursor: Cursor) -> None:
        super().__init__("Steps")
        self._history: History | None = None
        self.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.fill(_COLUMNS, 0, self.rows.text)
        self.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.copy_action = make_action(self, "Copy the table", "", lambda: self.numbers().copy())
        self.addAction(self.copy_action)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.step_cursor = cursor
        self.row_chosen.connect(cursor.select)
        cursor.moved.connect(self._follow)

    def display(self, history: History) -> None:
        before, self._history = self._history, history
        if history is not before:
            texts = lru_cache(partial(_texts, history))
            is_extended = before is not None and before.late is history.late
            self.fill(_COLUMNS, history.stops, lambda row, column: texts(row)[column], self._sort_keys, is_extended)
            self.executeDelayedItemsLayout()  # or the new rows could not be scrolled to yet
            self.updateGeometries()
            self._follow()

    def values(self, row: int) -> _Row:
        assert self._history
        return _row(self._history, row)

    def tip(self, row: int, column: int) -> str:
        return explained(text := self.rows.text(row, column), text) if column == 2 else ""

    def is_bold(self, row: int) -> bool:
        return self._history is not None and self._history.is_outcome(row)

    def height_for(self, rows: int) -> int:
        return self.horizontalHeader().sizeHint().height() + rows * self.verticalHeader().defaultSectionSize()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.scrollTo(self.currentIndex())

    def _sort_keys(self, column: int) -> np.ndarray:
        return self.value_ranks(column) if column else np.arange(self.rows.count)

    def _follow(self) -> None:
        self.choose(self.step_cursor.selected)


def _row(history: History, place: int) -> _Row:
    result = history.result
    has_optimum = may_have_optimum(result)
    if history.is_outcome(place):
        ending, gap = ending_words(result), width(result.lower_bound, result.upper_bound)
        error = result.quality.worst_error if has_optimum else np.nan
        return _Row("Result", result.seconds, ending, None, "", gap, error, result.rescalings)
    step = result.steps[place]
    return _Row(
        step.index,
        step.seconds,
        what_happened(result.problem, step),
        step.probe.theta - history.centre if step.probe else None,
        _bounds_moved(step, result.steps[max(place - 1, 0)]) if has_optimum else "",
        width(step.lower_bound, step.upper_bound),
        step.quality.worst_error,
        len(step.rescalings),
    )


def _texts(history: History, place: int) -> tuple[str, ...]:
    row = _row(history, place)
    is_best = history.finished and row.step == history.best_step
    is_earlier = history.is_outcome(place) and history.best_step not in (None, len(history) - 1)
    return (
        f"{row.step}{'  best' * is_best}",
        f"{row.seconds:.3f}",
        row.happened + f", at step {history.best_step}" * is_earlier,
        "" if row.theta is None else "+" * (row.theta > 0) + rough(row.theta),
        row.moved,
        "" if row.width is None else width_text(Decimal(0), row.width),
        "" if np.isnan(row.error) else rough(row.error),
        str(row.rescalings or ""),
    )


def _bounds_moved(step: Step, before: Step) -> str:
    """The first release let a continued run's steps fall back, so the arrows are not taken for granted."""
    ends = (("LB", step.lower_bound, before.lower_bound, "↑"), ("UB", step.upper_bound, before.upper_bound, "↓"))
    return "  ".join(
        f"{name} {usual if then is None else '↑' if now > then else '↓'}"
        for name, now, then, usual in ends
        if now is not None and now != then
    )
