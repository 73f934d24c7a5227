"""Newton's equations for V and y, solved by conjugate gradients or by one sparse factorisation, whichever costs less.

(Z + shift) D - J'w = -G,    J D + w / penalty = -h
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from prviewer.method.low_rank.quadratic import Quadratic
from prviewer.method.status import TooLarge
from prviewer.model.pattern import Pattern
from prviewer.numerics import clock
from prviewer.numerics.numbers import Floats
from prviewer.numerics.sparse_spectrum import definite_factors, shifted
from prviewer.numerics.superlu import BorderedFactors, Ordering

_MOST_FILL = 2.5e6, 1e7  # entries of the factor of the whole system, as a rule and when nothing else makes headway
_FLOOR = 1e-3  # keeps the preconditioner away from Z's null space
_MOST_ITERATIONS = 3000


def factorising_cost(counts: Any) -> float:
    """In seconds of an ordinary core, as all costs here are, from the entries in each column of the factor."""
    return float(2e-3 + 6e-7 * len(counts) + 8e-8 * counts.sum() + 4e-10 * np.square(counts, dtype=float).sum())


def gram_cost(pattern: Pattern) -> float:
    """Of a factorisation in which the constraints that share an entry make a dense block."""
    return factorising_cost(np.arange(np.bincount(pattern.data()[1].columns).max(initial=0)))


class Work:
    """Counts what a run spends, and remembers which way of solving has been cheapest."""

    def __init__(self, quadratic: Quadratic, allowed: float, is_stuck: bool = False) -> None:
        assert quadratic.pattern.fill is not None
        self.quadratic, self.left, self.fill = quadratic, allowed, quadratic.pattern.fill
        self.of_z, self.of_gram, self.of_whole = Ordering(), Ordering(), dict[int, Ordering]()
        self.last_cost, self.preconditions, self.is_stuck = 0.0, False, is_stuck
        self._long_rows = int(quadratic.is_long.sum())

    def spend(self, cost: float) -> None:
        clock.poll()
        self.left -= cost
        if self.left < 0:
            raise TooLarge

    def direct_cost(self, rank: int) -> float:
        counts = np.repeat(rank * self.fill, rank)
        return (
            factorising_cost(counts) + 4e-9 * self._long_rows * counts.sum()
            if counts.sum() < _MOST_FILL[self.is_stuck]
            else np.inf
        )


class Tangent:
    """The constraints at one V. Vectors are a flattened D followed by w / sqrt(penalty)."""

    def __init__(self, work: Work, v: Floats, penalty: float) -> None:
        self.work, self.v, self.penalty, self.slope = work, v, penalty, penalty**-0.5
        self.jacobian = work.quadratic.jacobian(v)
        self._transposed = self.jacobian.T
        rows = self.jacobian.toarray() if work.quadratic.is_long.all() else self.jacobian
        gram = shifted(sparse.csr_array(rows @ rows.T), 1 / penalty)
        work.spend(1e-3 + 3e-8 * (self.jacobian.nnz + gram.nnz))
        diagonal = gram.diagonal()
        self.is_orthogonal = gram.nnz == len(diagonal)
        self.solve_gram = (lambda right: right / diagonal) if self.is_orthogonal else work.of_gram.factorise(gram).solve

    def spread(self, w: Floats) -> Floats:
        return np.concatenate([self._transposed @ w, self.slope * w])

    def multipliers(self, vector: Floats) -> Floats:
        """Those whose `spread` is nearest to the vector."""
        return self.solve_gram(self.jacobian @ vector[: self.v.size] + self.slope * vector[self.v.size :])

    def project(self, vector: Floats) -> Floats:
        """In place."""
        w = self.multipliers(vector)
        vector[: self.v.size] -= self._transposed @ w
        vector[self.v.size :] -= self.slope * w
        return vector


class Newton:
    def __init__(self, tangent: Tangent, z: Any, shift: float) -> None:
        self.tangent, self.work, self.z, self.shift = tangent, tangent.work, shifted(z, shift).tocsr(), shift
        self.shape, self.size = tangent.v.shape, tangent.v.size
        self.is_direct = self.work.direct_cost(self.shape[1]) < (np.inf if self.work.is_stuck else self.work.last_cost)
        self.is_convex = True
        """False once the equations are seen to be those of a saddle."""

    def curve(self, vector: Floats) -> Floats:
        return np.concatenate([(self.z @ vector[: self.size].reshape(self.shape)).ravel(), vector[self.size :]])

    def solve(self, gradient: Floats, h: Floats, accuracy: float, radius: float = np.inf) -> Floats:
        """The step that minimises the quadratic model. Conjugate gradients stop early, once they pass the radius."""
        if self.is_direct:
            return self._directly(gradient, h)
        normal = self.tangent.spread(self.tangent.solve_gram(-h))
        return normal + self._by_conjugate_gradients(-gradient - self.curve(normal), accuracy, radius)

    @cached_property
    def _factors(self) -> Any:
        (order, rank), jacobian, work = self.shape, self.tangent.jacobian, self.work
        work.spend(work.direct_cost(rank))
        corner = sparse.eye_array(jacobian.shape[0]) / -self.tangent.penalty
        whole = sparse.block_array(
            [[sparse.kron(self.z, sparse.eye_array(rank), "csr"), jacobian.T], [jacobian, corner]]
        )
        is_long, whole = np.append(np.zeros(self.size, dtype=bool), work.quadratic.is_long), whole.tocsr()
        factors = BorderedFactors(whole, is_long, work.of_whole.setdefault(rank, Ordering()))
        self.is_convex = factors.positives == order * rank
        return whole, factors

    def _directly(self, gradient: Floats, h: Floats) -> Floats:
        (whole, factors), slope = self._factors, self.tangent.slope
        right = np.concatenate([-gradient[: self.size], slope * gradient[self.size :] - h])
        found = factors.solve(right)
        found += factors.solve(right - whole @ found)
        return np.concatenate([found[: self.size], -gradient[self.size :] - slope * found[self.size :]])

    @cached_property
    def _preconditioner(self) -> Callable[[Floats], Floats] | None:
        """One factor of Z serves for every column of V."""
        work, floor = self.work, _FLOOR
        if not work.preconditions:
            return None
        while (factors := definite_factors(shifted(self.z, floor), work.of_z)) is None:
            work.spend(factorising_cost(work.fill))
            floor *= 4

        def apply(vector: Floats) -> Floats:
            solved = factors.solve(vector[: self.size].reshape(self.shape))
            return self.tangent.project(np.concatenate([solved.ravel(), vector[self.size :]]))

        return apply

    def _by_conjugate_gradients(self, right: Floats, accuracy: float, radius: float) -> Floats:
        work, project, precondition = self.work, self.tangent.project, self._preconditioner
        plain = 5e-5 + 1e-9 * (self.shape[1] * self.z.nnz + 2 * self.tangent.jacobian.nnz + 6 * self.size)
        dearer = 2 * plain + 3e-9 * self.shape[1] * work.fill.sum()
        cost, residual = dearer if precondition else plain, project(project(right))
        step, direction, before = np.zeros(len(right)), np.zeros(len(right)), 1.0
        goal, count = accuracy**2 * (residual @ residual), 0
        while residual @ residual > goal and count < _MOST_ITERATIONS and step @ step < radius**2:
            work.spend(cost)
            eased = precondition(residual) if precondition else residual
            product, count = float(residual @ eased), count + 1
            direction *= product / before
            direction += eased
            image, before = project(self.curve(direction)), product
            if not (curvature := direction @ image) > 0:
                self.is_convex = False
                break
            step += product / curvature * direction
            residual -= product / curvature * image
        work.last_cost = count * cost
        work.preconditions |= count * plain > factorising_cost(work.fill) + 30 * dearer
        return step
