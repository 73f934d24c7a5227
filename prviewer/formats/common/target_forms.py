"""A problem as an SDPA, CBF or MPS file holds it, exactly, and the way of its points there."""

import re
from dataclasses import replace
from functools import cached_property

import numpy as np

from prviewer.model.blocks import Block, BlockKind, block_starts
from prviewer.model.cones import Cone, ConeKind, are_of_kind
from prviewer.model.errors import InputError
from prviewer.model.model import Model, Point
from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Solution
from prviewer.numerics.numbers import Ints, Numbers
from prviewer.numerics.rational import ZERO, Rational
from prviewer.numerics.sparse import Sparse
from prviewer.proof.reformulations.real_form import RealForm

CBF_CONES = {
    ConeKind.FREE: "F",
    ConeKind.ZERO: "L=",
    ConeKind.NONNEGATIVE: "L+",
    ConeKind.NONPOSITIVE: "L-",
    ConeKind.LORENTZ: "Q",
    ConeKind.ROTATED_LORENTZ: "QR",
    ConeKind.PSD_SVEC: "SVECPSD",
}
_LORENTZ = (BlockKind.LORENTZ, BlockKind.ROTATED_LORENTZ)


def is_sdpa(problem: Problem) -> bool:
    cones = all(block.kind in (BlockKind.PSD, BlockKind.DIAGONAL) for block in problem.blocks)
    return cones and not problem.has_names and (problem.side, problem.sign, problem.offset) == (Side.Y, -1, 0)


class SdpaForm:
    """(D), whose y is minus the file's x. An equation becomes two inequalities, and a Lorentz cone an arrow matrix.

    An offset is one more variable. The file's value is minus the user's if the problem's sign is positive.
    """

    def __init__(self, problem: Problem) -> None:
        self._real, self._offset = RealForm(problem.rational), -problem.sign * problem.offset
        self.core = core = self._real.core
        self.takes_points = not any(block.kind in _LORENTZ for block in core.blocks)
        self._embedding: Sparse | None = None
        if not is_sdpa(problem):
            blocks, parts = zip(*map(_in_sdpa, core.blocks), strict=True)
            rows, columns, values = zip(*parts, strict=True)
            starts, extra = block_starts(blocks), int(bool(self._offset))
            self._embedding = e = Sparse.from_entries(
                (int(starts[-1]) + extra, core.length),
                np.concatenate([each + start for each, start in zip(rows, starts, strict=False)]),
                np.concatenate([each + start for each, start in zip(columns, core.starts, strict=False)]),
                Rational.of(np.concatenate(values)),
            )
            a, c, b = core.a @ e.transposed, e.times(core.c), core.b
            if extra:
                last = Rational.of(np.arange(len(c)) == len(c) - 1)
                a, c, b = a.with_row(last), c - last * Rational.from_fractions([self._offset]), b.followed_by(last[-1:])
            self.core = Problem((*blocks, *[Block(BlockKind.DIAGONAL, 1)] * extra), c, a, b, Side.Y, -1)

    @property
    def model(self) -> Model:
        return self.core.model.exact

    def point(self, solution: Solution, ray: bool = False) -> Point:
        x, y = self._real.restrict(solution).x, solution.y
        if self._embedding is not None:
            ends = Rational.from_fractions([1, -self._offset] if self._offset and not ray else [0, 0])
            if x is not None:
                is_split = self._embedding.rounded() @ self._real.core.indices.free.astype(float) != 0
                x = Rational.of(self._embedding.times(x))
                x.exact[is_split] = np.maximum(x.exact[is_split], np.array(ZERO))
                x.exact[-1] += ends.exact[0]
            y = y.followed_by(ends[1:]) if y is not None and self._offset else y
        return Point(None if y is None else -y, x)


def _in_sdpa(block: Block) -> tuple[Block, tuple[np.ndarray, ...]]:
    """The block of the file, and the entries of the matrix that takes Z there."""
    n, each = block.size, np.arange(block.length)
    if block.kind is BlockKind.FREE:
        return Block(BlockKind.DIAGONAL, 2 * n), (np.arange(2 * n), np.tile(each, 2), np.repeat([1.0, -1.0], n))
    if block.kind not in _LORENTZ:
        return block, (each, each, np.ones(len(each)))
    tail = each[1 + (is_rotated := block.kind is BlockKind.ROTATED_LORENTZ) :]
    rows, columns = (
        np.concatenate([each * (n + 1), tail, tail * n]),
        np.concatenate([is_rotated * (each > 0), tail, tail]),
    )
    return Block(BlockKind.PSD, n), (rows, columns, 1.0 + is_rotated * (rows == 0))


class CbfForm:
    """The user's model if CBF holds it as it is, and otherwise its standard form, with the matrices last."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._is_own = problem.reformulation is not None and _is_cbf(problem.model)

    @cached_property
    def _real(self) -> RealForm:
        return RealForm(self._problem.rational)

    @cached_property
    def _scalars(self) -> Ints:
        core = self._real.core
        in_matrix = np.repeat([block.is_matrix for block in core.blocks], np.diff(core.starts))[core.indices.upper]
        return core.indices.upper[np.argsort(in_matrix, kind="stable")]

    @cached_property
    def model(self) -> Model:
        if self._is_own:
            return self._problem.model.exact
        core, is_x = self._real.core, self._problem.side is Side.X
        cones = [_in_cbf(block, is_x) for block in sorted(core.blocks, key=lambda block: block.is_matrix)]
        a, c, b = (
            core.a.take_columns(self._scalars),
            core.cost.take_columns(self._scalars),
            Sparse.from_dense(core.b[None]),
        )
        if is_x:
            model = Model(cones, [Cone(ConeKind.ZERO, core.m)], c.signed(core.sign), a, -b)
        else:
            model = Model([Cone(ConeKind.FREE, core.m)], cones, b, a.transposed.signed(-core.sign), c)
        return replace(model, maximise=core.is_maximum, offset=core.offset)

    def point(self, solution: Solution, ray: bool = False) -> Point:
        if self._is_own:
            return self._problem.form.lift(solution, ray)
        core, x, y = self._real.core, self._real.restrict(solution).x, solution.y
        packed = (
            None if x is None else x[self._scalars].doubled(1 * (core.indices.mirror[self._scalars] != self._scalars))
        )
        y = _signed(y, core.sign)
        return Point(packed, y) if core.side is Side.X else Point(y, _signed(packed, -core.sign))


def _signed(part: Numbers | None, sign: int) -> Numbers | None:
    return None if part is None else part.signed(sign)


def _is_cbf(model: Model) -> bool:
    def fits(cones: list[Cone], matrix: ConeKind) -> bool:
        ranks = [0 if cone.kind in CBF_CONES else 1 if cone.kind is matrix else 2 for cone in cones]
        return ranks == sorted(ranks) and 2 not in ranks

    in_matrix = are_of_kind(model.cones, ConeKind.PSD, ConeKind.PSD_DOUBLED)
    joins_matrices = (in_matrix[model.width + model.a.rows] & in_matrix[model.a.columns]).any()
    is_plain = not len(model.limits) and model.quadratic is None and not joins_matrices
    return is_plain and fits([*model.variable_cones], ConeKind.PSD_DOUBLED) and fits([*model.row_cones], ConeKind.PSD)


def _in_cbf(block: Block, is_x: bool) -> Cone:
    if block.is_matrix:
        return Cone(ConeKind.PSD_DOUBLED if is_x else ConeKind.PSD, block.size * (block.size + 1) // 2)
    cone = Cone(ConeKind.NONNEGATIVE if block.kind is BlockKind.DIAGONAL else ConeKind(block.kind.value), block.size)
    return cone if is_x else cone.dual


class MpsForm:
    """The user's model, with names that any reader takes."""

    def __init__(self, problem: Problem) -> None:
        if not (model := problem.model).is_polyhedral:
            raise InputError("MPS holds no matrix and no Lorentz cone; write this problem as .cbf or .dat-s")
        names, self.point = model.names(np.arange(model.width + model.height)), problem.form.lift
        self.columns, (*self.rows, self.objective) = (
            _plain(names[: model.width]),
            _plain([*names[model.width :], "obj"]),
        )
        self.model, self.keeps_names = model.exact, names == self.columns + self.rows


def _plain(names: list[str]) -> list[str]:
    taken = dict[str, None]()
    for name in names:
        name = re.sub(
            r"^$|^[*$#]|[\u2212\u201c]", "_", "".join(c if c.isprintable() and c != " " else "_" for c in name)
        )
        while name in taken:
            name += "_"
        taken[name] = None
    return list(taken)
