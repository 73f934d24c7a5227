"""PDLP's SolveLog: three plots over one timeline, and a tab for each of its tables."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QTabWidget, QVBoxLayout, QWidget

from prviewer.bridges.solve_log.tables import Table, tables
from prviewer.bridges.solve_log.timeline import ERRORS, SolveLog, parse_solve_log
from prviewer.bridges.starts import describe
from prviewer.gui.kit import table
from prviewer.gui.kit.background import LatestOnly, error_text
from prviewer.gui.kit.labels import plain_label
from prviewer.gui.kit.plot.widget import Plot, link_zoom
from prviewer.gui.kit.tabulation import Cell, Tabulation
from prviewer.gui.kit.theme import LIGHT, Theme
from prviewer.gui.solver_widgets.solve_log_figure import log_figure
from prviewer.model.result import Result

_ALL = "all candidates"
_STEP = ("step_size", "primal_weight")
_NO_LOG = "There is no PDLP log. Start a linear program with PDLP, or open a saved SolveLog."
_NO_HISTORY = " It holds only the last iteration: set record_iteration_stats to see the others."


class SolveLogView(QWidget):
    key = "solve_log"
    title = "PDLP log"

    def __init__(self) -> None:
        super().__init__()
        self.log: SolveLog | None = None
        self._theme, self._source = LIGHT, object()
        self._wanted: Callable[[], SolveLog] | None = None
        self._jobs = LatestOnly(self)
        self.summary = plain_label(_NO_LOG, wrap=True)
        self.candidate, self.quantity, self.x_axis = QComboBox(), QComboBox(), QComboBox()
        self.x_axis.addItems(["iterations", "seconds"])
        self.errors, self.steps, self.chosen = Plot("Errors"), Plot("Steps"), Plot("Third plot")
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self._plot_page(), "Plots")
        layout = QVBoxLayout(self)
        layout.addWidget(self.summary, 0, Qt.AlignmentFlag.AlignTop)
        layout.addWidget(self.tabs, 1)
        self.tabs.hide()

    def display(self, result: Result, step_index: int | None = None) -> None:
        """The log of the run's start, which is the same at every step."""
        origin = result.start and result.start.origin
        if origin is not self._source:
            self.clear()
            self._source = origin
            if result.start and origin:
                self.summary.setText(describe(result.start))
                self._load((lambda: parse_solve_log(origin.log)) if origin.log else None)

    def show_log(self, log: SolveLog) -> None:
        self.clear()
        self.summary.setText(log.summary)
        self._load(lambda: log)

    def clear(self) -> None:
        self._jobs.cancel()
        self.log, self._source, self._wanted = None, object(), None
        self.summary.setText(_NO_LOG)
        self.tabs.hide()

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._draw()

    def numbers(self) -> Tabulation | None:
        """The table in front or, for the plots, every series of the log."""
        if self.log is None:
            return None
        if isinstance(page := self.tabs.currentWidget(), table.Table):
            return page.numbers()
        return Tabulation(("quantity", "point", "phase", "iteration", "seconds", "value"), _rows(self.log))

    def plots(self) -> list[Plot]:
        return [self.errors, self.steps, self.chosen] if self.log else []

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._load(self._wanted)

    def _plot_page(self) -> QWidget:
        choices, layout = QHBoxLayout(), QVBoxLayout(page := QWidget())
        for box, label in ((self.candidate, "Point"), (self.quantity, "Third plot"), (self.x_axis, "x axis")):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setAccessibleName(label)
            box.currentIndexChanged.connect(self._draw)
            choices.addWidget(plain_label(label, quiet=True))
            choices.addWidget(box, 2 if box is self.quantity else 1)
        choices.setSpacing(4)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(choices)
        layout.addSpacing(4)
        for each, share in ((self.errors, 4), (self.steps, 3), (self.chosen, 3)):
            layout.addWidget(each, share)
        link_zoom([self.errors, self.steps, self.chosen], "x")
        return page

    def _load(self, read: Callable[[], SolveLog] | None) -> None:
        self._wanted = read
        if read and self.isVisible():
            self._wanted = None
            self._jobs.request(lambda: _digest(read()), self._show, lambda e: self.summary.setText(error_text(e)))

    def _show(self, digest: tuple[SolveLog, list[Table]]) -> None:
        log, sources = digest
        if not log.message.iteration_stats:
            self.summary.setText(self.summary.text() + _NO_HISTORY)
        candidates = dict.fromkeys(series.candidate for series in log.of(ERRORS[0]))
        others = dict.fromkeys(
            each.quantity for each in log.series if each.quantity not in (*ERRORS, *_STEP, "restart")
        )
        for box, items in ((self.candidate, [_ALL, *candidates]), (self.quantity, list(others))):
            box.clear()
            box.addItems(items)
        unbounded = log.termination == "dual infeasible"
        self.quantity.setCurrentText("max_primal_ray_infeasibility" if unbounded else "max_dual_ray_infeasibility")
        self.log = log
        self.tabs.show()
        self._draw()
        self._tabulate(sources)

    def _draw(self) -> None:
        if (log := self.log) is None:
            return
        theme, axis = self._theme, self.x_axis.currentText()
        candidate = self.candidate.currentText() if self.candidate.currentIndex() else ""
        for plot, colours in (
            (self.errors, dict(zip(ERRORS, (theme.primal, theme.dual, theme.text), strict=True))),
            (self.steps, dict(zip(_STEP, (theme.primal, theme.dual), strict=True))),
            (self.chosen, {self.quantity.currentText(): theme.text}),
        ):
            figure = log_figure(log, colours, candidate, axis, theme)
            plot.set_theme(theme)
            plot.reset()
            plot.display(replace(figure, x=replace(figure.x, shown=plot is self.chosen)))

    def _tabulate(self, sources: list[Table]) -> None:
        while page := self.tabs.widget(1):
            self.tabs.removeTab(1)
            page.deleteLater()
        for each in sources:
            self.tabs.addTab(_table_page(each), each.title)


def _digest(log: SolveLog) -> tuple[SolveLog, list[Table]]:
    return log, tables(log)  # which also lays out the series, off the GUI thread


def _table_page(source: Table) -> table.Table:
    headings = [heading or ("value" if column else "name") for column, heading in enumerate(source.headings)]
    page = table.Table(source.title)
    page.fill(headings, len(source.rows), lambda row, column: source.rows[row][column])
    return page


def _rows(log: SolveLog) -> Iterator[list[Cell]]:
    for series in log.series:
        for iteration, seconds, value in zip(series.iterations, series.seconds, series.values, strict=True):
            yield [series.quantity, series.candidate, series.phase, int(iteration), seconds, value]
