"""The window's pages: the document, or the start page in its place, then any logs and batches opened on their own."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QStackedWidget, QTabBar, QTabWidget, QWidget

from prviewer.bridges.solve_log.timeline import SolveLog
from prviewer.formats.common.atomic import same_file
from prviewer.gui.kit.labels import menu_text, plain_tooltip
from prviewer.gui.kit.notice import Notice
from prviewer.gui.kit.theme import LIGHT, Theme
from prviewer.gui.panels.welcome import Welcome
from prviewer.gui.shell.run_page import RunPage
from prviewer.gui.solver_widgets.batch_job import USUAL_OUTPUT, BatchJob, BatchOrder
from prviewer.gui.solver_widgets.batch_table import BatchTable
from prviewer.gui.solver_widgets.solve_log_view import SolveLogView
from prviewer.model.errors import InputError


class PageTabs(QTabWidget):
    open_requested = Signal(list)
    failed = Signal(object)
    """An `InputError`."""
    export_requested = Signal()
    batch_changed = Signal()

    def __init__(self, welcome: Welcome, run_page: RunPage) -> None:
        super().__init__()
        self._welcome, self._run_page, self.theme = welcome, run_page, LIGHT
        self._first = QStackedWidget()
        self._first.addWidget(welcome)
        self._first.addWidget(run_page)
        self._paths: list[Path | None] = [None]
        self.addTab(self._first, "")
        self.setDocumentMode(True)
        self.setTabBarAutoHide(True)
        self.setTabsClosable(True)
        self.setFocusProxy(None)  # type: ignore[arg-type]  # or Tab would stick at the bar while that is hidden
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabBar().setAccessibleName("Open files")
        for side in QTabBar.ButtonPosition:
            self.tabBar().setTabButton(0, side, None)  # type: ignore[arg-type]

    @property
    def tables(self) -> list[BatchTable]:
        return [page for page in map(self.widget, range(self.count())) if isinstance(page, BatchTable)]

    @property
    def front_title(self) -> str:
        """Empty for the page of the runs."""
        return self.tabText(self.currentIndex()).replace("&&", "&") if self.currentIndex() > 0 else ""

    @property
    def front_job(self) -> BatchJob | None:
        return page.job if isinstance(page := self.currentWidget(), BatchTable) else None

    def front_notice(self) -> Notice | None:
        """None for the page of the runs."""
        if isinstance(page := self.currentWidget(), BatchTable):
            return page.notice()
        return Notice("info", f"{self.front_title} is a log of PDLP, in its own words.") if self.front_title else None

    def paths(self) -> list[Path]:
        return [path for path in self._paths if path]

    def show_document(self, name: str | None) -> None:
        self._first.setCurrentWidget(self._welcome if name is None else self._run_page)
        if (title := menu_text(name or "Start page")) != self.tabText(0):
            self.setTabText(0, title)

    def add_solve_log(self, path: Path, log: SolveLog) -> None:
        view = SolveLogView()
        self._add(path, view, path.name)
        view.show_log(log)

    def add_summary(self, path: Path) -> None:
        if live := next((table for table in self.tables if table.running and same_file(table.path, path)), None):
            self.setCurrentWidget(live)
            return
        try:
            self._add_table(BatchTable(path))
        except InputError as error:
            self.failed.emit(error)

    def add_batch(self, order: BatchOrder) -> None:
        self._add_table(BatchTable(order.summary, BatchJob(order, self)))

    def close_page(self, index: int) -> bool:
        """The first page stays."""
        if index > 0 and (page := self.widget(index)):
            del self._paths[index]
            self.removeTab(index)
            page.deleteLater()
        return index > 0

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        for page in (self._welcome, self._run_page, *map(self.widget, range(1, self.count()))):
            _give_theme(page, theme)

    def _add(self, path: Path, page: QWidget, title: str) -> None:
        if path in self._paths:
            self.close_page(self._paths.index(path))
        _give_theme(page, self.theme)
        self._paths.append(path)
        index = self.addTab(page, menu_text(title))
        self.setTabToolTip(index, plain_tooltip(str(path)))
        self.setCurrentIndex(index)

    def _add_table(self, table: BatchTable) -> None:
        table.open_requested.connect(self.open_requested)
        table.export_requested.connect(self.export_requested)
        table.changed.connect(self.batch_changed)
        folder = table.path.absolute().parent
        self._add(table.path, table, f"Batch: {(folder.parent if folder.name == USUAL_OUTPUT else folder).name}")


def _give_theme(page: QWidget | None, theme: Theme) -> None:
    if page and hasattr(page, "set_theme"):
        page.set_theme(theme)
