"""The scaling history: each block's singular values over the rescalings, with the cuts marked."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QCheckBox

from prviewer.analysis.findings.finding import Finding, ViewKey
from prviewer.analysis.measures.scaling_history import ScalingHistory, scaling_history
from prviewer.analysis.selection import Selection
from prviewer.analysis.wording.terms import model_role
from prviewer.analysis.wording.words import counted, how_solved, rough
from prviewer.gui.kit.glossary import explained
from prviewer.gui.kit.numbers import Cell, Numbers
from prviewer.gui.kit.theme import translucent
from prviewer.gui.plots.figure import Style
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
        self.canvas = HeatMap("Singular values of the scaling", "rescaling")
        self.canvas.clicked.connect(self._request_step)
        self.read_out(self.canvas, self._describe, "Point at a cell for its value; click to go to its step.")
        self.body.addWidget(self.canvas)
        self._drawn: tuple[object, ...] = ()
        self._veil = pg.LinearRegionItem(movable=False, pen=pg.mkPen(None))
        self.playhead = pg.InfiniteLine()
        for item in (self._veil, self.playhead):
            self.canvas.view.addItem(item, ignoreBounds=True)
            item.setZValue(10)

    def set_problem(self, problem: Problem) -> None:
        self.chooser.set_problem(problem)
        self.canvas.reset()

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
        made = data.history.span(selection.index)[1]
        self.playhead.setPen(self.theme.text)
        self.playhead.setValue(made + 0.5)
        self._veil.setBrush(translucent(self.theme.background, 0.55))
        self._veil.setRegion((made + 0.5, len(data.history.steps) + data.history.stride + 0.5))

    def tabulate(self, data: ScalingPicture, selection: Selection) -> Numbers:
        headings = "rescaling", "step", "cause", "block", "number", "singular value", "xi of its cut"
        return Numbers(headings, _rows(selection.result.problem, data))

    def _draw_history(self, data: ScalingPicture) -> None:
        history, canvas, theme = data.history, self.canvas, self.theme
        height, (rows, columns) = len(data.shades.codes), data.cuts
        cut = Style(theme.text, "none", symbol="o")
        marked = self.show_cuts.isChecked() and len(rows) > 0
        legend = {data.cuts_label: cut} if marked else {}
        note = counted(len(history.steps), "rescaling") + f", one in {history.stride} drawn" * (history.stride > 1)
        if np.isnan(history.logs[data.rows]).any():
            note += "; blank where a face has left a block smaller"
        canvas.begin(
            "Singular values of G" + ", over their first" * data.relative,
            note if height else "this block is not scaled",
            legend,
        )
        canvas.fit((0.5, len(history.steps) + 0.5), (0.5, max(height, 1) + 0.5))
        canvas.paint_cells(data.shades, history.stride)
        canvas.image.setVisible(height > 0)
        if marked:
            canvas.dots((columns + 0.5) * history.stride + 0.5, rows + 1, cut, 4 if len(rows) < 500 else 2.5)
        self._label_blocks(data)
        canvas.plot.getAxis("left").resizeEvent()  # centres the new label

    def _label_blocks(self, data: ScalingPicture) -> None:
        axis, starts = self.canvas.plot.getAxis("left"), data.history.starts
        scaled = np.flatnonzero(np.diff(starts))
        if data.block is not None or not 1 < len(scaled) <= _MOST_BLOCKS_APART:
            axis.setLabel("singular value" if data.block is not None else "singular values of all blocks, sorted")
            axis.setTicks(None)
            return
        axis.setLabel("block")
        axis.setTicks([[((starts[index] + starts[index + 1] + 1) / 2, str(index + 1)) for index in scaled]])
        for index in scaled[1:]:
            self.canvas.line(Style(self.theme.background, width=2), y=starts[index] + 0.5)

    def _change_block(self) -> None:
        self.canvas.reset()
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
