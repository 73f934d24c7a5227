"""Make X exactly feasible by a correction V D V', with V near its eigenvectors in each PSD block.

A correction along the large eigenvalues may be far greater than the least one. This costs about
one dense factorisation, so it is tried only when correcting single entries of X has failed.
"""

import numpy as np

from prviewer.model.blocks import BlockKind
from prviewer.model.problem import Problem
from prviewer.numerics.numbers import Floats
from prviewer.proof.balls import Ball, U, above, congruence, dot
from prviewer.proof.hints import solving_plan
from prviewer.proof.hints.room import FURTHEST_MOVE
from prviewer.proof.stage_bounds import square_bound
from prviewer.proof.subspaces import Bases, turned
from prviewer.proof.unproved import Unproved


def corrected(problem: Problem, x: Ball, residual: Ball, bases: Bases, room: Floats) -> tuple[Ball, Ball]:
    """For a D that cancels `residual` exactly: the corrected X, as V'XV, and the change in <C,X>."""
    _require_own_matrices(problem, bases)
    data = np.vstack([problem.a.dense().hi, problem.c.hi])
    rows = turned(data, bases)
    stage = solving_plan.square_stage(rows[:-1], room)
    rows, sizes = rows[:, stage.columns], turned(np.abs(data), [(indices, np.abs(v)) for indices, v in bases])
    order = max(v.shape[-1] for _, v in bases)
    spread = above((2 * order + 3) * U * sizes[:, stage.columns])

    square, step = rows[:-1], stage.inverse @ residual.hi
    if not np.abs(step).max() <= FURTHEST_MOVE * (1 + np.abs(x.hi).max()):
        raise Unproved("it is too far from meeting its equations")
    doubt = above(spread[:-1] + (problem.m + 1) * U * np.abs(square))
    left = above(np.abs(residual.hi - square @ step) + residual.spread + doubt @ np.abs(step))
    d = Ball(step, np.zeros(problem.m), square_bound(square, doubt, stage.inverse, left))
    change = dot(Ball(rows[-1], np.zeros(problem.m), spread[-1]), d)

    d = d.map(lambda part: np.bincount(stage.columns, part, problem.length).astype(np.float64))
    x = x.map(np.copy)
    for indices, v in bases:
        n, block = v.shape[-1], congruence(x[indices], v)
        skew = above(np.abs(v.mT @ v - np.eye(n)) + (n + 1) * U * (np.abs(v.mT) @ np.abs(v))).max()
        leak = (2 + skew) * skew * d[indices].magnitude.sum((1, 2), keepdims=True)  # V'V D V'V less D
        x.hi[indices], x.lo[indices], x.radius[indices] = block.hi, block.lo, above(block.radius + leak)
    return x + d, change


def _require_own_matrices(problem: Problem, bases: Bases) -> None:
    """Any V will do, but only a PSD block keeps its cone when it is turned."""
    own = [
        indices.reshape(-1, block.size, block.size)
        for block, _, indices in problem.indices.alike
        if block.kind is BlockKind.PSD and block.size > 1
    ]
    if len(bases) != len(own) or not all(map(np.array_equal, (indices for indices, _ in bases), own)):
        raise Unproved("no basis was found for its matrices")
