"""A linear program, or one with a diagonal quadratic objective, for a solver's process; and the way back."""

from typing import NamedTuple

import numpy as np

from prviewer.bridges.child import Message
from prviewer.bridges.solvers.exchange import Answer
from prviewer.method.linear.singleton_rows import Presolved
from prviewer.model.limits import Intervals
from prviewer.model.linear.program import Program
from prviewer.model.problem import Problem
from prviewer.numerics.numbers import Floats
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse

_UNUSABLE = 1e300  # far above what `starts` takes for divergence, and still finite


class PosedProgram(NamedTuple):
    """min cost'v + Σ curvature v²/2. That times `sense`, plus `offset`, is the user's objective."""

    program: Program
    curvature: Floats
    sense: int
    offset: float
    name: str


def pack_program(problem: Problem) -> Message:
    model, program = problem.model, Presolved(problem).program
    return {
        "cost": program.cost.hi,
        "rows": program.matrix.rows,
        "columns": program.matrix.columns,
        "values": program.matrix.values.hi,
        "limits": program.limits.rounded(),
        "curvature": model.sense * model.quadratic.rounded().diagonal() if model.quadratic else np.zeros(model.width),
        "objective": [model.sense, float(model.offset), problem.name],
    }


def unpack_program(message: Message) -> PosedProgram:
    cost, ends = Rational.of(message["cost"]), message["limits"]
    limits = Intervals(Rational.of(np.nan_to_num(ends, posinf=0, neginf=0)).exact, np.isfinite(ends))
    shape = (ends.shape[1] - len(cost), len(cost))
    matrix = Sparse(shape, message["rows"], message["columns"], Rational.of(message["values"]))
    return PosedProgram(Program(cost, matrix, limits), message["curvature"], *message["objective"])


def for_the_problem(problem: Problem, answer: Answer) -> tuple[Floats | None, Floats | None]:
    """X and y, from an answer whose x, y and z are the program's values, duals and reduced costs."""
    values, duals, reduced_costs = (
        None if part is None else Rational.of(np.nan_to_num(part, nan=_UNUSABLE))
        for part in (answer.x, answer.y, answer.z)
    )
    point = Presolved(problem).solution(values, reduced_costs, duals, answer.is_ray)
    return None if point.x is None else point.x.hi, None if point.y is None else point.y.hi
