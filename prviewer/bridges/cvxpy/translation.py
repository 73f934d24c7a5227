"""CVXPY's conic program, min c'x + d s.t. Ax + s = b with s in K, as one of our problems.

It is (D) as it stands, with y = x. A model whose variables are mostly the entries of a cone, such
as a PSD matrix under a few equations, is far smaller as (P). Either way no number is rounded: PSD
rows come as plain triangles, with no √2, and we only copy, negate, halve and double.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from prviewer.formats.common import limits
from prviewer.formats.common.placeholders import looks_infinite
from prviewer.model.blocks import Block, BlockKind, block_starts
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Origin, Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats, Numbers
from prviewer.numerics.sparse import Sparse

_Posed = tuple[Problem, Sparse, Sparse, Sparse]
"""A problem, and the matrices for its variables, its duals and its point."""


@dataclass(frozen=True, eq=False)
class Program:
    """CVXPY's data, with no infinite limit."""

    a: sparse.csr_array
    b: Floats
    c: Floats
    d: float
    dims: Any

    @property
    def weights(self) -> Floats:
        """How often each row counts in a product of duals and slacks: twice, if it is off a matrix's diagonal."""
        triangles = [2.0 - np.equal(*np.triu_indices(order)) for order in self.dims.psd]
        return np.concatenate([np.ones(len(self.b) - sum(map(len, triangles))), *triangles])


@dataclass(frozen=True, eq=False)
class Translation:
    program: Program
    problem: Problem
    variables: Sparse
    duals: Sparse
    """Both multiply the vector (X, y, 1), as a `Readout` does. The duals are in the order of A's rows."""
    point: Sparse
    """The way back: it multiplies (variables, duals, 1), and gives (X, y)."""
    as_stated: Problem
    """The model as (D), in which y is CVXPY's variable and Z begins with the slacks of its equations."""

    def read(self, matrix: Sparse, x: Numbers | None, y: Numbers | None, *, ray: bool = False) -> Numbers:
        x, y = DD.zeros(self.problem.length) if x is None else x, DD.zeros(self.problem.m) if y is None else y
        return matrix.times(DD.concatenate([x.plain, y.plain, DD.of([0.0 if ray else 1.0])]))

    def solution(self, variables: Numbers, duals: Numbers, origin: Origin | None) -> Solution:
        both = self.point.times(DD.concatenate([variables, duals, DD.of([1.0])]))
        return Solution(both[: self.problem.length], both[self.problem.length :], origin=origin)


def translate(a: Any, b: Floats, c: Floats, d: float, dims: Any, maximised: bool) -> Translation:
    """`maximised` says that the user's objective is the negative of this one."""
    a, b, notes = _without_infinities(sparse.csr_array(a), b, dims)
    a.eliminate_zeros()
    if (largest := np.abs(np.r_[a.data, b, c, d]).max()) > limits.LARGEST:
        raise InputError(f"the model holds a number of size {largest:g}, above the limit of {limits.LARGEST:g}")
    blocks = [Block(BlockKind.FREE, dims.zero), Block(BlockKind.DIAGONAL, dims.nonneg)]
    blocks += [Block(BlockKind.LORENTZ if size > 1 else BlockKind.DIAGONAL, size) for size in dims.soc]
    blocks += [Block(BlockKind.PSD, order) for order in dims.psd]
    rows, columns = a.shape
    # Once free variables are eliminated, (P) has rows - columns constraints and (D) columns - dims.zero.
    as_x = rows > dims.zero and rows - columns < columns - dims.zero
    as_x &= np.abs(np.r_[a.data, c[c != 0]]).min(initial=1) >= limits.SMALLEST  # or halving might round
    program, sense = Program(a, b, c, float(d), dims), -1 if maximised else 1
    stated = _as_y(program, blocks)
    problem, variables, duals, point = _as_x(program, blocks) if as_x else stated

    def in_users_sense(posed: Problem) -> Problem:
        posed = replace(posed, sign=sense * posed.sign, offset=sense * Fraction(float(d)))
        return replace(posed, short_decimals=True, name="CVXPY model", notes=notes)

    return Translation(program, in_users_sense(problem), variables, duals, point, in_users_sense(stated[0]))


def _without_infinities(a: sparse.csr_array, b: Floats, dims: Any) -> tuple[sparse.csr_array, Floats, tuple[str, ...]]:
    """An inequality with an infinite side always holds or never does, as do 0 <= 1 and 0 <= -1."""
    infinite, notes = np.isinf(b), []
    for row in np.flatnonzero(~infinite & (np.abs(b) > limits.LARGEST)):
        infinite[row] = looks_infinite(repr(float(b[row])))
        notes = [f"Limits such as {abs(b[row]):g} count as infinite."]
    if infinite[: dims.zero].any() or infinite[dims.zero + dims.nonneg :].any():
        raise InputError("the model has an infinite constant in an equation or a cone")
    return sparse.csr_array(sparse.diags_array(1.0 - infinite) @ a), np.where(infinite, np.sign(b), b), tuple(notes)


def _as_y(program: Program, blocks: list[Block]) -> _Posed:
    a, b, c = program.a, program.b, program.c
    spread, gather = _triangle_maps(blocks)
    length, m = spread.shape[0], len(c)
    problem = Problem(_nonempty(blocks), DD.of(spread @ b), _exact((spread @ a).T), DD.of(-c), Side.Y, sign=-1)
    width, identity = length + m + 1, sparse.eye_array(m)
    point = _placed(sparse.block_array([[None, spread], [identity, None]]), 0, m + len(b) + 1)
    return problem, _placed(identity, length, width), _placed(gather, 0, width), point


def _as_x(program: Program, blocks: list[Block]) -> _Posed:
    """X is s, followed by the variables that are not simply a multiple of an entry of s."""
    a, b, c = program.a, program.b, program.c
    equations, (height, width) = blocks[0].size, a.shape
    single = np.flatnonzero((np.diff(a.indptr) == 1) & (b == 0) & (np.arange(height) >= equations))
    single = single[np.isin(np.abs(a.data[a.indptr[single]]), (0.5, 1, 2))]
    owned, first = np.unique(a.indices[a.indptr[single]], return_index=True)
    owners, free = single[first], np.setdiff1d(np.arange(width), owned)
    kept = np.setdiff1d(np.arange(height), owners)

    blocks = [*blocks[1:], Block(BlockKind.FREE, len(free))]
    spread, gather = _triangle_maps(blocks)
    cone_rows, length, m = height - equations, gather.shape[1], len(kept)
    slacks = sparse.vstack([sparse.csr_array((equations, length)), gather[:cone_rows]])
    factors = np.r_[-1 / a.data[a.indptr[owners]], np.ones(len(free))]
    places = np.r_[owned, free], np.r_[owners - equations, cone_rows + np.arange(len(free))]
    variables = sparse.csr_array((factors, places), (width, gather.shape[0])) @ gather
    constraints = sparse.csr_array(a @ variables + slacks)[kept]
    problem = Problem(_nonempty(blocks), DD.of(variables.T @ c), _exact(constraints), DD.of(b[kept]), Side.X)

    # The duals of the equations are -y, and those of the cones are the entries of Z = C - A*y.
    slack = sparse.hstack([-constraints.T, sparse.csr_array(problem.c.hi[:, None])])
    duals = sparse.vstack([-sparse.eye_array(equations, m + 1), gather[:cone_rows] @ slack])

    entries = sparse.vstack([-a[equations:], sparse.eye_array(width, format="csr")[free]])
    constant = sparse.csr_array(np.r_[b[equations:], np.zeros(len(free))][:, None])
    y = sparse.diags_array(-program.weights, format="csr")[kept]
    point = _exact(sparse.block_array([[spread @ entries, None, spread @ constant], [None, y, None]]))
    return problem, _placed(variables, 0, length + m + 1), _placed(duals, length, length + m + 1), point


def _triangle_maps(blocks: list[Block]) -> tuple[sparse.csr_array, sparse.csr_array]:
    """From CVXPY's rows to our flat vector, filling both triangles; and back, taking their mean."""
    pairs = []
    for block, start in zip(blocks, block_starts(blocks), strict=False):
        if block.is_matrix:
            i, j = np.triu_indices(block.size)
            pairs.append(start + np.array([i * block.size + j, j * block.size + i]))
        else:
            pairs.append(start + np.tile(np.arange(block.size), (2, 1)))
    places = np.hstack(pairs)
    rows, shape = np.tile(np.arange(places.shape[1]), 2), (places.shape[1], block_starts(blocks)[-1])
    gather = sparse.csr_array((np.full(len(rows), 0.5), (rows, places.ravel())), shape)
    return sparse.csr_array(gather.T.sign()), gather


def _nonempty(blocks: list[Block]) -> tuple[Block, ...]:
    return tuple(block for block in blocks if block.size)


def _exact(matrix: Any) -> Sparse:
    return _placed(matrix, 0, matrix.shape[1])


def _placed(matrix: Any, first_column: int, width: int) -> Sparse:
    entries = sparse.coo_array(matrix)
    return Sparse.from_entries((entries.shape[0], width), entries.row, entries.col + first_column, DD.of(entries.data))
