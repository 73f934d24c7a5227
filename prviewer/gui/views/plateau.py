"""The value against the size of the point: its plateau, and its way to the optimum of the data as written."""

from decimal import Decimal
from html import escape

import numpy as np
import pyqtgraph as pg

from prviewer.analysis.findings.finding import ViewKey
from prviewer.analysis.measures.plateau import Plateau, plateau_of
from prviewer.analysis.selection import Selection
from prviewer.analysis.summaries.optimum import nearby_text
from prviewer.analysis.wording.digits import bound_texts
from prviewer.analysis.wording.words import ending_words, rough
from prviewer.gui.kit.numbers import Numbers
from prviewer.gui.kit.text_page import TextPage, facts
from prviewer.gui.kit.theme import blend, translucent
from prviewer.gui.plots.figure import Style
from prviewer.gui.views.base import Task, View
from prviewer.gui.views.canvas import Canvas, Range
from prviewer.gui.views.log_dots import LogDots
from prviewer.numerics.numbers import Floats

_NEARBY, _CONDITIONAL, _RESTING, _BEYOND = "nearby value", "its bounds", "on the plateau", "off it"
_LEAST_SPAN = 1e-7  # of the value, so that the labels of its axis differ


class PlateauView(View[Plateau]):
    key, title = ViewKey.PLATEAU, "Plateau"

    def __init__(self) -> None:
        super().__init__()
        self.page = TextPage("The plateau", fitted=True)
        self.controls.addWidget(self.page)
        self.values = Canvas("Value by size", log_x=True, fine_y=True, x_label="size of the point")
        self.distances = Canvas("Distance by size", log_x=True, log_y=True, x_label="size of the point")
        self.add_panes((self.values, 1), (self.distances, 1))
        for canvas in (self.values, self.distances):
            self.read_out(canvas, self._describe, "Each dot is the most accurate point of its size that the run met.")

    def task(self, selection: Selection) -> Task[Plateau] | str:
        if (plateau := plateau_of(selection.result)) is None:
            return "This run has no nearby value: it has not ended, or its data as written leave no doubt."
        return Task((plateau.nearby, selection.result.proof), lambda: plateau)

    def tabulate(self, data: Plateau, selection: Selection) -> Numbers:
        rows = zip(data.sizes, data.values, _offsets(data), map(int, data.resting), strict=True)
        return Numbers(("size", "value", "less the nearby value", "on the plateau"), rows)

    def draw(self, data: Plateau, selection: Selection) -> None:
        result = selection.result
        written = _as_written(selection)
        lines = [("Nearby", nearby_text(data.nearby)), ("As written", _written_text(selection))]
        self.page.write(f'<p style="margin-bottom: 4px"><b>{escape(data.text)}</b></p>' + facts(lines, self.theme))
        of_x, of_y = self.theme.primal, self.theme.dual
        below, above = (of_y, of_x) if result.problem.sign > 0 else (of_x, of_y)
        styles = {
            "lower bound as written": Style(below, width=1.4),
            "upper bound as written": Style(above, "dashed", 1.8),
        }
        pairs = zip(styles.items(), written, strict=True)
        bounds = {label: (bound, style) for (label, style), bound in pairs if bound is not None}
        self._draw_values(data, bounds)
        self._draw_distances(data)

    def _draw_values(self, data: Plateau, bounds: dict[str, tuple[Decimal, Style]]) -> None:
        canvas, nearby, theme = self.values, data.nearby, self.theme
        value = float(nearby.objective)
        legend = self._dot_styles(data) | {_NEARBY: Style(theme.good, "dotted", 1.6)}
        legend[_CONDITIONAL] = Style(blend(theme.good, theme.background, 0.25).name(), width=8)
        canvas.begin("Value", "", legend | {label: style for label, (_, style) in bounds.items()})
        band = pg.LinearRegionItem(
            (float(nearby.lower_bound), float(nearby.upper_bound)), "horizontal", movable=False, pen=pg.mkPen(None)
        )
        band.setBrush(translucent(theme.good, 0.16))
        canvas.add(band, 0, _CONDITIONAL)
        canvas.line(legend[_NEARBY], y=value)
        for bound, style in bounds.values():
            canvas.line(style, y=float(bound))
        self._draw_dots(canvas, data, data.values)
        levels = [value, *data.values]
        reach = 10 * max(np.ptp(levels), abs(value))  # a bound further off would flatten all else
        levels += [float(bound) for bound, _ in bounds.values() if abs(float(bound) - value) <= reach]
        margin = max(np.ptp(levels) / 12, _LEAST_SPAN * abs(value)) or 1.0
        canvas.fit(_across(data), (min(levels) - margin, max(levels) + margin))

    def _draw_distances(self, data: Plateau) -> None:
        canvas, sizes = self.distances, np.abs(_offsets(data))
        dots = LogDots(sizes)
        legend = self._dot_styles(data) | {"size that its bounds allow": Style(self.theme.guide, "dashed", 1)}
        canvas.begin("Distance from the nearby value", "", legend | dots.legend(self.theme.guide, zero="0 in doubles"))
        canvas.line(legend["size that its bounds allow"], x=np.log10(float(data.nearby.size)))
        self._draw_dots(canvas, data, np.where(sizes > 0, dots.heights(sizes), np.nan))
        zeros = np.log10(data.sizes[sizes == 0])
        canvas.dots(zeros, np.full(len(zeros), dots.floor), Style(self.theme.guide, "none", symbol="t", hollow=True), 7)
        canvas.fit(_across(data), dots.range)

    def _dot_styles(self, data: Plateau) -> dict[str, Style]:
        styles = {_RESTING: Style(self.theme.text, "none", symbol="o")} if data.resting.any() else {}
        return styles | (
            {} if data.resting.all() else {_BEYOND: Style(self.theme.text, "none", symbol="s", hollow=True)}
        )

    def _draw_dots(self, canvas: Canvas, data: Plateau, heights: Floats) -> None:
        x, styles = np.log10(data.sizes), self._dot_styles(data)
        canvas.curve(x, heights, Style(self.theme.border, width=1.2))
        for label, style in styles.items():
            chosen = (data.resting == (label == _RESTING)) & np.isfinite(heights)
            canvas.dots(x[chosen], heights[chosen], style, 6)

    def _describe(self, x: float, _: float) -> str:
        if self.shown is None:
            return ""
        data = self.shown[0]
        index = int(np.abs(np.log10(data.sizes) - x).argmin())
        offset = rough(_offsets(data)[index])
        return f"Size {rough(data.sizes[index])}:  value {data.values[index]:.16g},  {offset} from the nearby value"


def _offsets(data: Plateau) -> Floats:
    return data.values - float(data.nearby.objective)


def _across(data: Plateau) -> Range:
    logs = np.log10([*data.sizes, float(data.nearby.size)])
    margin = 0.5 + np.ptp(logs) / 30
    return logs.min() - margin, logs.max() + margin


def _as_written(selection: Selection) -> tuple[Decimal | None, Decimal | None]:
    result = selection.result
    return (result.lower_bound, result.upper_bound) if selection.seeks_optimum else (None, None)


def _written_text(selection: Selection) -> str:
    if not selection.seeks_optimum:
        return f"the problem is {ending_words(selection.result)}"
    lower, upper = _as_written(selection)
    low, high = bound_texts(lower, upper)
    if lower is None or upper is None:
        return "no bound" if lower is upper else f"at most {high}" if lower is None else f"at least {low}"
    return f"between {low} and {high}"
