"""The scaling history: each block's singular values over the rescalings, with the cuts marked."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PySide6.QtWidgets import QCheckBox

from prviewer.analysis.findings.finding import Finding, ViewKey
from prviewer.analysis.measures.scaling_history import ScalingHistory, scaling_history
from prviewer.analysis.selection import Selection
from prviewer.analysis.wording.terms import model_role
from prviewer.analysis.wording.words import counted, how_solved, rough
from prviewer.gui.kit.glossary import explained
from prviewer.gui.kit.plot.axes import Axis
from prviewer.gui.kit.plot.figure import Figure, Rule, Style, Trace, playhead
from prviewer.gui.kit.tabulation import Cell, Tabulation
from prviewer.gui.views.base import Task, View
from prviewer.gui.views.block_chooser import BlockChooser
from prviewer.gui.views.heat_map import HeatMap, Shades, exponent_shades
from prviewer.model.problem import Problem
from prviewer.model.result import Result
from prviewer.numerics.numbers import Floats, Ints

_MOST_BLOCKS_APART = 24  # more would make stripes, so their rows are sorted together
_MOST_MARKS, _MOST_MARKS_A_COLUMN = 3000, 24  # more would hide the colours
_CAUSES = {"start": "the first scaling", "newton": "a Newton step", "balance": "balanced on the best points"}


@dataclass(frozen=True, eq=False)
class ScalingPicture:
    history: ScalingHistory
    block: int | None
    relative: bool
    rows: Ints
    """The history's rows, from top to bottom."""
    shades: Shades
    cuts: tuple[Ints, Ints]
    """Rows and columns of the picture."""
    cuts_label: str


class ScalingView(View[ScalingPicture]):
    key, title = ViewKey.SCALING, "Scaling"

    def __init__(self) -> None:
        super().__init__()
        self.chooser, self.show_cuts = BlockChooser(), QCheckBox("Mark the cuts")
        self.show_cuts.setChecked(True)
        self.relative = QCheckBox("Against the first")
        self.show_cuts.setToolTip(explained("cut ξ"))
        self.relative.setToolTip(explained("G", "Divide by the first column, which leaves what the run itself did."))
        self.relative.toggled.connect(self.refresh)
        self.add_controls(self.chooser, self.show_cuts, self.relative)
        self.chooser.currentIndexChanged.connect(self._change_block)
        self.show_cuts.toggled.connect(self.redraw)
        self.plot = HeatMap("Singular values of the scaling")
        self.plot.clicked.connect(self._request_step)
        self.read_out(self.plot, self._describe, "Point at a cell for its value; click to go to its step.")
        self.body.addWidget(self.plot)
        self._drawn: tuple[object, ...] = ()

    def set_problem(self, problem: Problem) -> None:
        self.chooser.set_problem(problem)
        self.plot.reset()

    def reveal(self, finding: Finding) -> None:
        self.chooser.choose(finding.block)

    def task(self, selection: Selection) -> Task[ScalingPicture] | str:
        result, block = selection.result, self.chooser.block
        if not any(step.rescalings for step in result.steps):
            return (
                "There has been no rescaling yet."
                if len(result.steps) == 1
                else f"This run made no rescaling.{how_solved(result)}"
            )
        relative = self.relative.isChecked()
        return Task((block, relative, result.steps[-1]), partial(_picture, result, block, relative))

    def draw(self, data: ScalingPicture, selection: Selection) -> None:
        if (drawn := (data, self.theme, self.show_cuts.isChecked())) != self._drawn:
            self._drawn = drawn
            self._draw_history(data)
        self.plot.show_cursors(playhead(data.history.span(selection.index)[1] + 0.5, self.theme))

    def tabulate(self, data: ScalingPicture, selection: Selection) -> Tabulation:
        headings = "rescaling", "step", "cause", "block", "number", "singular value", "xi of its cut"
        return Tabulation(headings, _rows(selection.result.problem, data))

    def _draw_history(self, data: ScalingPicture) -> None:
        history, height, (rows, columns) = data.history, len(data.shades.codes), data.cuts
        note = counted(len(history.steps), "rescaling") + f", one in {history.stride} drawn" * (history.stride > 1)
        if np.isnan(history.logs[data.rows]).any():
            note += "; blank where a face has left a block smaller"
        title = "Singular values of G" + ", over their first" * data.relative
        figure = Figure(title, note if height else "this block is not scaled")
        figure.x = Axis("rescaling", (0.5, len(history.steps) + 0.5), whole=True)
        label = "singular value" if data.block is not None else "singular values of all blocks, sorted"
        figure.y = Axis(label, (0.5, max(height, 1) + 0.5), whole=True)
        if self.show_cuts.isChecked():
            order = np.argsort(columns, kind="stable")
            cut = Style(self.theme.text, "none", symbol="o", size=4 if len(rows) < 500 else 2.5)
            x = (columns[order] + 0.5) * history.stride + 0.5
            figure.traces.append(Trace(data.cuts_label, x, rows[order].astype(float) + 1, cut))
        starts, scaled = history.starts, np.flatnonzero(np.diff(history.starts))
        if data.block is None and 1 < len(scaled) <= _MOST_BLOCKS_APART:
            ticks = {(starts[index] + starts[index + 1] + 1) / 2: str(index + 1) for index in scaled}
            figure.y = replace(figure.y, label="block", ticks=ticks)
            figure.rules = [Rule("", Style(self.theme.background, width=2), "y", at + 0.5) for at in starts[scaled[1:]]]
        self.plot.display_cells(figure, data.shades, history.stride)

    def _change_block(self) -> None:
        self.plot.reset()
        self.refresh()

    def _rescaling_at(self, x: float) -> int | None:
        """The one that is drawn there."""
        if self.shown is None or not 1 <= round(x) <= len((history := self.shown[0].history).steps):
            return None
        return (round(x) - 1) // history.stride * history.stride

    def _describe(self, x: float, y: float) -> str:
        if self.shown is None or (index := self._rescaling_at(x)) is None:
            return ""
        history, rows = self.shown[0].history, self.shown[0].rows
        if not 1 <= round(y) <= len(rows):
            return ""
        row, column = rows[round(y) - 1], index // history.stride
        if np.isnan(history.logs[row, column]):
            return ""
        block, xi = int(np.searchsorted(history.starts, row, "right")) - 1, history.xi[row, column]
        cause = _cause_text(self.shown[1].result.problem, history.causes[index])
        value = f"block {block + 1}, σ{row - history.starts[block] + 1} = {rough(10 ** history.logs[row, column], 3)}"
        return (
            f"Rescaling {index + 1} (step {history.steps[index]}, {cause}):  {value}"
            + f", cut with ξ = {rough(xi)}" * bool(xi < 1)
        )

    def _request_step(self, x: float, _: float) -> None:
        if self.shown is not None and (index := self._rescaling_at(x)) is not None:
            self.step_requested.emit(int(self.shown[0].history.steps[index]))


def _cause_text(problem: Problem, cause: str) -> str:
    return f"{model_role(problem, cause)} cut" if cause.endswith("_cut") else _CAUSES.get(cause, cause)


def _rows(problem: Problem, data: ScalingPicture) -> Iterator[list[Cell]]:
    """Of the rescalings and the blocks that are drawn."""
    history, rows = data.history, np.sort(data.rows)
    blocks = np.searchsorted(history.starts, rows, "right") - 1
    for column, index in enumerate(range(0, len(history.steps), history.stride)):
        when: list[Cell] = [index + 1, history.steps[index], _cause_text(problem, history.causes[index])]
        for row, block in zip(rows, blocks, strict=True):
            if not np.isnan(log := history.logs[row, column]):
                xi = history.xi[row, column]
                yield [*when, block + 1, row - history.starts[block] + 1, 10**log, xi if xi < 1 else None]


def _picture(result: Result, block: int | None, relative: bool) -> ScalingPicture:
    history = scaling_history(result)
    logs = history.logs - history.logs[:, :1] if relative else history.logs
    rows = np.arange(len(logs)) if block is None else np.arange(history.starts[block], history.starts[block + 1])
    if block is None and np.count_nonzero(np.diff(history.starts)) > _MOST_BLOCKS_APART:
        rows = np.argsort(-logs[:, -1], kind="stable")
    return ScalingPicture(history, block, relative, rows, exponent_shades(logs[rows]), *_deepest(history.xi[rows]))


def _deepest(xi: Floats) -> tuple[tuple[Ints, Ints], str]:
    """The cuts to mark, and their entry in the legend."""
    most = min(_MOST_MARKS_A_COLUMN, _MOST_MARKS // xi.shape[1])
    rows = np.argsort(xi, axis=0, kind="stable")[:most]
    places, columns = np.nonzero(np.take_along_axis(xi, rows, 0) < 1)
    label = "cut" if len(columns) == np.count_nonzero(xi < 1) else f"the {most} deepest cuts of each rescaling"
    return (rows[places, columns], columns), label
