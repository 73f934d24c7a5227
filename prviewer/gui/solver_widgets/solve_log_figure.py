"""A SolveLog's series as a figure: their sizes on a log axis, with the phases of polishing shaded."""

from dataclasses import replace

import numpy as np

from prviewer.bridges.solve_log.timeline import Series, SolveLog
from prviewer.gui.kit.plot.axes import timeline
from prviewer.gui.kit.plot.figure import Figure, Line, Rule, Style, Trace, sizes
from prviewer.gui.kit.theme import Theme
from prviewer.numerics.numbers import Floats

_LINES: dict[str, Line] = {"": "solid", "average iterate": "solid", "current iterate": "dotted"}


def log_figure(log: SolveLog, colours: dict[str, str], candidate: str, axis: str, theme: Theme) -> Figure:
    """The quantities that `colours` names, for one candidate or, given "", all. `axis` is a field of `Series`."""
    spans = [getattr(phase, axis) for phase in log.phases]
    last = max((np.max(getattr(each, axis), initial=0) for each in (*log.series, *log.phases)), default=0)
    figure = Figure("", x=timeline(0, last, axis == "seconds"))
    for phase, span in zip(log.phases, spans, strict=True):
        colour = theme.primal if phase.kind.startswith("primal") else theme.dual
        figure.rules.append(Rule("polishing", Style(colour), "x", *span))
    for name, colour in colours.items():
        figure.traces.append(Trace(name, np.empty(0), np.empty(0), Style(colour, width=2.5)))  # for the legend
        for series in log.of(name):
            if not candidate or series.candidate in (candidate, ""):
                figure.traces += _traces(series, getattr(series, axis), [] if series.phase else spans, colour)
    if "primal_weight" in colours:  # which changes at restarts
        heights = figure.extremes("y")
        beneath = heights[heights > 0].min(initial=1.0) / 10
        for series in log.of("restart"):
            x, to_average = getattr(series, axis), series.candidate == "restart to average"
            label, symbol = ("restart to average", "t1") if to_average else ("restart to current", "d")
            marker = Style(theme.guide, "none", symbol=symbol, size=6)
            figure.traces.append(Trace(label, x, np.full(len(x), beneath), marker))
    return figure


def _traces(series: Series, x: Floats, pauses: list[tuple[float, float]], colour: str) -> list[Trace]:
    """No line leads to a zero or across a pause."""
    heights = np.where(series.values == 0, np.nan, np.abs(series.values))
    dots, *marked = sizes(Trace(series.quantity, x, series.values, Style(colour, "none", symbol="o", size=5)))
    if np.isfinite(heights).sum() <= 1:
        return [dots, *marked]
    breaks = np.searchsorted(x, [sum(pause) / 2 for pause in pauses]).astype(np.intp)
    x, heights = np.insert(x, breaks, x[np.maximum(breaks - 1, 0)]), np.insert(heights, breaks, np.nan)
    style = Style(colour, _LINES.get(series.candidate, "dashed"), 1)
    return [replace(dots, x=x, y=heights, style=style, kind=series.candidate), *marked]
