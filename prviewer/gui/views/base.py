"""What all views share: they compute off the GUI thread, only while visible, and only what has changed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette, QShowEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QSizePolicy, QStackedLayout, QWidget

from prviewer.analysis.findings.finding import Finding, ViewKey
from prviewer.analysis.selection import Selection, select
from prviewer.gui.kit.background import LatestOnly, error_text
from prviewer.gui.kit.labels import plain_label
from prviewer.gui.kit.layouts import stack
from prviewer.gui.kit.plot.widget import Plot
from prviewer.gui.kit.tabulation import Tabulation
from prviewer.gui.kit.theme import LIGHT, Theme
from prviewer.model.problem import Problem
from prviewer.model.result import Result

Data = TypeVar("Data")

NO_PROBLEM, WORKING = "Open a problem to see this view.", "Working…"
NO_POINT = "There is no point yet. Run the problem, or open a start."


@dataclass(frozen=True, eq=False)
class Task(Generic[Data]):
    inputs: tuple[object, ...]
    """All that the outcome depends on. It is not computed again while these stay equal."""
    compute: Callable[[], Data]
    """Runs in another thread, so it must not touch the view."""


class View(QWidget, Generic[Data]):
    """A subclass fills `controls` and `body`, and gives `task`, `draw` and `tabulate`."""

    key: ClassVar[ViewKey]
    title: ClassVar[str]

    step_requested = Signal(int)
    finding_activated = Signal(object)
    constraint_chosen = Signal(object)
    """A `Finding` that only says where it is, for the other views to reveal."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(self.title)
        self.theme = LIGHT
        self.selection: Selection | None = None
        self.shown: tuple[Data, Selection] | None = None
        """What is drawn. While a newer step is being computed, it is an older one, under its own label."""
        self._inputs: tuple[object, ...] | None = None
        self._jobs = LatestOnly(self)

        self.notice = _plain_label(Qt.AlignmentFlag.AlignCenter)
        self.notice.setWordWrap(True)
        self.notice.setMargin(24)
        self.notice.setBackgroundRole(QPalette.ColorRole.Base)
        self.notice.setAutoFillBackground(True)
        self.readout = _plain_label(Qt.AlignmentFlag.AlignLeft)
        self.readout.setContentsMargins(8, 2, 8, 3)
        self.readout.hide()
        self._hint = ""
        self._content = QWidget()
        self.controls, self.body = QHBoxLayout(), QHBoxLayout()
        self._content.setLayout(stack(self.controls, self.body, self.readout, stretch=self.body))
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.notice)
        self._pages.addWidget(self._content)
        self.say(NO_PROBLEM)

    def display(self, result: Result, step_index: int | None) -> None:
        """Follow a step, or with None the best point. This is cheap to call often."""
        before, self.selection = self.selection, select(result, step_index)
        if before is None or before.result.steps[0] is not result.steps[0]:
            self.discard(WORKING)
            if before is None or before.result.problem is not result.problem:
                self.set_problem(result.problem)
        self.refresh()

    def clear(self, saying: str = NO_PROBLEM) -> None:
        self.selection = None
        self.discard(saying)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        for plot in self.plots():
            plot.set_theme(theme)
        self.redraw()

    def reveal(self, finding: Finding) -> None:
        """Bring forward the block or the constraint that a finding speaks of."""

    def plots(self) -> list[Plot]:
        return self.findChildren(Plot)

    def fit(self) -> None:
        """Undo every zoom."""
        for plot in self.plots():
            plot.fit()

    def set_problem(self, problem: Problem) -> None:
        """Make the controls fit another problem."""

    def task(self, selection: Selection) -> Task[Data] | str:
        """What to compute for a selection, or why there is nothing to show."""
        raise NotImplementedError

    def draw(self, data: Data, selection: Selection) -> None:
        raise NotImplementedError

    def tabulate(self, data: Data, selection: Selection) -> Tabulation:
        raise NotImplementedError

    def numbers(self) -> Tabulation | None:
        """Those behind what is drawn."""
        return None if self.shown is None else self.tabulate(*self.shown)

    def refresh(self, *_: Any) -> None:
        if (selection := self.selection) is None or not self.isVisible():
            return
        task = self.task(selection)
        if isinstance(task, str):
            self.discard(task)
        elif task.inputs != self._inputs:
            self._inputs = inputs = task.inputs
            self._jobs.request(task.compute, lambda data: self._receive(data, selection, inputs), self._fail)
        elif self.shown is not None and not self._jobs.busy:
            self._show(self.shown[0], selection)

    def redraw(self, *_: Any) -> None:
        if self.shown is not None:
            self._show(*self.shown)

    def say(self, text: str) -> None:
        """Put a sentence in the place of the view."""
        self.notice.setText(text)
        self._pages.setCurrentWidget(self.notice)

    def show_content(self) -> None:
        self._pages.setCurrentWidget(self._content)

    def add_controls(self, *widgets: QWidget) -> None:
        self.controls.setContentsMargins(6, 4, 6, 4)
        self.controls.setSpacing(8)
        for widget in widgets:
            self.controls.addWidget(widget)
        self.controls.addStretch()

    def add_panes(self, *panes: tuple[QWidget, int]) -> None:
        """Widgets side by side, each with its stretch, and a rule between them."""
        for widget, stretch in panes:
            if self.body.count():
                rule = QFrame(frameShape=QFrame.Shape.VLine, frameShadow=QFrame.Shadow.Plain)
                rule.setForegroundRole(QPalette.ColorRole.Mid)
                rule.setFixedWidth(1)
                self.body.addWidget(rule)
            self.body.addWidget(widget, stretch)

    def read_out(self, plot: Plot, describe: Callable[[float, float], str], hint: str) -> None:
        """Say beneath the view what lies under the pointer, and `hint` when nothing does."""
        self._hint = hint
        self.readout.setText(hint)
        self.readout.show()
        plot.pointed.connect(lambda x, y: self.readout.setText((self.shown and describe(x, y)) or hint))
        plot.left.connect(lambda: self.readout.setText(hint))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def _receive(self, data: Data, selection: Selection, inputs: tuple[object, ...]) -> None:
        if self.selection is not None and isinstance(task := self.task(self.selection), Task) and task.inputs == inputs:
            selection = self.selection
        self._show(data, selection)

    def _show(self, data: Data, selection: Selection) -> None:
        self.shown = data, selection
        self.show_content()
        self.draw(data, selection)

    def _fail(self, error: BaseException) -> None:
        self.shown = None
        self.say(error_text(error))

    def discard(self, text: str) -> None:
        """Drop what is drawn and what is being computed, and say `text` instead."""
        self._jobs.cancel()
        self.shown = self._inputs = None
        self.readout.setText(self._hint)
        self.say(text)


def point_inputs(selection: Selection) -> tuple[object, ...]:
    """The inputs of a task that looks only at the selected point."""
    return selection.point.held_x, selection.point.y, selection.point.z


def _plain_label(alignment: Qt.AlignmentFlag) -> QLabel:
    label = plain_label(quiet=True)
    label.setAlignment(alignment)
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return label
