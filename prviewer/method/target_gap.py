"""How narrow a bracket a tolerance asks for."""

from fractions import Fraction

from prviewer.model.problem import Problem

_SMALLEST_SHARE = Fraction(1, 10**6)  # of the data's own scale, down to which a value gets digits of its own


def target_gap(problem: Problem, value: Fraction, tolerance: float, gap: Fraction | None = None) -> Fraction:
    """Inside the tolerance by enough for the proof. `value` is the user's, and `gap` how well it is known, if not well.

    DIMACS divides the gap by 1 + 2|value|. A smaller value than 1 gets its own digits too, unless it may be zero.
    """
    size, unit = min(abs(value), abs(value - problem.offset)), Fraction(2) ** min(problem.units.value, 0) / 10
    may_be_zero = size <= 2 * (gap or unit * Fraction(tolerance))
    floor = unit if may_be_zero else unit * _SMALLEST_SHARE
    return Fraction(tolerance) * min(Fraction(7, 10) * (1 + 2 * size), Fraction(17, 10) * max(size, floor))
