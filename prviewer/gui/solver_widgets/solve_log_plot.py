"""One plot of a SolveLog's series: magnitudes on a log axis, under a caption that serves as its legend."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from prviewer.bridges.solve_log.timeline import Series, SolveLog
from prviewer.gui.kit.axes import log_magnitude, new_plot, style_plot
from prviewer.gui.kit.labels import plain_label
from prviewer.gui.kit.text_page import coloured
from prviewer.gui.kit.theme import Theme, translucent
from prviewer.numerics.numbers import Floats

_LINES = {
    "": ("", Qt.PenStyle.SolidLine),
    "average iterate": ("solid: average", Qt.PenStyle.SolidLine),
    "current iterate": ("dotted: current", Qt.PenStyle.DotLine),
}


class SolveLogPlot(QWidget):
    toggled = Signal()
    """A click on a name in the caption has hidden its curves, or brought them back."""

    def __init__(self, with_x_labels: bool = False) -> None:
        super().__init__()
        self.plot = new_plot(log_y=True)
        self.plot.getAxis("left").setWidth(52)
        self.plot.getAxis("bottom").setStyle(showValues=with_x_labels)
        self.canvas = pg.PlotWidget(plotItem=self.plot)
        self.canvas.setMinimumHeight(40)
        self.caption = plain_label(wrap=True)
        self.caption.setTextFormat(Qt.TextFormat.RichText)
        self.caption.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.caption.setToolTip("Click a name to hide or show its curves.")
        self.caption.linkActivated.connect(self._toggle)
        self.hidden: set[str] = set()
        self._names: list[str] = []
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.caption)
        layout.addWidget(self.canvas, 1)

    def draw(self, log: SolveLog, colours: dict[str, str], candidate: str, axis: str, theme: Theme) -> None:
        """The quantities that `colours` names, for one candidate or, given "", all. `axis` is a field of `Series`."""
        self.plot.clear()
        self.plot.enableAutoRange()
        self.plot.getAxis("bottom").set_unit(" s" if axis == "seconds" else "", whole=axis != "seconds")
        self.canvas.setBackground(theme.background)
        style_plot(self.plot, theme)
        spans = [getattr(phase, axis) for phase in log.phases]
        for phase, span in zip(log.phases, spans, strict=True):
            shade = translucent(theme.primal if phase.kind.startswith("primal") else theme.dual, 0.18)
            self.plot.addItem(pg.LinearRegionItem(span, movable=False, brush=shade, pen=shade))

        self._names = list(colours)
        wanted = (each for name in colours if name not in self.hidden for each in log.of(name))
        shown = [each for each in wanted if not candidate or each.candidate in (candidate, "")]
        sizes = np.abs(np.concatenate([np.empty(0), *(series.values for series in shown)]))
        floor = float(sizes[sizes > 0].min(initial=1.0)) / 10
        notes = []
        for series in shown:
            x, y = getattr(series, axis), log_magnitude(series.values, floor)
            notes += self._curve(series, x, y, [] if series.phase else spans, colours[series.quantity])
        if "primal_weight" in colours:  # which changes at restarts
            for series in log.of("restart"):
                x, to_average = getattr(series, axis), series.candidate == "restart to average"
                self._marks(x, np.full(len(x), np.log10(floor)), "t1" if to_average else "d", theme.guide)
                notes.append("▲ restart to average" if to_average else "◆ restart to current")
            notes += ["shaded: polishing"] if spans else []
        names = " · ".join(self._entry(name, colour, theme) for name, colour in colours.items())
        self.caption.setText(f"<b>{names}</b> &nbsp; {coloured(' · '.join(sorted(set(notes))), theme.guide)}")

    def _entry(self, name: str, colour: str, theme: Theme) -> str:
        colour, line = (theme.guide, "line-through") if name in self.hidden else (colour, "none")
        return f'<a href="{self._names.index(name)}" style="text-decoration: {line}">{coloured(name, colour)}</a>'

    def _toggle(self, number: str) -> None:
        self.hidden ^= {self._names[int(number)]}
        self.toggled.emit()

    def _curve(self, series: Series, x: Floats, y: Floats, pauses: list[tuple[float, float]], colour: str) -> list[str]:
        """Returns what the caption must explain. Zeros are marked, and no line leads to them or across a pause."""
        line, style = _LINES.get(series.candidate, (f"dashed: {series.candidate}", Qt.PenStyle.DashLine))
        zero, negative = series.values == 0, series.values < 0
        heights = np.where(zero, np.nan, y)
        if np.isfinite(heights).sum() > 1:
            breaks = np.searchsorted(x, [sum(pause) / 2 for pause in pauses]).astype(np.intp)
            with_breaks = np.insert(x, breaks, x[breaks - 1]), np.insert(heights, breaks, np.nan)
            curve = self.plot.plot(
                *with_breaks, pen=pg.mkPen(colour, style=style), connect="finite", name=series.quantity
            )
            curve.setDownsampling(auto=True, method="peak")
        else:
            self._marks(x, heights, "o", colour)
            line = ""
        self._marks(x[zero], y[zero], "t", colour)
        self._marks(x[negative], y[negative], "x", colour)
        return [note for note, used in ((line, line), ("▼ zero", zero.any()), ("× negative", negative.any())) if used]

    def _marks(self, x: Floats, y: Floats, symbol: str, colour: str) -> None:
        if (finite := np.isfinite(y)).any():
            self.plot.addItem(pg.ScatterPlotItem(x[finite], y[finite], symbol=symbol, size=6, pen=None, brush=colour))
