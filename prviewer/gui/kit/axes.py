"""Axes and plots in our style.

pyqtgraph's own log mode drops zeros and negative values, and half of its items ignore it. So every
item here is given logarithms, from `log_magnitude`, and a `LogAxis` labels them as powers of ten.
"""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike

from prviewer.gui.kit.theme import Theme
from prviewer.numerics.numbers import Floats

Ticks = list[tuple[float, list[float]]]


def log_magnitude(values: ArrayLike, floor: float) -> Floats:
    """log10 |v|, with anything smaller than `floor` at the floor. NaN and infinities become NaN."""
    sizes = np.abs(np.asarray(values, dtype=np.float64))
    return np.where(np.isfinite(sizes), np.log10(np.maximum(sizes, floor)), np.nan)


def power_text(exponent: float) -> str:
    """10^exponent as a tick label: "1", "1e-16", "3e-5"."""
    whole = math.floor(exponent + 1e-9)
    mantissa = f"{10 ** (exponent - whole):.3g}"
    return mantissa if whole == 0 else f"{mantissa}e{whole}"


class LinearAxis(pg.AxisItem):
    """An axis that never rescales its labels. With `whole`, it ticks whole numbers only."""

    def __init__(self, orientation: str, whole: bool = False) -> None:
        super().__init__(orientation)
        self.whole, self.unit = whole, ""
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, tickLength=0, tickTextOffset=4)

    def set_unit(self, unit: str, whole: bool) -> None:
        """What follows each label."""
        if (unit, whole) != (self.unit, self.whole):
            self.unit, self.whole, self.picture = unit, whole, None
            self.update()

    def tickValues(self, minVal: float, maxVal: float, size: float) -> Ticks:
        low, high = sorted((minVal, maxVal))
        if not (math.isfinite(high - low) and high > low and size > 0):
            return []
        spacing = self.spacing(
            (high - low)
            * (28 if self.orientation in ("left", "right") else 64 if self.unit or not self.whole else 44)
            / size
        )
        return [(spacing, [k * spacing for k in range(math.ceil(low / spacing), math.floor(high / spacing) + 1)])]

    def spacing(self, least: float) -> float:
        """The round distance between ticks that is at least `least`."""
        power = 10.0 ** math.floor(math.log10(max(least, 1) if self.whole else least))
        return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [f"{value:.10g}{self.unit}" for value in values]


class LogAxis(LinearAxis):
    """An axis for values that are already logarithms to base ten."""

    def spacing(self, least: float) -> float:
        return (
            4 if 2 < least <= 4 else 8 if 4 < least <= 8 else super().spacing(max(least, 1) if least > 0.3 else least)
        )

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [power_text(value) for value in values]


def new_plot(*, log_y: bool = False, log_x: bool = False, x_label: str = "") -> pg.PlotItem:
    """A plot with no menu or buttons. Show it with `pg.PlotWidget(plotItem=...)` or in a graphics layout."""
    left = LogAxis("left") if log_y else LinearAxis("left")
    bottom = (LogAxis if log_x else LinearAxis)("bottom", whole=True)
    plot = pg.PlotItem(axisItems={"left": left, "bottom": bottom}, enableMenu=False)
    plot.hideButtons()
    left.setGrid(48)
    if x_label:
        plot.setLabel("bottom", x_label)
    return plot


def style_plot(plot: pg.PlotItem, theme: Theme) -> None:
    """Colour a plot's axes, title and legend. Its widget's background is the caller's to set."""
    for side in ("left", "bottom", "right", "top"):
        axis = plot.getAxis(side)
        axis.setPen(theme.guide)
        axis.setTextPen(theme.guide)
    if plot.titleLabel.isVisible():
        plot.setTitle(plot.titleLabel.text, color=theme.text)
    if plot.legend is not None:
        plot.legend.setLabelTextColor(theme.text)
        for _, label in plot.legend.items:
            label.setText(label.text, color=theme.text)
