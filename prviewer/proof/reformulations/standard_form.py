"""A model as (P) or (D), with no digit changed. Files of points follow this layout, so it is fixed for good.

Each limit becomes a row, and so the model reads: optimise c'w + offset, with Aw + constant and w in cones.
As (D), y is w and each cone is a block of Z. As (P), X is w and then the rows' slacks.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from prviewer.model.cones import Cone, ConeKind, are_of_kind, runs_of
from prviewer.model.limits import LOWER, RELATIONS, UPPER
from prviewer.model.model import Model, Point
from prviewer.model.problem import Problem, Side, settled
from prviewer.model.solution import Solution
from prviewer.numerics import lossless
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Bools, Floats, Ints, N, Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse
from prviewer.proof.reformulations.embedding import Embedding
from prviewer.proof.reformulations.epigraphs import Epigraphs

_MANY_COLUMNS = 500  # with fewer, a linear program is quick as (D) whatever its shape
_HARMLESS_FACTORS = (0.5, 1, 2)  # data can be divided by these with no rounding


def in_standard_form(model: Model, side: Side | None = None, substitutes: bool = False, y_sign: int = 1) -> Problem:
    """By default on the side that the model is already on, or else on the one with fewer constraints.

    With `substitutes` it is (P), and a free variable that is simply an entry of a cone is replaced by that entry.
    A `y_sign` of -1 negates A, b and y.
    """
    form = StandardForm(model, side, substitutes, y_sign)
    return form.core.changed(reformulation=form)


class _Rows(NamedTuple):
    cost: Sparse
    a: Sparse
    constant: Numbers


class StandardForm:
    def __init__(self, model: Model, side: Side | None, substitutes: bool, y_sign: int) -> None:
        self.model, self.substitutes, self.y_sign, self._epigraphs = model, substitutes, y_sign, Epigraphs(model)
        self._conic = conic = self._epigraphs.model
        is_sign = _are_signs(conic) & (not substitutes)
        self._limits = np.flatnonzero(~is_sign)
        in_cones = conic.width + np.flatnonzero(~are_of_kind(conic.row_cones, ConeKind.SCALARS))
        self._scalars = np.append(conic.limits.scalars[self._limits], in_cones)
        """The one behind each row."""
        row_cones = runs_of([RELATIONS[each] for each in conic.limits.relations[self._limits].tolist()])
        row_cones += [cone for cone in conic.row_cones if cone.kind is not ConeKind.SCALARS]
        signed = np.isin(np.arange(conic.width), conic.limits.scalars[is_sign])
        variable_cones, self._rows = _variable_cones(conic, signed), self._rows_of(conic, one=1.0)
        self.side = Side.X if substitutes else side or _best_side(model, variable_cones, row_cones, self._rows.a.shape)

        # w is the slacks of some rows and then some variables. The rows that own a variable are no longer needed.
        self._slacks, self._variables = np.arange(0), np.arange(conic.width)
        self._owners = self._owned = np.arange(0)
        factors = np.zeros(0)
        if substitutes:
            self._slacks = np.flatnonzero(~are_of_kind(row_cones, ConeKind.ZERO))
            self._owners, self._owned, factors = _owners(self._rows, self._slacks)
            self._variables = np.setdiff1d(self._variables, self._owned)
            variable_cones = [cone for cone in row_cones if cone.kind is not ConeKind.ZERO]
            variable_cones.append(Cone(ConeKind.FREE, len(self._variables)))
            row_cones = [Cone(ConeKind.ZERO, len(self._scalars) - len(self._owners))]
        elif self.side is Side.X and model.is_program:
            self._variables = np.argsort(signed, kind="stable")  # so that the nonnegative ones make one block
            variable_cones = runs_of([ConeKind.NONNEGATIVE if each else ConeKind.FREE for each in np.sort(signed)])
        self._kept, width = (
            np.setdiff1d(np.arange(len(self._scalars)), self._owners),
            len(self._slacks) + len(self._variables),
        )
        self._spread = Sparse.from_entries(
            (conic.width, width),
            np.append(self._owned, self._variables),
            np.append(np.searchsorted(self._slacks, self._owners), np.arange(len(self._slacks), width)),
            DD.of(np.append(factors, np.ones(len(self._variables)))),
        )
        """The variables from w."""
        cones = (
            [*row_cones, *variable_cones]
            if self.side is Side.Y
            else [each.dual for each in (*variable_cones, *row_cones)]
        )
        self._embedding = Embedding(cones)
        core = self._problem(self._rows, one=1.0)
        self.core = core if self._embedding.is_irrational else settled(core)

    def _rows_of(self, model: Model, one: float) -> _Rows:
        """`one` is the coefficient of a variable in a limit of its own."""
        count, limits = model.width + model.height, model.limits.values[self._limits]
        every = lossless.joined(
            (count, model.width), [(Sparse.diagonal(np.full(model.width, one)), 0, 0), (model.a, model.width, 0)]
        )
        constant = model.constant.values.scattered(model.width + model.constant.columns, count)[self._scalars]
        limits = -limits.scattered(slice(len(limits)), len(constant))
        constant = lossless.added(constant, limits) if constant.nonzero.any() else limits
        return _Rows(model.cost, lossless.product(Sparse.selection(self._scalars, count), every), constant)

    def _problem(self, rows: _Rows, one: float) -> Problem:
        slacks = Sparse(
            (len(self._slacks), len(self._scalars)),
            np.arange(len(self._slacks)),
            self._slacks,
            DD.of(np.full(len(self._slacks), -one)),
        )
        a = lossless.product(rows.a, self._spread)
        a = lossless.joined(a.shape, [(a.take_rows(self._kept), 0, 0), (slacks.transposed.take_rows(self._kept), 0, 0)])
        a, sense = Sparse((len(self._kept), a.shape[1]), a.rows, a.columns, a.values), self.model.sense
        c, constant = lossless.product(rows.cost, self._spread).dense()[0], rows.constant[self._kept]
        if self.side is Side.Y:
            sign, linear, objective, orientation = -sense, a.signed(-sense), c, -sense
        else:
            sign, linear, constant, objective, orientation = sense, -a.transposed, c.signed(sense), -constant, 1
        # Now: maximise objective'y, with `linear @ y + constant` and then `orientation * y` in the cones.
        (count, m), embedding = linear.shape, self._embedding
        own = Sparse.diagonal(np.full(m, orientation * one))
        a = -embedding.of_data(lossless.joined((count + m, m), [(linear, 0, 0), (own, count, 0)])).transposed
        cost = embedding.of_data(lossless.joined((count + m, 1), [(Sparse.from_dense(constant[:, None]), 0, 0)]))
        a, b = a.signed(self.y_sign), embedding.held(objective).signed(self.y_sign)
        return Problem.of_rows(
            embedding.blocks, cost.transposed, a, b, side=self.side, sign=sign, offset=self.model.offset
        )

    @property
    def doubts(self) -> tuple[Floats, Floats, Floats]:
        doubts, a = self._problem(self._rows_of(self._conic.doubts, one=0.0), one=0.0), self.core.a
        keys, doubtful = (each.rows * each.shape[1] + each.columns for each in (a, doubts.a))
        of_a = np.zeros(len(keys))
        of_a[np.isin(keys, doubtful)] = doubts.a.values.hi[np.isin(doubtful, keys)]
        return np.abs(doubts.c.hi), np.abs(of_a), np.abs(doubts.b.hi)

    @property
    def scalars(self) -> tuple[Ints, Ints]:
        of_w, of_rows = np.append(self._scalars[self._slacks], self._variables), self._scalars[self._kept]
        of_y, in_cones = (of_w, (of_rows, of_w)) if self.side is Side.Y else (of_rows, (of_w, of_rows))
        of_x, e = np.full(self.core.length, -1), self._embedding.matrix
        of_x[e.rows] = np.concatenate(in_cones)[e.columns]
        return self._epigraphs.scalars(of_x), self._epigraphs.scalars(of_y)

    def lift(self, solution: Solution, /, ray: bool = False) -> Point:
        conic, sense = self._conic, self.model.sense
        scalars = None if solution.x is None else self._embedding.adjoint(solution.x)
        if self.side is Side.Y:
            w = None if solution.y is None else solution.y.signed(-sense * self.y_sign)
            multipliers = None if scalars is None else scalars[: len(self._kept)].signed(sense)
        else:
            w = None if scalars is None else scalars[: self._spread.shape[1]]
            multipliers = None if solution.y is None else solution.y.signed(sense * self.y_sign)
        duals = None if multipliers is None else self._duals(multipliers, ray)[conic.width :]
        return self._epigraphs.lift(Point(None if w is None else self._like(w)[1].times(w), duals))

    def _duals(self, multipliers: N, ray: bool) -> N:
        """Of all scalars. A row that owns a variable takes its reduced cost."""
        multipliers = multipliers.scattered(self._kept, len(self._scalars))
        if len(self._owners):
            rows, spread = self._like(multipliers)
            reduced = -rows.a.transposed_times(multipliers)
            reduced += 0 if ray else rows.cost.transposed_times(reduced.of([1.0]))
            owned = spread.transposed_times(reduced)[np.searchsorted(self._slacks, self._owners)]
            multipliers += owned.scattered(self._owners, len(multipliers))
        return multipliers.summed(self._scalars, self._conic.width + self._conic.height)

    def restrict(self, point: Point, /, ray: bool = False) -> Solution:
        if point.duals is not None and point.reduced_costs is None:
            point = point._replace(reduced_costs=self.model.reduced_costs(point.values, point.duals, ray))
        (values, duals, reduced_costs), sense = self._epigraphs.restrict(point, ray), self.model.sense
        own = other = None
        if values is not None and self.side is Side.Y:
            own = values.signed(-sense * self.y_sign)
        elif values is not None:
            rows = self._like(values)[0]
            slacks = rows.a.times(values) + (0 if ray else rows.constant)
            own = self._embedding.preimage(
                slacks[self._slacks].followed_by(values[self._variables], slacks[self._kept])
            )
        if duals is not None and reduced_costs is not None:
            other = self._multipliers(reduced_costs.followed_by(duals).signed(sense))
            if self.side is Side.Y:
                other = self._embedding.preimage(other.followed_by(reduced_costs.signed(sense)))
            else:
                other = other.signed(self.y_sign)
        return Solution(own, other) if self.side is Side.X else Solution(other, own)

    def _multipliers(self, duals: N) -> N:
        """Of a scalar's two limits, the one that its dual presses against takes it. A lone one takes it anyhow."""
        own, limits = duals[self._scalars], self._conic.limits[self._limits]
        signs = np.sign(own.exact if isinstance(own, Rational) else own.hi)[: len(limits)]
        is_idle = (np.bincount(limits.scalars)[limits.scalars] > 1) & (
            limits.relations != np.where(signs > 0, LOWER, UPPER)
        )
        active = np.flatnonzero(~np.append(is_idle, np.zeros(len(own) - len(limits), dtype=bool)))
        return own[active].scattered(active, len(own))[self._kept]

    def _like(self, point: Numbers) -> tuple[_Rows, Sparse]:
        return (
            self._exact
            if isinstance(point, Rational)
            else (self._rows._replace(constant=self._rows.constant.plain), self._spread)
        )

    @cached_property
    def _exact(self) -> tuple[_Rows, Sparse]:
        cost, a, spread = map(lossless.exact_matrix, (self._rows.cost, self._rows.a, self._spread))
        return _Rows(cost, a, lossless.exact(self._rows.constant)), spread


def _are_signs(model: Model) -> Bools:
    """For each limit, whether it is a variable's only one, and says that it is nonnegative."""
    limits = model.limits
    is_plain = np.append(are_of_kind(model.variable_cones, ConeKind.SCALARS), False)[
        limits.scalars.clip(max=model.width)
    ]
    is_alone = np.bincount(limits.scalars)[limits.scalars] == 1
    return is_plain & is_alone & (limits.relations == LOWER) & ~limits.values.nonzero


def _variable_cones(model: Model, signed: Bools) -> list[Cone]:
    cones = []
    for cone, start in zip(model.variable_cones, model.starts.tolist(), strict=False):
        own = signed[start : start + cone.length].tolist() if cone.kind is ConeKind.SCALARS else None
        cones += [cone] if own is None else runs_of([ConeKind.NONNEGATIVE if each else ConeKind.FREE for each in own])
    return cones


def _best_side(model: Model, variable_cones: list[Cone], row_cones: list[Cone], shape: tuple[int, int]) -> Side:
    height, width = shape
    if model.is_program:
        return Side.X if model.quadratic is None and width > max(_MANY_COLUMNS, 2 * height) else Side.Y
    variable_kinds, row_kinds = ({cone.kind for cone in cones if cone.length} for cones in (variable_cones, row_cones))
    if row_kinds <= {ConeKind.ZERO} and ConeKind.FREE not in variable_kinds:
        return Side.X
    if variable_kinds <= {ConeKind.FREE} and ConeKind.ZERO not in row_kinds:
        return Side.Y
    return Side.X if height < width else Side.Y


def _owners(rows: _Rows, candidates: Ints) -> tuple[Ints, Ints, Floats]:
    """Rows that are a multiple of one variable, at most one for each; their variables; and the multiples' inverses."""
    a = rows.a
    is_alone = (np.bincount(a.rows)[a.rows] == 1) & ~rows.constant.nonzero[a.rows] & np.isin(a.rows, candidates)
    entries = np.flatnonzero(
        is_alone & np.isin(np.abs(a.values.hi), _HARMLESS_FACTORS) & a.values.equals(a.values.rounded())
    )
    entries = entries[np.unique(a.columns[entries], return_index=True)[1]]
    return a.rows[entries], a.columns[entries], 1 / a.values.hi[entries]
