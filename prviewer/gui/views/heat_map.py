"""An array as an image with a colour bar. Cells that share a pixel show the largest, so no nonzero is lost."""

import math
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QLinearGradient, QPainter, qGray

from prviewer.analysis.wording.words import rough
from prviewer.gui.kit.labels import small_font
from prviewer.gui.kit.plot.curves import PlotArea
from prviewer.gui.kit.plot.figure import Figure
from prviewer.gui.kit.plot.widget import Plot
from prviewer.gui.kit.theme import Theme, blend
from prviewer.numerics.numbers import Bools, Floats

_LEVELS = 126  # of each sign, so that a cell takes one byte
_FAINT = 1e-4  # of the largest entry: smaller ones are as good as zero, and do not set the colours
_OUTLYING = 3  # times the typical entry, beyond which the colours saturate
_ROOM_FOR_A_NUMBER = 30  # pixels
_MOST_DECADES = 32  # all that double-double resolves


@dataclass(frozen=True, eq=False)
class Shades:
    codes: NDArray[np.uint8]
    """0 for no cell; otherwise 2 + 2 * level + (1 if negative), so that a larger code is a larger size."""
    labels: tuple[str, str, str]
    """For the bottom, the middle and the top of the colour bar."""
    signed: bool
    values: Floats | None = None
    """To be written in the cells, once those are large enough."""


def signed_shades(values: Floats) -> Shades:
    """Zero is neutral. The colours saturate below a few outliers, which would leave all else pale."""
    sizes = np.abs(values)
    largest = _largest(sizes)
    typical = float(np.quantile(sizes[(sizes >= _FAINT * largest) & (sizes <= largest)], 0.9)) if largest else 1.0
    top, beyond = (typical, ("≤", "≥")) if largest > _OUTLYING * typical else (largest or 1.0, ("", ""))
    return Shades(_codes(sizes / top, values < 0), (beyond[0] + rough(-top), "0", beyond[1] + rough(top)), True, values)


def exponent_shades(logs: Floats) -> Shades:
    """For logarithms to base ten. A value of 1 is neutral."""
    top = _largest(np.abs(logs)) or 1.0
    return Shades(_codes(np.abs(logs) / top, logs < 0), (rough(10**-top), "1", rough(10**top)), signed=True)


def magnitude_shades(values: Floats) -> Shades:
    """log |v|. Only an exact zero is neutral."""
    sizes = np.abs(values)
    high = math.log10(_largest(sizes) or 1.0)
    low = max(math.log10(sizes.min(where=sizes > 0, initial=10**high)), high - _MOST_DECADES)
    share = (np.log10(np.maximum(sizes, 10**low)) - low) / (high - low) if high > low else np.sign(sizes) * 0.6
    levels = np.where(sizes == 0, 0.0, np.maximum(share, 1 / _LEVELS))
    labels = (rough(10**low), "", rough(10**high)) if high > low else ("", rough(10**high) * bool(sizes.any()), "")
    return Shades(_codes(levels, np.zeros(values.shape, bool)), labels, signed=False)


def _largest(sizes: Floats) -> float:
    return float(sizes.max(where=np.isfinite(sizes), initial=0.0))


def _codes(shares: Floats, negative: Bools) -> NDArray[np.uint8]:
    levels = np.rint(np.clip(shares, 0, 1) * _LEVELS)
    return np.where(np.isnan(shares), 0, 2 + 2 * levels + negative).astype(np.uint8)


def _colour(share: float, signed: bool, theme: Theme) -> QColor:
    """`share` runs from -1 to 1. Sizes pass from a faint tint through the primal colour towards that of text."""
    neutral = blend(theme.guide, theme.background, 0.1).name()
    if signed or share == 0:
        return blend(theme.primal if share > 0 else theme.dual, neutral, abs(share) ** 0.7)
    if share < 0.6:
        return blend(theme.primal, neutral, 0.18 + 0.82 * share / 0.6)
    return blend(theme.text, theme.primal, 0.8 * (share - 0.6) / 0.4)


@cache
def _colour_table(signed: bool, theme: Theme) -> list[int]:
    """For each code."""
    shares = [(code // 2 - 1) / _LEVELS * (-1 if code % 2 and signed else 1) for code in range(2, 256)]
    return [QColor(theme.background).rgb()] * 2 + [_colour(share, signed, theme).rgb() for share in shares]


class HeatMap(Plot):
    """Row 0 is at the top, and cells are centred on whole numbers from 1."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.shades, self._cell_width = Shades(np.zeros((0, 0), np.uint8), ("", "", ""), signed=False), 1.0
        self.right_margin = round(QFontMetricsF(small_font()).horizontalAdvance("≤-8.8e-8")) + 24

    def display_cells(self, figure: Figure, shades: Shades, cell_width: float = 1.0) -> None:
        self.shades, self._cell_width = shades, cell_width
        self.display(replace(figure, downward=True))

    def paint_background(self, painter: QPainter, area: PlotArea) -> None:
        codes, edges = self.shades.codes, []
        for axis, (scale, size) in enumerate(((area.y, 1.0), (area.x, self._cell_width))):
            first = max(math.floor((scale.low - 0.5) / size), 0)
            stop = min(math.ceil((scale.high - 0.5) / size), codes.shape[axis])
            if stop <= first:
                return
            pooled = math.ceil(scale.per_pixel / size / self.devicePixelRatioF())
            codes = codes[:, first:stop] if axis else codes[first:stop]
            codes = np.maximum.reduceat(codes, np.arange(0, stop - first, pooled), axis) if pooled > 1 else codes
            edges.append(scale.pixels([first * size + 0.5, stop * size + 0.5]).tolist())
        ((top, bottom), (left, right)), (height, width) = edges, codes.shape
        cells = codes.tobytes()  # the image does not copy them
        image = QImage(cells, width, height, width, QImage.Format.Format_Indexed8)
        image.setColorTable(_colour_table(self.shades.signed, self.theme))
        painter.drawImage(QRectF(left, top, right - left, bottom - top), image)
        if self.shades.values is not None and 1 / area.x.per_pixel >= _ROOM_FOR_A_NUMBER:
            self._paint_numbers(painter, area, self.shades.values)

    def _paint_numbers(self, painter: QPainter, area: PlotArea, values: Floats) -> None:
        side, colours = 1 / area.x.per_pixel, _colour_table(self.shades.signed, self.theme)
        painter.setFont(small_font())
        rows, columns = (
            range(max(math.floor(scale.low - 0.5), 0), min(math.ceil(scale.high), count))
            for scale, count in zip((area.y, area.x), values.shape, strict=True)
        )
        for row, column in product(rows, columns):
            if not np.isnan(value := values[row, column]):
                cell = QRectF(float(area.x.pixels(column + 0.5)), float(area.y.pixels(row + 0.5)), side, side)
                texts = (rough(value, digits) for digits in (6, 4, 3, 2, 1))
                text = next((each for each in texts if painter.fontMetrics().horizontalAdvance(each) < side - 2), "")
                painter.setPen(QColor(self.theme.background))
                painter.drawRect(cell)
                painter.setPen(QColor("black" if qGray(colours[self.shades.codes[row, column]]) > 130 else "white"))
                painter.drawText(cell, Qt.AlignmentFlag.AlignCenter, text)

    def paint_figure(self, painter: QPainter, area: PlotArea) -> None:
        super().paint_figure(painter, area)
        if any(self.shades.labels):
            self._paint_colour_bar(painter, area.box)

    def _paint_colour_bar(self, painter: QPainter, box: QRectF) -> None:
        height, signed = min(box.height(), 180), self.shades.signed
        top = box.center().y() - height / 2
        bar, gradient = QRectF(box.right() + 7, top, 9, height), QLinearGradient(0, top + height, 0, top)
        for place in np.linspace(0, 1, 41).tolist():
            share = 2 * place - 1 if signed else max(place, 0.01) if self.shades.labels[0] else 0.6
            gradient.setColorAt(place, _colour(share, signed, self.theme))
        painter.fillRect(bar, gradient)
        painter.setFont(small_font())
        painter.setPen(QColor(self.theme.guide))
        beside = QRectF(box.right() + 20, top, self.right_margin - 20, height)
        flags = Qt.AlignmentFlag
        for label, place in zip(
            self.shades.labels, (flags.AlignBottom, flags.AlignVCenter, flags.AlignTop), strict=True
        ):
            painter.drawText(beside, flags.AlignLeft | place, label)
