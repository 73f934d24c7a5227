"""The four plots of a run together: one x axis, one playhead, one crosshair."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from prviewer.gui.kit.plot.axes import timeline
from prviewer.gui.kit.plot.figure import Rule, Style, playhead
from prviewer.gui.kit.plot.widget import Plot, link_zoom
from prviewer.gui.kit.theme import LIGHT, Theme
from prviewer.gui.plots.four_figures import Figures
from prviewer.gui.state.cursor import Cursor
from prviewer.gui.state.history import History

PLOT_NAMES = ("Bracket", "Least eigenvalues", "DIMACS errors", "Scaling")


class ProgressPlots(QWidget):
    """Hover to preview a step, click to select it, double-click to enlarge a plot.

    Changes are only noted until the next paint, so a burst of them costs one drawing.
    """

    def __init__(self, cursor: Cursor) -> None:
        super().__init__()
        self.step_cursor = cursor
        self.history: History | None = None
        self.overlays: Sequence[History] = ()
        self._extent: list[tuple[History, int, int]] = []
        self.now: float | None = None
        """The clock of a run that is still going."""
        self.theme, self.in_seconds, self._stale = LIGHT, False, False
        self.enlarged: int | None = None
        self.plots = [Plot(name, "x", partial(self.enlarge, number)) for number, name in enumerate(PLOT_NAMES)]
        self.setAccessibleName("Plots of the run")
        self.setMinimumSize(360, 220)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        link_zoom(self.plots, "x")
        for number, plot in enumerate(self.plots):
            grid.addWidget(plot, *divmod(number, 2))
            plot.row = self.plots[:2] if number < 2 else self.plots[2:]
            plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            plot.pointed.connect(self._hover)
            plot.left.connect(partial(cursor.hover, None))
            plot.clicked.connect(self._click)
        cursor.moved.connect(self._move_cursors)
        cursor.hover_changed.connect(self._move_cursors)

    @property
    def playhead(self) -> float | None:
        """The x of the selected step. At the last place there is nothing to set apart, so there is none."""
        return self._x_of(self.step_cursor.selected) if self.step_cursor.selected < self.step_cursor.last else None

    @property
    def crosshair(self) -> float | None:
        return self._x_of(self.step_cursor.hovered)

    @property
    def x_of_now(self) -> float | None:
        if self.history is None or self.now is None:
            return None
        return float(self.history.places_of(np.array([self.now]), self.in_seconds)[0])

    def display(self, history: History, overlays: Sequence[History] = ()) -> None:
        self.history, self.overlays = history, overlays
        extent = [(run, len(run.late.scales), len(run.late.moments)) for run in (history, *overlays)]
        if extent != self._extent:
            self._extent = extent
            self._invalidate()

    def refresh(self) -> None:
        if self.history is not None:
            self.display(self.history, self.overlays)

    def show_clock(self, seconds: float | None) -> None:
        """A line moves on from the last step. It costs no drawing until it leaves the plots."""
        was_running, self.now, first = self.now is not None, seconds, self.plots[0]
        has_left = (x := self.x_of_now) is not None and x > first.area.x.high and "x" not in first.zoom
        if has_left or was_running != (seconds is not None):
            self._invalidate()
        self._move_cursors()

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        for plot in self.plots:
            plot.set_theme(theme)
        self._invalidate()

    def set_in_seconds(self, in_seconds: bool) -> None:
        self.in_seconds = in_seconds
        self.plots[0].zoom_to("x", None)
        self._invalidate()

    def fit(self) -> None:
        """Undo every zoom."""
        for plot in self.plots:
            plot.fit()

    def enlarge(self, number: int | None) -> None:
        """Show one plot alone or, if it already is, all four again."""
        self.enlarged = None if number == self.enlarged else number
        for place, plot in enumerate(self.plots):
            plot.setVisible(self.enlarged in (None, place))

    def imitate(self, other: ProgressPlots) -> None:
        """Take on another's x axis, enlargement and zoom."""
        self.set_in_seconds(other.in_seconds)
        self.enlarge(other.enlarged)
        for ours, theirs in zip(self.plots, other.plots, strict=True):
            ours.header.hidden, ours.zoom = set(theirs.header.hidden), dict(theirs.zoom)

    def settle(self) -> None:
        """Bring the plots up to date with every change."""
        if layout := self.layout():
            layout.activate()
        if not self._stale or (history := self.history) is None:
            return
        self._stale = False
        figures = Figures(history, self.overlays, self.theme, self.in_seconds).all()
        ends = [end for figure in figures for trace in figure.traces if len(trace.x) for end in trace.x[[0, -1]]]
        ends += [] if self.now is None else [1.25 * self.now if self.in_seconds else len(history)]
        axis = timeline(min(ends), max(ends), self.in_seconds)
        for plot, figure in zip(self.plots, figures, strict=True):
            plot.display(replace(figure, x=axis if self.in_seconds else replace(axis, text=_step_text)))
        self._move_cursors()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.plots[self.enlarged or 0].keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Qt paints a widget before its children."""
        self.settle()

    def _invalidate(self) -> None:
        self._stale = True
        self.update()

    def _move_cursors(self) -> None:
        theme = self.theme
        lines = (self.x_of_now, Style(theme.primal, "dashed", 1)), (self.crosshair, Style(theme.text, "dotted", 1))
        cursors = [] if self.playhead is None else playhead(self.playhead, theme)
        cursors += [Rule("", style, "x", x) for x, style in lines if x is not None]
        for plot in self.plots:
            plot.show_cursors(cursors)

    def _x_of(self, index: int | None) -> float | None:
        if self.history is None or index is None or index >= len(self.history):
            return None
        return float(self.history.rows["seconds"][index] if self.in_seconds else index)

    def _step_at(self, x: float) -> int | None:
        return None if self.history is None else int(np.abs(self.history.positions(self.in_seconds) - x).argmin())

    def _hover(self, x: float, _: float) -> None:
        self.step_cursor.hover(self._step_at(x))

    def _click(self, x: float, _: float) -> None:
        if (index := self._step_at(x)) is not None:
            self.step_cursor.select(index)


def _step_text(step: float) -> str:
    """Another solver's iterations, squeezed in before step 0, have no step numbers."""
    return "" if step < 0 else f"{step:.0f}"
