"""What acts on the tab in front: its numbers go out, and the manual opens at its page."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QGuiApplication
from PySide6.QtWidgets import QMainWindow, QWidget

from prviewer.analysis.reports.csv_tables import HISTORY_COLUMNS, history_row
from prviewer.gui.files.commands import Files
from prviewer.gui.kit.actions import make_action
from prviewer.gui.kit.background import run_in_background
from prviewer.gui.kit.notice import Notice
from prviewer.gui.kit.table import Table
from prviewer.gui.kit.tabulation import Tabulation
from prviewer.gui.manual.contents import place_for
from prviewer.gui.manual.window import ManualWindow
from prviewer.gui.shell.page_tabs import PageTabs
from prviewer.gui.shell.view_tabs import PROGRESS, ViewTabs
from prviewer.gui.solver_widgets.batch_table import BatchTable


class TabCommands(QObject):
    def __init__(self, window: QMainWindow, files: Files, pages: PageTabs, tabs: ViewTabs, steps: Table) -> None:
        super().__init__(window)
        self._steps = steps
        steps.addAction(make_action(steps, "Copy as LaTeX", "", partial(self._copy_latex, steps)))
        self._window, self._files, self._pages, self._tabs = window, files, pages, tabs
        self.manual: ManualWindow | None = None
        self.copy, self.latex, self.export, self.help = self._actions(self, self._front)
        self.latex.setShortcut("Ctrl+Shift+L")
        self.help.setText("&Manual")
        self.help.setShortcut("F1")
        self.help.setStatusTip("Open the manual at the tab in front")
        for view in (*tabs.views.values(), tabs.comparison, tabs.scorecard):
            self._offer(view)
        pages.currentChanged.connect(lambda: self._offer(pages.currentWidget()))

    def _front(self) -> QWidget:
        on_run = self._pages.currentIndex() == 0 and self._files.workspace.document is not None
        return self._tabs.currentWidget() if on_run else self._pages.currentWidget()

    def _actions(self, parent: QObject, widget: Callable[[], QWidget]) -> list[QAction]:
        commands = {
            "Copy the n&umbers": self._copy,
            "Copy as La&TeX": self._copy_latex,
            "Nu&mbers as CSV…": self._export,
            "&Help on this view": self._help,
        }
        return [make_action(parent, text, "", partial(_with, do, widget)) for text, do in commands.items()]

    def _offer(self, widget: QWidget) -> None:
        """A context menu, for a widget that has numbers and no menu of its own."""
        if hasattr(widget, "numbers") and widget.contextMenuPolicy() == Qt.ContextMenuPolicy.DefaultContextMenu:
            widget.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
            widget.addActions(self._actions(widget, lambda: widget))

    def _key(self, widget: QWidget) -> str:
        if widget is self._tabs.plots:
            return PROGRESS
        return "batch" if isinstance(widget, BatchTable) else str(getattr(widget, "key", "welcome"))

    def _numbers(self, widget: QWidget) -> Tabulation | None:
        if widget is self._tabs.plots:
            workspace = self._files.workspace
            return Tabulation(
                HISTORY_COLUMNS, map(history_row, tuple(workspace.runs[workspace.shown_number].result.steps))
            )
        if (numbers := widget.numbers() if hasattr(widget, "numbers") else None) is None:
            self._files.told.emit(Notice("info", "This tab has no numbers to give.", fleeting=True))
        return numbers

    def _copy(self, widget: QWidget) -> None:
        if numbers := self._numbers(widget):
            self._put(numbers.text, "The numbers are on the clipboard.")

    def _copy_latex(self, widget: QWidget) -> None:
        """Its table, as that is shown. A view with none gives its numbers."""
        near = [self._steps] if widget is self._tabs.plots else [widget, *widget.findChildren(Table)]
        table = next((each for each in near if isinstance(each, Table) and each.isVisible()), None)
        if numbers := table.as_shown() if table else self._numbers(widget):
            self._put(numbers.latex, "The table is on the clipboard, as LaTeX.")

    def _put(self, text: Callable[[], str], saying: str) -> None:
        def put(made: str) -> None:
            QGuiApplication.clipboard().setText(made)
            self._files.told.emit(Notice("info", saying, fleeting=True))

        run_in_background(self, text, put, self._files.report)

    def _export(self, widget: QWidget) -> None:
        if numbers := self._numbers(widget):
            files, ending = self._files, f"{self._key(widget)}.csv"
            name = files.suggested_name(f"-{ending}") if self._pages.indexOf(widget) < 0 else Path(ending)
            files.dialogs.choose_target(
                "Export the numbers",
                name,
                {"CSV table": ".csv"},
                lambda path, _: files.write(path, partial(numbers.write_csv, path)),
            )

    def _help(self, widget: QWidget) -> None:
        self.manual = self.manual or ManualWindow(self._window)
        self.manual.open(place_for(self._key(widget)))


def _with(do: Callable[[QWidget], None], widget: Callable[[], QWidget]) -> None:
    do(widget())
