"""The vertex that a basis stands for, solved for from the problem's own data."""

import numpy as np

from prviewer.formats.common.messages import ANOTHER_PROBLEM
from prviewer.formats.points.linear.answer import Answer, Listing
from prviewer.model.errors import InputError
from prviewer.model.solution import Origin, Solution
from prviewer.numerics.digit_lifting import ROUGH_BITS, Singular, SquareSystem
from prviewer.numerics.rational import Rational

BASIC, LOWER, UPPER = "basic", "lower", "upper"


class Basis:
    """Unless listed, a row is basic and a column is not. One that is not rests at its given value, or on a limit."""

    def __init__(self, answer: Answer) -> None:
        self._answer = answer
        self.columns, self.rows = Listing(answer.columns, "status"), Listing(answer.rows, "status")

    def solution(self, origin: Origin) -> Solution:
        answer, model, width = self._answer, self._answer.model, len(self._answer.columns)
        statuses = np.array(
            [self.columns.words.get(k, LOWER) for k in range(width)]
            + [self.rows.words.get(k, BASIC) for k in range(len(answer.rows))]
        )
        has_lower, has_upper = model.intervals.present
        at_upper = has_upper & ((statuses == UPPER) | ~has_lower)  # a row with one limit rests there, whatever is said
        resting, (given, digits) = Rational(np.choose(at_upper, model.intervals.ends)), answer.values.numbers()
        values, listed = resting[:width], list(answer.values.words)
        values.exact[listed] = given.exact[listed]
        if model.quadratic:
            if not listed:
                raise InputError("a basis does not fix a point of a quadratic program; give the solver's solution file")
            return answer.point(origin, values, None, digits)

        basic, tight = np.flatnonzero(statuses[:width] == BASIC), np.flatnonzero(statuses[width:] != BASIC)
        if len(basic) != len(tight):
            counts = f"{len(basic):,} columns are basic, and {len(tight):,} rows are not"
            raise InputError(f"this is no basis, since {counts}: it is damaged, or {ANOTHER_PROBLEM}")
        square, duals = model.a.take_rows(tight).take_columns(basic), Rational.zeros(len(answer.rows))
        values.exact[basic] = Rational.zeros(len(basic)).exact
        left = resting[width + tight] - model.a.times(values)[tight]
        try:
            values.exact[basic] = SquareSystem(square).solve(left, ROUGH_BITS)[0].exact
            costs = model.reduced_costs(values, duals)[basic]
            duals.exact[tight] = SquareSystem(square.transposed).solve(costs, ROUGH_BITS)[0].exact
        except Singular:
            raise InputError(f"this basis is singular: {ANOTHER_PROBLEM}") from None
        return answer.point(origin, values, duals)
