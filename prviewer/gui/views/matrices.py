"""X and Z, or C and the sparsity pattern of A, as images with their values under the pointer."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QComboBox

from prviewer.analysis.findings.finding import Finding, ViewKey
from prviewer.analysis.findings.places import place_of_block
from prviewer.analysis.measures.mosaic import Entry, Mosaic, constraints_per_entry, mosaic
from prviewer.analysis.measures.sparse_pictures import Overview, overview
from prviewer.analysis.selection import Selection, whole_parts
from prviewer.analysis.wording.terms import names_of, part_names, program_of
from prviewer.analysis.wording.words import capitalised, counted, listed
from prviewer.gui.kit.plot.axes import Axis
from prviewer.gui.kit.plot.figure import Figure
from prviewer.gui.kit.plot.widget import link_zoom
from prviewer.gui.kit.tabulation import Cell, Tabulation
from prviewer.gui.views.base import Task, View, point_inputs
from prviewer.gui.views.block_chooser import BlockChooser
from prviewer.gui.views.heat_map import HeatMap, Shades, magnitude_shades, signed_shades
from prviewer.model.blocks import BlockKind
from prviewer.model.footprint import is_worth_writing_out
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution
from prviewer.numerics.decimals import DIGITS, texts
from prviewer.numerics.numbers import Numbers

_MOST_SEEN_SINGLY = 4  # blocks; with more, the view begins with all of them
_SUBJECTS, _SPARSE_SUBJECT = ["X and Z", "C and the pattern of A"], "Pattern and cliques"


@dataclass(frozen=True, eq=False)
class Pictures:
    mosaic: Mosaic
    shades: dict[str, Shades]
    """Two of them, by title."""
    values: dict[str, Numbers]
    """The flat vectors to read under the pointer."""


class MatricesView(View[Pictures | Overview]):
    key, title = ViewKey.MATRICES, "Matrices"

    def __init__(self) -> None:
        super().__init__()
        self.chooser, self.subject = BlockChooser(), QComboBox()
        self.subject.setAccessibleName("Which matrices")
        self.subject.addItems(_SUBJECTS)
        self.logarithmic = QCheckBox("Log of size")
        self.add_controls(self.chooser, self.subject, self.logarithmic)
        self.chooser.currentIndexChanged.connect(self._change_block)
        self.chooser.activated.connect(self._announce_block)
        self.subject.currentIndexChanged.connect(self.refresh)
        self.logarithmic.toggled.connect(self.refresh)
        self.maps = HeatMap("X or C"), HeatMap("Z or the pattern of A")
        link_zoom(self.maps, "xy")
        for heat_map in self.maps:
            heat_map.clicked.connect(self._open_block)
            self.read_out(
                heat_map, self._describe, "Point at an entry for its value. Scroll to zoom, double-click to fit."
            )
            self.body.addWidget(heat_map, 1)

    def set_problem(self, problem: Problem) -> None:
        few = len(problem.blocks) <= _MOST_SEEN_SINGLY and all(
            each.kind is not BlockKind.FREE for each in problem.blocks[:1]
        )
        self.chooser.set_problem(problem, first=few)
        is_sparse = problem.is_large_and_sparse
        subjects = _SUBJECTS * (not is_sparse or is_worth_writing_out(problem)) + [_SPARSE_SUBJECT] * is_sparse
        if subjects != list(map(self.subject.itemText, range(self.subject.count()))):
            with QSignalBlocker(self.subject):
                self.subject.clear()
                self.subject.addItems(subjects)
                self.subject.setCurrentIndex(len(subjects) - 1 if is_sparse else 0)
        self.maps[0].fit()

    def reveal(self, finding: Finding) -> None:
        self.subject.setCurrentIndex(0)
        self.chooser.choose(finding.block)

    def _announce_block(self) -> None:
        if self.selection:
            self.constraint_chosen.emit(place_of_block(self.selection.result.problem, self.chooser.block))

    def task(self, selection: Selection) -> Task[Pictures | Overview] | str:
        problem, block, logarithmic = selection.result.problem, self.chooser.block, self.logarithmic.isChecked()
        if not problem.length:
            return "This problem has no blocks."
        is_overview = self.subject.currentText() == _SPARSE_SUBJECT
        self.subject.setEnabled(selection.has_point or problem.is_large_and_sparse)
        for control in (self.chooser, self.logarithmic):
            control.setHidden(is_overview)
        if is_overview:
            return Task((_SPARSE_SUBJECT, selection.point.y), partial(overview, problem, selection.point))
        if not selection.has_point or self.subject.currentIndex():
            return Task((block, logarithmic), partial(_of_data, problem, block, logarithmic))
        inputs = (block, logarithmic, *point_inputs(selection))
        return Task(inputs, partial(_of_point, problem, selection.point, block, logarithmic))

    def _draw_overview(self, data: Overview, selection: Selection) -> None:
        axis, orders = Axis(span=(0.5, len(data.sizes) + 0.5), whole=True, shown=False), data.clique_orders
        note = f"{len(orders):,}, of order up to {orders.max()}" if len(orders) else "too large to find"
        for heat_map, title, text, cells in (
            (self.maps[0], data.name, selection.label if data.name == "Z" else "the objective", data.sizes),
            (self.maps[1], "Cliques", note, data.cliques),
        ):
            heat_map.display_cells(Figure(title, text, x=axis, y=axis, square=True), magnitude_shades(cells))

    def draw(self, data: Pictures | Overview, selection: Selection) -> None:
        if isinstance(data, Overview):
            self._draw_overview(data, selection)
            return
        height, width = data.mosaic.indices.shape
        notes = {"X": selection.label, "Z": selection.label, "C": "the objective", "A": "constraints in each entry"}
        if program_of(problem := selection.result.problem):
            notes |= {name: f"{part}s · {notes[name]}" for name, part in zip("XZ", part_names(problem), strict=True)}
        x, y = (Axis(span=(0.5, count + 0.5), whole=True, shown=False) for count in (width, height))
        for heat_map, (title, shades) in zip(self.maps, data.shades.items(), strict=True):
            heat_map.display_cells(Figure(title, notes[title], x=x, y=y, square=True), shades)

    def tabulate(self, data: Pictures | Overview, selection: Selection) -> Tabulation:
        """Of a symmetric matrix, the upper triangle. A Hermitian one S + iK is given as S + K."""
        if isinstance(data, Overview):
            return Tabulation(("clique", "order"), enumerate(data.clique_orders.tolist(), 1))
        digits = selection.point.digits if "X" in data.values else DIGITS
        return Tabulation(("block", "row", "column", "name", *data.values), _rows(data, digits))

    def _change_block(self) -> None:
        self.maps[0].fit()
        self.refresh()

    def _entry_at(self, x: float, y: float) -> Entry | None:
        if self.shown is None or isinstance(data := self.shown[0], Overview):
            return None
        return data.mosaic.entry(round(y) - 1, round(x) - 1)

    def _describe(self, x: float, y: float) -> str:
        if isinstance(data := self.shown[0] if self.shown else None, Overview):
            return _describe_cell(data, round(y) - 1, round(x) - 1)
        if data is None or (entry := self._entry_at(x, y)) is None:
            return ""
        values = [f"{name} = {entry.value(flat):.16g}".replace("j", "i") for name, flat in data.values.items()]
        if "A" in data.shades:
            rows = entry.problem.a.rows[entry.problem.a.columns == entry.place] + 1
            values.append(f"in {counted(len(rows), 'constraint')}" + f": {listed(rows.tolist())}" * bool(len(rows)))
        name = names_of(entry.problem).indices.get(entry.place) or entry.text
        return f"{capitalised(name)}:  {',  '.join(values)}"

    def _open_block(self, x: float, y: float) -> None:
        if (entry := self._entry_at(x, y)) is not None:
            self.chooser.choose(entry.block)


def _describe_cell(data: Overview, row: int, column: int) -> str:
    if not (0 <= row < len(data.sizes) and 0 <= column < len(data.sizes)):
        return ""
    place = f"From entry ({row * data.rows_a_cell + 1:,}, {column * data.rows_a_cell + 1:,})"
    size, order = data.sizes[row, column], data.cliques[row, column]
    return f"{place}:  largest |{data.name}| {size:.4g},  largest clique {order:.0f}"


def _rows(data: Pictures, digits: int) -> Iterator[list[Cell]]:
    problem, shown = data.mosaic.problem, data.mosaic.indices
    indices, names = np.intersect1d(shown, problem.indices.upper), names_of(problem).indices
    columns = (texts(flat[indices], digits) for flat in data.values.values())
    for place, *values in zip(indices.tolist(), *columns, strict=True):
        entry = Entry.at(problem, place)
        row, column = (*(index + 1 for index in entry.position), None)[:2]
        yield [entry.block + 1, row, column, names.get(place), *map(Decimal, values)]


def _of_point(problem: Problem, point: Solution, block: int | None, logarithmic: bool) -> Pictures:
    _, x, _, z = whole_parts(problem, point)
    tiles, shade, values = mosaic(problem, block), magnitude_shades if logarithmic else signed_shades, {"X": x, "Z": z}
    return Pictures(tiles, {name: shade(tiles.picture(flat.hi)) for name, flat in values.items()}, values)


def _of_data(problem: Problem, block: int | None, logarithmic: bool) -> Pictures:
    tiles, shade = mosaic(problem, block), magnitude_shades if logarithmic else signed_shades
    pattern = np.append(constraints_per_entry(problem), np.nan)[tiles.indices]
    return Pictures(tiles, {"C": shade(tiles.picture(problem.c.hi)), "A": magnitude_shades(pattern)}, {"C": problem.c})
