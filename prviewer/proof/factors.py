"""Bounds from X = VV' + diag(d) and from y, by sparse factorisations alone. docs/proof.md has the argument."""

from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq
from scipy import sparse

from prviewer.model.factored import Factored, bits_for
from prviewer.model.pattern import has_pattern
from prviewer.model.problem import Problem
from prviewer.numerics import clock
from prviewer.numerics.definite import whitening
from prviewer.numerics.numbers import Floats, Ints, Numbers
from prviewer.numerics.rational import Rational, binary_order
from prviewer.numerics.sparse import Sparse, power_scales
from prviewer.numerics.sparse_spectrum import Deflation, definite_factors, largest, shifted
from prviewer.numerics.superlu import Ordering, SymmetricFactors
from prviewer.proof.balls import U, above
from prviewer.proof.hints.dependence import combinations, independent_rows
from prviewer.proof.prover import Feasible
from prviewer.proof.unproved import Unproved

_SMALL_ORDER = 24  # up to which a component is taken as dense
_LONG_COLUMN = 200  # of a factor, which BLAS then multiplies
_RANGE = 2.0**-200, 2.0**200  # of scales, so that none of their products overflows or underflows
_OUTSIDE = "C - A*y is outside the cone, or too near its boundary to tell"
_DEPENDENT = "the constraints are nearly dependent, and no exact dependence was found"


class FactorProver:
    """Each method raises `Unproved` or `LinAlgError` if it finds no feasible point."""

    def __init__(self, problem: Problem) -> None:
        if not has_pattern(problem.blocks) or problem.exact is None:
            raise Unproved("a factor needs real matrices and scalars, with data that are known exactly")
        self.problem, self.pattern = problem, problem.pattern
        self.c, self.a, self.b = self.pattern.data(exact=True)
        pattern, mirror, a = self.pattern, self.pattern.mirror, self.a
        keys, mirrored = (a.rows * a.shape[1] + columns for columns in (a.columns, mirror[a.columns]))
        order = np.argsort(mirrored)
        if not (
            np.array_equal(pattern.rows[mirror], pattern.columns)
            and np.array_equal(pattern.columns[mirror], pattern.rows)
            and (keys[1:] > keys[:-1]).all()
            and np.array_equal(keys, mirrored[order])
            and a.values.equals(a.values[order]).all()
            and self.c.equals(self.c[mirror]).all()
        ):
            raise Unproved("the problem's data are not symmetric")
        labels = np.full(pattern.order, -1)
        labels[pattern.scalars] = len(pattern.components) + pattern.scalars
        for label, rows in enumerate(pattern.components):
            labels[rows] = label
        if labels.min() < 0 or (labels[pattern.rows] != labels[pattern.columns]).any():
            raise Unproved("Z could not be split into its components")

    def feasible_x(self, x: Factored) -> Feasible:
        """With S^2 <= diag(d), X + SES is in the cone if |E| <= 1. The least E that mends the residual is bounded."""
        pattern, d = self.pattern, Rational.of(x.d)
        if x.blocks != self.problem.blocks or len(x.v) != pattern.order or d.shape != (pattern.order,):
            raise Unproved("the factor belongs to another problem")
        if not (d.exact >= 0).all():
            raise Unproved("a negative diagonal is added to VV'")
        entries = x.on_pattern(pattern, exact=True)
        residual, value = self.b - self.a.times(entries), self.c.dot(entries)
        if not residual.nonzero.any():
            return Feasible(value)
        if not d.nonzero.all():
            raise Unproved("VV' misses the constraints, and has no room to be mended")
        halves = np.array([(binary_order(each) - 1) // 2 for each in d.exact])
        top = int(halves.max())  # S is 2^top times `scales`
        scales = _in_range(np.ldexp(1.0, halves - top))
        both = scales[pattern.rows] * scales[pattern.columns]
        entries_of_a = self.a.values.hi * both[self.a.columns]
        row_scales = _in_range(power_scales(self.a.rows, entries_of_a, len(residual)))
        rows = self.a.with_values(self.a.values.rounded().of(entries_of_a * row_scales[self.a.rows])).rounded()
        kept = self._spanning(rows, row_scales)
        size = above(_norm((residual.doubled(-2 * top).hi * row_scales)[kept]) / _least_singular_value(rows[kept]))
        if not size < 1:
            raise Unproved("VV' misses the constraints by more than its diagonal can mend")
        if not np.isfinite(change := above(size * _norm(self.c.hi * both))):
            raise Unproved("a number has overflowed")
        return Feasible(value + Fraction(float(change)) * Fraction(4) ** top)

    def _spanning(self, rows: Any, scales: Floats) -> Ints:
        """Constraints that imply all the others, which is checked exactly. `rows` are theirs, times these scales."""
        kept = np.flatnonzero(is_kept := independent_rows(rows))
        if not len(kept):
            raise Unproved(_DEPENDENT)
        if not is_kept.all():
            whole = self.a.with_column(self.b)
            whole = whole.with_values(whole.values * Rational.of(scales)[whole.rows])
            for some, weights in combinations(rows, kept, np.flatnonzero(~is_kept)):
                if not (is_kept[weights.columns].all() and (weights @ whole).equals(whole.take_rows(some))):
                    raise Unproved(_DEPENDENT)
                is_kept[some] = True
        if not is_kept.all():
            raise Unproved(_DEPENDENT)
        return kept

    def feasible_y(self, y: Numbers, digits: int) -> Feasible:
        if y.shape != (self.problem.m,):
            raise Unproved(f"y is not a vector of {self.problem.m} numbers")
        pattern, z = self.pattern, self.pattern.slack(y := Rational.of(y))
        scalars, small = z[pattern.diagonal[pattern.scalars]], dict[int, list[Numbers]]()
        if not (scalars.exact >= 0).all():
            raise Unproved(_OUTSIDE)
        least = [scalars.hi.min(initial=np.inf)]
        for part in pattern.parts(z):
            if part.shape[0] <= _SMALL_ORDER:
                small.setdefault(part.shape[0], []).append(part.dense()[None])
            else:
                least.append(_require_definite(part, bits_for(digits)))
        for stack in small.values():
            if not (found := whitening(Rational.concatenate(stack))).definite.all():
                raise Unproved(_OUTSIDE)
            least.append(found.least_eigenvalues().min())
        return Feasible(self.b.dot(y), least_eigenvalue=float(min(least)))


def _require_definite(matrix: Sparse, bits: int) -> float:
    """By the Schur complement of its large part. Returns about the least eigenvalue."""
    found = Deflation(matrix, bits)
    try:
        large = found.large_part
        least = _least_eigenvalue(large, above(4 * U * abs(large).sum(1).max()), found.factors)
    except np.linalg.LinAlgError:
        raise Unproved(_OUTSIDE) from None
    # The rounded matrix is within `rounding` of the true one, so it is enough that it exceeds that.
    rounding = fmpq(2) ** -bits * int(np.bincount(matrix.rows).max())
    if not least > 2 * float(rounding) + 2.0**-400:
        raise Unproved(_OUTSIDE)
    if nullity := matrix.shape[0] - len(found.rest):
        (basis, image), identity = found.basis_and_image, Rational.of(np.eye(nullity))
        basis_size = fmpq(*float(above(_norm(basis.floats()))).as_integer_ratio())
        order = image[found.rest].trimmed.order
        side = fmpq(*float(above(_norm(image[found.rest].floats(-order)))).as_integer_ratio()) * fmpq(2) ** order
        loss = rounding * basis_size**2 + (side + rounding * basis_size) ** 2 / fmpq(*(least / 2).as_integer_ratio())
        if not whitening((found.small_part.rational() - identity * loss)[None]).definite.all():
            raise Unproved(_OUTSIDE)
    return float(found.least_eigenvalues()[0])


def _least_singular_value(rows: Any) -> float:
    """A lower bound for every matrix whose entries are within 4U of these, relatively, or 2^-600."""
    gram, sizes = rows @ rows.T, abs(rows)
    spread = above(sizes @ above(sizes.T @ np.ones(rows.shape[0]))).max()
    error = above((np.diff(rows.indptr).max() + 16) * U * spread)
    factors = definite_factors(gram, Ordering())
    if factors is None or not (least := _least_eigenvalue(gram, error, factors)) > 0:
        raise Unproved(_DEPENDENT)
    return float(np.sqrt(least))


def _least_eigenvalue(matrix: Any, error: Any, hint: SymmetricFactors) -> float:
    """A lower bound for every symmetric matrix whose distance from this one has no row sum above `error`.

    It comes from M - σI - FF' for a sparse F.
    """
    order = matrix.shape[0]
    guess = 0.5 / largest(hint.solve, order)[0][0]
    if not guess > 0 or (factors := definite_factors(lowered := shifted(matrix, -guess), Ordering())) is None:
        return -np.inf
    root = sparse.csc_array(factors.root())
    sizes, ones = abs(root), np.ones(order)
    rounding = (np.bincount(root.indices).max() + 4) * U * above(sizes @ above(sizes.T @ ones))
    is_long = np.diff(root.indptr) > _LONG_COLUMN
    short, long = root[:, np.flatnonzero(~is_long)], root[:, np.flatnonzero(is_long)].tocsr()
    remainder = sparse.csr_array(lowered - short @ short.T)
    if is_long.any():
        rows = np.flatnonzero(np.diff(long.indptr))
        dense, own = long[rows].toarray(), remainder[rows][:, rows].toarray()
        clock.poll(2.0 * dense.size * len(rows))
        inside = np.isin(np.repeat(np.arange(order), np.diff(remainder.indptr)), rows) & np.isin(
            remainder.indices, rows
        )
        remainder.data[inside] = 0
        rounding[rows] += np.abs(own - dense @ dense.T).sum(1)
    miss = above(abs(remainder) @ ones + rounding + 4 * U * (abs(lowered) @ ones + guess)).max()
    return float(guess - above(miss + error)) * (1 - 2.0**-20)


def _norm(values: Floats) -> Any:
    """At least that of any numbers which these round."""
    return above(np.sqrt(above(np.sum(np.square(values)))))


def _in_range(scales: Floats) -> Floats:
    if not ((_RANGE[0] < scales) & (scales < _RANGE[1])).all():
        raise Unproved("the numbers differ too much in size")
    return scales
