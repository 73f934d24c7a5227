"""Free variables of X are equations on y. Each is solved for one entry of y, which then leaves."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from prviewer.method.presolve import algebra
from prviewer.method.presolve.dependent_rows import RowBasis, exact_contradiction, row_basis
from prviewer.method.presolve.free_pivots import choose_pivots, solver
from prviewer.method.presolve.stack import Contradiction
from prviewer.model.blocks import BlockKind
from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.elimination import Elimination, echelon, preferred_columns
from prviewer.numerics.numbers import Floats, Ints, Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse

_FEW_NUMBERS = 500_000  # so much fill-in is always accepted, as it takes a fraction of a second


class _Equations:
    """Independent equations `F (y / scales) = g`, solved for the entries `pivots` of y."""

    def __init__(self, basis: RowBasis, scales: Floats, fill: Ints) -> None:
        self.basis, self.scales = basis, scales
        self.balance = algebra.row_scales(basis.matrix)
        self.matrix = algebra.scaled_rows(basis.matrix, self.balance)
        self.pivots = choose_pivots(self.matrix, fill)
        self.others = np.setdiff1d(np.arange(len(scales)), self.pivots)
        self.square = self.matrix.take_columns(self.pivots)
        self._solve = solver(self.square)

    def _solutions(self, right_sides: Sparse) -> Sparse:
        """A row of pivot entries for each row of right sides."""
        square = self.square.transposed
        return algebra.refined_solution(
            square, right_sides, lambda rows: self._solve(rows.rounded().toarray().T, False).T
        )

    def general_solution(self) -> tuple[Numbers, Sparse]:
        """One y, and rows that span the differences of all. On `others` they are zero and the identity."""
        m, count = len(self.scales), len(self.others)
        first = self._solutions(Sparse.from_dense((self.basis.right_side * self.balance)[None]))
        origin = first.values.scattered(self.pivots[first.columns], m) * self.scales
        w = self._solutions(self.matrix.take_columns(self.others).transposed)
        identity = Sparse((count, m), np.arange(count), self.others, DD.of(np.ones(count)))
        ratios = self.scales[self.pivots[w.columns]] / self.scales[self.others[w.rows]]
        return origin, algebra.added(identity, w.rows, self.pivots[w.columns], -w.values * ratios)

    def free_variables(self, residual: Numbers) -> Numbers:
        """Those that take up `residual` in the pivot constraints."""
        wanted = (residual * self.scales)[self.pivots]
        u = DD.of(self._solve(wanted.hi, True))
        for _ in range(3):
            u = u + self._solve((wanted - self.square.transposed_times(u)).hi, True)
        return self.basis.combinations.transposed_times(u * self.balance)


@dataclass(frozen=True, eq=False)
class _Elimination:
    core: Problem
    owners: Ints
    problem: Problem
    others: Ints
    """The entries of y that stay."""
    free_variables: Callable[[Numbers], Numbers]
    """Those that take up a residual."""
    origin: Numbers
    directions: Sparse
    """y = origin + directions' (the core's y)."""
    is_exact: bool

    def restrict(self, start: Solution) -> Solution:
        x, z = (None if part is None else part[~self.problem.indices.free] for part in (start.x, start.z))
        return replace(start, x=x, y=None if start.y is None else start.y[self.others], z=z)

    def lift_x(self, x: Numbers, ray: bool = False) -> Numbers:
        free = self.problem.indices.free
        lifted = x.scattered(~free, len(free))
        residual = -self.problem.a.times(lifted) if ray else self.problem.residual(lifted)
        return lifted + self.free_variables(residual).scattered(free, len(free))

    def lift_y(self, y: Numbers, ray: bool = False) -> Numbers:
        moved = self.directions.transposed_times(y)
        return moved if ray else moved + self.origin


def eliminate_free(problem: Problem, rounding: float, may_stay: bool) -> _Elimination | Contradiction | None:
    """If they `may_stay`, many independent ones of a sparse problem are left to the factorisation."""
    free, scales = np.flatnonzero(problem.indices.free), algebra.row_scales(problem.a)
    if not len(free):
        return None
    columns = algebra.scaled_rows(problem.a, scales).take_columns(free).transposed
    basis = row_basis(columns, problem.c[free], rounding)
    if isinstance(basis, Numbers):
        return Contradiction(Side.Y, (-basis).scattered(free, problem.length))
    if may_stay and _are_many(problem) and basis.matrix is columns:
        return None
    equations = _Equations(basis, scales, fill=1 + np.bincount(problem.a.rows, minlength=problem.m))
    origin, directions = equations.general_solution()
    c, terms = problem.slack(origin), abs(problem.a.rounded()).T @ np.abs(origin.hi)
    core, owners = _without_free(problem, c * (np.abs(c.hi) > algebra.NOISE * terms).astype(float), origin, directions)
    return _Elimination(
        core, owners, problem, equations.others, equations.free_variables, origin, directions, basis.is_exact
    )


def _are_many(problem: Problem) -> bool:
    """Whether the elimination, which writes out a number for each of them in each other constraint, dwarfs the data."""
    count = int(problem.indices.free.sum())
    return count * (problem.m - count) > _FEW_NUMBERS + 20 * len(problem.a.rows)


def eliminate_free_exactly(problem: Problem) -> _Elimination | Contradiction | None:
    """For `Rational` data."""
    if not len(free := np.flatnonzero(problem.indices.free)):
        return None
    columns = problem.a.take_columns(free)
    if (ray := exact_contradiction(columns.transposed, problem.c[free])) is not None:
        return Contradiction(Side.Y, (-ray).scattered(free, problem.length))
    used = np.unique(columns.rows)
    equations = Rational.concatenate([columns.take_rows(used).dense(), problem.c[free][None]]).transposed
    order = np.append(preferred_columns(equations[:, :-1]) if len(used) else used, len(used))
    pivots, basis = echelon(equations, order)
    pivots, others = used[pivots], np.setdiff1d(np.arange(problem.m), used[pivots])
    moves = Sparse.from_dense(-basis[:, :-1].scattered((slice(None), used), (len(pivots), problem.m))[:, others])
    rows, indices = np.append(np.arange(len(others)), moves.columns), np.append(others, pivots[moves.rows])
    values = Rational.concatenate([Rational.of(np.ones(len(others))), moves.values])
    origin, directions = (
        basis[:, -1].scattered(pivots, problem.m),
        Sparse.from_entries((len(others), problem.m), rows, indices, values),
    )
    elimination = Elimination(columns.take_rows(pivots), np.ones(len(free)))

    def free_variables(residual: Numbers) -> Numbers:
        found = elimination.solve(Rational.of(residual[pivots]))
        assert found is not None
        return found

    core, owners = _without_free(problem, problem.slack(origin), origin, directions)
    return _Elimination(core, owners, problem, others, free_variables, origin, directions, True)


def _without_free(problem: Problem, slack: Numbers, origin: Numbers, directions: Sparse) -> tuple[Problem, Ints]:
    conic = np.flatnonzero(~problem.indices.free)
    owners = np.flatnonzero([block.kind is not BlockKind.FREE for block in problem.blocks])
    core = replace(
        problem,
        blocks=tuple(problem.blocks[index] for index in owners),
        c=slack[conic],
        a=algebra.product(directions, problem.a.take_columns(conic)),
        b=algebra.product(directions, Sparse.from_dense(problem.b[:, None])).dense().reshape(-1),
        offset=problem.user_value(problem.b.dot(origin)),
        short_decimals=False,
    )
    return core, owners
