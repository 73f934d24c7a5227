"""The four plots and the diagnosis views, as tabs that all follow one step."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabWidget, QWidget

from prviewer.analysis.findings.finding import Finding, ViewKey
from prviewer.analysis.selection import may_have_optimum
from prviewer.gui.kit.actions import make_action
from prviewer.gui.kit.labels import small_font
from prviewer.gui.kit.theme import Theme
from prviewer.gui.panels.comparison import ComparisonTable
from prviewer.gui.panels.scorecard import ScorecardPage
from prviewer.gui.plots.progress import ProgressPlots
from prviewer.gui.solver_widgets.solve_log_view import SolveLogView
from prviewer.gui.state.cursor import Cursor
from prviewer.gui.state.history import History
from prviewer.gui.state.workspace import Workspace
from prviewer.gui.views import VIEWS
from prviewer.model.result import Result

PROGRESS = "progress"


class ViewTabs(QTabWidget):
    """The findings are made here too, but have no tab: they are meant to stay in sight."""

    def __init__(self, cursor: Cursor, workspace: Workspace) -> None:
        super().__init__()
        self.plots, self.comparison = ProgressPlots(cursor), ComparisonTable()
        self.scorecard, self._workspace = ScorecardPage(workspace), workspace
        self.views: dict[str, Any] = {view.key: view() for view in VIEWS}
        self.views[SolveLogView.key] = SolveLogView()
        self.setDocumentMode(True)
        self.tabBar().setFont(small_font())  # so that a dozen tabs fit a small screen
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
        self.addTab(self.scorecard, self.scorecard.title)
        occasional = (
            self.scorecard,
            self.comparison,
            *(self.views[key] for key in (ViewKey.EXACT, ViewKey.PLATEAU, SolveLogView.key)),
        )
        usual = [page for page in map(self.widget, range(self.count())) if page and page not in occasional]
        keys = (f"{modifier}+{digit}" for modifier in ("Ctrl", "Alt") for digit in "1234567890")
        self.raisers = {page: self._raiser(page, next(keys)) for page in (*usual, *occasional)}

    @property
    def current_key(self) -> str:
        return str(getattr(self.currentWidget(), "key", PROGRESS))

    def raise_view(self, key: str) -> None:
        view = {
            **self.views,
            PROGRESS: self.plots,
            self.comparison.key: self.comparison,
            self.scorecard.key: self.scorecard,
        }[key]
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
        """A conflict, a certificate or a linear program's report says more than the plots of its run."""
        is_report = result.problem.is_linear and result.exact is not None and result.exact.basis is not None
        if self.current_key == PROGRESS and (is_report or (result.diagnosis and result.diagnosis.conflict)):
            self.raise_view(ViewKey.CONSTRAINTS)
        elif self.current_key == PROGRESS and not may_have_optimum(result):
            self.raise_view(ViewKey.FEASIBILITY)

    def _choose_in_others(self, source: QWidget, place: Finding) -> None:
        for key in (ViewKey.CONSTRAINTS, ViewKey.VALUES, ViewKey.SPECTRA, ViewKey.MATRICES, ViewKey.RESIDUALS):
            if self.views[key] is not source and (key != ViewKey.RESIDUALS or place.constraint is not None):
                self.views[key].reveal(place)

    def display_runs(self, shown: History, overlays: Sequence[History]) -> None:
        self.plots.display(shown, overlays)
        self.comparison.display([shown, *overlays] if overlays else [])
        self._offer(self.comparison, bool(overlays))
        self._offer(self.scorecard, bool(self._workspace.document and self._workspace.document.answers))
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

    def _raiser(self, page: QWidget, keys: str) -> QAction:
        title = self.tabText(self.indexOf(page))
        action = make_action(self, title, keys, lambda: self.setCurrentWidget(page))
        action.setStatusTip(f"Show the {title} tab")
        self.setTabToolTip(self.indexOf(page), action.toolTip())
        return action

    def _offer(self, page: QWidget, offered: bool) -> None:
        self.raisers[page].setVisible(offered)
        if self.isTabVisible(self.indexOf(page)) != offered:
            if page is self.currentWidget() and not offered:
                self.raise_view(PROGRESS)
            self.setTabVisible(self.indexOf(page), offered)
