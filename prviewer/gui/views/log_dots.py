"""Signed values as dots on a log axis. Zeros and negative values get markers of their own, and never vanish."""

from dataclasses import replace

import numpy as np

from prviewer.gui.kit.axes import log_magnitude
from prviewer.gui.plots.figure import Style
from prviewer.gui.plots.thinning import thinned
from prviewer.gui.views.canvas import Canvas, Range
from prviewer.numerics.numbers import Floats

_COLUMNS = 1000  # about the pixels of a plot; a longer series is thinned


class LogDots:
    """The heights of one or more series that share an axis. Zeros lie on a floor beneath all else."""

    def __init__(self, *series: Floats) -> None:
        self._values, self._zero_label = np.concatenate(series), ""
        logs = log_magnitude(self._values[np.isfinite(self._values) & (self._values != 0)], 1e-300)
        low, high = (float(logs.min()), float(logs.max())) if len(logs) else (0.0, 0.0)
        margin = max(0.5, (high - low) / 20)
        self.floor = low - 2 * margin
        self.range: Range = (self.floor if (self._values == 0).any() else low) - margin, high + margin

    def heights(self, values: Floats) -> Floats:
        return np.where(values == 0, self.floor, log_magnitude(values, 1e-300))

    def legend(self, colour: str, zero: str = "exactly 0") -> dict[str, Style]:
        """The entries for whichever special markers appear."""
        self._zero_label = zero
        entries = {"negative": _negative(Style(colour, "none"))} if (self._values < 0).any() else {}
        return entries | ({zero: _zero(Style(colour, "none"))} if (self._values == 0).any() else {})

    def draw(self, canvas: Canvas, values: Floats, style: Style, label: str = "") -> None:
        """The first value stands at 1. `label` is the series' entry in the legend."""
        x, y = np.arange(1.0, len(values) + 1), self.heights(values)
        size = 7 if len(values) <= 60 else 5 if len(values) <= 200 else 4
        for chosen, marker, kind in (
            (values > 0, style, label),
            (values < 0, _negative(style), "negative"),
            (values == 0, _zero(style), self._zero_label),
        ):
            kept = np.flatnonzero(chosen & np.isfinite(y))
            kept = kept[thinned(x[kept], y[kept], 0, len(values), _COLUMNS)]
            canvas.dots(x[kept], y[kept], marker, size if marker is style else size + 1, label, kind)


def _negative(style: Style) -> Style:
    return replace(style, symbol="x")


def _zero(style: Style) -> Style:
    return replace(style, symbol="t", hollow=True)
