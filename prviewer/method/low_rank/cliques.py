"""An interior-point method on the cliques of a chordal pattern, in doubles, whose last X is completed to a factor.

X has a semidefinite completion if its cliques are semidefinite, and Z is a sum of semidefinite matrices on them. The
cliques share their entries, so no equations are needed to make them agree. Only a start comes of it: no proof does.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from prviewer.method.low_rank.quadratic import Quadratic
from prviewer.model.pattern import Pattern
from prviewer.numerics import clock
from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.sparse_spectrum import definite_factors
from prviewer.numerics.superlu import BorderedFactors, Ordering

_ACCURACY = 1e-10
_MOST_STEPS, _PATIENCE = 120, 40
_REGULARISATION = 4e-15, 1e-11
"""Of the diagonal: to keep pivots positive, and with long rows, to keep their Schur complement within doubles."""
_WELL_INSIDE = 1e-3
_TO_THE_BOUNDARY = 0.95

Stacks = list[Floats]
"""The matrices on the cliques, with a stack for each size."""


class Inner(NamedTuple):
    """A strictly feasible pair: VV' + diag(d), and y."""

    v: Floats
    d: Floats
    y: Floats


def cost_of_a_step(pattern: Pattern) -> float:
    """In seconds of an ordinary core."""
    entries = np.array([len(clique) * (len(clique) + 1) / 2 for clique in pattern.clique_tree[0]])
    return float(0.02 + (2e-5 + 2e-7 * entries**2 + 3e-10 * entries**3).sum())


class CliquePath:
    """Mehrotra's steps in the direction of Helmberg, Kojima and Monteiro. `x` has the upper triangle's entries."""

    def __init__(self, quadratic: Quadratic) -> None:
        pattern, order = quadratic.pattern, quadratic.order
        self.quadratic, cliques = quadratic, pattern.clique_tree[0]
        sizes = np.array(list(map(len, cliques)))
        self._numbers = [np.flatnonzero(sizes == size) for size in np.unique(sizes)]
        stacks = [np.array([cliques[k] for k in numbers]) for numbers in self._numbers]
        position = np.zeros(order, np.intp)  # in the order of elimination
        for k, clique in reversed(list(enumerate(cliques))):
            position[clique] = -k

        def key(i: Ints, j: Ints) -> Ints:
            return np.minimum(i, j) * order + np.maximum(i, j)

        keys = np.unique(np.concatenate([key(rows[:, :, None], rows[:, None, :]).ravel() for rows in stacks]))
        self._places = [np.searchsorted(keys, key(rows[:, :, None], rows[:, None, :])) for rows in stacks]
        own = np.searchsorted(keys, key(pattern.rows, pattern.columns))
        gather = sparse.csr_array((np.ones(len(own)), (np.arange(len(own)), own)), (len(own), len(keys)))
        self._a, self._c = sparse.csr_array(quadratic.adjoint.T @ gather), quadratic.c @ gather
        self._is_long = np.append(np.zeros(len(keys), dtype=bool), quadratic.is_long)
        times = np.minimum(position[keys // order], position[keys % order])
        last = np.full(quadratic.m, times.min())
        np.maximum.at(last, np.repeat(np.arange(quadratic.m), np.diff(self._a.indptr)), times[self._a.indices])
        # A constraint comes after all its entries, so that its pivot is not zero.
        self._ordering = Ordering(np.argsort(np.append(times, last)[~self._is_long], kind="stable"))
        self.x, self.y = 10.0 * (keys // order == keys % order), np.zeros(quadratic.m)
        self.s = [1000 * np.tile(np.eye(len(rows.T)), (len(rows), 1, 1)) for rows in stacks]
        self._inner_xs, self._inner_ys, self._ordering_of_z = list[Floats](), list[Floats](), Ordering()
        self._degree, self.error = int(sizes.sum()), np.inf

    def steps(self) -> Iterator[None]:
        """It ends on the best iterate."""
        best, idle = (np.inf, self.x, self.y, self.s), 0
        with suppress(np.linalg.LinAlgError):
            for _ in range(_MOST_STEPS):
                self._step()
                best, idle = ((self.error, self.x, self.y, self.s), 0) if self.error < best[0] else (best, idle + 1)
                yield
                if not _ACCURACY < self.error < np.inf or idle > (1 if best[0] < 1e-5 else _PATIENCE):
                    break
        self.error, self.x, self.y, self.s = best

    def _on_cliques(self, x: Floats) -> Stacks:
        return [x[places] for places in self._places]

    def _summed(self, stacks: Stacks) -> Floats:
        places, values = (np.concatenate(each, axis=None) for each in (self._places, stacks))
        return np.asarray(np.bincount(places, values), dtype=float)

    def _hessian(self, inverses: Stacks) -> sparse.csr_array:
        rows, columns, values = [], [], []
        for places, p, s in zip(self._places, inverses, self.s, strict=True):
            i, j = np.triu_indices(places.shape[1])
            half, entries = np.where(i == j, 0.5, 1.0), places[:, i, j].astype(np.intc)
            p_i, p_j, s_i, s_j = p[:, i], p[:, j], s[:, i], s[:, j]
            block = (
                p_i[..., i] * s_j[..., j]
                + p_j[..., j] * s_i[..., i]
                + p_i[..., j] * s_j[..., i]
                + p_j[..., i] * s_i[..., j]
            )
            values.append(block * np.outer(half, half))
            rows.append(np.broadcast_to(entries[:, :, None], block.shape))
            columns.append(np.broadcast_to(entries[:, None, :], block.shape))
        data, *at = (np.concatenate(part, axis=None) for part in (values, rows, columns))
        return sparse.csr_array((data, tuple(at)), (len(self.x),) * 2)

    def _step(self) -> None:
        clock.poll()
        a, b, x, count = self._a, self.quadratic.b, self._on_cliques(self.x), len(self.x)
        of_x, of_s = ([np.linalg.inv(np.linalg.cholesky(each)) for each in stacks] for stacks in (x, self.s))
        inverses = [root.mT @ root for root in of_x]
        hessian = self._hessian(inverses)
        hessian.setdiag(hessian.diagonal() * (1 + _REGULARISATION[int(self._is_long.any())]))
        whole = sparse.block_array([[hessian, a.T], [a, None]], format="csr")
        factors = BorderedFactors(whole, self._is_long, self._ordering)
        primal, dual = b - a @ self.x, self._c - a.T @ self.y - self._summed(self.s)

        def towards(targets: Stacks) -> tuple[Floats, Floats, Stacks, float, float]:
            """The changes of x, y and S, and how far the first and the others can go."""
            found, ds = np.zeros(whole.shape[0]), targets
            for _ in range(3):
                miss = self._summed(ds) - dual - a.T @ found[count:], primal - a @ found[:count]
                found += factors.solve(np.concatenate(miss))
                dx = self._on_cliques(found[:count])
                ds = [t - _symmetric(p @ d @ s) for t, p, d, s in zip(targets, inverses, dx, self.s, strict=True)]
            return found[:count], -found[count:], ds, _reach(of_x, dx), _reach(of_s, ds)

        def moved(ds: Stacks, length: float) -> Stacks:
            return [s + length * d for s, d in zip(self.s, ds, strict=True)]

        gap = self.x @ self._summed(self.s)
        dx, dy, ds, x_length, s_length = towards([-s for s in self.s])
        centre = ((self.x + x_length * dx) @ self._summed(moved(ds, s_length)) / gap) ** 2 * gap / self._degree
        terms = zip(inverses, self.s, self._on_cliques(dx), ds, strict=True)
        dx, dy, ds, x_length, s_length = towards([centre * p - s - _symmetric(p @ d @ e) for p, s, d, e in terms])
        self.x, self.y, self.s = self.x + x_length * dx, self.y + s_length * dy, moved(ds, s_length)
        z = self._summed(self.s)
        misses = np.linalg.norm(b - a @ self.x), np.linalg.norm(self._c - a.T @ self.y - z)
        sizes = 1 + np.linalg.norm(b), 1 + np.linalg.norm(self._c)
        self.error = float(max(self.x @ z / (1 + abs(b @ self.y)), *np.divide(misses, sizes)))
        if self.error < 1:
            room = min(np.linalg.eigvalsh(each).min() for each in self._on_cliques(self.x))
            self._inner_xs += [self.x] * bool(misses[0] < _WELL_INSIDE * room)
            self._inner_ys += [self.y] * bool(definite_factors(self.quadratic.slack(self.y), self._ordering_of_z))

    def factor(self) -> Floats:
        """Its rank is where X outweighs Z."""
        stacks, rank = self._on_cliques(self.x), 1
        for x, s in zip(stacks, self.s, strict=True):
            values, vectors = np.linalg.eigh(x)
            rank = max(rank, int((values > (vectors * (s @ vectors)).sum(1)).sum(1).max()))
        return self._completed(stacks, rank)

    def inner(self, which: int) -> Inner | None:
        """Of the iterates that were well inside the cone, the first (0), or the last y and an X from the end."""
        if len(self._inner_xs) < max(-which, 1) or not self._inner_ys:
            return None
        stacks = self._on_cliques(self._inner_xs[which])
        d = min(np.linalg.eigvalsh(stack).min() for stack in stacks) / 2
        v = self._completed([stack - d * np.eye(stack.shape[1]) for stack in stacks], stacks[-1].shape[1])
        return Inner(v, np.full(len(v), d), self._inner_ys[max(which, -1)])

    def _completed(self, stacks: Stacks, rank: int) -> Floats:
        """Each clique's own factor is turned to fit the rows that it shares."""
        roots = dict[int, Floats]()
        for numbers, (values, vectors) in zip(self._numbers, map(np.linalg.eigh, stacks), strict=True):
            roots |= dict(zip(numbers, (vectors * np.sqrt(np.abs(values))[:, None])[..., ::-1], strict=True))
        v, is_known = np.zeros((self.quadratic.order, rank)), np.zeros(self.quadratic.order, dtype=bool)
        for k, rows in enumerate(self.quadratic.pattern.clique_tree[0]):
            root, shared = roots[k][:, :rank], is_known[rows]
            left, _, right = np.linalg.svd(root[shared].T @ v[rows[shared]], full_matrices=False)
            v[rows[~shared]], is_known[rows] = root[~shared] @ left @ right, True
        return v


def _symmetric(stack: Floats) -> Floats:
    return (stack + stack.mT) / 2


def _reach(inverse_roots: Stacks, changes: Stacks) -> float:
    least = min(np.linalg.eigvalsh(r @ d @ r.mT).min() for r, d in zip(inverse_roots, changes, strict=True))
    return float(_TO_THE_BOUNDARY / max(-least, _TO_THE_BOUNDARY))
