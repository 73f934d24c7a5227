"""The optimum as a fraction or an algebraic number: proved by exact points, or else guessed from its bracket."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mat

from prviewer.model.problem import Problem
from prviewer.model.result import Exact, Proof
from prviewer.numerics.algebraic import Algebraic, bracket
from prviewer.numerics.integer_relations import CHANCE_BITS, MOST_BITS, minimal_polynomial, square_root
from prviewer.numerics.rational import exactly


@dataclass(frozen=True)
class ClosedForm:
    minimal_polynomial: tuple[int, ...]
    """Constant first. The leading coefficient is positive, and there is no common factor."""
    text: str
    proved: bool = False


def closed_form(problem: Problem, proof: Proof, exact: Exact | None) -> ClosedForm | None:
    """Proved if the exact points have one value, and otherwise a guess."""
    if exact is not None and (value := exact.optimum(problem)) is not None:
        coefficients = _minimal_polynomial_of(value)
        if max(each.bit_length() for each in coefficients) > MOST_BITS:
            return None
        return ClosedForm(tuple(coefficients), _text(coefficients, bracket(value, MOST_BITS)[0]), proved=True)
    lowers = [exactly(bound) for bound in (proof.lower_bound, exact and exact.lower_bound) if bound is not None]
    uppers = [exactly(bound) for bound in (proof.upper_bound, exact and exact.upper_bound) if bound is not None]
    unit = Fraction(2) ** min(problem.value_unit, 0)
    return guess(max(lowers), min(uppers), unit) if lowers and uppers else None


def guess(lower: fmpq, upper: fmpq, unit: Fraction | float = 1) -> ClosedForm | None:
    """A number between the two that is too simple to lie there by chance. `unit` is a size to compare 0 with."""
    if lower <= 0 <= upper:
        return ClosedForm((0, 1), "0") if upper - lower <= exactly(unit) / 4**CHANCE_BITS else None
    found = minimal_polynomial(lower, upper)
    return None if found is None else ClosedForm(found, _text(list(found), (lower + upper) / 2))


def _minimal_polynomial_of(value: Any) -> list[int]:
    if not isinstance(value, Algebraic):
        return [-int(value.p), int(value.q)]
    return [int(each) for each in fmpq_mat(value.field.multiplication(value).tolist()).minpoly().numer().coeffs()]


def _text(coefficients: list[int], near: fmpq) -> str:
    if len(coefficients) == 2:
        return str(Fraction(-coefficients[0], coefficients[1]))
    if len(coefficients) == 3:
        return _surd(*coefficients, near=near)
    powers = ["", "x", *(f"x^{k}" for k in range(2, len(coefficients)))]
    return f"a root of {_sum(list(zip(coefficients, powers, strict=True))[::-1])}"


def _surd(c: int, b: int, a: int, *, near: fmpq) -> str:
    """The root of ax² + bx + c on the side of `near`."""
    outside, inside = square_root(b * b - 4 * a * c)
    common = math.gcd(b, outside, 2 * a)
    multiple = outside // common * (1 if 2 * a * near > -b else -1)
    top, bottom = _sum([(-b // common, ""), (multiple, f"√{inside}")]), 2 * a // common
    return top if bottom == 1 else f"({top})/{bottom}" if b else f"{top}/{bottom}"


def _sum(terms: list[tuple[int, str]]) -> str:
    """Such as "3x^2 - x + 1"."""
    words = [f"{'-' if n < 0 else '+'} {abs(n) if abs(n) > 1 or not name else ''}{name}" for n, name in terms if n]
    return " ".join([words[0].replace(" ", "").lstrip("+"), *words[1:]])
