"""All the curves and markers of one plot, as one item. An item for each would cost several times as much to draw."""

from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from prviewer.gui.kit.theme import LIGHT, translucent
from prviewer.gui.plots.figure import Band, Figure, Trace, target_style
from prviewer.gui.plots.thinning import thinned
from prviewer.numerics.numbers import Floats

_FEW_STEPS = 40
"""Up to this many, each step of a curve gets a dot."""
_ZIGZAG = 8
"""A curve that travels this many times the plot's height is drawn thin: Qt strokes wide lines far more slowly."""
_FAR = 1e5
"""In pixels. Qt loses lines whose ends lie much further off."""


class Curves(pg.GraphicsObject):
    """It paints in the pixels of its view box. Its figure's values are places on the y axis."""

    def __init__(self, view: pg.ViewBox) -> None:
        super().__init__()
        self.view, self.figure, self.theme = view, Figure(""), LIGHT
        self.setParentItem(view)
        view.sigResized.connect(self._reshape)

    def boundingRect(self) -> QRectF:
        return QRectF(self.view.rect())

    def paint(self, painter: QPainter, *_: object) -> None:
        figure, box = self.figure, self.boundingRect()
        if figure.band is not None:
            self._paint_band(painter, figure.band)
        if figure.target is not None:
            level = self._pixels(np.zeros(1), np.array([figure.target]))[1].item()
            painter.setPen(target_style(self.theme).pen())
            painter.drawLine(QLineF(box.left(), level, box.right(), level))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for trace in figure.traces:
            self._paint_trace(painter, trace)
        if not figure.traces:
            painter.setPen(QColor(self.theme.guide))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, figure.placeholder)

    def _reshape(self) -> None:
        self.prepareGeometryChange()

    def _paint_band(self, painter: QPainter, band: Band) -> None:
        whole = np.isfinite(band.low) & np.isfinite(band.high)
        if whole.sum() > 1:
            low, high = (_held(*self._visible(band.x[whole], edge[whole])) for edge in (band.low, band.high))
            outline = pg.arrayToQPath(
                *(np.concatenate([there, back[::-1]]) for there, back in zip(low, high, strict=True))
            )
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(translucent(self.theme.guide, 0.13))
            painter.drawPath(outline)

    def _paint_trace(self, painter: QPainter, trace: Trace) -> None:
        style, (x, y) = trace.style, self._visible(trace.x, trace.y)
        few = len(x) <= _FEW_STEPS
        if style.line != "none" and len(x) > 1:
            zigzags = np.nansum(np.abs(np.diff(y))) > _ZIGZAG * self.view.height()
            painter.setPen((replace(style, width=1.0) if zigzags else style).pen())
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawPath(pg.arrayToQPath(*(_held(x, y) if style.held else (x, y)), connect="finite"))
        known = np.isfinite(y)
        if style.symbol:
            spacing, size = (7, 8 if few else 6) if style.line == "none" else (40, 5.5)
            kept = thinned(x[known], y[known], 0, self.view.width(), int(self.view.width() / spacing))
            style.paint_symbols(painter, x[known][kept], y[known][kept], size)
        elif known.sum() == 1 or (few and not style.held):
            replace(style, symbol="o").paint_symbols(painter, x[known], y[known], 3.2)

    def _visible(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The pixels of as many points as the visible span and the width call for."""
        left, right = self.view.viewRange()[0]
        kept = thinned(x, y, left, right, max(int(self.view.width() / 3), 10))
        return self._pixels(x[kept], y[kept])

    def _pixels(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        (left, right), (bottom, top) = self.view.viewRange()
        across, down = (x - left) / (right - left), (top - y) / (top - bottom)
        return np.clip(across * self.view.width(), -_FAR, _FAR), np.clip(down * self.view.height(), -_FAR, _FAR)


def _held(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The staircase on which each value stands until the next x."""
    return np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
