"""A factor, in doubles, of the X of any start."""

import numpy as np

from prviewer.model.pattern import row_starts
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution
from prviewer.numerics import clock
from prviewer.numerics.numbers import Floats

_NEGLIGIBLE = 1e-5  # an eigenvalue's share of the largest
_MOST_RANK = 60


def factor_of(problem: Problem, start: Solution) -> Floats | None:
    """None if the start has no X, or its rank is not low."""
    firsts = row_starts(problem.blocks)
    if (x := start.factored) is not None:
        v = x.v.hi.copy()
        scalars = np.repeat([not block.is_matrix for block in problem.blocks], np.diff(firsts))
        v[scalars, 0] = np.sqrt(np.maximum(v[scalars, 0] ** 2 + x.d.hi[scalars], 0))
        return v
    if start.x is None:
        return None
    v = np.zeros((firsts[-1], _MOST_RANK))
    for index, block in enumerate(problem.blocks):
        part, rows = problem.block_of(start.x.rounded(), index).hi, slice(*firsts[index : index + 2])
        if not block.is_matrix:
            v[rows, 0] = np.sqrt(np.maximum(part, 0))
            continue
        clock.poll(10.0 * block.size**3)
        values, vectors = np.linalg.eigh(part)
        if (rank := int((values > _NEGLIGIBLE * abs(values[-1])).sum())) > _MOST_RANK:
            return None
        v[rows, :rank] = (vectors * np.sqrt(np.abs(values)))[:, ::-1][:, :rank]
    return v[:, v.any(0)]
