"""An array as an image with a colour bar. Cells that share a pixel show the largest, so no nonzero is lost."""

import math
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QLinearGradient, QPainter

from prviewer.analysis.wording.words import rough
from prviewer.gui.kit.labels import small_font
from prviewer.gui.kit.theme import LIGHT, Theme, blend
from prviewer.gui.views.canvas import Canvas
from prviewer.numerics.numbers import Bools, Floats

_LEVELS = 126  # of each sign, so that a cell takes one byte
_FAINT = 1e-4  # of the largest entry: smaller ones are as good as zero, and do not set the colours
_OUTLYING = 3  # times the typical entry, beyond which the colours saturate
_MOST_DECADES = 32  # all that double-double resolves


@dataclass(frozen=True, eq=False)
class Shades:
    codes: NDArray[np.uint8]
    """0 for no cell; otherwise 2 + 2 * level + (1 if negative), so that a larger code is a larger size."""
    labels: tuple[str, str, str]
    """For the bottom, the middle and the top of the colour bar."""
    signed: bool


def signed_shades(values: Floats) -> Shades:
    """Zero is neutral. The colours saturate below a few outliers, which would leave all else pale."""
    sizes = np.abs(values)
    largest = _largest(sizes)
    typical = float(np.quantile(sizes[(sizes >= _FAINT * largest) & (sizes <= largest)], 0.9)) if largest else 1.0
    top, beyond = (typical, ("≤", "≥")) if largest > _OUTLYING * typical else (largest or 1.0, ("", ""))
    return Shades(_codes(sizes / top, values < 0), (beyond[0] + rough(-top), "0", beyond[1] + rough(top)), signed=True)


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


class HeatMap(Canvas):
    """Row 0 is at the top."""

    def __init__(self, name: str, x_label: str = "") -> None:
        self._bar = _ColourBar()
        super().__init__(name, whole_y=True, x_label=x_label)
        self.shades: Shades | None = None
        self._cell_width, self._pooled = 1.0, (0, 0)
        self.image = pg.ImageItem(axisOrder="row-major")
        self.view.addItem(self.image, ignoreBounds=True)
        self.view.invertY(True)
        self.plot.getAxis("left").setGrid(False)
        self.plot.layout.addItem(self._bar, 2, 3)
        self.view.sigTransformChanged.connect(self._pool)

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self._bar.theme = theme
        self._tables: dict[bool, NDArray[np.uint8]] = {}

    def paint_cells(self, shades: Shades, cell_width: float = 1.0) -> None:
        """Cells are centred on whole numbers from 1."""
        if shades is not self.shades or shades.signed not in self._tables:
            self.shades, self._cell_width, self._pooled = shades, cell_width, (0, 0)
            self._bar.shades = shades
            self._bar.update()
            self._pool()

    def _pool(self) -> None:
        if self.shades is None or not self.shades.codes.size:
            return
        codes, (across, down) = self.shades.codes, self.view.viewRange()
        pixels_across, pixels_down = (
            max(side * self.devicePixelRatioF(), 50) for side in (self.view.width(), self.view.height())
        )
        rows = math.ceil((down[1] - down[0]) / pixels_down)
        columns = math.ceil((across[1] - across[0]) / self._cell_width / pixels_across)
        pooled = min(max(rows, 1), codes.shape[0]), min(max(columns, 1), codes.shape[1])
        if pooled != self._pooled:
            self._pooled = pooled
            for axis, size in enumerate(pooled):
                codes = np.maximum.reduceat(codes, np.arange(0, codes.shape[axis], size), axis) if size > 1 else codes
            self.image.setImage(codes, levels=None, autoLevels=False, lut=self._table(self.shades.signed))
            height, width = self.shades.codes.shape
            self.image.setRect(QRectF(0.5, 0.5, width * self._cell_width, height))

    def _table(self, signed: bool) -> NDArray[np.uint8]:
        if signed not in self._tables:
            shares = [(code // 2 - 1) / _LEVELS * (-1 if code % 2 and signed else 1) for code in range(2, 256)]
            colours = [_colour(share, signed, self.theme).getRgb() for share in shares]
            self._tables[signed] = np.array([(0, 0, 0, 0)] * 2 + colours, np.uint8)
        return self._tables[signed]


class _ColourBar(pg.GraphicsWidget):
    def __init__(self) -> None:
        super().__init__()
        self.theme = LIGHT
        self.shades: Shades | None = None
        self._font = small_font()
        self.setFixedWidth(QFontMetricsF(self._font).horizontalAdvance("≤-8.8e-8") + 20)

    def paint(self, painter: QPainter, *_: object) -> None:
        if self.shades is None or not any(self.shades.labels):
            return
        height, signed = min(self.size().height(), 180), self.shades.signed
        top = (self.size().height() - height) / 2
        bar, gradient = QRectF(7, top, 9, height), QLinearGradient(0, top + height, 0, top)
        for place in np.linspace(0, 1, 41).tolist():
            share = 2 * place - 1 if signed else max(place, 0.01) if self.shades.labels[0] else 0.6
            gradient.setColorAt(place, _colour(share, signed, self.theme))
        painter.fillRect(bar, gradient)
        painter.setFont(self._font)
        painter.setPen(QColor(self.theme.guide))
        beside = QRectF(20, top, self.size().width() - 20, height)
        flags = Qt.AlignmentFlag
        for label, place in zip(
            self.shades.labels, (flags.AlignBottom, flags.AlignVCenter, flags.AlignTop), strict=True
        ):
            painter.drawText(beside, flags.AlignLeft | place, label)
