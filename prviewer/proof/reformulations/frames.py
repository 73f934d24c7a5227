"""A problem with one side restricted to a face of the cone, by an exact change of variables.

In each block the face has a basis N, and T = [N, E] completes it with unit vectors. So T is the identity plus a
coupling, and its inverse is the identity less that coupling.

    side x:  X = T X' T',  and X' is zero outside the rows that are kept;
    side y:  Z = T Z' T',  and Z' is zero there, so X' is free.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property

import numpy as np

from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Solution
from prviewer.numerics.numbers import Ints, Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse
from prviewer.proof.exact_cones import require_face
from prviewer.proof.subspaces import Span


class ChangeOfX(ABC):
    """A `Reformulation` that leaves y as it is."""

    @abstractmethod
    def lift_x(self, x: Numbers) -> Numbers: ...

    @abstractmethod
    def restrict_x(self, x: Numbers) -> Numbers: ...

    @abstractmethod
    def restrict_z(self, z: Numbers) -> Numbers: ...

    def lift_y(self, y: Numbers, ray: bool = False) -> Numbers:
        return y

    def restrict(self, point: Solution, /) -> Solution:
        x, z = (
            None if point.x is None else self.restrict_x(point.x),
            None if point.z is None else self.restrict_z(point.z),
        )
        return replace(point, x=x, z=z)

    def lift(self, solution: Solution, /) -> Solution:
        return Solution(None if solution.x is None else self.lift_x(solution.x), solution.y)


class Frame(ChangeOfX):
    """`problem` is exact and has no Hermitian blocks.

    Raises `Unproved` if a span leaves the cone.
    """

    def __init__(self, problem: Problem, side: Side, spans: dict[int, Span]) -> None:
        self.problem, self.side, self.spans = problem, side, spans
        self.inside = np.ones(problem.length, dtype=bool)
        """The indices of X' or Z' that are in the face."""
        for index, span in spans.items():
            require_face(problem.blocks[index], span)
            inside = np.outer(span.kept, span.kept).ravel() if problem.blocks[index].is_matrix else span.kept
            self.inside[problem.starts[index] : problem.starts[index + 1]] = inside
        couplings = [coupling for by_rows in (True, False) if len((coupling := self._coupling(by_rows)).rows)]
        self.couplings = couplings if side is Side.X else [-coupling.transposed for coupling in couplings]
        """X is X' multiplied by the identity plus each of these. They commute."""

    def _coupling(self, by_rows: bool) -> Sparse:
        """What T does to the rows of each block, or to its columns, less the identity."""
        parts = [(np.zeros(0, np.intp), np.zeros(0, np.intp), Rational.zeros(0))]
        for index, span in self.spans.items():
            block, start = self.problem.blocks[index], self.problem.starts[index]
            if span.rest is not None and (by_rows or block.is_matrix):
                indices = start + np.arange(block.length).reshape(block.size, -1)
                indices, (i, j) = indices if by_rows else indices.T, np.nonzero(span.rest.nonzero)
                values = span.rest[i.repeat(indices.shape[1]), j.repeat(indices.shape[1])]
                parts.append((indices[~span.kept][i].ravel(), indices[span.kept][j].ravel(), values))
        rows, columns, entries = zip(*parts, strict=True)
        shape = (self.problem.length, self.problem.length)
        return Sparse.from_entries(shape, np.concatenate(rows), np.concatenate(columns), Rational.concatenate(entries))

    @cached_property
    def data(self) -> Sparse:
        """The rows of A, and then C, as they act on X'."""
        data = self.problem.a.with_row(self.problem.c)
        for coupling in self.couplings:
            data = data + data @ coupling
        return data

    @cached_property
    def _free(self) -> Ints:
        """The free entries of X' that the data touch. The others are left at zero."""
        touched = np.zeros(self.problem.length, dtype=bool)
        touched[self.data.columns] = self.side is Side.Y
        upper = self.problem.indices.upper
        return upper[(touched & ~self.inside)[upper]]

    @cached_property
    def _spread(self) -> Sparse:
        """X' from the X of `core`."""
        count = int(self.inside.sum())
        return symmetric_map(self.problem, np.append(np.flatnonzero(self.inside), self._free), mirrored_from=count)

    @cached_property
    def _blocks(self) -> dict[int, Block]:
        blocks = dict(enumerate(self.problem.blocks))
        for index, span in self.spans.items():
            kind = BlockKind.PSD if blocks[index].is_matrix else BlockKind.DIAGONAL
            blocks[index] = Block(kind, int(np.count_nonzero(span.kept)))
        return {index: block for index, block in blocks.items() if block.size}

    @cached_property
    def core(self) -> Problem:
        data, m = self.data @ self._spread, self.problem.m
        blocks = (*self._blocks.values(), *[Block(BlockKind.FREE, len(self._free))] * bool(len(self._free)))
        c = data.take_rows(np.array([m])).dense()[0]
        return replace(self.problem, blocks=blocks, a=data.take_rows(np.arange(m)), c=c)

    @property
    def owners(self) -> Ints:
        """For each block of `core`, the block that it comes from."""
        return np.array([*self._blocks, *[0] * bool(len(self._free))], dtype=np.intp)

    def x_in_frame(self, x: Numbers) -> Numbers:
        for coupling in self.couplings:
            x = x - coupling.times(x)
        return x

    def z_in_frame(self, z: Numbers) -> Numbers:
        for coupling in self.couplings:
            z = z + coupling.transposed_times(z)
        return z

    def x_from_frame(self, x: Numbers) -> Numbers:
        """Exactly symmetric, even in double-double."""
        for coupling in self.couplings:
            x = x + coupling.times(x)
        return x[np.minimum(self.problem.indices.mirror, np.arange(len(x)))]

    def lift_x(self, x: Numbers) -> Numbers:
        return self.x_from_frame(self._spread.times(x))

    def restrict_x(self, x: Numbers) -> Numbers:
        return self.x_in_frame(x)[np.append(np.flatnonzero(self.inside), self._free)]

    def restrict_z(self, z: Numbers) -> Numbers:
        return self._spread.transposed_times(self.z_in_frame(z))


def symmetric_map(problem: Problem, indices: Ints, mirrored_from: int = 0) -> Sparse:
    """The matrix that puts one number at each of `indices` and, from some number on, at its mirror image too."""
    images, numbers = problem.indices.mirror[indices], np.arange(len(indices))
    twice = (images != indices) & (numbers >= mirrored_from)
    rows, columns = np.append(indices, images[twice]), np.append(numbers, numbers[twice])
    return Sparse.from_entries((problem.length, len(indices)), rows, columns, Rational.of(np.ones(len(rows))))
