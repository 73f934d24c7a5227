"""Lorentz cones as PSD blocks, for the stages that know only those.

A linear map E takes the user's Z to the core's, and its adjoint takes the core's X to the user's.
Each maps interior points to interior points.

A Lorentz cone, rotated or not, reads p q >= |w|^2
and becomes the arrow [[p, w'], [w, q I]]. A long w is cut into pieces, each with an arrow of its
own. Their corners add up to p. They form a tree, and what each hands down is a new entry of y.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from prviewer.method.presolve import algebra
from prviewer.method.presolve.sparsity import used_indices
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD, sum_by_index
from prviewer.numerics.numbers import Floats, Ints, Numbers
from prviewer.numerics.sparse import Sparse

_HEADS = {
    BlockKind.LORENTZ: np.array([[1.0, 1.0], [1.0, -1.0]]),
    BlockKind.ROTATED_LORENTZ: np.array([[2.0, 0.0], [0.0, 1.0]]),
}
"""(p, q) from the first two entries of Z."""

_BRANCHES = 16  # of a piece in that tree; they make a dense block of the Gram matrix


class _Arrows(NamedTuple):
    """Where the arrows lie in the core's flat vector."""

    corners: Ints
    cone_of_piece: Ints
    """One for each piece. The pieces of a cone are adjacent."""
    edges: Ints
    shafts: Ints
    piece_of_entry: Ints
    """One for each entry of w: its place in the first row, and that of the q beneath it."""

    @property
    def first_pieces(self) -> Ints:
        return np.flatnonzero(np.diff(self.cone_of_piece, prepend=-1))

    @property
    def later_pieces(self) -> Ints:
        return np.flatnonzero(np.diff(self.cone_of_piece, prepend=-1) == 0)

    @property
    def parents(self) -> Ints:
        """Of the later pieces."""
        first = self.first_pieces[self.cone_of_piece[self.later_pieces]]
        return first + (self.later_pieces - first - 1) // _BRANCHES

    def handed_down(self, corners: DD) -> DD:
        """To each later piece: its own corner, and those of all that are beneath it."""
        total = rising = corners
        while rising.hi.any():
            rising = sum_by_index(rising[self.later_pieces], self.parents, len(corners))
            total = total + rising
        return total[self.later_pieces]

    def corners_of(self, z: DD) -> DD:
        """Share each p among its pieces so that all are inside the cone if the whole is."""
        count, cone_of_entry = len(self.first_pieces), self.cone_of_piece[self.piece_of_entry]
        squares = z[self.edges] * z[self.edges]
        p, q = z[self.corners[self.first_pieces]], z[self.shafts[np.searchsorted(cone_of_entry, np.arange(count))]]
        slope, spare = _shares(p, q, sum_by_index(squares, cone_of_entry, count), np.bincount(self.cone_of_piece))
        of_piece = sum_by_index(squares, self.piece_of_entry, len(self.corners))
        return slope[self.cone_of_piece] * of_piece + spare[self.cone_of_piece]

    def completed(self, x: DD) -> DD:
        """An X with the same first corners, edges and shaft sums, inside the cone if any such is."""
        count, cone_of_entry = len(self.first_pieces), self.cone_of_piece[self.piece_of_entry]
        v, p, trace = (
            x[self.edges],
            x[self.corners[self.first_pieces]],
            sum_by_index(x[self.shafts], cone_of_entry, count),
        )
        slope, spare = _shares(trace, p, sum_by_index(v * v, cone_of_entry, count), np.bincount(cone_of_entry))
        sizes = np.bincount(self.piece_of_entry)
        width, first = sizes[self.piece_of_entry], (np.cumsum(sizes) - sizes)[self.piece_of_entry]
        i = np.repeat(np.arange(len(v)), width)
        j = first[i] + np.arange(len(i)) - (np.cumsum(width) - width)[i]
        low, high = np.minimum(i, j), np.maximum(i, j)
        inner = slope[cone_of_entry[i]] * (v[low] * v[high]) + spare[cone_of_entry[i]] * (i == j).astype(float)
        return _with(_with(x, self.shafts[i] + j - i, inner), self.corners, p[self.cone_of_piece])


def _shares(total: DD, other: DD, squares: DD, parts: Ints) -> tuple[DD, DD]:
    """`total` as `slope * squares + parts * spare`, where slope is 1/other inside the cone."""
    inside = (total.hi > 0) & ((total * other - squares).hi > 0)
    divisor = DD(np.where(inside, other.hi, squares.hi), np.where(inside, other.lo, squares.lo))
    dividend = (total * (~inside & (squares.hi > 0)).astype(float)) + inside.astype(float)
    slope = dividend / (divisor + (divisor.hi == 0).astype(float))
    return slope, (total - slope * squares) / parts.astype(float)


def _with(vector: DD, indices: Ints, values: DD) -> DD:
    changed = vector.map(np.copy)
    changed.hi[indices], changed.lo[indices] = values.hi, values.lo
    return changed


class _Layout:
    """The core's blocks and the entries of E, gathered block by block."""

    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self.owners: list[int] = []
        self.length = self.cones = 0
        self.entries: list[list[np.ndarray]] = [[np.zeros(0, dtype=np.intp)] * 3]
        self.arrows = _Arrows(*([] for _ in _Arrows._fields))  # type: ignore[arg-type]

    def add(self, owner: int, kind: BlockKind, size: int) -> Ints:
        """A new block, and its indices."""
        block = Block(kind, size)
        indices = self.length + np.arange(block.length)
        self.blocks.append(block)
        self.owners.append(owner)
        self.length += block.length
        return indices.reshape(size, size) if block.is_matrix else indices

    def put(self, indices: Ints, sources: Ints, weights: Floats | float = 1.0) -> None:
        self.entries.append([part.ravel() for part in np.broadcast_arrays(indices, sources, weights)])

    def add_lorentz(self, owner: int, head: Ints, weights: Floats, tail: Ints, piece_length: int) -> None:
        if not len(tail):
            self.put(self.add(owner, BlockKind.DIAGONAL, 2)[:, None], head, weights)
            return
        corners, cone_of_piece, edges, shafts, piece_of_entry = self.arrows
        for index, piece in enumerate(np.array_split(tail, -(-len(tail) // piece_length))):
            indices = self.add(owner, BlockKind.PSD, len(piece) + 1)
            if index == 0:
                self.put(indices[0, 0], head, weights[0])
            self.put(indices.diagonal()[1:, None], head, weights[1])
            self.put(np.stack([indices[0, 1:], indices[1:, 0]]), piece)
            piece_of_entry += [len(corners)] * len(piece)
            corners += [indices[0, 0]]
            cone_of_piece += [self.cones]
            edges += indices[0, 1:].tolist()
            shafts += indices.diagonal()[1:].tolist()
        self.cones += 1


@dataclass(frozen=True, eq=False)
class _Embedding:
    core: Problem
    owners: Ints
    problem: Problem
    e: Sparse
    arrows: _Arrows
    is_exact = True

    def restrict(self, start: Solution) -> Solution:
        """For a point in double-double."""
        arrows = self.arrows
        x = y = z = None
        if start.x is not None:
            x = arrows.completed(self._least_preimage(start.x.plain))
        if start.z is not None:
            z = self.e.times(start.z.plain)
            z = _with(z, arrows.corners, arrows.corners_of(z))
        if start.y is not None:
            corners = (
                arrows.corners_of(self.e.times(self.problem.slack(start.y.plain))) if z is None else z[arrows.corners]
            )
            y = DD.concatenate([start.y.plain, arrows.handed_down(corners)])
        return replace(start, x=x, y=y, z=z)

    def _least_preimage(self, x: DD) -> DD:
        """E (E'E)^-1 x. E'E is diagonal but for the 2 by 2 block at the head of a Lorentz cone."""
        gram = algebra.product(self.e.transposed, self.e)
        own, pair = gram.rows == gram.columns, gram.rows != gram.columns
        diagonal, coupling, partner = np.ones(len(x)), np.zeros(len(x)), np.arange(len(x))
        diagonal[gram.rows[own]], coupling[gram.rows[pair]] = gram.values.hi[own], gram.values.hi[pair]
        partner[gram.rows[pair]] = gram.columns[pair]
        determinant = diagonal * diagonal[partner] - coupling**2
        return self.e.times((x * diagonal[partner] - x[partner] * coupling) / determinant)

    def lift_x(self, x: Numbers, ray: bool = False) -> Numbers:
        return self.e.transposed_times(x)

    def lift_y(self, y: Numbers, ray: bool = False) -> Numbers:
        return y[: self.problem.m]


def as_arrows(problem: Problem) -> _Embedding | None:
    if not any(block.kind in _HEADS for block, _, _ in problem.indices.alike):
        return None
    layout, used, piece_length = _Layout(), used_indices(problem), _piece_length(problem)
    for owner, block in enumerate(problem.blocks):
        indices = problem.starts[owner] + np.arange(block.length)
        if block.kind in _HEADS and block.size > 1:
            layout.add_lorentz(owner, indices[:2], _HEADS[block.kind], indices[2:][used[indices[2:]]], piece_length)
        else:
            kind = BlockKind.DIAGONAL if block.kind in _HEADS else block.kind
            layout.put(layout.add(owner, kind, block.size).ravel(), indices)
    indices, sources, weights = map(np.concatenate, zip(*layout.entries, strict=True))
    e = Sparse.from_entries((layout.length, problem.length), indices, sources, problem.c.of(weights))
    arrows = _Arrows(*(np.array(part, dtype=np.intp) for part in layout.arrows))

    # A new entry of y is added to its own corner and taken from its parent's.
    later, a = arrows.later_pieces, algebra.product(problem.a, e.transposed)
    new_rows, ones = problem.m + np.arange(len(later)), problem.c.of(np.ones(len(later)))
    a = algebra.added(replace(a, shape=(problem.m + len(later), layout.length)), new_rows, arrows.corners[later], -ones)
    a = algebra.added(a, new_rows, arrows.corners[arrows.parents], ones)
    core = replace(
        problem,
        blocks=tuple(layout.blocks),
        c=algebra.product(e, Sparse.from_dense(problem.c[:, None])).dense().reshape(-1),
        a=a,
        b=problem.b.followed_by(problem.b.zeros(len(later))),
        short_decimals=False,
    )
    return _Embedding(core, np.array(layout.owners, dtype=np.intp), problem, e, arrows)


def _piece_length(problem: Problem) -> int:
    """Short pieces add constraints, and long ones add entries. A factorisation costs about entries * m^2."""
    tails = np.array([block.size - 2 for block in problem.blocks if block.kind in _HEADS and block.size > 2])

    def cost(length: int) -> float:
        pieces = np.ceil(tails / length)
        entries = problem.length + (tails * (tails / pieces + 3)).sum()
        return entries * (problem.m + (pieces - 1).sum() + 10) ** 2

    return min((32, 16, 8, 4), key=cost)
