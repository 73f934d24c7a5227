"""Several solvers' answers to one problem, a column for each, measured against one refined solution."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from prviewer.analysis.measures.pairing import IN_X, IN_Z, pair_at
from prviewer.analysis.measures.printed_digits import printed_digits, too_few_digits
from prviewer.analysis.reports.checking import completed
from prviewer.analysis.selection import select
from prviewer.analysis.wording.digits import bound_texts, decimal_text
from prviewer.analysis.wording.words import capitalised, ending_words, rough
from prviewer.method.solve import refine
from prviewer.model.problem import Problem, Side
from prviewer.model.quality import error_names
from prviewer.model.result import Result
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.model.steps import Step, StepKind
from prviewer.session.audit import Audit, audit_point

_SHOWN = 17  # digits of a value
_UNKNOWN = "?"


@dataclass(frozen=True, eq=False)
class Score:
    answer: Solution
    """As it was read."""
    audit: Audit
    ranks: str
    printed: int | None
    notes: tuple[str, ...]


class Scorecard(NamedTuple):
    rows: list[list[str]]
    """The first has the files' names, and each begins with its label."""
    notes: list[str]


def score(problem: Problem, answer: Solution) -> Score:
    noted, point = completed(problem, answer)
    found = audit_point(noted, point)
    blame = too_few_digits(problem, answer, found.quality)
    notes = [f"{answer.source}: {note}" for note in noted.notes[len(problem.notes) :]]
    notes += [f"{answer.source} {blame}"] * bool(blame)
    as_run = Result.unfinished(problem, point, Settings(), [Step(0, 0.0, StepKind.START, point, found.quality)])
    return Score(answer, found, _ranks(as_run), printed_digits(answer), tuple(notes))


def refine_best(
    problem: Problem, scores: Sequence[Score], settings: Settings, should_stop: Callable[[], bool] | None = None
) -> Result:
    best = min(scores, key=lambda each: each.audit.quality.worst_error)
    return refine(problem, best.answer, settings, should_stop=should_stop)


def scorecard(problem: Problem, scores: Sequence[Score], refined: Result | None) -> Scorecard:
    """What needs the refined solution is unknown unless that has both its bounds proved."""
    reference = refined if refined and refined.proved else None
    columns = [_column(problem, each, reference) for each in scores]
    notes = [note for each in scores for note in each.notes]
    if reference and reference.start:
        low, high = bound_texts(reference.lower_bound, reference.upper_bound)
        notes.append(
            f"The optimum is proved to lie between {low} and {high}, by refining {reference.start.source}. "
            "Distances are to that solution, and mislead if there are other optimal ones."
        )
    elif refined:
        notes.append(f"Refining the best answer ended as {ending_words(refined)}, with no optimum to measure against.")
    return Scorecard([[label, *(column[label] for column in columns)] for label in columns[0]], notes)


def _column(problem: Problem, entry: Score, reference: Result | None) -> dict[str, str]:
    answer, quality, proof = entry.answer, entry.audit.quality, entry.audit.proof
    value, (low, high) = quality.objective(problem.side), bound_texts(proof.lower_bound, proof.upper_bound, _SHOWN)
    errors = zip(error_names(problem), quality.dimacs, strict=True)
    return {
        "File": answer.source,
        "Solver": " ".join([answer.origin.solver, answer.origin.status]).strip() if answer.origin else "not named",
        "Digits printed": str(entry.printed or "binary"),
        **{f"{capitalised(name)} (err{k})": rough(error) for k, (name, error) in enumerate(errors, 1)},
        "Worst error": rough(quality.worst_error),
        "Objective": decimal_text(value, _SHOWN),
        "Its correct digits": _correct_digits(value, reference) if reference else _UNKNOWN,
        **{
            f"Relative distance of {name}": _distance(answer, reference.solution, side) if reference else _UNKNOWN
            for name, side in (("X", Side.X), ("y", Side.Y))
        },
        "Ranks of X and Z": entry.ranks,
        "Proved lower bound": low,
        "Proved upper bound": high,
    }


def _correct_digits(value: Decimal, reference: Result) -> str:
    """Wherever between its bounds the optimum lies. If that may be zero, they count from the decimal point."""
    lower, upper = reference.proof.lower_bound, reference.proof.upper_bound
    assert lower is not None and upper is not None
    if not (off := max(abs(value - lower), abs(value - upper))):
        return "all"
    size = min(abs(lower), abs(upper)) if lower * upper > 0 else Decimal(1)
    return f"{'at least ' * (off <= 2 * (upper - lower))}{max((size / off).adjusted(), 0)}"


def _distance(answer: Solution, refined: Solution, side: Side) -> str:
    """The largest difference of an entry, over 1 + the largest entry."""
    if side is Side.X and (answer.factored or refined.factored):
        return "not measured"
    ours, theirs = refined.of(side), answer.of(side)
    if ours is None or theirs is None:
        return "not given"
    return rough(np.abs((theirs.plain - ours.plain).hi).max(initial=0) / (1 + np.abs(ours.hi).max(initial=0)))


def _ranks(run: Result) -> str:
    selection = select(run, 0)
    if selection.point.compact(run.problem):
        return "not measured"
    if not selection.is_near_optimum or (pairing := pair_at(selection)).support is None:
        return "unclear"
    return f"{pairing.count(IN_X).sum():,} and {pairing.count(IN_Z).sum():,} of {pairing.orders.sum():,}"
