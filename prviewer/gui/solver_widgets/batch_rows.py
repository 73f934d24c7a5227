"""One problem of a batch, as a row of its table."""

from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTreeWidgetItem

from prviewer.analysis.wording.digits import agreeing_digits, bound_texts, decimal_text
from prviewer.bridges.batch.summary import FAILED, PENDING, RUNNING, Row
from prviewer.gui.kit.labels import plain_tooltip
from prviewer.gui.kit.numbers import Cell
from prviewer.gui.kit.theme import Theme
from prviewer.model.result import Termination

HEADINGS = (
    *("Problem", "Outcome", "Objective", "Lower bound", "Upper bound", "Proved", "Digits"),
    *("Worst error", "Seconds", "Message"),
)
_NUMERIC = (2, 3, 4, 6, 7, 8)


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


class BatchItem(QTreeWidgetItem):
    def __init__(self, row: Row, theme: Theme) -> None:
        objective, lower, upper = map(_number, (row.objective, row.lower_bound, row.upper_bound))
        proved, (_, mark, tone) = _proved(row), standing(row)
        digits = agreeing_digits(lower, upper) if proved == "both" and lower is not None else None
        note = f" ({row.objective_note})" if row.objective_note else ""
        texts = [row.problem, f"{mark} {row.termination.replace('_', ' ')}"]
        texts += ["" if objective is None else decimal_text(objective, 17) + note]
        texts += bound_texts(lower, upper) if proved not in ("", _RAY) else ("", "")
        super().__init__(
            [*texts, proved, "" if digits is None else str(digits), row.worst_error, row.seconds, row.message]
        )
        self.row = row
        self.cells: list[Cell] = [row.problem, row.termination, objective, lower, upper, proved, digits]
        """With every digit."""
        self.cells += [_number(row.worst_error), _number(row.seconds), row.message]
        self.setForeground(1, QColor(getattr(theme, tone)))
        if proved != "both" and row.termination == Termination.OPTIMAL:
            self.setForeground(5, QColor(theme.warning))
        tips = {0: row.problem, 2: row.objective + note, 3: row.lower_bound, 4: row.upper_bound, 9: row.message}
        for column, text in tips.items():
            self.setToolTip(column, plain_tooltip(text))

    def __lt__(self, other: QTreeWidgetItem) -> bool:
        column = self.treeWidget().sortColumn()
        if column not in _NUMERIC or not isinstance(other, BatchItem):
            return self.text(column).casefold() < other.text(column).casefold()
        mine, theirs = self.cells[column], other.cells[column]
        return isinstance(mine, Decimal | int) and (not isinstance(theirs, Decimal | int) or mine < theirs)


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
