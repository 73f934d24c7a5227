"""What is known of the optimum, as labels and texts: the head of every report."""

from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction

from prviewer.analysis.measures.closed_form import closed_form
from prviewer.analysis.selection import may_have_optimum
from prviewer.analysis.wording.digits import bound_lines, bound_texts, decimal_text, shown_digits
from prviewer.analysis.wording.words import counted, rough
from prviewer.model.problem import Problem, Side
from prviewer.model.result import Exact, Nearby, Proof, Result, exclusion
from prviewer.model.sensitivity import of_natural_size, surviving_digits
from prviewer.numerics.decimals import to_decimal
from prviewer.proof.exact_points import is_interior

Lines = list[tuple[str, str]]

_FEW = 12  # doubles lose no more on a well-posed problem


def value_lines(result: Result) -> Lines:
    return [
        ("Objective", objective_text(result)),
        *bound_lines(result.lower_bound, result.upper_bound, result.proof),
        *further_lines(result),
    ]


def further_lines(result: Result) -> Lines:
    nearby = [("Nearby", nearby_text(result.nearby))] if result.nearby else []
    return nearby + _rounding_lines(result) + exact_lines(result.problem, result.proof, result.exact)


def _rounding_lines(result: Result) -> Lines:
    """On a face, rounding can let in points that have no part in the answer as written."""
    problem, printed = result.problem, shown_digits(result.lower_bound, result.upper_bound)
    if not problem.looks_rounded or not may_have_optimum(result) or result.answers_for_nearby:
        return []
    points = [result.solution, *[of_natural_size(problem)] * bool(result.certificates)]
    if (digits := surviving_digits(problem, Fraction(result.objective), *points)) is None or digits >= printed:
        return []
    text = (
        f"about {counted(digits, 'digit')} of the objective {'survives' if digits == 1 else 'survive'}"
        if digits
        else "perhaps no digit of the objective survives"
    )
    advice = "; --data rounded looks for the value that was meant" * (digits < _FEW and result.settings.data == "exact")
    return [("Rounding", f"the data look rounded, and {text} that{advice}")]


def ray_lines(result: Result) -> Lines:
    exact = result.exact
    return (
        [] if exact is None else [("Exact", exact_text(result.problem, exact) if exact.chain else "no ray was found")]
    )


def objective_text(result: Result) -> str:
    text = decimal_text(result.objective, shown_digits(result.lower_bound, result.upper_bound))
    return f"{text}  (not the optimum: it is {excluded})" if (excluded := exclusion(result)) else text


def nearby_text(nearby: Nearby) -> str:
    low, high = bound_texts(nearby.lower_bound, nearby.upper_bound)
    value = decimal_text(nearby.objective, shown_digits(nearby.lower_bound, nearby.upper_bound))
    size = rough(nearby.size, rounding=ROUND_FLOOR)
    return f"{value}  (between {low} and {high}, if the data before rounding have optimal points of size up to {size})"


def exact_lines(problem: Problem, proof: Proof, exact: Exact | None, of_check: bool = False) -> Lines:
    lines = [] if exact is None else [("Exact points", exact_text(problem, exact, of_check))]
    if form := closed_form(problem, proof, exact):
        standing = "proved" if form.proved else "a guess, which lies between the bounds"
        lines.append(("Closed form", f"{form.text}  ({standing})"))
    elif exact is not None and not exact.sharp and proof.complete:
        lines.append(
            ("Closed form", "none was found; one with long coefficients needs more digits, from a smaller --tol")
        )
    return lines


def exact_text(problem: Problem, exact: Exact, of_check: bool = False) -> str:
    """A check has the word "sharp", which scripts look for."""
    lower, upper = exact.lower_bound, exact.upper_bound
    over = f" over a number field of degree {exact.field.degree}" if exact.field else ""
    if exact.chain:
        faces = f", after {counted(len(exact.chain) - 1, 'reducing direction')}" * (len(exact.chain) > 1)
        return f"a {'ray' if of_check else 'Farkas certificate'}{over}{faces}: {ray_claim(problem, exact)}"
    if exact.optimum(problem) is not None:
        if of_check:
            return f"sharp{over}: both sides have the same value, which is the optimum"
        return f"optimal{over}: your problem and its dual have exactly the same value"
    if lower is not None and upper is not None:
        gap = _outward(upper - lower, 2, ROUND_CEILING)
        return f"{'not sharp' if of_check else 'feasible'}: they only bracket the optimum, to a width of {gap}"
    if lower is not None:
        return f"on one side only: the optimum is at least {_outward(lower, 20, ROUND_FLOOR)}"
    if upper is not None:
        return f"on one side only: the optimum is at most {_outward(upper, 20, ROUND_CEILING)}"
    return "none were found"


def ray_claim(problem: Problem, exact: Exact) -> str:
    if exact.infeasible is problem.side:
        return "the problem is infeasible"
    point = exact.x if problem.side is Side.X else exact.y
    is_unbounded = point is not None and (len(exact.chain) == 1 or is_interior(problem, problem.side, point))
    return "the problem is unbounded" if is_unbounded else "the problem's dual is infeasible"


def _outward(value: Fraction, digits: int, rounding: str) -> str:
    return decimal_text(to_decimal(value, rounding, digits), digits)
