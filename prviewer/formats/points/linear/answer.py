"""What an LP solver's file says, gathered line by line, and the point that it amounts to."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from prviewer.formats.common.messages import ANOTHER_PROBLEM
from prviewer.formats.common.words import NUMBER, nearest_double, parse_point_words, shown
from prviewer.formats.points.fitting import DECISIVE, LACKING
from prviewer.formats.points.linear.additions import Additions
from prviewer.formats.points.linear.names import Names
from prviewer.model.errors import InputError
from prviewer.model.model import Point
from prviewer.model.problem import Problem
from prviewer.model.solution import Origin, Solution
from prviewer.numerics.decimals import DIGITS
from prviewer.numerics.rational import Rational

Line = tuple[int, list[str]]
"""Its number and its words."""

PRINTING_ERROR = 1e-4
"""The share of a row's terms by which its activity may be off, in a file that prints six digits."""

_RENAMED = (
    f"its names are not the problem's, and its values do not fit when taken in order: {ANOTHER_PROBLEM}, "
    "or the solver changed the names. If one has a blank, Gurobi's .json fits its LP file, and .sol its MPS file"
)
_LARGEST_ENTRY = 1e290  # double-doubles overflow a little above this


def lines_of(text: str) -> Iterator[Line]:
    """Those that are not blank."""
    return ((number, words) for number, line in enumerate(text.split("\n"), 1) if (words := line.split()))


def unexpected(line: Line, wanted: str) -> InputError:
    return InputError(f"expected {wanted}, but found {shown(' '.join(line[1]))}", line=line[0])


def no_point(origin: Origin) -> InputError:
    said = f", whose status is {shown(origin.status)}" if origin.status else ""
    return InputError(f"there is no point in this file of {origin.solver}'s{said}; refine the problem without a start")


class Listing:
    """A word for some of the columns, or of the rows."""

    def __init__(self, names: Names, what: str) -> None:
        self.names, self._what = names, what
        self.words: dict[int, str] = {}
        self._lines: dict[int, int | None] = {}
        self.unused: str | None = None
        """The word with which an unknown name is passed over. HiGHS writes no unused column to an LP file."""
        self.is_guessed = False
        """Whether any was placed by the order alone."""

    def add(self, which: str | int, word: str, line: int | None, index: int | None = None) -> None:
        """By name or by place; or by its `index` in the solver, if the problem's writer renamed it."""
        names = self.names
        place = names.find(which) if isinstance(which, str) else which
        if place is None and index is not None and 0 in names.numbered:
            place, self.is_guessed = names.numbered.get(index), True
        if place is None and word == self.unused:
            return
        if place is None:
            raise InputError(f"the problem has no {names.noun} {shown(str(which))}: {ANOTHER_PROBLEM}", line=line)
        if place in self.words:
            raise InputError(f"the {names.noun} {shown(names.names[place])} is given twice", line=line)
        self.words[place], self._lines[place] = word, line

    def clear(self) -> None:
        self.words, self._lines = {}, {}

    @property
    def missing(self) -> list[int]:
        return [place for place in self.names.kept if place not in self.words]

    def require_all(self) -> None:
        if missing := self.missing:
            first = f"the {self.names.noun} {shown(self.names.names[missing[0]])}"
            others = f" and {len(missing) - 1:,} more" if missing[1:] else ""
            raise InputError(f"it gives no {self._what} for {first}{others}: it is cut short, or {ANOTHER_PROBLEM}")

    def numbers(self) -> tuple[Rational, int]:
        """With zero for what is missing; and the digits that they take."""
        try:
            values, digits = parse_point_words(list(self.words.values()), [line or 0 for line in self._lines.values()])
        except InputError as error:
            raise InputError(error.cause, line=error.line or None) from None
        return Rational.of(values).scattered(list(self.words), len(self.names)), digits


class Answer:
    """The columns' values and, if the file has them, the rows' duals. All else follows from those."""

    def __init__(self, problem: Problem) -> None:
        if not problem.model.is_program:
            raise InputError("it is an LP solver's answer, which fits only a problem from an MPS or LP file")
        self._form, self.model = problem.form, (model := problem.model.exact)
        self.binding = np.logical_or(*model.intervals[model.width :].present)
        """For each row, whether it has a limit. Most programs drop the others."""
        self.additions = added = Additions(model)
        spelling = "".join((*model.variable_names, *model.row_names))
        columns = np.setdiff1d(np.arange(model.width), [*added.constants, *added.slacks]).tolist()
        rows = np.setdiff1d(np.flatnonzero(self.binding), list(added.halves.values())).tolist()
        self._has_blanks = " " in spelling
        self.columns = Names("column", model.variable_names, columns, {}, self._has_blanks)
        self.rows = Names("row", model.row_names, rows, added.halves, self._has_blanks or "_" in spelling)
        by_count = groupby(sorted(columns, key=added.counts.item), key=added.counts.item)
        self._alike = {count: iter(list(places)) for count, places in by_count}
        self.objective = ""
        """As the file states it."""
        self.doubt = ""
        """Why the values may not be the solver's. They must then be feasible, and give the stated objective."""
        self.values, self.duals = Listing(self.columns, "value"), Listing(self.rows, "dual")

    def by_order(self, name: str, in_turn: bool) -> str | int:
        """For a blank, Gurobi puts `_` in an LP file, but `C0(2)` in its answers: an index, and a count of entries.

        An LP file may have another order, so where all come `in_turn` this is the next with so many entries.
        """
        found = re.fullmatch(r"C([0-9]{1,9})\(([0-9]{1,9})\)", name)
        if not found or self._has_blanks or name in self.columns:
            return name
        self.values.is_guessed, index, kept = True, int(found[1]), self.columns.kept
        if in_turn:
            return next(self._alike.get(int(found[2]), iter(())), name)
        return kept[index] if index < len(kept) else name

    def solution(self, origin: Origin, *, omits_zeros: bool = False, has_either_sign: bool = False) -> Solution:
        if not omits_zeros:
            self.values.require_all()
        if self.duals.words:
            self.duals.require_all()
        (values, digits), (duals, more_digits) = self.values.numbers(), self.duals.numbers()
        self.additions.fill_values(values, self.values.words)
        self.additions.share_duals(duals, self.duals.words)
        if omits_zeros and self.values.missing and not self.model.quadratic and self._misses_objective(values):
            origin = replace(origin, status=f"{origin.status} {LACKING}".lstrip())
        if has_either_sign and self._fault(values, -duals) < DECISIVE * self._fault(values, duals):
            duals = -duals
        has_duals = bool(self.duals.words) or not self.rows.kept
        return self.point(origin, values, duals if has_duals else None, max(digits, more_digits))

    def _misses_objective(self, values: Rational) -> bool:
        """Programs differ on its sign and on its constant. Alone it refuses nothing, as costs get edited."""
        model = self.model
        if not NUMBER.fullmatch(self.objective):
            return False
        terms = (
            (model.cost.dense().hi[0] + model.reduced_costs(values, Rational.zeros(model.height)).hi) / 2 * values.hi
        )
        misses = np.abs(terms.sum() + float(model.offset) * np.array([-1, 0, 1])) - abs(nearest_double(self.objective))
        return bool(np.abs(misses).min() > PRINTING_ERROR * (1 + np.abs(terms).sum()))

    def _misses_limits(self, values: Rational) -> bool:
        matrix, (lower, upper) = self.model.a.rounded(), self.model.intervals.rounded()
        scalars, sizes = (np.append(v, m @ v) for m, v in ((matrix, values.hi), (abs(matrix), np.abs(values.hi))))
        return bool((np.maximum(lower - scalars, scalars - upper) > PRINTING_ERROR * (1 + sizes)).any())

    def point(self, origin: Origin, values: Rational, duals: Rational | None, digits: int = DIGITS) -> Solution:
        doubt = self.doubt or (_RENAMED if self.values.is_guessed else "")
        if doubt and (self._misses_limits(values) or self._misses_objective(values)):
            raise InputError(doubt)
        if doubt and duals is not None and not self.values.words and self._fault(values, duals) > PRINTING_ERROR:
            raise InputError(doubt)  # a basis states no objective, so it must be optimal
        point = replace(self._form.restrict(Point(values, duals)), origin=origin, digits=digits)
        if not all(part is None or (np.abs(part.hi) < _LARGEST_ENTRY).all() for part in (point.x, point.y)):
            raise InputError("its numbers are too large for this problem")
        return point if digits > DIGITS else point.plain

    def _fault(self, values: Rational, duals: Rational) -> float:
        """The sum of the rates that press on a limit which is missing or not reached."""
        model, intervals = self.model, self.model.intervals
        rates = model.sense * np.append(model.reduced_costs(values, duals).hi, duals.hi)
        room = np.abs(np.append(values.hi, model.rows(values).hi) - np.choose(rates < 0, intervals.rounded()))
        return float(np.abs(rates) @ np.minimum(room, 1))
