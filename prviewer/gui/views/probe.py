"""The inside of one probe, beside the cost of all of them."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from prviewer.analysis.findings.finding import ViewKey
from prviewer.analysis.measures.probes import (
    ProbeCosts,
    ProbeTrace,
    ending_text,
    preset_of,
    probe_costs,
    probe_facts,
    probe_trace,
    threshold_text,
)
from prviewer.analysis.selection import Selection
from prviewer.analysis.wording.words import counted, how_solved, rough
from prviewer.gui.kit.plot.axes import Axis, numbered
from prviewer.gui.kit.plot.figure import Figure, Rule, Style, Trace
from prviewer.gui.kit.plot.widget import Plot
from prviewer.gui.kit.tabulation import Cell, Tabulation
from prviewer.gui.kit.text_page import TextPage, facts, heading
from prviewer.gui.views.base import Task, View
from prviewer.model.problem import Problem, Side
from prviewer.model.result import Result
from prviewer.model.steps import Outcome, Probe

_LEAST_XI, _MOST_XI = 1e-12, 1e6  # beyond these, the thresholds near 1 could not be told apart


class ProbeView(View[ProbeCosts]):
    key, title = ViewKey.PROBE, "Probe"

    def __init__(self) -> None:
        super().__init__()
        self.page = TextPage("The selected probe", fitted=True)
        self.inside = Plot("Best ξ by iteration")
        self.costs = Plot("Iterations by probe")
        self.costs.clicked.connect(self._request_step)
        self.read_out(self.costs, self._describe_cost, "Click a probe on the left to look inside it.")
        self.read_out(self.inside, self._describe_iteration, "Click a probe on the left to look inside it.")
        self.controls.addWidget(self.page)
        self.add_panes((self.costs, 2), (self.inside, 3))
        self._probe: tuple[Probe, ProbeTrace] | None = None
        self._drawn: tuple[object, ...] = ()

    def task(self, selection: Selection) -> Task[ProbeCosts] | str:
        result = selection.result
        if not any(step.probe for step in result.steps):
            return (
                "There has been no probe yet."
                if len(result.steps) == 1
                else f"This run has made no probe.{how_solved(result)}"
            )
        return Task((result.steps[-1],), partial(probe_costs, result))

    def draw(self, data: ProbeCosts, selection: Selection) -> None:
        if (data, self.theme) != self._drawn:
            self._drawn = data, self.theme
            self._draw_costs(data, selection.result.problem)
        index = int(data.steps[np.abs(data.steps - selection.index).argmin()])
        probe = selection.result.steps[index].probe
        assert probe is not None
        self.costs.show_cursors([Rule("", Style(self.theme.text, width=1), "x", index)])
        place = "" if index == selection.index else f", the nearest to step {selection.index}"
        self.page.write(
            heading(f"The probe of step {index}{place}")
            + facts(probe_facts(selection.result.problem, probe), self.theme)
        )
        preset = preset_of(probe, selection.result.settings.preset)
        if self._probe is None or probe is not self._probe[0]:
            self._probe = probe, probe_trace(probe, preset)
            self.inside.reset()
        self._draw_inside(self._probe[1], preset)

    def tabulate(self, data: ProbeCosts, selection: Selection) -> Tabulation:
        """Every iteration of every probe."""
        headings = "step", "theta", "outcome", "scaling", "iteration", "best xi", "threshold", "cut"
        return Tabulation(headings, _rows(selection.result))

    def _draw_costs(self, data: ProbeCosts, problem: Problem) -> None:
        theme, size = self.theme, 7 if len(data.steps) < 60 else 4
        found_x, found_y = (data.outcomes == outcome for outcome in (Outcome.FOUND_X, Outcome.FOUND_Y))
        figure = Figure("Iterations", "of each probe", x=numbered("step", data.steps[0], data.steps[-1]))
        figure.y = Axis(span=(0, 1.06 * max(data.iterations.max(), 4)), whole=True)
        for label, chosen, colour, symbol in (
            (f"point of {problem.name_of(Side.X)}", found_x, theme.primal, "o"),
            (f"point of {problem.name_of(Side.Y)}", found_y, theme.dual, "s"),
            ("neither", ~found_x & ~found_y, theme.text, "x"),
        ):
            x, y = data.steps[chosen].astype(float), data.iterations[chosen].astype(float)
            figure.traces.append(Trace(label, x, y, Style(colour, "none", symbol=symbol, size=size)))
        self.costs.display(figure)

    def _draw_inside(self, trace: ProbeTrace, preset: str) -> None:
        theme, count, cuts = self.theme, len(trace.xi), trace.cuts
        x, y = np.arange(1.0, count + 1), np.clip(trace.xi, _LEAST_XI, _MOST_XI)
        low, high, found = np.nanmin([*y, 0.1]) / 2, np.nanmax([*y, 3]), np.isnan(y)
        breaks = np.flatnonzero(~trace.continues) + 1
        edges = np.append(x - 0.5, max(count, 4) + 0.5)
        thresholds = np.append(trace.thresholds, trace.thresholds[-1] if count else np.nan)
        figure = Figure("Inside", threshold_text(preset), x=numbered("iteration", 1, max(count, 4)))
        figure.y = Axis(span=(low, high), log=True)
        line = np.insert(x, breaks, x[breaks - 1]), np.insert(y, breaks, np.nan)
        figure.traces = [
            Trace("best ξ", *line, Style(theme.guide, width=1.4)),
            Trace("cut", x[cuts], y[cuts], Style(theme.text, "none", symbol="t", size=8 if cuts.sum() < 50 else 4)),
            Trace("found a point", x, np.where(found, low, np.nan), Style(theme.good, "none", symbol="star", size=13)),
            Trace("threshold for a cut", edges, thresholds, Style(theme.warning, "dashed", 1.4, held=True)),
        ]
        if count <= 150:
            figure.traces.insert(1, Trace("best ξ", x, y, Style(theme.guide, "none", symbol="o", size=4)))
        self.inside.display(figure)

    def _probe_at(self, x: float) -> int | None:
        return None if self.shown is None else int(np.abs(self.shown[0].steps - x).argmin())

    def _describe_cost(self, x: float, _: float) -> str:
        if self.shown is None or (index := self._probe_at(x)) is None:
            return ""
        data = self.shown[0]
        return f"Step {data.steps[index]}:  {counted(data.iterations[index], 'iteration')}"

    def _describe_iteration(self, x: float, _: float) -> str:
        if self._probe is None or not 1 <= round(x) <= len(self._probe[1].xi):
            return ""
        (probe, trace), index = self._probe, round(x) - 1
        attempt = int(trace.attempts[index])
        parts = [] if np.isnan(trace.xi[index]) else [f"best ξ = {rough(trace.xi[index], 3)}"]
        if index + 1 == len(trace.xi) or trace.attempts[index + 1] != attempt:
            parts.append(ending_text(probe, attempt))
        else:
            parts.append(f"not below the threshold of {rough(trace.thresholds[index])}")
        return f"Iteration {index + 1}, on scaling {attempt + 1}:  {'; '.join(parts)}"

    def _request_step(self, x: float, _: float) -> None:
        if self.shown is not None and (index := self._probe_at(x)) is not None:
            self.step_requested.emit(int(self.shown[0].steps[index]))


def _rows(result: Result) -> Iterator[list[Cell]]:
    for step in result.steps:
        if probe := step.probe:
            trace = probe_trace(probe, preset_of(probe, result.settings.preset))
            columns = zip(trace.attempts, trace.xi, trace.thresholds, trace.cuts, strict=True)
            for number, (attempt, xi, threshold, cut) in enumerate(columns, 1):
                yield [step.index, probe.theta, probe.outcome, attempt + 1, number, xi, threshold, int(cut)]
