"""The four plots and the diagnosis views, as tabs that all follow one step."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget, QWidget

from prviewer.analysis.findings.finding import Finding, ViewKey
from prviewer.gui.kit.theme import Theme
from prviewer.gui.panels.comparison import ComparisonTable
from prviewer.gui.plots.progress import ProgressPlots
from prviewer.gui.solver_widgets.solve_log_view import SolveLogView
from prviewer.gui.state.cursor import Cursor
from prviewer.gui.state.history import History
from prviewer.gui.views import VIEWS
from prviewer.model.result import Result

PROGRESS = "progress"


class ViewTabs(QTabWidget):
    """The findings are made here too, but have no tab: they are meant to stay in sight."""

    def __init__(self, cursor: Cursor) -> None:
        super().__init__()
        self.plots, self.comparison = ProgressPlots(cursor), ComparisonTable()
        self.views: dict[str, Any] = {view.key: view() for view in VIEWS}
        self.views[SolveLogView.key] = SolveLogView()
        self.setDocumentMode(True)
        self.setAccessibleName("Views")
        self.tabBar().setAccessibleName("Views")
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.addTab(self.plots, "Progress")
        for key, view in self.views.items():
            if key != ViewKey.FINDINGS:
                self.addTab(view, view.title)
            if key != SolveLogView.key:
                view.step_requested.connect(cursor.select)
                view.finding_activated.connect(self.reveal)
                view.constraint_chosen.connect(partial(self._choose_in_others, view))
        self.addTab(self.comparison, self.comparison.title)

    @property
    def current_key(self) -> str:
        return str(getattr(self.currentWidget(), "key", PROGRESS))

    def raise_view(self, key: str) -> None:
        view = {**self.views, PROGRESS: self.plots, self.comparison.key: self.comparison}[key]
        if self.indexOf(view) >= 0:
            self.setCurrentWidget(view)

    def fit(self) -> None:
        """Undo the zooms of the four plots, and of the view in front."""
        self.plots.fit()
        if fit := getattr(self.currentWidget(), "fit", None):
            fit()

    def reveal(self, finding: Finding) -> None:
        self.raise_view(finding.view)
        self.views[finding.view].reveal(finding)

    def open_on_outcome(self, result: Result) -> None:
        """A conflict, or a linear program's report, says more than the plots of its run."""
        is_report = result.problem.is_linear and result.exact is not None and result.exact.basis is not None
        if self.current_key == PROGRESS and (is_report or (result.diagnosis and result.diagnosis.conflict)):
            self.raise_view(ViewKey.CONSTRAINTS)

    def _choose_in_others(self, source: QWidget, place: Finding) -> None:
        for key in (ViewKey.CONSTRAINTS, ViewKey.VALUES, ViewKey.SPECTRA, ViewKey.MATRICES, ViewKey.RESIDUALS):
            if self.views[key] is not source and (key != ViewKey.RESIDUALS or place.constraint is not None):
                self.views[key].reveal(place)

    def display_runs(self, shown: History, overlays: Sequence[History]) -> None:
        self.plots.display(shown, overlays)
        self.comparison.display([shown, *overlays] if overlays else [])
        self._offer(self.comparison, bool(overlays))
        self._offer(self.views[ViewKey.PLATEAU], bool(shown.result.values_by_size))
        self._offer(self.views[ViewKey.EXACT], shown.result.exact is not None)
        self._offer(self.views[SolveLogView.key], bool(shown.late.solver_log))

    def display_step(self, history: History, index: int, own_result: Result) -> None:
        """Feasibility and Constraints are those of the user's problem, even while an auxiliary run is on show."""
        for key, view in self.views.items():
            if key in (ViewKey.FEASIBILITY, ViewKey.CONSTRAINTS):
                view.display(own_result, None)
            elif key != ViewKey.FINDINGS:
                view.display(history.result, history.step_or_outcome(index))

    def set_theme(self, theme: Theme) -> None:
        for view in (self.plots, *self.views.values()):
            view.set_theme(theme)

    def _offer(self, page: QWidget, offered: bool) -> None:
        if self.isTabVisible(self.indexOf(page)) != offered:
            if page is self.currentWidget():
                self.raise_view(PROGRESS)
            self.setTabVisible(self.indexOf(page), offered)
