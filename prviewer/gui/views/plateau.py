"""The value against the size of the point: its plateau, and its way to the optimum of the data as written."""

from dataclasses import replace
from decimal import Decimal
from html import escape

import numpy as np

from prviewer.analysis.findings.finding import ViewKey
from prviewer.analysis.measures.plateau import Plateau, plateau_of
from prviewer.analysis.selection import Selection
from prviewer.analysis.summaries.optimum import nearby_text
from prviewer.analysis.wording.digits import bound_texts
from prviewer.analysis.wording.words import ending_words, rough
from prviewer.gui.kit.plot.axes import Axis
from prviewer.gui.kit.plot.figure import Figure, Rule, Style, Trace, sizes
from prviewer.gui.kit.plot.widget import Plot
from prviewer.gui.kit.tabulation import Tabulation
from prviewer.gui.kit.text_page import TextPage, facts
from prviewer.gui.views.base import Task, View
from prviewer.numerics.numbers import Floats

_LEAST_SPAN = 1e-7  # of the value, so that the labels of its axis differ


class PlateauView(View[Plateau]):
    key, title = ViewKey.PLATEAU, "Plateau"

    def __init__(self) -> None:
        super().__init__()
        self.page = TextPage("The plateau", fitted=True)
        self.controls.addWidget(self.page)
        self.values = Plot("Value by size")
        self.distances = Plot("Distance by size")
        self.add_panes((self.values, 1), (self.distances, 1))
        for plot in (self.values, self.distances):
            self.read_out(plot, self._describe, "Each dot is the most accurate point of its size that the run met.")

    def task(self, selection: Selection) -> Task[Plateau] | str:
        if (plateau := plateau_of(selection.result)) is None:
            return "This run has no nearby value: it has not ended, or its data as written leave no doubt."
        return Task((plateau.nearby, selection.result.proof), lambda: plateau)

    def tabulate(self, data: Plateau, selection: Selection) -> Tabulation:
        rows = zip(data.sizes, data.values, _offsets(data), map(int, data.resting), strict=True)
        return Tabulation(("size", "value", "less the nearby value", "on the plateau"), rows)

    def draw(self, data: Plateau, selection: Selection) -> None:
        result = selection.result
        lines = [("Nearby", nearby_text(data.nearby)), ("As written", _written_text(selection))]
        self.page.write(f'<p style="margin-bottom: 4px"><b>{escape(data.text)}</b></p>' + facts(lines, self.theme))
        of_x, of_y = self.theme.primal, self.theme.dual
        below, above = (of_y, of_x) if result.problem.sign > 0 else (of_x, of_y)
        styles = {
            "lower bound as written": Style(below, width=1.4),
            "upper bound as written": Style(above, "dashed", 1.8),
        }
        pairs = zip(styles.items(), _as_written(selection), strict=True)
        bounds = [Rule(label, style, "y", float(bound)) for (label, style), bound in pairs if bound is not None]
        all_sizes = [*data.sizes, float(data.nearby.size)]
        across = Axis("size of the point", (min(all_sizes), max(all_sizes)), log=True)
        self.values.display(self._values(data, bounds, across))
        self.distances.display(self._distances(data, across))

    def _values(self, data: Plateau, bounds: list[Rule], across: Axis) -> Figure:
        nearby, good = data.nearby, self.theme.good
        value = float(nearby.objective)
        rules = [
            Rule("nearby value", Style(good, "dotted"), "y", value),
            Rule("its bounds", Style(good), "y", float(nearby.lower_bound), float(nearby.upper_bound)),
        ]
        levels = [value, *data.values]
        reach = 10 * max(np.ptp(levels), abs(value))  # a bound further off would flatten all else
        levels += [bound.at for bound in bounds if abs(bound.at - value) <= reach]
        margin = max(np.ptp(levels) / 12, _LEAST_SPAN * abs(value)) or 1.0
        up = Axis(span=(min(levels) - margin, max(levels) + margin), widest="-0.00000000")
        traces = [self._line(data, data.values), *self._dots(data, data.values)]
        return Figure("Value", traces=traces, rules=rules + bounds, x=across, y=up)

    def _distances(self, data: Plateau, across: Axis) -> Figure:
        distances = np.abs(_offsets(data))
        line = self._line(data, np.where(distances > 0, distances, np.nan))
        traces = [line, *sizes(*self._dots(data, distances), zero="0 in doubles")]
        allowed = Rule("size that its bounds allow", Style(self.theme.guide, "dashed", 1), "x", float(data.nearby.size))
        return Figure("Distance from the nearby value", traces=traces, rules=[allowed], x=across)

    def _line(self, data: Plateau, heights: Floats) -> Trace:
        return Trace("", data.sizes, heights, Style(self.theme.border, width=1.2))

    def _dots(self, data: Plateau, heights: Floats) -> list[Trace]:
        dot, on = Style(self.theme.text, "none", symbol="o", size=6), data.resting
        return [
            Trace("on the plateau", data.sizes[on], heights[on], dot),
            Trace("off it", data.sizes[~on], heights[~on], replace(dot, symbol="s", hollow=True)),
        ]

    def _describe(self, x: float, _: float) -> str:
        if self.shown is None:
            return ""
        data = self.shown[0]
        index = int(np.abs(np.log10(data.sizes) - np.log10(max(x, data.sizes.min()))).argmin())
        offset = rough(_offsets(data)[index])
        return f"Size {rough(data.sizes[index])}:  value {data.values[index]:.16g},  {offset} from the nearby value"


def _offsets(data: Plateau) -> Floats:
    return data.values - float(data.nearby.objective)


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
