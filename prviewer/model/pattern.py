"""A problem of real matrices and scalars as one sparse symmetric matrix, with its blocks down the diagonal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from prviewer.model.blocks import Block, BlockKind, block_starts
from prviewer.numerics.numbers import Ints, N, Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse, runs

if TYPE_CHECKING:
    from prviewer.model.problem import Problem

_MOST_FILL = 10**8  # entries of a Cholesky factor


def has_pattern(blocks: Sequence[Block]) -> bool:
    return all(block.kind in (BlockKind.PSD, BlockKind.DIAGONAL) for block in blocks)


def row_starts(blocks: Sequence[Block]) -> Ints:
    """Where each block begins among the rows of the whole matrix, and then its order."""
    return np.cumsum([0, *(block.size for block in blocks)], dtype=np.intp)


def rows_and_columns(blocks: Sequence[Block], indices: Ints) -> tuple[Ints, Ints]:
    """In the whole matrix, of indices of a flat vector."""
    starts, firsts = block_starts(blocks), row_starts(blocks)
    owners = np.searchsorted(starts, indices, side="right") - 1
    is_matrix = np.array([block.is_matrix for block in blocks])[owners]
    rows, columns = np.divmod(indices - starts[owners], np.where(is_matrix, np.diff(firsts)[owners], 1))
    return firsts[owners] + rows, firsts[owners] + np.where(is_matrix, columns, rows)


class Pattern:
    """The entries that C or a constraint has, and the diagonal, row by row. No others of X or Z count."""

    def __init__(self, problem: Problem) -> None:
        self.problem, sizes = problem, np.diff(row_starts(problem.blocks))
        self.order = int(sizes.sum())
        steps = np.repeat([block.size + 1 if block.is_matrix else 1 for block in problem.blocks], sizes)
        diagonal = np.repeat(problem.starts[:-1], sizes) + runs(0 * sizes, sizes) * steps
        self.indices = np.unique(np.concatenate([diagonal, problem.cost.columns, problem.a.columns]))
        self.rows, self.columns = rows_and_columns(problem.blocks, self.indices)
        self.diagonal = np.searchsorted(self.indices, diagonal)
        self._data: dict[bool, tuple[Numbers, Sparse, Numbers]] = {}

    def __len__(self) -> int:
        return len(self.indices)

    def data(self, exact: bool = False) -> tuple[Numbers, Sparse, Numbers]:
        """C, A and b, with an entry or a column for each entry of the pattern."""
        if exact not in self._data:
            problem = self.problem.rational if exact else self.problem.plain
            a, cost = problem.a, problem.cost
            self._data[exact] = (
                cost.values.scattered(np.searchsorted(self.indices, cost.columns), len(self)),
                Sparse((problem.m, len(self)), a.rows, np.searchsorted(self.indices, a.columns), a.values),
                problem.b,
            )
        return self._data[exact]

    def slack(self, y: N) -> N:
        c, a, _ = self.data(isinstance(y, Rational))
        return -a.transposed_times(y) + c

    def matrix(self, values: Numbers) -> Sparse:
        return Sparse((self.order, self.order), self.rows, self.columns, values)

    @cached_property
    def graph(self) -> Any:
        """A CSR array of ones."""
        from scipy.sparse import csr_array

        starts = np.searchsorted(self.rows, np.arange(self.order + 1))
        return csr_array((np.ones(len(self)), self.columns, starts), (self.order, self.order))

    @cached_property
    def mirror(self) -> Ints:
        """The permutation that transposes."""
        return np.lexsort((self.rows, self.columns))

    @cached_property
    def scalars(self) -> Ints:
        """The rows that have no entry off the diagonal."""
        return np.flatnonzero(np.diff(self.graph.indptr) == 1)

    @cached_property
    def components(self) -> list[Ints]:
        """The rows of each connected component that has more than one."""
        from scipy.sparse.csgraph import connected_components

        labels = connected_components(self.graph, directed=False)[1]
        rows = np.argsort(labels, kind="stable")
        rows = rows[np.bincount(labels)[labels[rows]] > 1]
        return np.split(rows, np.flatnonzero(np.diff(labels[rows])) + 1) if len(rows) else []

    def parts(self, values: Numbers) -> Iterator[Sparse]:
        """The matrix of each of `components`."""
        starts, local = self.graph.indptr, np.zeros(self.order, np.intp)
        for rows in self.components:
            local[rows], own = np.arange(len(rows)), runs(starts[rows], starts[rows + 1] - starts[rows])
            yield Sparse((len(rows), len(rows)), local[self.rows[own]], local[self.columns[own]], values[own])

    @cached_property
    def fill(self) -> Ints | None:
        """The entries in each column of Z's Cholesky factor; None if they are too many to hold."""
        from prviewer.numerics.chordal import column_counts

        return column_counts(self.graph, _MOST_FILL)

    @cached_property
    def clique_tree(self) -> tuple[list[Ints], Ints]:
        """Of a chordal extension, merged where that makes fewer pairs of entries that share a clique."""
        from prviewer.numerics.chordal import clique_tree

        return clique_tree(self.graph, lambda size, _: (size * (size + 1) / 2) ** 2)
