"""A convex quadratic program, recovered from its standard form, and the linear program of its optimality conditions.

It is posed as (D), with a rotated cone (αt, β, u) for each square in the objective. There u is linear in the other
variables, and t is in nothing else but the objective, so that at an optimum t = u² / 2αβ.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from itertools import pairwise, starmap

import numpy as np
from flint import fmpq

from prviewer.method.linear.program import Limits, Program
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Solution
from prviewer.numerics import clock
from prviewer.numerics.numbers import Bools, Ints, Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse

_SQUARE = Block(BlockKind.ROTATED_LORENTZ, 3)


class Quadratic:
    """The program is `linear` with y'Qy/2 taken off its objective b'y, where Q is `hessian`."""

    @staticmethod
    def of(problem: Problem) -> Quadratic | None:
        others = tuple(block for block in problem.blocks if block != _SQUARE)
        if problem.side is not Side.Y or others == problem.blocks or not replace(problem, blocks=others).is_linear:
            return None
        a, heads = problem.a, problem.starts[:-1][[block == _SQUARE for block in problem.blocks]]
        uses, entries = np.bincount(a.columns, minlength=problem.length), np.flatnonzero(np.isin(a.columns, heads))
        entries = entries[np.argsort(a.columns[entries])]
        is_shaped = (
            (uses[heads] == 1).all()
            and not (uses[heads + 1].any() or problem.c[np.append(heads, heads + 2)].nonzero.any())
            and (np.bincount(a.rows)[a.rows[entries]] == 1).all()
            and (problem.c.hi[heads + 1] > 0).all()
            and (np.sign(problem.b.hi[a.rows[entries]]) == np.sign(a.values.hi[entries])).all()
        )
        return Quadratic(problem.rational, others, heads, entries) if is_shaped else None

    def __init__(self, problem: Problem, others: tuple[Block, ...], heads: Ints, entries: Ints) -> None:
        a, self._problem, self._heads = problem.a, problem, heads
        self._epigraphs = a.rows[entries]
        self._variables = np.setdiff1d(np.arange(problem.m), self._epigraphs)
        self._indices = np.setdiff1d(np.arange(problem.length), heads[:, None] + np.arange(3))
        self._alpha, self._beta = -Rational.of(a.values[entries]).exact, Rational.of(problem.c[heads + 1]).exact
        self._weights = -Rational.of(problem.b[self._epigraphs]).exact / (self._alpha * self._beta)
        a = a.take_rows(self._variables)
        self._lines = -a.take_columns(heads + 2).transposed
        c, b = problem.c[self._indices], problem.b[self._variables]
        self.linear = replace(problem, blocks=others, c=c, a=a.take_columns(self._indices), b=b, readouts=())

    @property
    def is_diagonal(self) -> bool:
        return len(np.unique(self._lines.rows)) == len(self._lines.rows)

    @cached_property
    def hessian(self) -> Sparse:
        """Square by square, since the terms are long fractions that cancel."""
        lines, sums = self._lines, defaultdict[tuple[int, int], fmpq](fmpq)
        starts = np.searchsorted(lines.rows, np.arange(len(self._weights) + 1))
        for weight, span in zip(self._weights, starmap(slice, pairwise(starts)), strict=True):
            line = list(zip(lines.columns[span].tolist(), Rational.of(lines.values[span]).exact, strict=True))
            for at, (i, value) in enumerate(line):
                clock.poll()
                multiple = weight * value
                for j, other in line[at:]:
                    sums[i, j] = sums[j, i] = sums[i, j] + multiple * other
        rows, columns = np.array(list(sums), dtype=np.intp).reshape(-1, 2).T
        return Sparse.from_entries((lines.shape[1], lines.shape[1]), rows, columns, Rational(list(sums.values())))

    def restrict(self, point: Solution) -> Solution:
        x, y = point.pair(self._problem)
        return Solution(x[self._indices], y[self._variables])

    def lift(self, point: Solution) -> Solution:
        """A pair of `linear`, with each cone's two points on its boundary and orthogonal."""
        x, y = map(Rational.of, point.pair(self.linear))
        u, weights = self._lines.times(y).exact, self._weights
        x, y = x.scattered(self._indices, self._problem.length), y.scattered(self._variables, self._problem.m)
        heights = u * u / (2 * self._beta)
        y.exact[self._epigraphs] = heights / self._alpha
        for offset, part in enumerate((weights * self._beta, weights * heights, -weights * u)):
            x.exact[self._heads + offset] = part
        return Solution(x, y)

    def lift_ray(self, side: Side, ray: Numbers) -> Numbers:
        """An X of `linear`, or a y with Qy = 0."""
        if side is Side.X:
            return ray.scattered(self._indices, self._problem.length)
        return ray.scattered(self._variables, self._problem.m)

    def conditions(self, tight: Bools) -> Program:
        """In y and then X: Z = C - A*y and X are in the cone, and A(X) + Qy = b.

        The cost is the sum of Z where `tight` and of X elsewhere, less a constant. If that sum is 0 they are optimal.
        """
        linear, (m, length), free = self.linear, self.linear.a.shape, self.linear.indices.free
        a, q, tight = linear.a, self.hessian, tight & ~free
        matrix = Sparse.from_entries(
            (length + m, m + length),
            np.concatenate([a.columns, length + q.rows, length + a.rows]),
            np.concatenate([a.rows, q.columns, m + a.columns]),
            Rational.concatenate([a.values, q.values, a.values]),
        )
        none, every = np.zeros(m + length, dtype=bool), np.ones(m + length, dtype=bool)
        bounds = Limits.of(np.append(none[:m], ~free), none)
        rows = Limits.of(np.append(free, every[:m]), every, Rational.concatenate([linear.c, linear.b]).exact)
        cost = Rational.concatenate([-a.times(Rational.of(tight)), Rational.of(~tight & ~free)])
        return Program(Rational.of(cost), matrix, bounds.followed_by(rows))
