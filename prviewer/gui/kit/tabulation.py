"""A widget's numbers as a table, for the clipboard or a CSV file.

A widget that has any gives them by a method `numbers() -> Numbers | None`. The Export menu asks the tab in front.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from os import PathLike

import numpy as np
from PySide6.QtGui import QGuiApplication

from prviewer.analysis.reports.csv_tables import csv_text, write_table
from prviewer.analysis.reports.latex import table_latex

Cell = str | int | float | Decimal | np.number | None
"""A `str` is text, which no spreadsheet will run; so give a long number as a `Decimal`. None and NaN stay empty."""

_NUMBER = re.compile(r"[-+]?(inf|\d[\d,]*(\.\d+)?([eE][-+]?\d{1,4})?)")


@dataclass(frozen=True, eq=False)
class Tabulation:
    headings: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    """They are read once, perhaps in another thread, so they must not touch a widget."""

    def copy(self) -> None:
        QGuiApplication.clipboard().setText(self.text())

    def text(self) -> str:
        """With tabs between the cells, as a spreadsheet takes them."""
        text = io.StringIO()
        lines = [_texts(self.headings)] if self.headings else []
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows([*lines, *self._lines()])
        return text.getvalue().removesuffix("\n")

    def latex(self) -> str:
        rows = ([cell if isinstance(cell, str) else _texts([cell])[0] for cell in row] for row in self.rows)
        return table_latex(self.headings, rows)

    def write_csv(self, path: str | PathLike[str]) -> None:
        write_table(path, _texts(self.headings), self._lines())

    def _lines(self) -> Iterator[list[str]]:
        return map(_texts, self.rows)


def parse_cell(text: str) -> Decimal | str:
    """The number that a text spells, or else the text."""
    return Decimal(text.replace(",", "")) if _NUMBER.fullmatch(text) else text


def _texts(cells: Sequence[Cell]) -> list[str]:
    return [
        csv_text(cell) if isinstance(cell, str) else "" if cell is None or cell != cell else str(cell) for cell in cells
    ]
