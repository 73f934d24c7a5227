"""The user's own named quantities at a point, to as many digits as the point has."""

from prviewer.model.problem import Problem, Readout
from prviewer.model.solution import Solution
from prviewer.numerics.decimals import DIGITS
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import ONE, Rational


def named_values(problem: Problem, point: Solution, readout: Readout) -> dict[str, Numbers]:
    x, y, _ = point.parts(problem)
    if point.digits <= DIGITS:
        return readout.evaluate(x, y)
    whole = Rational.concatenate([Rational.of(x), Rational.of(y), Rational([ONE])])
    return {
        heading: each.with_values(_as_written(each.values)).times(whole) for heading, each in readout.fields.items()
    }


def _as_written(coefficients: Numbers) -> Rational:
    try:
        return Rational.of_short_decimals(coefficients)
    except ValueError:  # the data themselves are known to only 32 digits
        return Rational.of(coefficients)
