"""A start from another solver, for a user who has only a problem. Nothing that the solver says is trusted."""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from prviewer.bridges import child, extras
from prviewer.bridges.parameters.catalogue import EXTRAS, TITLES, parameters_of
from prviewer.bridges.parameters.parsing import check_parameters
from prviewer.bridges.solvers.exchange import Answer, pack_problem, unpack_problem
from prviewer.bridges.solvers.posed_program import for_the_problem, pack_program, unpack_program
from prviewer.model.blocks import BlockKind
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Origin, Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.memory import room, size_text
from prviewer.numerics.numbers import Floats, Numbers

SOLVERS = tuple(TITLES)
DIVERGED = 1e100
"""A solver whose point has an entry this large has diverged, and squares of its numbers would overflow."""

_CLARABEL_BYTES = 13  # times the fourth power of a block's order, as measured
_LINEAR = ("pdlp", "glop")


def start_with(
    solver: str, problem: Problem, parameters: str = "", should_stop: Callable[[], bool] | None = None
) -> Solution:
    """Run `solver` in a child process and return its point, with its own account in `origin`.

    Bad parameters and unsuitable problems raise `InputError`. If the solver is stopped, dies or
    finds no point, the solution has no parts and `origin.status` says why. If it claims
    infeasibility, the solution holds its ray alone, provided that the ray passes our check.
    """
    values = {path: each.default for path, each in parameters_of(solver).items() if each.preset}
    values |= check_parameters(solver, parameters)
    if reason := why_not(solver, problem):
        raise InputError(reason)
    is_linear = solver in _LINEAR
    request = (pack_program if is_linear else pack_problem)(problem) | {"solver": solver, "parameters": values}
    try:
        reply, printed = child.call(_solve, request, should_stop)
    except child.ChildFailed as failure:
        return Solution(origin=Origin(TITLES[solver], f"no answer: {failure}", parameters=parameters))
    if parameters and sys.stderr:  # only a parameter can have asked for a log
        sys.stderr.write(printed)
    seconds, answer = reply.pop("seconds"), Answer(**reply)
    if is_linear:
        of_x, of_y = for_the_problem(problem, answer)
        answer = replace(answer, x=of_x, y=of_y, z=None)
    origin = Origin(TITLES[solver], answer.status, answer.iterations, seconds, answer.log, parameters)
    x, y, z = _usable(answer.x, problem.length), _usable(answer.y, problem.m), _usable(answer.z, problem.length)
    return _checked_ray(problem, x, y, origin) if answer.is_ray else Solution(x, y, None if y is None else z, origin)


def why_not(solver: str, problem: Problem) -> str:
    """Why `solver` cannot be run on `problem`, or "" if it can."""
    title = TITLES[solver]
    if advice := extras.missing(EXTRAS[solver]):
        return f"{title} cannot be used: {advice}"
    if solver in _LINEAR and (quadratic := problem.model.quadratic):
        if solver == "glop" or (quadratic.rows != quadratic.columns).any():
            takes = "no quadratic objective" if solver == "glop" else "a quadratic objective only if it is diagonal"
            return f"{title} takes {takes}; use scs or clarabel"
    elif solver in _LINEAR:
        for number, block in enumerate(problem.blocks, 1):
            if block.size > 1 and block.kind not in (BlockKind.DIAGONAL, BlockKind.FREE):
                shape = f"a matrix of order {block.size}" if block.is_matrix else "a second-order cone"
                return f"{title} solves linear programs only, and block {number} is {shape}; use scs or clarabel"
    if solver == "clarabel":
        matrices = (block for block in problem.blocks if block.is_matrix)
        needed = sum(_CLARABEL_BYTES * (b.size * (2.0 if b.kind is BlockKind.HERMITIAN else 1)) ** 4 for b in matrices)
        if needed > room().size / 2:
            return f"Clarabel would need about {size_text(needed)} of memory for blocks this large; use scs"
    return ""


def describe(start: Solution) -> str:
    """One sentence on what the solver reported; empty if the start came from no solver."""
    origin = start.origin
    if origin is None:
        return ""
    effort = "" if origin.iterations is None else f" after {origin.iterations:,} iterations"
    effort += "" if origin.seconds is None else f" in {origin.seconds:.2g} s"
    empty = " It gave no point, so the run starts from nothing." if start.x is None and start.y is None else ""
    return f'{origin.solver} ended with "{origin.status}"{effort}.{empty}'


def _usable(part: Floats | None, length: int) -> Numbers | None:
    return DD.of(part) if part is not None and len(part) == length and (np.abs(part) < DIVERGED).all() else None


def _checked_ray(problem: Problem, x: Numbers | None, y: Numbers | None, origin: Origin) -> Solution:
    from prviewer.proof.certificates import prove_ray

    side, ray = (Side.X, y) if x is None else (Side.Y, x)
    if ray is None or not prove_ray(problem, side, ray):
        return Solution(origin=replace(origin, status=f"{origin.status} (its ray did not pass our check)"))
    return Solution(x, y, origin=replace(origin, status=f"{origin.status} (we proved its ray)"))


def _solve(request: child.Message) -> child.Message:
    """Runs in the child."""
    if request["solver"] in _LINEAR:
        from prviewer.bridges.solvers.pdlp_and_glop import solve_glop, solve_pdlp

        solve = partial(solve_pdlp if request["solver"] == "pdlp" else solve_glop, unpack_program(request))
    else:
        from prviewer.bridges.solvers.scs_and_clarabel import solve_clarabel, solve_scs

        solve = partial(solve_scs if request["solver"] == "scs" else solve_clarabel, unpack_problem(request))
    began = time.perf_counter()
    answer = solve(request["parameters"])
    return vars(answer) | {"seconds": time.perf_counter() - began}
