"""What one plot shows, as plain data."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPaintEngine, QPainter, QPen, QPixmap, QTransform

from prviewer.gui.kit.plot.axes import Axis, typeset
from prviewer.gui.kit.theme import Theme
from prviewer.numerics.numbers import Floats

Line = Literal["solid", "dashed", "dotted", "none"]
_Pixels = Sequence[float] | Floats

_DASHES = {"dashed": [3.0, 2.0], "dotted": [1.0, 2.0]}
_MANY_SYMBOLS = 100
"""Beyond this, one is drawn and the others are copies of its pixels, which is several times faster."""


@dataclass(frozen=True)
class Style:
    colour: str
    line: Line = "solid"
    width: float = 1.6
    symbol: str = ""
    """One of pyqtgraph's. A line with none gets dots while its steps are few."""
    hollow: bool = False
    held: bool = False
    """Whether each value stands until the next step, as a bound does."""
    size: float = 0
    """Of the symbols, in pixels. With 0 it suits their number, and crowded ones are left out."""

    def pen(self) -> QPen:
        if self.line == "none":
            return QPen(Qt.PenStyle.NoPen)
        pen = QPen(QColor(self.colour), self.width, c=Qt.PenCapStyle.FlatCap)
        pen.setCosmetic(self.width == 1)  # which Qt draws much faster
        if self.line in _DASHES:
            pen.setDashPattern(_DASHES[self.line])
        return pen

    def paint_symbols(self, painter: QPainter, x: _Pixels, y: _Pixels, size: float) -> None:
        if len(x) > _MANY_SYMBOLS and painter.paintEngine().type() == QPaintEngine.Type.Raster:
            half, density = math.ceil(size), painter.device().devicePixelRatioF()
            stamp = QPixmap(math.ceil(2 * half * density), math.ceil(2 * half * density))
            stamp.setDevicePixelRatio(density)
            stamp.fill(Qt.GlobalColor.transparent)
            with QPainter(stamp) as stamping:
                stamping.setRenderHint(QPainter.RenderHint.Antialiasing)
                self.paint_symbols(stamping, [half], [half], size)
            for across, down in zip(x, y, strict=True):
                painter.drawPixmap(QPointF(across - half, down - half), stamp)
            return
        shape = QTransform.fromScale(size, size).map(Symbols[self.symbol])
        painter.setPen(QPen(QColor(self.colour), 1 if self.hollow or size > 3 else 0.1))
        painter.setBrush(Qt.BrushStyle.NoBrush if self.hollow else QColor(self.colour))
        for across, down in zip(x, y, strict=True):
            painter.drawPath(shape.translated(across, down))


@dataclass(frozen=True, eq=False)
class Trace:
    """True values, not logarithms, over ascending x. NaN leaves a gap."""

    label: str
    """Its entry in the legend, if any. That looks like the first trace with the label."""
    x: Floats
    y: Floats
    style: Style
    kind: str = ""
    """A second entry, in grey, that it shares with traces of other labels. Either entry hides it."""


@dataclass(frozen=True)
class Rule:
    """A line across the plot at a value of one axis or, with `until`, a shaded strip."""

    label: str
    style: Style
    axis: Literal["x", "y"]
    at: float
    until: float | None = None
    opacity: float = 0.16


@dataclass(frozen=True, eq=False)
class Band:
    x: Floats
    low: Floats
    high: Floats


@dataclass(eq=False)
class Figure:
    title: str
    note: str = ""
    help: str = ""
    traces: list[Trace] = field(default_factory=list)
    band: Band | None = None
    rules: list[Rule] = field(default_factory=list)
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=lambda: Axis(log=True))
    downward: bool = False
    """Whether y grows towards the bottom, as the rows of a matrix do."""
    square: bool = False
    """Whether a unit is as long on both axes."""
    placeholder: str = ""
    """What to say while there is nothing to draw."""

    def without(self, hidden: set[str]) -> Figure:
        """Traces with nothing to show go too."""
        traces = [each for each in self.traces if hidden.isdisjoint((each.label, each.kind))]
        rules = [each for each in self.rules if each.label not in hidden]
        return replace(self, traces=[each for each in traces if np.isfinite(each.y).any()], rules=rules)

    def in_print(self) -> Figure:
        """With a title on each axis, and powers of ten."""
        x = replace(self.x, in_print=True, label=(self.x.label or self.x.title) * self.x.shown)
        y = replace(self.y, in_print=True, label=self.y.label or self.y.title or self.title.lower())
        return replace(self, note=typeset(self.note), x=x, y=replace(y, widest=f"{y.widest}00"))

    def extremes(self, axis: str) -> Floats:
        """Of the finite values along "x" or "y": the least, the greatest, and the nearest to zero but zero."""
        levels = [rule.at for rule in self.rules if rule.axis == axis]
        values = np.concatenate([levels, *(getattr(trace, axis) for trace in self.traces)])
        values = values[np.isfinite(values)]
        nonzero = values[values != 0]
        return np.array([values.min(), values.max(), nonzero[np.abs(nonzero).argmin()]]) if len(nonzero) else values[:1]


def sizes(*series: Trace, zero: str = "exactly 0") -> list[Trace]:
    """Each series of markers at its absolute values. Negative values and zeros get markers of their own."""
    positive, marked = [], []
    for trace in series:
        y, style = trace.y, replace(trace.style, size=trace.style.size + 1)
        cross, triangle = replace(style, symbol="x"), replace(style, symbol="t", hollow=True)
        positive.append(replace(trace, y=np.where(y > 0, y, np.nan)))
        marked.append(replace(trace, y=np.where(y < 0, -y, np.nan), style=cross, kind="negative"))
        marked.append(replace(trace, y=np.where(y == 0, 0, np.nan), style=triangle, kind=zero))
    return positive + marked


def dots(label: str, values: Floats, colour: str, symbol: str = "o", hollow: bool = False) -> Trace:
    """The first value stands at 1. The more there are, the smaller their markers."""
    size = 7 if len(values) <= 60 else 5 if len(values) <= 200 else 4
    style = Style(colour, "none", symbol=symbol, hollow=hollow, size=size)
    return Trace(label, np.arange(1.0, len(values) + 1), values, style)


def rings(x: ArrayLike, y: ArrayLike, theme: Theme) -> Trace:
    """Around the points that are chosen."""
    return Trace("", np.asarray(x), np.asarray(y), Style(theme.text, "none", symbol="o", hollow=True, size=15))


def playhead(x: float, theme: Theme) -> list[Rule]:
    """What lies after it fades."""
    return [Rule("", Style(theme.background), "x", x, math.inf, 0.55), Rule("", Style(theme.text, width=1), "x", x)]
