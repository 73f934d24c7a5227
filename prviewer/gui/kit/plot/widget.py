"""The widget that shows a figure. It reports the pointer, and new figures never undo the user's zoom."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFontMetricsF,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from prviewer.gui.kit.glossary import explained
from prviewer.gui.kit.labels import small_font
from prviewer.gui.kit.plot.axes import paint_axes
from prviewer.gui.kit.plot.curves import PlotArea
from prviewer.gui.kit.plot.figure import Figure, Rule
from prviewer.gui.kit.plot.header import Header
from prviewer.gui.kit.plot.scale import Scale
from prviewer.gui.kit.theme import LIGHT, Theme, translucent

_REACH = 30  # pixels within which the pointer picks a dot
_MOST_DECADES = 700  # doubles have no more
_LEFT, _RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
_WAYS = {
    Qt.Key.Key_Left: QPointF(1, 0),
    Qt.Key.Key_Right: QPointF(-1, 0),
    Qt.Key.Key_Up: QPointF(0, 1),
    Qt.Key.Key_Down: QPointF(0, -1),
}


class Plot(QWidget):
    """The wheel and the right button zoom, and the others drag. Over an axis they move only that.

    The figure is kept as pixels, so moving the cursors over it costs no drawing.
    """

    pointed = Signal(float, float)
    clicked = Signal(float, float)
    left = Signal()

    def __init__(self, name: str, zooms: str = "xy", on_double_click: Callable[[], object] | None = None) -> None:
        """`zooms` names the axes that the mouse moves from inside the plot. A double click undoes that, by default."""
        super().__init__()
        self.setAccessibleName(name)
        self.setMinimumSize(120, 60)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.theme, self.header = LIGHT, Header()
        self.figure = self._whole = Figure("")
        """Without what the legend hides."""
        self.cursors: Sequence[Rule] = ()
        self.zoom: dict[str, Scale] = {}
        """For "x" and "y", if the user has moved them."""
        self.linked: dict[str, Sequence[Plot]] = {"x": [self], "y": [self]}
        """The plots that zoom along with this one."""
        self.row: Sequence[Plot] = [self]
        """The plots whose headers are as high as this one's."""
        self.right_margin = 10.0
        self._zooms, self._on_double_click = zooms, on_double_click or self.fit
        self._fitted = {"x": Scale(), "y": Scale()}
        self._extremes = np.empty(0)
        self._pixels: tuple[QPixmap, PlotArea] | None = None
        self._held_at, self._dragged_axes, self._is_click = QPointF(), "", False

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.display(self._whole)

    def display(self, figure: Figure) -> None:
        keeps_room = figure.y.grows and figure.x == self._whole.x
        self._whole, self.figure = figure, figure.without(self.header.hidden)
        self.header.display(figure, self.theme)
        for name, axis in (("x", figure.x), ("y", figure.y)):
            if not axis.log:
                self._fitted[name] = Scale(*axis.span or (0, 1))
                continue
            values = np.array(axis.span) if axis.span else self.figure.extremes(name)
            if name == "y":
                values = self._extremes = np.union1d(values, self._extremes if keeps_room else [])
            self._fitted[name] = Scale.logarithmic(values, axis.least)
        self.redraw()

    def show_cursors(self, cursors: Sequence[Rule]) -> None:
        self.cursors = cursors
        self.update()

    def toggle(self, label: str) -> None:
        """Hide the marks of an entry of the legend, or bring them back."""
        self.header.hidden ^= {label}
        self.display(self._whole)

    def zoom_to(self, name: str, scale: Scale | None) -> None:
        """With None, the axis fits the figure again."""
        for plot in self.linked[name]:
            plot.zoom.update({name: scale}) if scale else plot.zoom.pop(name, None)
            plot.redraw()

    def fit(self) -> None:
        for name in "xy":
            self.zoom_to(name, None)

    def reset(self) -> None:
        """Forget the zoom and the range, as the next thing drawn is another."""
        self._extremes = np.empty(0)
        self.fit()

    def redraw(self) -> None:
        self._pixels = None
        self.update()

    @property
    def area(self) -> PlotArea:
        figure, metrics = self.figure, QFontMetricsF(small_font())
        left = round(metrics.horizontalAdvance(figure.y.widest)) + 10 if figure.y.shown else 8
        top = round(max(plot.header.height(plot.width()) for plot in self.row if plot is self or plot.isVisible()))
        below = round(metrics.height() * (figure.x.shown + bool(figure.x.label))) + 6
        box = QRectF(left, top, max(self.width() - left - self.right_margin, 1), max(self.height() - top - below, 1))
        start, end = (box.top(), box.bottom()) if figure.downward else (box.bottom(), box.top())
        scales = self._fitted | self.zoom
        x, y = replace(scales["x"], start=box.left(), end=box.right()), replace(scales["y"], start=start, end=end)
        if figure.square:
            most, middle = max(x.per_pixel, y.per_pixel), box.center()
            x, y = x.stretched(most / x.per_pixel, middle.x()), y.stretched(most / y.per_pixel, middle.y())
        return PlotArea(box, x, y)

    def nearest(self, x: float, y: float, xs: ArrayLike, ys: ArrayLike) -> int | None:
        """The point that is nearest on the screen, if it is within reach of the pointer."""
        area = self.area
        distances = np.hypot(area.x.pixels(xs) - area.x.pixels(x), area.y.pixels(ys) - area.y.pixels(y))
        return int(np.nanargmin(distances)) if (distances < _REACH).any() else None

    @contextmanager
    def in_print(self, size: QSize) -> Iterator[None]:
        """For a moment it has this size, and its figure as a paper wants it."""
        before, figure = self.size(), self._whole
        self.display(figure.in_print())
        self.resize(size)
        try:
            yield
        finally:
            self.resize(before)
            self.display(figure)

    def paint_figure(self, painter: QPainter, area: PlotArea) -> None:
        figure, theme = self.figure, self.theme
        painter.fillRect(self.rect(), QColor(theme.background))
        self.header.paint(painter, self.width())
        paint_axes(painter, area.box, (figure.x, area.x), (figure.y, area.y), theme)
        painter.save()
        painter.setClipRect(area.box)
        self.paint_background(painter, area)
        for rule in figure.rules:
            area.paint_rule(painter, rule)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for trace in figure.traces:
            area.paint_trace(painter, trace)
        if not figure.traces:
            painter.setFont(self.font())
            painter.setPen(QColor(theme.guide))
            painter.drawText(area.box, Qt.AlignmentFlag.AlignCenter, figure.placeholder)
        painter.restore()

    def paint_background(self, painter: QPainter, area: PlotArea) -> None:
        """What lies beneath the marks."""
        if self.figure.band is not None:
            area.paint_band(painter, self.figure.band, translucent(self.theme.guide, 0.13))

    def paintEvent(self, event: QPaintEvent) -> None:
        density = self.devicePixelRatioF()
        if self._pixels is None or self._pixels[0].size() != self.size() * density:
            pixmap, area = self._pixels = QPixmap(self.size() * density), self.area
            pixmap.setDevicePixelRatio(density)
            with QPainter(pixmap) as painter:
                self.paint_figure(painter, area)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._pixels[0])
            self._paint_cursors(painter, self._pixels[1])

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), self._tip_at(QPointF(event.pos())), self)
            return True
        return super().event(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        factor = 1.02 ** (-event.angleDelta().y() / 8)
        self._move(self._axes_at(event.position()), event.position(), QPointF(factor, factor), QPointF())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Plus and minus zoom, and the arrows pan with Shift. H hides each curve in turn, and then none."""
        box, shifted = self.area.box, bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        if factor := {"+": 0.8, "=": 0.8, "-": 1.25}.get(event.text()):
            self._move(self._zooms, box.center(), QPointF(factor, factor), QPointF())
        elif shifted and (way := _WAYS.get(Qt.Key(event.key()))):
            self._move(self._zooms, box.center(), QPointF(1, 1), way * (box.width() / 8))
        elif event.text() == "h":
            labels, hidden = list(self.header.entries), set(self.header.hidden)
            after = max((place + 1 for place, label in enumerate(labels) if label in hidden), default=0)
            for label in hidden ^ set(labels[after : after + 1]):
                self.toggle(label)
        else:
            event.ignore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held_at, self._is_click = event.position(), event.button() == _LEFT
        self._dragged_axes = self._axes_at(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point, area = event.position(), self.area
        step = point - self._held_at
        if event.buttons() and not (self._is_click and step.manhattanLength() < QApplication.startDragDistance()):
            self._held_at, self._is_click = point, False
            if event.buttons() == _RIGHT:
                factor = QPointF(1.02 ** -step.x(), 1.02 ** step.y())
                self._move(self._dragged_axes, area.box.center(), factor, QPointF())
            else:
                self._move(self._dragged_axes, point, QPointF(1, 1), step)
        self.setCursor(Qt.CursorShape.PointingHandCursor if self._entry_at(point) else Qt.CursorShape.ArrowCursor)
        if area.box.contains(point):
            self.pointed.emit(area.x.value_at(point.x()), area.y.value_at(point.y()))
        else:
            self.left.emit()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        point, area, is_click = event.position(), self.area, self._is_click
        self._dragged_axes, self._is_click = "", False
        if is_click and area.box.contains(point):
            self.clicked.emit(area.x.value_at(point.x()), area.y.value_at(point.y()))
        elif is_click and (label := self._entry_at(point)):
            self.toggle(label)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event) if self._entry_at(event.position()) else self._on_double_click()

    def leaveEvent(self, event: QEvent) -> None:
        self.left.emit()

    def _paint_cursors(self, painter: QPainter, area: PlotArea) -> None:
        painter.setClipRect(area.box)
        for rule in self.cursors:
            area.paint_rule(painter, rule)
        painter.setClipping(False)

    def _move(self, names: str, about: QPointF, factor: QPointF, shift: QPointF) -> None:
        """No axis goes finer than its ticks, or beyond doubles."""
        area = self.area
        for name, axis, scale in (
            ("x", self.figure.x, area.x.stretched(factor.x(), about.x(), shift.x())),
            ("y", self.figure.y, area.y.stretched(factor.y(), about.y(), shift.y())),
        ):
            furthest = max(abs(scale.low), abs(scale.high))
            finest = 1 if axis.log or axis.whole else 1e-12 * furthest + 1e-100
            is_usable = scale.high - scale.low >= finest and furthest < (_MOST_DECADES if axis.log else 1e300)
            if name in names and is_usable:
                self.zoom_to(name, scale)

    def _axes_at(self, point: QPointF) -> str:
        box = self.area.box
        if point.y() < box.top():
            return ""
        return "y" if point.x() < box.left() else "x" if point.y() > box.bottom() else self._zooms

    def _entry_at(self, point: QPointF) -> str:
        return self.header.label_at(point, self.width())

    def _tip_at(self, point: QPointF) -> str:
        figure, box = self.figure, self.area.box
        if label := self._entry_at(point):
            return explained(label, "Click to show it." if label in self.header.hidden else "Click to hide it.")
        if point.y() < box.top() and figure.help:
            lead = f"{figure.help} A click on an entry hides its curve."
            return explained(" ".join([figure.help, *self.header.entries]), lead)
        if point.y() < box.top():
            return explained(f"{figure.title} {figure.note}", figure.note)
        return explained(figure.y.label if point.x() < box.left() else figure.x.label * (point.y() > box.bottom()))


def link_zoom(plots: Sequence[Plot], names: str) -> None:
    """Let these axes of all the plots move together."""
    for plot in plots:
        plot.linked |= dict.fromkeys(names, plots)
