"""Problems, points and runs written out by hand, so that what should be said of them is known."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from prviewer.formats.problems.linear_program import NONNEGATIVE, LinearProgram
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem, Side
from prviewer.model.quality import measure
from prviewer.model.result import Result, Termination
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.model.steps import Step, StepKind
from prviewer.numerics.dd import DD
from prviewer.numerics.sparse import Sparse
from prviewer.proof.reformulations.standard_form import in_standard_form

NASTY = "<b>=1+1"


def flat(*parts):
    return np.concatenate([np.zeros(0), *(np.ravel(part) for part in parts)])


def problem_of(blocks, c, rows, b, **more):
    c = flat(c)
    a = Sparse.from_dense(DD.of(np.array([flat(row) for row in rows]).reshape(len(rows), len(c))))
    return Problem(tuple(Block(BlockKind(kind), size) for kind, size in blocks), DD.of(c), a, DD.of(flat(b)), **more)


def point(x=None, y=None, z=None):
    return Solution(*(None if part is None else DD.of(flat(part)) for part in (x, y, z)))


def run_of(problem, points, *, bounds=(None, None), termination=None, has_start=True, details=None, **more):
    """`details` maps the number of a step to its probe and its rescalings."""
    bounds = tuple(None if bound is None else Decimal(bound) for bound in bounds)
    steps = [
        Step(k, k / 10, StepKind.PROBE if k else StepKind.START, each, measure(problem, each), *(bounds if k else ()))
        for k, each in enumerate(points)
    ]
    steps = [replace(step, **(details or {}).get(step.index, {})) for step in steps]
    result = Result.unfinished(problem, points[0] if has_start else None, Settings(), steps)
    result = replace(result, lower_bound=steps[-1].lower_bound, upper_bound=steps[-1].upper_bound)
    return replace(result, **({"termination": Termination(termination)} if termination else {}), **more)


def planted(x_values, z_values, m, gaps=(1e-8, 1e-20), seed=0):
    """A run along the central path towards diagonal PSD blocks with these eigenvalues, under m constraints."""
    generator, orders = np.random.default_rng(seed), [len(values) for values in x_values]

    def symmetric(n):
        square = generator.integers(-3, 4, (n, n))
        return square + square.T

    def near(own, other, gap):
        pairs = ((np.array(a, float), np.array(b, float)) for a, b in zip(own, other, strict=True))
        return flat(*(np.diag(np.where(a > 0, a, gap / np.where(b > 0, b, gap**0.5))) for a, b in pairs))

    rows = [flat(*(symmetric(n) for n in orders)) for _ in range(m)]
    on_support = flat(*(np.diag(values) for values in x_values))
    vanishing = flat(*(np.diag(np.array(values) == 0) for values in x_values))
    rows = [row * (1 - vanishing) for row in rows]
    points = [point(near(x_values, z_values, gap), np.zeros(m), near(z_values, x_values, gap)) for gap in gaps]
    problem = problem_of([("psd", n) for n in orders], points[-1].z.hi, rows, [row @ on_support for row in rows])
    return run_of(problem, points, bounds=("0", gaps[-1]), termination="optimal")


def every_kind():
    """One block of each kind, near an optimum of value 0. The Hermitian X is [[1, i], [-i, 1]]."""
    tiny = 2.0**-50
    blocks = [("psd", 2), ("hermitian", 2), ("diagonal", 3), ("lorentz", 3), ("rotated_lorentz", 3), ("free", 2)]
    x = flat(
        [[2, 0], [0, tiny]], [[1 + tiny, 1], [-1, 1 + tiny]], [tiny, 5, tiny], [1 + tiny, 1, 0], [1, 2, 1], [-7, 8]
    )
    z = flat(
        [[tiny, 0], [0, 3]], [[1 + tiny, -1], [1, 1 + tiny]], [4, tiny, 6], [1 + tiny, -1, 0], [tiny, tiny, 0], [0, 0]
    )
    rows = np.eye(len(x))[[0, 9]]
    return run_of(problem_of(blocks, z, rows, [2, 5]), [point(x, [0, 0], z)] * 2, bounds=("0", "1e-13"))


def named_program():
    """min x1 + 2 x2 with 3 x1 + 3 x2 = 1: x = (1/3, 0), the dual is 1/3, and the reduced costs are (0, 1)."""
    one, columns = Decimal(1), dict.fromkeys((NASTY, "=steel"), NONNEGATIVE)
    cost, a = (Sparse.from_dense(DD.of([row])) for row in ([1, 2], [3, 3]))
    model = LinearProgram({"demand": (one, one)}, columns, cost, a, False, Fraction(0)).problem().model
    problem = in_standard_form(model, Side.X).changed(name=NASTY, notes=(NASTY,))
    best = Solution(DD.of([1.0, 0.0]) / 3.0, DD.of([1.0]) / 3.0)
    return run_of(problem, [point([0.25, 0.125], [0.25]), best], bounds=("0.33", "0.34"), termination="optimal")
