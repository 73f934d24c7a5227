"""A verdict on anyone's solution. An X of low rank that proves too little by itself is refined for a proof."""

from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction

from prviewer.method.solve import run
from prviewer.method.stages.table import IN_FACTORS, STAGES
from prviewer.model.problem import Problem, Side
from prviewer.model.quality import Quality, measure
from prviewer.model.result import Proof, Termination
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.model.verdict import scale_of
from prviewer.numerics import clock
from prviewer.proof import check as as_given

_SECONDS = 60.0
_NEAR = Fraction(1, 10**6)  # of the value: about what a local method leaves


def check(problem: Problem, solution: Solution) -> as_given.Check:
    """Measure a solution, and prove what bounds it can. It may lack X, y or Z.

    If X is a factor, or has a low rank in a large sparse problem, optimal points are sought from it. The bounds are
    then theirs, as is a missing y, and the message says how far the value of X is from the optimum.
    """
    given = None if solution.factored and solution.y is None else as_given.check(problem, solution)
    may_help = solution.factored or (solution.held_x is not None and problem.is_large_and_sparse)
    if given and (given.proof.complete or not may_help):
        return _with_distance(problem, given) if solution.factored else given
    stages = IN_FACTORS if problem.is_large_and_sparse else STAGES
    result = run(
        stages, problem, solution, Settings(time_limit_seconds=_SECONDS), should_stop=(stopped := clock.stopper())
    )
    if result.termination is Termination.INTERRUPTED and not stopped():
        raise KeyboardInterrupt
    if not result.proved:
        return given or as_given.check(problem, solution)
    whole = solution if solution.y is not None else solution.changed(y=result.solution.y)
    is_known = whole.factored and whole.y is result.solution.y
    least = None, result.quality.min_eigenvalue_z if is_known else None
    quality = given.quality if given and whole is solution else measure(problem, whole, least)
    found = as_given.Check(quality, result.proof, as_given.message(problem, whole, quality, result.proof))
    return _with_distance(problem, found, " The bounds" + " and y" * (whole is not solution) + " were found from it.")


def _with_distance(problem: Problem, found: as_given.Check, source: str = "") -> as_given.Check:
    remark = _distance(problem, found.quality, found.proof) + source
    return replace(found, message=f"{remark} {found.message}", remark=remark)


def _distance(problem: Problem, quality: Quality, proof: Proof) -> str:
    assert proof.lower_bound is not None and proof.upper_bound is not None
    value, up, down = quality.objective(Side.X), Context(2, ROUND_CEILING), Context(2, ROUND_FLOOR)
    most = max(up.subtract(value, proof.lower_bound), up.subtract(proof.upper_bound, value))
    least = max(down.subtract(value, proof.upper_bound), down.subtract(proof.lower_bound, value))
    miss = (
        f"it misses the constraints by {max(quality.dimacs[:2]):.1e}" if any(quality.dimacs[:2]) else "it is feasible"
    )
    if least <= _NEAR * scale_of(problem, proof.lower_bound):
        return f"Your point is within {most:.1e} of the optimum in value, and {miss}."
    if (value > proof.upper_bound) == (problem.sign > 0):
        return f"Your point is not optimal: its value falls short by at least {least:.1e}, and {miss}."
    return f"Your point's value is beyond the optimum by at least {least:.1e}, as {miss}."
