"""What an LP solver's file says, gathered line by line, and the point that it amounts to."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from prviewer.formats.common.messages import ANOTHER_PROBLEM
from prviewer.formats.common.words import NUMBER, nearest_double, parse_point_words, shown
from prviewer.formats.points.fitting import DECISIVE, LACKING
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

    def add(self, which: str | int, word: str, line: int | None) -> None:
        """By name or by place."""
        names = self.names
        if (place := names.find(which) if isinstance(which, str) else which) is None:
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
        has_blanks = any(" " in name for name in (*model.variable_names, *model.row_names))
        self.columns = Names("column", model.variable_names, range(model.width), has_blanks)
        self.rows = Names("row", model.row_names, np.flatnonzero(self.binding).tolist(), has_blanks)
        self.values, self.duals = Listing(self.columns, "value"), Listing(self.rows, "dual")

    def solution(self, origin: Origin, *, omits_zeros: bool = False, has_either_sign: bool = False) -> Solution:
        if not omits_zeros:
            self.values.require_all()
        if self.duals.words:
            self.duals.require_all()
        (values, digits), (duals, more_digits) = self.values.numbers(), self.duals.numbers()
        if has_either_sign and self._fault(values, -duals) < DECISIVE * self._fault(values, duals):
            duals = -duals
        has_duals = bool(self.duals.words) or not self.rows.kept
        return self.point(origin, values, duals if has_duals else None, max(digits, more_digits))

    def with_doubt(self, origin: Origin, objective: str) -> Origin:
        """Where zeros are left out, only the stated objective shows that more is missing.

        Programs differ on its sign and on its constant. The costs may have been edited since, so this refuses nothing.
        """
        model, values = self.model, self.values.numbers()[0]
        if model.quadratic or not self.values.missing or not NUMBER.fullmatch(objective):
            return origin
        terms = model.cost.dense().hi[0] * values.hi
        sizes = np.abs(terms.sum() + float(model.offset) * np.array([-1, 0, 1]))
        if np.abs(sizes - abs(nearest_double(objective))).min() <= PRINTING_ERROR * (1 + np.abs(terms).sum()):
            return origin
        return replace(origin, status=f"{origin.status} {LACKING}".lstrip())

    def point(self, origin: Origin, values: Rational, duals: Rational | None, digits: int = DIGITS) -> Solution:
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
