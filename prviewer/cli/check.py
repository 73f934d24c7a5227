"""`prviewer check`: the true errors of anyone's solution, and the bounds that it proves."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from prviewer.analysis.reports.checking import audit_report, completed
from prviewer.bridges.budget import Budget, Grace
from prviewer.cli import ANSWERED, ENDED_SHORT, json_objects, outputs, terminal
from prviewer.cli.arguments import chosen_settings
from prviewer.formats import reading
from prviewer.formats.points.exact_certificate import write_exact, write_exact_points
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem
from prviewer.model.result import Exact, Result
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.numerics import clock
from prviewer.session.audit import audit, audit_point
from prviewer.session.inputs import problem_and_run, saved_run


def run(arguments: Namespace) -> int:
    budget, tolerance = Budget(Settings(**chosen_settings(arguments)), arguments.began), arguments.tolerance
    outputs.refuse_bad_paths(
        [outputs.Output("--exact", arguments.exact, write_exact)] if arguments.exact else [],
        [arguments.problem, arguments.solution],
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


def _certified(problem: Problem, point: Solution, path: Path) -> Exact:
    from prviewer.method.certify import certify_point

    exact = certify_point(problem, point)
    write_exact_points(path, problem, exact)
    terminal.tell(f"Wrote {path}")
    return exact


def _read(arguments: Namespace) -> tuple[Problem, Result | Solution]:
    problem, saved = problem_and_run(arguments.problem)
    if arguments.solution is not None:
        return problem, saved_run(arguments.solution, problem) or reading.read_solution(arguments.solution, problem)
    if saved is None:
        raise InputError("give the SOLUTION to check as well; only a session is checked alone", arguments.problem)
    return problem, saved
