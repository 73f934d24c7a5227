"""The refinement of one problem of a batch, on a machine that may share no disk with us."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from prviewer.analysis.summaries.headline import headline
from prviewer.bridges import child
from prviewer.bridges.batch.summary import FAILED
from prviewer.bridges.budget import Budget
from prviewer.bridges.starts import start_with
from prviewer.formats.reading import read_problem
from prviewer.formats.writing import write_certificate, write_solution
from prviewer.method.solve import refine
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem
from prviewer.model.result import CertificateKind, Result, Termination, exclusion
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.numerics import clock
from prviewer.session.inputs import read_solution


def refine_job(request: child.Message, should_stop: Callable[[], bool]) -> child.Message:
    """The cells of the job's row and, unless it failed, its two files. A crash takes only a child process."""
    try:
        return child.call(_refine, request, should_stop)[0]
    except InputError as error:
        return failure(str(error))
    except child.ChildFailed as error:
        return failure(f"The run did not finish: {error}.")


def failure(message: str) -> child.Message:
    return {"cells": {"termination": FAILED, "message": " ".join(message.splitlines())}}


def _refine(request: child.Message) -> child.Message:
    from prviewer.session.save import save_session

    budget = Budget(Settings(**request["settings"]))
    with TemporaryDirectory(prefix="prviewer-") as scratch:
        paths = [Path(scratch, Path(name).name) for name in request["names"]]
        for number, path in enumerate(paths):
            path.write_bytes(request.pop(f"file {number}"))
        try:
            problem = budget.read(lambda: read_problem(paths[0]))
            start, source, unused = _start(problem, paths[1:], request, budget)
        except InputError as error:
            raise InputError(error.cause, error.path and Path(error.path).name, error.line) from None
        except clock.OutOfTime:
            return failure("The time limit ran out during reading.")
    result = replace(
        refine(problem, start, replace(budget.left(), threads=budget.settings.threads or 1)), settings=budget.settings
    )
    with TemporaryDirectory(prefix="prviewer-") as scratch:
        session, solution = Path(scratch, "run.h5"), Path(scratch, "run.sol")
        save_session(session, result)
        rays = [each for each in result.certificates if each.kind is CertificateKind.RAY]
        write_certificate(solution, problem, rays[0]) if rays else write_solution(solution, result)
        cells = _cells(result) | {"start": source, "unused_starts": unused}
        return {"cells": cells, "session": session.read_bytes(), "solution": solution.read_bytes()}


def _start(
    problem: Problem, paths: list[Path], request: child.Message, budget: Budget
) -> tuple[Solution | None, str, str]:
    """The start, where it came from, and why each other file was not used."""
    start, source, refusals = None, "", {}
    for path in paths:
        try:
            start, source = budget.read(partial(read_solution, path, problem)), path.name
            break
        except InputError as error:
            refusals[path.name] = error
    if start is None and (names := request["surely_its_starts"]):
        raise refusals[names[0]]
    others = (path.name for path in paths if path.name != source)
    reasons = {name: refusals[name].cause if name in refusals else f"{source} came first" for name in others}
    if start is None and (solver := request["start_with"]):
        start, source = start_with(solver, problem, request["parameters"], budget.is_spent), solver
    return start, source, "; ".join(f"{name} ({reason})" for name, reason in reasons.items())


def _cells(result: Result) -> dict[str, str]:
    has_value = result.termination is Termination.OPTIMAL or not result.termination.answered
    values = {
        "termination": result.termination,
        "objective": result.objective if has_value else None,
        "objective_note": exclusion(result) if has_value else None,
        "lower_bound": result.lower_bound,
        "upper_bound": result.upper_bound,
        "proved": str(result.proved).lower(),
        "verdict_proved": str(headline(result).standing == "proved").lower(),
        "lower_proved": str(result.proof.lower_bound is not None).lower(),
        "upper_proved": str(result.proof.upper_bound is not None).lower(),
        "worst_error": f"{result.quality.worst_error:.2e}" if has_value else None,
        "seconds": f"{result.seconds:.3f}",
        "message": result.message,
    }
    return {name: str(value) for name, value in values.items() if value is not None}
