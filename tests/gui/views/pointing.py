"""Use a view's plots and links as a hand on the mouse would."""

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QMouseEvent, QTextCursor, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from prviewer.gui.kit.background import finish_background_work

_NO_BUTTON, _NO_KEY = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier


def pixel(canvas, x, y):
    return canvas.mapFromScene(canvas.view.mapViewToScene(QPointF(x, y)))


def hover(canvas, x, y):
    place = QPointF(pixel(canvas, x, y))
    event = QMouseEvent(QEvent.Type.MouseMove, place, place, _NO_BUTTON, _NO_BUTTON, _NO_KEY)
    QApplication.sendEvent(canvas.viewport(), event)


def click(canvas, x, y):
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel(canvas, x, y))
    finish_background_work()


def zoom_in(canvas):
    middle = canvas.viewport().rect().center()
    places = QPointF(middle), QPointF(canvas.viewport().mapToGlobal(middle))
    event = QWheelEvent(*places, QPoint(), QPoint(0, 240), _NO_BUTTON, _NO_KEY, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(canvas.viewport(), event)


def dots(canvas, symbol):
    """The places of all markers of one shape."""
    items = (item for item in canvas.view.allChildren() if isinstance(item, pg.ScatterPlotItem))
    chosen = (item for item in items if item.opts["symbol"] == symbol or symbol in item.data["symbol"])
    return sorted(
        (x, round(y, 6)) for item in chosen for x, y in zip(*(part.tolist() for part in item.getData()), strict=True)
    )


def colour_at(canvas, x, y):
    return canvas.viewport().grab().toImage().pixelColor(pixel(canvas, x, y))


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
