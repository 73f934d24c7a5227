"""Paints a figure's marks. Long curves are thinned, so that drawing costs the same however long the run."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from prviewer.gui.kit.plot.figure import Band, Rule, Trace
from prviewer.gui.kit.plot.scale import Scale
from prviewer.gui.kit.theme import translucent
from prviewer.numerics.numbers import Floats, Ints

_FEW_STEPS = 40
"""Up to this many, each step of a curve gets a dot, if there is room."""
_ZIGZAG = 8
"""A curve that travels this many times the plot's height is drawn thin: Qt strokes wide lines far more slowly."""
_COLUMNS = 1500
"""More than the pixels of a plot. Markers that have a size are thinned only to these."""


@dataclass(frozen=True)
class PlotArea:
    """The box between the axes, in pixels, and its scales."""

    box: QRectF
    x: Scale
    y: Scale

    def paint_band(self, painter: QPainter, band: Band, colour: QColor) -> None:
        whole = np.isfinite(band.low) & np.isfinite(band.high)
        if whole.sum() > 1:
            low, high = (_held(*self._visible(band.x[whole], edge[whole])) for edge in (band.low, band.high))
            outline = (np.concatenate([there, back[::-1]]) for there, back in zip(low, high, strict=True))
            painter.fillPath(pg.arrayToQPath(*outline), colour)

    def paint_rule(self, painter: QPainter, rule: Rule) -> None:
        box, scale = self.box, self.x if rule.axis == "x" else self.y
        at, until = scale.pixels([rule.at, rule.at if rule.until is None else rule.until]).tolist()
        if rule.axis == "x":
            ends = QPointF(at, box.top()), QPointF(until, box.bottom())
        else:
            ends = QPointF(box.left(), at), QPointF(box.right(), until)
        if rule.until is None:
            painter.setPen(rule.style.pen())
            painter.drawLine(QLineF(*ends))
            return
        strip = QRectF(*ends).normalized().adjusted(-0.5, -0.5, 0.5, 0.5)  # so that the narrowest is seen
        painter.fillRect(strip, translucent(rule.style.colour, rule.opacity))
        if rule.style.symbol:
            rule.style.paint_symbols(painter, [strip.center().x()], [box.top() + 8], 10)

    def paint_trace(self, painter: QPainter, trace: Trace) -> None:
        style = trace.style
        x, y = self._visible(trace.x, trace.y, _COLUMNS if style.size else 0)
        few = len(x) <= _FEW_STEPS
        if style.line != "none" and len(x) > 1:
            zigzags = np.nansum(np.abs(np.diff(y))) > _ZIGZAG * self.box.height()
            painter.setPen((replace(style, width=1.0) if zigzags else style).pen())
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawPath(pg.arrayToQPath(*(_held(x, y) if style.held else (x, y)), connect="finite"))
        x, y = x[np.isfinite(y)], y[np.isfinite(y)]
        if style.size:
            style.paint_symbols(painter, x, y, style.size)
        elif style.symbol:
            spacing, size = (7, 8 if few else 6) if style.line == "none" else (40, 5.5)
            kept = thinned(x, y, self.box.left(), self.box.right(), int(self.box.width() / spacing))
            style.paint_symbols(painter, x[kept], y[kept], size)
        elif len(x) == 1 or (few and len(x) and not style.held and np.ptp(x) > 3 * len(x)):
            replace(style, symbol="o").paint_symbols(painter, x, y, 3.2)

    def _visible(self, x: Floats, y: Floats, columns: int = 0) -> tuple[Floats, Floats]:
        """The pixels of as many points as the visible span and the width call for."""
        down = self.y.pixels(y)
        kept = thinned(self.x.place(x), down, self.x.low, self.x.high, columns or max(int(self.box.width() / 3), 10))
        return self.x.pixels(x[kept]), down[kept]


def _held(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The staircase on which each value stands until the next x."""
    return np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]


def thinned(x: Floats, y: Floats, left: float, right: float, columns: int) -> Ints:
    """The indices that matter between `left` and `right`, when that span is cut into `columns` equal parts.

    Each part keeps its lowest and highest point, so no spike is lost. So do the ends, and the edges of gaps.
    """
    first = max(int(np.searchsorted(x, left)) - 1, 0)
    stop = min(int(np.searchsorted(x, right, "right")) + 1, len(x))
    if stop - first <= 2 * columns or right <= left:
        return np.arange(first, stop)
    values = y[first:stop]
    column = np.floor((x[first:stop] - left) * (columns / (right - left)))
    begins_part, missing = _begins_run(column), np.isnan(values)
    starts, group = np.flatnonzero(begins_part), np.cumsum(begins_part) - 1
    after_edge = np.flatnonzero(missing[1:] != missing[:-1]) + 1
    kept = np.zeros(len(values), dtype=bool)
    kept[[0, -1]] = True
    for candidates in (
        np.flatnonzero(values == np.fmin.reduceat(values, starts)[group]),
        np.flatnonzero(values == np.fmax.reduceat(values, starts)[group]),
        after_edge,
        after_edge - 1,
    ):
        kept[candidates[_begins_run(group[candidates])]] = True
    return first + np.flatnonzero(kept)


def _begins_run(values: NDArray[Any]) -> NDArray[np.bool_]:
    """Whether each value differs from the one before it."""
    begins = np.ones(len(values), dtype=bool)
    begins[1:] = values[1:] != values[:-1]
    return begins
