"""A plot's title and legend. They stand above it, so they never cover a curve."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter
from PySide6.QtWidgets import QApplication

from prviewer.gui.kit.labels import small_font
from prviewer.gui.kit.plot.figure import Figure, Style
from prviewer.gui.kit.theme import LIGHT, Theme, blend

_MARGIN, _GAP, _TOP = 8, 7, 5


class Header:
    def __init__(self) -> None:
        self.title, self.note, self.theme = "", "", LIGHT
        self.entries: dict[str, Style] = {}
        self.hidden: set[str] = set()
        """The entries whose curves the user has turned off."""
        self._title_font, self._small_font = QFont(QApplication.font()), small_font()
        self._title_font.setBold(True)
        self._metrics = QFontMetricsF(self._small_font)
        self._title_metrics = QFontMetricsF(self._title_font)

    def display(self, figure: Figure, theme: Theme) -> None:
        self.title, self.note, self.entries, self.theme = figure.title, figure.note, _entries(figure, theme), theme

    def height(self, width: float) -> float:
        bottoms = (box.bottom() for box, _, _ in self._legend(width))
        return max(bottoms, default=_TOP + self._title_metrics.height()) + 3

    def label_at(self, point: QPointF, width: float) -> str:
        return next((label for box, label, _ in self._legend(width) if box.contains(point)), "")

    def paint(self, painter: QPainter, width: float) -> None:
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        baseline = _TOP + self._title_metrics.ascent()
        painter.setFont(self._title_font)
        painter.setPen(QColor(self.theme.text))
        painter.drawText(QPointF(_MARGIN, baseline), self.title)
        left = _MARGIN + self._title_metrics.horizontalAdvance(self.title) + _GAP
        painter.setFont(self._small_font)
        painter.setPen(QColor(self.theme.guide))
        note = self._metrics.elidedText(self.note, Qt.TextElideMode.ElideRight, width - left)
        painter.drawText(QPointF(left, baseline), note)
        for box, label, style in self._legend(width):
            painter.setOpacity(0.3 if label in self.hidden else 1)
            sample = QRectF(box.x(), box.y(), _sample_width(style), box.height())
            _paint_sample(painter, sample, style)
            painter.setPen(QColor(self.theme.text))
            painter.drawText(QPointF(sample.right() + 3, box.y() + self._metrics.ascent()), label)
        painter.restore()

    def _legend(self, width: float) -> Iterator[tuple[QRectF, str, Style]]:
        """Each entry and its box, in as many lines as the width needs."""
        x, y = float(_MARGIN), _TOP + (self._title_metrics.height() + 1 if self.title else 0)
        for label, style in self.entries.items():
            length = _sample_width(style) + 3 + self._metrics.horizontalAdvance(label)
            if x > _MARGIN and x + length > width:
                x, y = _MARGIN, y + self._metrics.height()
            yield QRectF(x, y, length, self._metrics.height()), label, style
            x += length + _GAP


def _entries(figure: Figure, theme: Theme) -> dict[str, Style]:
    """For the marks that have something to show. An entry that stands for several colours is grey."""
    shown = [trace for trace in figure.traces if np.isfinite(trace.y).any()]
    colours = {trace.label: trace.style.colour for trace in shown}
    several = {trace.label for trace in shown if trace.style.colour != colours[trace.label]}
    styles = [(each.label, each.style) for each in figure.traces if each.label in colours]
    styles += [(trace.kind, replace(trace.style, colour=theme.guide)) for trace in shown]
    for rule in figure.rules:
        tint = Style(blend(rule.style.colour, theme.background, 0.25).name(), width=8)
        styles.append((rule.label, rule.style if rule.until is None or rule.style.symbol else tint))
    entries: dict[str, Style] = {}
    for label, style in styles:
        colour = theme.guide if label in several else colours.get(label, style.colour)
        if label:
            entries.setdefault(label, replace(style, colour=colour))
    return entries


def _sample_width(style: Style) -> int:
    return 8 if style.line == "none" else 12


def _paint_sample(painter: QPainter, box: QRectF, style: Style) -> None:
    middle = box.center()
    painter.setPen(style.pen())
    painter.drawLine(QLineF(box.left(), middle.y(), box.right(), middle.y()))
    if style.symbol:
        style.paint_symbols(painter, [middle.x()], [middle.y()], 7)
