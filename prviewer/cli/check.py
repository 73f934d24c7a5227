"""`prviewer check`: the true errors of anyone's solution, and the bounds that it proves."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from prviewer.analysis.reports.checking import audit_report, completed
from prviewer.analysis.reports.plain import scorecard_report
from prviewer.analysis.reports.scorecard import refine_best, score, scorecard
from prviewer.bridges.budget import Budget, Grace
from prviewer.cli import ANSWERED, ENDED_SHORT, json_objects, outputs, terminal
from prviewer.cli.arguments import chosen_settings
from prviewer.formats import reading
from prviewer.formats.points.exact_certificate import write_exact, write_exact_points
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem
from prviewer.model.result import Exact, Result, Termination
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.numerics import clock
from prviewer.session.audit import audit, audit_point
from prviewer.session.inputs import problem_and_run, read_answers, read_problem, saved_run


def run(arguments: Namespace) -> int:
    budget, tolerance = Budget(Settings(**chosen_settings(arguments)), arguments.began), arguments.tolerance
    if len(arguments.solutions) > 1:
        return _compare(arguments, budget)
    outputs.refuse_bad_paths(
        [outputs.Output("--exact", arguments.exact, write_exact)] if arguments.exact else [],
        [arguments.problem, *arguments.solutions],
    )
    problem, given = budget.read(lambda: _read(arguments))
    with clock.listening(grace := Grace(budget)):
        if isinstance(given, Result):
            point, found = given.bounding_point or given.solution, audit(problem, given, clock.stopper())
        else:
            problem, point = completed(problem, given)
            found = audit_point(problem, point)
        exact = arguments.exact and _certified(problem, point, arguments.exact)
    missed = tolerance is not None and not found.quality.worst_error <= tolerance
    if grace.is_over:
        problem = replace(problem, notes=(*problem.notes, "The time limit ran out before the check was finished."))
    if arguments.json:
        json_objects.print_object(json_objects.check_object(problem, found, exact))
    else:
        complaint = f"The worst error is above the tolerance of {tolerance:g}." if missed else ""
        terminal.answer(audit_report(problem, found, exact, complaint))
    return ENDED_SHORT if missed or grace.is_over or found.failed_claims else ANSWERED


def _compare(arguments: Namespace, budget: Budget) -> int:
    if arguments.exact:
        raise InputError("--exact takes one solution, not several")
    problem = budget.read(lambda: read_problem(arguments.problem))
    answers = budget.read(lambda: read_answers(arguments.solutions, problem))
    with clock.listening(grace := Grace(budget)):
        scores = [score(problem, answer) for answer in answers]
    refined = refine_best(problem, scores, replace(budget.left(), tolerance=Settings().tolerance))
    card = scorecard(problem, scores, refined)
    if arguments.json:
        checks = [
            {"file": each.answer.source} | json_objects.check_object(problem, each.audit, None) for each in scores
        ]
        json_objects.print_object({"answers": checks, "notes": card.notes})
    else:
        terminal.answer(scorecard_report(problem, card.rows, [*card.notes, *problem.notes]))
    errors = [each.audit.quality.worst_error for each in scores]
    missed = arguments.tolerance is not None and not max(errors) <= arguments.tolerance
    was_cut_short = grace.is_over or refined.termination in (Termination.TIME_LIMIT, Termination.INTERRUPTED)
    return ENDED_SHORT if missed or was_cut_short else ANSWERED


def _certified(problem: Problem, point: Solution, path: Path) -> Exact:
    from prviewer.method.certify import certify_point

    exact = certify_point(problem, point)
    write_exact_points(path, problem, exact)
    terminal.tell(f"Wrote {path}")
    return exact


def _read(arguments: Namespace) -> tuple[Problem, Result | Solution]:
    problem, saved = problem_and_run(arguments.problem)
    for path in arguments.solutions:
        return problem, saved_run(path, problem) or reading.read_solution(path, problem)
    if saved is None:
        raise InputError("give the SOLUTION to check as well; only a session is checked alone", arguments.problem)
    return problem, saved
