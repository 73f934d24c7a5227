"""The plots and the docks around them, kept up with a workspace."""

from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QMainWindow, QTabWidget, QWidget

from prviewer.analysis.findings.finding import ViewKey
from prviewer.gui.kit.layouts import stack
from prviewer.gui.kit.theme import Theme
from prviewer.gui.panels.comparison import StrangerWarning
from prviewer.gui.panels.dock import Dock, scrolling
from prviewer.gui.panels.inspector import Inspector
from prviewer.gui.panels.invitation import Invitation
from prviewer.gui.panels.problem_panel import ProblemPanel
from prviewer.gui.panels.run_list import RunList
from prviewer.gui.panels.scorecard import ScorecardPage
from prviewer.gui.panels.settings_form import SettingsForm
from prviewer.gui.panels.start_chooser import StartChooser
from prviewer.gui.panels.step_table import StepTable
from prviewer.gui.panels.timeline import Timeline
from prviewer.gui.shell.view_tabs import PROGRESS, ViewTabs
from prviewer.gui.state.cursor import Cursor
from prviewer.gui.state.document import Document
from prviewer.gui.state.workspace import Workspace
from prviewer.gui.views.base import WORKING
from prviewer.model.problem import Problem
from prviewer.model.result import Result
from prviewer.model.settings import Settings

_STEP_ROWS = 6  # more would leave the plots too low on a screen of 720 lines
_Area = Qt.DockWidgetArea
_ANALYSIS_WAIT, _ANALYSIS_WAIT_IN_A_RUN = 120, 3000
"""In milliseconds. Findings and rounding cost about a step, which they would take from the run or from scrubbing."""


class RunPage(QMainWindow):
    def __init__(self, workspace: Workspace, arrangement: object = None) -> None:
        """`arrangement` is what `saved_arrangement` gave before."""
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.workspace, self.step_cursor = workspace, Cursor(self)
        self.tabs, self.timeline = ViewTabs(self.step_cursor, workspace), Timeline(self.step_cursor)
        self.plots, self.findings = self.tabs.plots, self.tabs.views[ViewKey.FINDINGS]
        self.problem_panel, self.settings_form, self.start_chooser = ProblemPanel(), SettingsForm(), StartChooser()
        self.inspector, self.step_table = Inspector(), StepTable(self.step_cursor)
        self.run_list, self.stranger_warning = RunList(workspace), StrangerWarning()
        self.invitation = Invitation()
        self._introduced: Problem | None = None
        self.settings_form.form.insertRow(0, "Warm start", self.start_chooser)
        self.docks = {
            title: Dock(title, widget, self)
            for title, widget in (
                ("Problem", scrolling(self.problem_panel)),
                ("Runs", self.run_list),
                ("Settings", scrolling(self.settings_form)),
                ("Inspector", self.inspector),
                ("Findings", self.findings),
                ("Steps", self.step_table),
            )
        }
        centre = QWidget()
        centre.setLayout(stack(self.stranger_warning, self.tabs, self.invitation, self.timeline, stretch=self.tabs))
        self.setCentralWidget(centre)
        self.setTabOrder(self.run_list, self.start_chooser.choices)
        self.setTabOrder(self.start_chooser.choices, self.start_chooser.parameters_button)
        self.setCorner(Qt.Corner.BottomLeftCorner, _Area.LeftDockWidgetArea)
        self.setCorner(Qt.Corner.BottomRightCorner, _Area.RightDockWidgetArea)
        self.setTabPosition(_Area.AllDockWidgetAreas, QTabWidget.TabPosition.South)
        self._analysis_due = QTimer(self, singleShot=True)
        self._analysis_due.timeout.connect(self._analyse)
        self._arrangement, self._arranged = arrangement, False
        self.reset_layout()

        workspace.selected.connect(self._introduce)
        workspace.switched.connect(self._begin_anew)
        workspace.changed.connect(self._update)
        workspace.runner.polled.connect(self._show_clock)
        workspace.runner.gauged.connect(self.plots.refresh)
        self.tabs.currentChanged.connect(self._invite)
        self.step_cursor.moved.connect(self._follow_cursor)
        self.step_cursor.hover_changed.connect(self._inspect)
        self.timeline.in_seconds_chosen.connect(self.plots.set_in_seconds)
        self.problem_panel.run_chosen.connect(workspace.show_run)
        self.tabs.views[ViewKey.FEASIBILITY].run_requested.connect(self._show_auxiliary)

    def set_theme(self, theme: Theme) -> None:
        panels = self.tabs, self.timeline, self.inspector, self.settings_form, self.run_list, self.stranger_warning
        for panel in panels:
            panel.set_theme(theme)
        for dock in self.docks.values():
            dock.set_theme(theme)

    def reset_layout(self) -> None:
        docks, em = list(self.docks.values()), self.fontMetrics().horizontalAdvance("0")
        areas = [_Area.LeftDockWidgetArea] * 3 + [_Area.RightDockWidgetArea] * 2 + [_Area.BottomDockWidgetArea]
        for area, dock in zip(areas, docks, strict=True):
            dock.setFloating(False)
            self.removeDockWidget(dock)
            self.addDockWidget(area, dock)
            dock.show()
        problem, runs, settings, inspector, findings, steps = docks
        settings.setMinimumWidth(23 * em)
        inspector.setMinimumWidth(35 * em)
        self.resizeDocks([problem, inspector], [27 * em, 38 * em], Qt.Orientation.Horizontal)
        self.resizeDocks(
            [problem, runs, settings, inspector, findings], [150, 215, 255, 425, 195], Qt.Orientation.Vertical
        )
        self.resizeDocks(
            [steps], [steps.title_height + self.step_table.height_for(_STEP_ROWS)], Qt.Orientation.Vertical
        )

    def saved_arrangement(self) -> object:
        return self.saveState() if self._arranged else self._arrangement

    def showEvent(self, event: QShowEvent) -> None:
        """Docks cannot be given their sizes until we have ours."""
        super().showEvent(event)
        if not self._arranged:
            self._arranged = True
            if not (isinstance(self._arrangement, QByteArray) and self.restoreState(self._arrangement)):
                self.reset_layout()

    def _introduce(self, document: Document) -> None:
        """The form takes the run's own settings, so that Continue goes on with them. A new problem has the defaults."""
        self.start_chooser.offer(document.problem, document.start is not None)
        if not document.has_run or self.tabs.current_key == ViewKey.PROBLEM or not self.isVisible():
            self.tabs.raise_view(
                PROGRESS if document.has_run else ScorecardPage.key if document.answers else ViewKey.PROBLEM
            )
        if document.has_run:
            self.tabs.open_on_outcome(document.result)
            self.settings_form.set_settings(document.result.settings)
            self.start_chooser.recall(document.result.start)
        elif document.problem is not self._introduced:
            self.settings_form.set_settings(Settings())
        self._introduced = document.problem
        if not self.run_list.hasFocus():
            self.window().setFocus()  # or it would pass to a text field, which takes the replay keys

    def _begin_anew(self) -> None:
        self.timeline.play.setChecked(False)
        self.step_cursor.restart()
        self.plots.fit()
        self.findings.clear(WORKING)
        self._analysis_due.stop()

    def _update(self) -> None:
        workspace = self.workspace
        if workspace.document is None or (shown := workspace.shown) is None:
            return
        self.problem_panel.display(workspace.document, workspace.shown_number)
        self.start_chooser.name(workspace.document.start)
        self.tabs.display_runs(shown, workspace.overlays)
        self.stranger_warning.display(workspace.shelf.strangers if workspace.overlays else [])
        self.timeline.display(shown)
        self.step_table.display(shown)
        self.step_cursor.set_count(shown.stops)
        self._show_clock()
        self._invite()

    def _invite(self) -> None:
        if document := self.workspace.document:
            self.invitation.display(self.tabs.current_key, document.history, not self.workspace.runner.running)

    def _show_clock(self) -> None:
        control, shown = self.workspace.runner.control, self.workspace.shown
        is_live = control and control.run and shown and control.run.late is shown.late
        for part in (self.plots, self.timeline):
            part.show_clock(control.seconds if control and is_live else None)

    def _follow_cursor(self) -> None:
        document, shown = self.workspace.document, self.workspace.shown
        if document and shown:
            self.tabs.display_step(shown, self.step_cursor.selected, document.result)
            self._inspect()

    def _analyse(self) -> None:
        if shown := self.workspace.shown:
            self.inspector.measure_in_doubles()
            self.findings.display(shown.result, shown.step_or_outcome(self.step_cursor.selected))

    def _inspect(self) -> None:
        if shown := self.workspace.shown:
            self.inspector.display(shown, self.step_cursor.previewed)
            racing = self.workspace.runner.working and self.step_cursor.live and self.step_cursor.hovered is None
            wait = _ANALYSIS_WAIT_IN_A_RUN if racing else _ANALYSIS_WAIT
            if not self._analysis_due.isActive() or self._analysis_due.remainingTime() > wait:
                self._analysis_due.start(wait)

    def _show_auxiliary(self, result: Result) -> None:
        for number, run in enumerate(self.workspace.runs):
            if run.result is result:
                self.workspace.show_run(number)
                self.tabs.raise_view(PROGRESS)
