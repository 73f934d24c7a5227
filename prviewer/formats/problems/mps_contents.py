"""What the sections of an MPS file say, and the linear or convex quadratic program that they amount to."""

from dataclasses import dataclass, field
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction

import numpy as np

from prviewer.formats.common.repeats import distinct
from prviewer.formats.common.words import Number, parse_numbers, refuse_first, shown
from prviewer.formats.problems.linear_program import (
    BINARY,
    FREE,
    INFINITY,
    ZERO,
    Bounds,
    LinearProgram,
    is_finite,
    with_zero,
)
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem
from prviewer.numerics import lossless
from prviewer.numerics.decimals import to_decimal
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse

_SMALLEST = Decimal(str(lossless.SMALLEST))
_EXACT = Context(prec=MAX_PREC)

_Entry = tuple[str, str, str, int]
"""Two names, a number as written, and its line."""


def brief(number: Number) -> str:
    return f"{number if isinstance(number, Decimal) else to_decimal(number):.17g}"


def _moved(side: Number, span: Number, upward: bool) -> Number:
    """`side` plus or minus the size of `span`, exactly."""
    if not is_finite(span):
        return INFINITY if upward else -INFINITY
    adds = (span > 0) == upward
    if isinstance(side, Decimal) and isinstance(span, Decimal):
        return _EXACT.add(side, span) if adds else _EXACT.subtract(side, span)
    return Fraction(side) + Fraction(span) * (1 if adds else -1)


@dataclass
class Contents:
    maximise: bool | None = None
    objective: str = ""
    row_types: dict[str, str] = field(default_factory=dict)
    columns: dict[str, Bounds] = field(default_factory=dict)
    entries: list[_Entry] = field(default_factory=list)
    quadratic_section: str = ""
    products: list[_Entry] = field(default_factory=list)
    right_sides: dict[str, Number] = field(default_factory=dict)
    ranges: dict[str, Number] = field(default_factory=dict)
    bounded: dict[tuple[str, str], tuple[Number, int]] = field(default_factory=dict)
    """The value and line of each bound, by column and type."""
    marked: set[str] = field(default_factory=set)
    """The integer columns."""
    semicontinuous: set[str] = field(default_factory=set)
    notes: dict[str, str] = field(default_factory=dict)

    def note(self, topic: str, text: str) -> None:
        """The first on each topic is kept."""
        self.notes.setdefault(topic, text)

    def _quadratic(self, index: dict[str, int]) -> tuple[Sparse, list[str]]:
        """Q, and notes. QUADOBJ gives one of each pair of mirror images, and QMATRIX gives both."""
        entries = [(index[first], index[second], line) for first, second, _, line in self.products]
        size, (i, j, at) = len(index), np.array(entries, dtype=np.intp).reshape(-1, 3).T
        values = parse_numbers([word for _, _, word, _ in self.products], at)
        keys, indices = np.minimum(i, j) * size + np.maximum(i, j), i * size + j
        is_whole = self.quadratic_section == "QMATRIX"
        refuse_first(
            is_whole & values.nonzero & ~np.isin(j * size + i, indices),
            at,
            lambda _: "QMATRIX gives both triangles of a symmetric matrix, but this entry has no mirror image",
        )
        kept, notes = distinct(keys if is_whole else indices, indices, values, at)
        off = kept[i[kept] != j[kept]]
        if not is_whole and (twice := np.isin(j[off] * size + i[off], indices)).any():
            notes.append(
                f"QUADOBJ gives the entry on line {at[off[twice][0]]} in both triangles. "
                "The two are added, as Gurobi, SCIP and HiGHS do. QMATRIX would count them once."
            )
        rows, columns = np.append(i[kept], j[off]), np.append(j[kept], i[off])
        quadratic = Sparse.from_entries((size, size), rows, columns, lossless.exact(values[np.append(kept, off)]))
        return quadratic.with_values(lossless.simplest(Rational.of(quadratic.values))), notes

    def _column_bounds(self) -> dict[str, Bounds]:
        columns = dict(self.columns)
        for name in self.marked - {name for name, _ in self.bounded}:
            columns[name] = BINARY
            self.note("binary", "Integer columns that have no bounds lie between 0 and 1.")
        for name in self.semicontinuous:
            columns[name] = with_zero(columns[name])
        for (name, kind), (value, line) in self.bounded.items():
            if kind in ("UP", "UI") and value < 0 == columns[name][0]:
                self.note(
                    "negative",
                    f"Line {line} puts the upper bound of {name} below its lower bound of 0. Some programs "
                    "then drop the lower bound; here it stays. Add an MI bound to drop it.",
                )
        return columns

    def _row_bounds(self, name: str) -> Bounds:
        kind, side, span = self.row_types[name], self.right_sides.get(name, ZERO), self.ranges.get(name)
        if kind == "N":
            return FREE
        if not is_finite(side) and (span is not None or kind == "E" or (side > 0) == (kind == "G")):
            raise InputError(f"no number meets the infinite right-hand side of the row {shown(name)}")
        if span is None:
            span = ZERO if kind == "E" else INFINITY
        upward = kind == "G" or (kind == "E" and span >= 0)
        other = _moved(side, span, upward)
        if other and -_SMALLEST < other < _SMALLEST:
            raise InputError(f"the range of the row {shown(name)} ends at a size below the limit of {_SMALLEST:g}")
        return (side, other) if upward else (other, side)

    def problem(self) -> Problem:
        if self.objective and self.row_types.get(self.objective) != "N":
            raise InputError(f"OBJNAME names {shown(self.objective)}, which is not an N row")
        rows = {name: self._row_bounds(name) for name in self.row_types if name != self.objective}
        columns = self._column_bounds()
        row_index = {name: k for k, name in enumerate([self.objective, *rows])}
        column_index = {name: k for k, name in enumerate(columns)}
        row_names, column_names, words, lines = zip(*self.entries, strict=True)
        row, column = np.array([row_index[n] for n in row_names]), np.array([column_index[n] for n in column_names])
        values = parse_numbers(words, lines)
        keys = row * len(columns) + column
        kept, repeats = distinct(keys, keys, values, np.array(lines))
        shape = (len(row_index), len(columns))
        c, a = Sparse.from_entries(shape, row[kept], column[kept], values[kept]).split_first_row()
        if not is_finite(constant := self.right_sides.get(self.objective, ZERO)):
            raise InputError(f"the objective {shown(self.objective)} has an infinite constant in RHS")
        if constant:
            self.note(
                "constant",
                f"RHS gives the objective {brief(constant)}, which is subtracted from it, "
                "as CPLEX, Gurobi and HiGHS do. GLPK adds it.",
            )
        quadratic, repeated_products = self._quadratic(column_index)
        program = LinearProgram(rows, columns, c, a, bool(self.maximise), -Fraction(constant), quadratic)
        return program.problem().changed(notes=(*self.notes.values(), *repeats, *repeated_products))
