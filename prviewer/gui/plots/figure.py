"""What one plot shows, as plain data."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPen, QTransform

from prviewer.gui.kit.theme import Theme
from prviewer.numerics.numbers import Floats

Line = Literal["solid", "dashed", "dotted", "none"]

_DASHES = {"dashed": [3.0, 2.0], "dotted": [1.0, 2.0]}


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

    def pen(self) -> QPen:
        if self.line == "none":
            return QPen(Qt.PenStyle.NoPen)
        pen = QPen(QColor(self.colour), self.width, c=Qt.PenCapStyle.FlatCap)
        pen.setCosmetic(self.width == 1)  # which Qt draws much faster
        if self.line in _DASHES:
            pen.setDashPattern(_DASHES[self.line])
        return pen

    def paint_symbols(self, painter: QPainter, x: Iterable[float], y: Iterable[float], size: float) -> None:
        shape = QTransform.fromScale(size, size).map(Symbols[self.symbol])
        painter.setPen(QPen(QColor(self.colour), 1))
        painter.setBrush(Qt.BrushStyle.NoBrush if self.hollow else QColor(self.colour))
        for across, down in zip(x, y, strict=True):
            painter.drawPath(shape.translated(across, down))


def target_style(theme: Theme) -> Style:
    return Style(theme.good, "dotted", 1.4)


@dataclass(frozen=True, eq=False)
class Trace:
    """True values, not logarithms, over ascending x. NaN leaves a gap."""

    label: str
    """Its entry in the legend, if any."""
    x: Floats
    y: Floats
    style: Style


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
    target: float | None = None
    """A level to draw across the plot."""
    least: float = 1e-80
    """Anything smaller may be drawn as zero."""
    relative: bool = False
    """Whether values are offsets, whose labels all carry a sign."""
    placeholder: str = ""
    """What to say while there is nothing to draw."""
