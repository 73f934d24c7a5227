"""What the run says: what became of the start, what limits the point, and how far to trust its value."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np

from prviewer.analysis.findings.finding import Finding, Measure, ViewKey
from prviewer.analysis.measures.plateau import plateau_of
from prviewer.analysis.measures.printed_digits import too_few_digits
from prviewer.analysis.measures.residuals import error_in_doubles, residuals, violations
from prviewer.analysis.selection import Selection, select
from prviewer.analysis.wording.digits import decimal_text
from prviewer.analysis.wording.terms import program_of, role
from prviewer.analysis.wording.words import counted, rough
from prviewer.formats.points.fitting import doubts_about, seems_to_solve_another_problem
from prviewer.model.problem import Problem, Side
from prviewer.model.quality import Quality
from prviewer.model.solution import Solution
from prviewer.numerics.numbers import Numbers

_GROWTH, _FALL = 10, 1e3  # a variable that grows so much while the error falls so much may not be converging
_LARGE = 1e3  # growth below this size is only the way to a moderate optimum
_NOTABLE = 100  # times an error: less is within what its norm and its scale can explain
_SOLVERS_ERROR = 1e-9  # an ordinary solver does about as well, so a point with more has lost what refining gained
_DOUBLE_ERROR = 1e-17  # nobody believes more of a value that is printed from a double
_ROUGH = 1e-2  # a point with a larger error says nothing about the optimum


def start_findings(selection: Selection) -> Iterator[Finding]:
    result = selection.result
    if result.start is None or not select(result, 0).has_point or not selection.seeks_optimum:
        return
    first, now = result.steps[0].quality, selection.quality
    subject = f"The start from {result.start.origin.solver}" if result.start.origin else "The start"
    if first.worst_error == 0:
        yield Finding(f"{subject} has no error at all.", ViewKey.PROBLEM)
        return
    cause = _cause(result.problem, result.start, first).text
    text = (
        f"{subject} {'had' if selection.index else 'has'} a worst error of {rough(first.worst_error)}, set by {cause}."
    )
    if result.problem.has_names and ("y" if result.problem.side is Side.X else "X") not in result.start.given:
        text += " It has no duals, so they count as zero."
    text = " ".join([text, *doubts_about(result.start)])
    if (dropped_at := selection.start_dropped_at) is not None:
        text += f" It was dropped at step {dropped_at}, where the run began again from nothing."
    elif now.worst_error < first.worst_error / 2:
        text += f" Refining has brought that to {rough(now.worst_error)}."
    elif selection.index:
        text += " This point is hardly better." if now.worst_error < first.worst_error else " This point is no better."
    yield Finding(text, ViewKey.PROBLEM)
    if blame := too_few_digits(result.problem, result.start, first):
        yield Finding(f"{result.start.source} {blame}", ViewKey.PROBLEM, warning=True)
    if seems_to_solve_another_problem(result.problem, result.start):
        text = f"{subject} seems to solve another problem: its X and Z are complementary, yet far from feasible."
        yield Finding(text, ViewKey.RESIDUALS, warning=True)
    yield from _start_value(selection)


def limit_findings(selection: Selection) -> Iterator[Finding]:
    """What keeps a point from the tolerance."""
    result, error = selection.result, selection.quality.worst_error
    done = selection.is_last and result.termination.answered
    if selection.index and selection.seeks_optimum and not done and error > result.settings.tolerance:
        cause = _cause(result.problem, selection.point, selection.quality)
        yield replace(cause, text=f"The worst error that is left, {rough(error)}, is set by {cause.text}.")


def plateau_findings(selection: Selection) -> Iterator[Finding]:
    if selection.is_last and selection.seeks_optimum and (plateau := plateau_of(selection.result)):
        yield Finding(plateau.text, ViewKey.PLATEAU)


def unbacked_findings(selection: Selection) -> Iterator[Finding]:
    lower, upper = selection.lower_bound is None, selection.upper_bound is None
    if not (lower or upper) or not selection.is_near_optimum:
        return
    if len(selection.result.steps) == 1 or (selection.is_last and selection.result.answers_for_nearby):
        return  # nothing has looked for a bound yet, or the bounds that matter are the nearby ones
    if lower and upper:
        lack = "No point has been shown to back either bound"
    else:
        point = "y" if lower == (selection.result.problem.sign > 0) else "X"
        lack = f"No {point} has been shown to back {'a lower' if lower else 'an upper'} bound"
    text = f"{lack}{'' if selection.is_last else ' yet'}, so small errors do not show that the value is correct."
    yield Finding(text, ViewKey.FEASIBILITY, warning=selection.is_last)


def outside_findings(selection: Selection) -> Iterator[Finding]:
    """A point with small errors whose value a bound shows to be wrong."""
    if not selection.is_near_optimum:
        return
    value = selection.quality.objective(selection.result.problem.side)
    for bound, sign, side in (
        (selection.lower_bound, -1, "below the lower"),
        (selection.upper_bound, 1, "above the upper"),
    ):
        if bound is not None and (excess := sign * float(value - bound)) > _believable(value, selection.quality):
            text = f"Despite its small errors, this point's value {_showing(value, excess)} is not the optimum"
            yield Finding(f"{text}: it lies {rough(excess)} {side} bound.", ViewKey.FEASIBILITY, warning=True)


def growth_findings(selection: Selection) -> Iterator[Finding]:
    """There are none for a linear program, which attains its optimum however far off that is."""
    before = selection.earlier(_FALL) if selection.seeks_optimum and not selection.result.problem.is_linear else None
    if before is None or before.quality.worst_error > _ROUGH:
        return
    for name, side, then, now, view in (
        ("y", Side.Y, before.point.y, selection.point.y, ViewKey.RESIDUALS),
        ("X", Side.X, before.point.held_x, selection.point.held_x, ViewKey.MATRICES),
    ):
        if not (isinstance(then, Numbers) and isinstance(now, Numbers)):
            continue
        was, size = (float(np.abs(part.hi).max(initial=0)) for part in (then, now))
        if size > max(_GROWTH * was, _LARGE):
            yield Finding(
                f"{name} has grown from {rough(was)} at step {before.index} to {rough(size)}: the optimum of "
                f"{selection.result.problem.name_of(side)} may not be attained, or its solutions may be unbounded.",
                view,
                warning=True,
                constraint=int(np.abs(now.hi).argmax()) if name == "y" else None,
                measure=Measure.Y,
            )


def rounding_findings(selection: Selection) -> Iterator[Finding]:
    """Only for the best point, which is the one that gets exported."""
    result, error = selection.result, selection.quality.worst_error
    if selection.step_index is not None or not selection.is_near_optimum:
        return
    rounded = error_in_doubles(result.problem, selection.point)
    if rounded <= 2 * error:
        yield Finding(f"Rounding to doubles costs little: the worst error is then {rough(rounded)}.", ViewKey.RESIDUALS)
        return
    text = f"Rounded to doubles, the best point's worst error rises from {rough(error)} to {rough(rounded)}."
    if result.solution_for_doubles is not None:
        other = error_in_doubles(result.problem, result.solution_for_doubles)
        if other < rounded:
            text += f" Exports in doubles use another point, whose error is {rough(other)}."
    yield Finding(text, ViewKey.RESIDUALS, warning=rounded > max(_SOLVERS_ERROR, _NOTABLE * error))


def _cause(problem: Problem, point: Solution, quality: Quality) -> Finding:
    """The largest of the six errors as a phrase, with the constraint most to blame for it, if one is."""
    worst, program = int(np.argmax(np.abs(quality.dimacs))), program_of(problem)
    if worst > 3:
        text = "complementarity" if program else "the complementarity of X and Z"
        return Finding("the duality gap" if worst == 4 else text, ViewKey.SPECTRA)
    side, outside = Side.X if worst < 2 else Side.Y, worst % 2
    text = f"the {role(problem, side)} residual"
    if outside and program:
        text = "a broken inequality" if side is problem.side else "a dual of the wrong sign"
    elif outside:
        name, least = ("X", quality.min_eigenvalue_x) if side is Side.X else ("Z", quality.min_eigenvalue_z)
        text = f"{name} lying outside the cone (least eigenvalue {rough(least)})"
    if of_violations := bool(program and side is problem.side is Side.Y):
        found = violations(problem, point)
    elif worst == 0:
        found = residuals(problem, point)
    else:
        return Finding(text, ViewKey.SPECTRA)
    if not found.values.any():
        return Finding(text, ViewKey.SPECTRA)
    index = int(found.worst_first()[0])
    text += f" (largest in {found.names[index]})"
    return Finding(text, ViewKey.RESIDUALS, constraint=index, of_violations=of_violations)


def _start_value(selection: Selection) -> Iterator[Finding]:
    """The start's objective against the bracket or, failing that, against a much better point."""
    problem, first = selection.result.problem, selection.result.steps[0].quality
    value, lower, upper = first.objective(problem.side), selection.lower_bound, selection.upper_bound
    if first.worst_error > _ROUGH or not selection.index:
        return
    if lower is not None and upper is not None:
        off = float(max(lower - value, value - upper))
        if off > max(10 * float(upper - lower), 0):
            digits, misled = _digits_above(value, off), off > _believable(value, first)
            text = f"The start's value, {_showing(value, off)}, is off by {rough(off)}"
            text += f": it has about {counted(digits, 'correct digit')}." if digits else "."
            yield Finding(text + " Its small errors hid that." * misled, ViewKey.PROBLEM, warning=misled)
    elif selection.quality.worst_error < first.worst_error / _NOTABLE:
        moved = abs(float(selection.quality.objective(problem.side) - value))
        if moved > _believable(value, first):
            text = f"The start's value, {_showing(value, moved)}, is {rough(moved)} from this point's"
            yield Finding(f"{text}, far more than its errors suggested.", ViewKey.PROBLEM, warning=True)


def _believable(value: Decimal, quality: Quality) -> float:
    """How far from the optimum a user would allow a value with these errors to be."""
    return _NOTABLE * max(quality.worst_error, _DOUBLE_ERROR) * (1 + 2 * abs(float(value)))


def _digits_above(value: Decimal, distance: float) -> int:
    return max(0, (value / Decimal(distance)).adjusted()) if value else 0


def _showing(value: Decimal, distance: float) -> str:
    """With enough digits for a change of `distance` to show."""
    return decimal_text(value, _digits_above(value, distance) + 3)
