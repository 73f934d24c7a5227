"""Tiny problems for the tests of the bridges and the views."""

from fractions import Fraction
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from prviewer.bridges.starts import start_with
from prviewer.formats.reading import read_problem
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem, Side
from prviewer.numerics.dd import DD
from prviewer.numerics.sparse import Sparse

BLEND = """Maximize
 3 oil + 2 gas
Subject To
 cap: oil + gas <= 4
 mix: oil + 3 gas <= 6
 spare: gas <= 5
Bounds
 0 <= oil <= 3
End
"""
"""Its optimum, 11 at (3, 1), is degenerate: two rows and a bound meet there."""


def program(text):
    """From CPLEX's LP format."""
    with TemporaryDirectory() as folder:
        (path := Path(folder) / "blend.lp").write_text(text)
        return read_problem(path)


def problem_of(blocks, c, a, b, **others):
    return Problem(tuple(blocks), DD.of(c), Sparse.from_dense(DD.of(a)), DD.of(b), short_decimals=True, **others)


def lp():
    """min 10 - (3p + 2q + r - s), whose optimum is -2 at (2, 1, 3, -1)."""
    constraints = [
        ([1, 1, 0, 0], 3),
        ([2, 0, 0, 0], 4),
        ([1, 0, 0, 0], 5),  # a second upper bound on p
        ([-1, 0, 0, 0], 0),
        ([0, -1, 0, 0], 0),
        ([0, 0, 0, -4], 4),
        ([0, 0, 2, 0], 6),  # an equation
    ]
    rows, limits = zip(*constraints, strict=True)
    blocks = [Block(BlockKind.DIAGONAL, 5), Block(BlockKind.PSD, 1), Block(BlockKind.FREE, 1)]
    return problem_of(blocks, limits, np.array(rows).T, [3, 2, 1, -1], side=Side.Y, sign=-1, offset=Fraction(10))


@cache
def polished_log():
    """PDLP's log of a seeded LP, which it ends only after phases of feasibility polishing."""
    random = np.random.default_rng(1)
    a = random.normal(size=(20, 40)) * random.lognormal(size=(20, 40))
    problem = problem_of([Block(BlockKind.DIAGONAL, 40)], random.random(40), a, a @ random.random(40), name="<b>=1+1")
    parameters = """
        use_feasibility_polishing: true  handle_some_primal_gradients_on_finite_bounds_as_residuals: false
        termination_criteria.detailed_optimality_criteria { eps_optimal_objective_gap_relative: 0.1 }"""
    return start_with("pdlp", problem, parameters).origin.log
