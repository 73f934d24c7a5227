"""The table of a batch's problems, one to a row."""

from decimal import Decimal, InvalidOperation
from functools import cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Qt

from prviewer.analysis.wording.digits import agreeing_digits, bound_texts, decimal_text
from prviewer.bridges.batch.summary import FAILED, PENDING, RUNNING, Row
from prviewer.gui.kit.labels import plain_tooltip
from prviewer.gui.kit.table import Table, ranks
from prviewer.gui.kit.tabulation import Cell
from prviewer.gui.kit.theme import LIGHT
from prviewer.model.result import Termination

_HEADINGS = (
    *("Problem", "Outcome", "Objective", "Lower bound", "Upper bound", "Proved", "Digits"),
    *("Worst error", "Seconds", "Message"),
)
_WIDEST_COLUMN = 240


class Standing(NamedTuple):
    word: str
    mark: str
    tone: str
    """The theme's name for its colour."""


ANSWERED = Standing("answered", "✓", "good")
_RAY = "a ray"
_OTHERS = {
    FAILED: Standing(FAILED, "✗", "bad"),
    PENDING: Standing(PENDING, "…", "guide"),
    RUNNING: Standing(RUNNING, "▸", "primal"),
}


def standing(row: Row) -> Standing:
    """An earlier release did not say whether its verdict was proved, and could call a run optimal with no proof."""
    if not row.answered:
        return _OTHERS.get(row.termination, Standing("ended short", "!", "warning"))
    is_proved = row.verdict_proved or (row.proved if row.termination == Termination.OPTIMAL else "")
    return ANSWERED if is_proved.lower() == "true" else Standing("not proved", "!", "warning")


class BatchRows(Table):
    def __init__(self) -> None:
        super().__init__("Problems of the batch", copy_headings=True)
        self.problems: list[Row] = []
        self.theme = LIGHT
        self.setAlternatingRowColors(True)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.display([])
        self.sortByColumn(0, Qt.SortOrder.AscendingOrder)

    def display(self, problems: list[Row]) -> None:
        """The same problems stay selected, wherever their rows now are."""
        places = {each.problem: row for row, each in enumerate(problems)}
        moved = {row: places.get(each.problem, -1) for row, each in enumerate(self.problems)}
        selected, current = [moved[row] for row in self.selected], moved.get(self.current, -1)
        position, texts = self.verticalScrollBar().value(), cache(lambda row: _texts(problems[row]))
        self.problems = problems
        self.fill(_HEADINGS, len(problems), lambda row, column: texts(row)[column], self._sort_keys)
        for column in range(len(_HEADINGS)):
            self.setColumnWidth(column, min(_WIDEST_COLUMN, self.columnWidth(column)))
        self.select(selected, current)
        self.verticalScrollBar().setValue(position)

    def values(self, row: int) -> list[Cell]:
        """With every digit."""
        each = self.problems[row]
        error, seconds = _number(each.worst_error), _number(each.seconds)
        return [each.problem, each.termination, *_results(each), error, seconds, each.message]

    def tip(self, row: int, column: int) -> str:
        each = self.problems[row]
        tips = {0: each.problem, 2: each.objective + _note(each), 3: each.lower_bound, 4: each.upper_bound}
        return plain_tooltip((tips | {9: each.message}).get(column, ""))

    def colour(self, row: int, column: int) -> str:
        each = self.problems[row]
        if column == 5 and each.termination == Termination.OPTIMAL and _proved(each) != "both":
            return self.theme.warning
        return getattr(self.theme, standing(each).tone) if column == 1 else ""

    def _sort_keys(self, column: int) -> np.ndarray:
        """Outcomes go by their marks first."""
        return ranks(map(_outcome, self.problems)) if column == 1 else self.value_ranks(column)


def _results(row: Row) -> tuple[Decimal | None, Decimal | None, Decimal | None, str, int | None]:
    """The objective, its bounds, which of them are proved, and the digits on which they agree."""
    objective, lower, upper = map(_number, (row.objective, row.lower_bound, row.upper_bound))
    proved = _proved(row)
    digits = agreeing_digits(lower, upper) if proved == "both" and lower is not None else None
    return objective, lower, upper, proved, digits


def _texts(row: Row) -> list[str]:
    objective, lower, upper, proved, digits = _results(row)
    texts = [row.problem, _outcome(row), "" if objective is None else decimal_text(objective, 17) + _note(row)]
    texts += bound_texts(lower, upper) if proved not in ("", _RAY) else ("", "")
    return [*texts, proved, "" if digits is None else str(digits), row.worst_error, row.seconds, row.message]


def _outcome(row: Row) -> str:
    return f"{standing(row).mark} {row.termination.replace('_', ' ')}"


def _note(row: Row) -> str:
    return f" ({row.objective_note})" if row.objective_note else ""


def _proved(row: Row) -> str:
    """What is; empty if there is nothing to say."""
    both, lower, upper = (cell.lower() == "true" for cell in (row.proved, row.lower_proved, row.upper_proved))
    if row.termination in _OTHERS:
        return ""
    if row.answered and row.termination != Termination.OPTIMAL:
        return _RAY if standing(row) == ANSWERED else ""
    return "both" if both else "lower only" if lower else "upper only" if upper else "neither"


def _number(cell: str) -> Decimal | None:
    try:
        number = Decimal(cell.replace(",", "."))
    except InvalidOperation:
        return None
    return number if number.is_finite() and abs(number.adjusted()) < 1000 else None
