"""Use a view's plots and links as a hand on the mouse would. On a logarithmic axis, y is a power of ten."""

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QHelpEvent, QMouseEvent, QTextCursor, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip

from prviewer.gui.kit.background import finish_background_work

_NO_BUTTON, _NO_KEY = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier


def pixel(plot, x, y):
    area, y = plot.area, 10.0**y if plot.figure.y.log else y
    return QPointF(float(area.x.pixels(x)), float(area.y.pixels(y))).toPoint()


def hover(plot, x, y):
    place = QPointF(pixel(plot, x, y))
    event = QMouseEvent(QEvent.Type.MouseMove, place, place, _NO_BUTTON, _NO_BUTTON, _NO_KEY)
    QApplication.sendEvent(plot, event)


def click(plot, x, y):
    QTest.mouseClick(plot, Qt.MouseButton.LeftButton, pos=pixel(plot, x, y))
    finish_background_work()


def zoom_in(plot):
    middle = plot.rect().center()
    places = QPointF(middle), QPointF(plot.mapToGlobal(middle))
    event = QWheelEvent(*places, QPoint(), QPoint(0, 240), _NO_BUTTON, _NO_KEY, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(plot, event)


def dots(plot, symbol):
    """The places of all markers of one shape."""
    chosen = [trace for trace in plot.figure.traces if trace.style.symbol == symbol]
    with np.errstate(divide="ignore"):
        places = [(each.x, np.log10(each.y) if plot.figure.y.log else each.y) for each in chosen]
    return sorted((x, round(y, 6)) for xs, ys in places for x, y in zip(xs, ys.tolist(), strict=True) if y == y)


def colour_at(plot, x, y):
    return plot.grab().toImage().pixelColor(pixel(plot, x, y))


def follow(page, text):
    found = page.document().find(text)
    while not found.charFormat().isAnchor():
        assert not found.isNull(), f"no link says {text}"
        found = page.document().find(text, found)
    found.movePosition(QTextCursor.MoveOperation.Left)
    found.movePosition(QTextCursor.MoveOperation.Right)
    QTest.mouseClick(page.viewport(), Qt.MouseButton.LeftButton, pos=page.cursorRect(found).center())


def texts(table, row):
    """Of the row that is shown in this place."""
    return [table.model().index(row, column).data() for column in range(table.model().columnCount())]


def tip_at(widget, place):
    QApplication.sendEvent(
        (widget.viewport() if hasattr(widget, "viewport") else widget),
        QHelpEvent(QEvent.Type.ToolTip, place, widget.mapToGlobal(place)),
    )
    return QToolTip.text()
