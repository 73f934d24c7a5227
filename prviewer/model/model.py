"""The user's own model: sparse, exact, and in their names, order and signs.

    minimise or maximise  cost'v + v'Qv/2 + offset

Its scalars are the variables v and then the rows, Av + constant. They lie in `cones`, and within `limits`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from prviewer.model.cones import Cone, ConeKind, cone_starts
from prviewer.model.limits import EQUAL, LOWER, NONE, RELATIONS, UPPER, Intervals, Limits
from prviewer.model.rounded_data import doubts_of
from prviewer.numerics import lossless
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Ints, N, Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse, runs


class Point(NamedTuple):
    """In the user's signs: a dual is the rate at which the optimum grows with its row's limit."""

    values: Numbers | None
    duals: Numbers | None = None
    reduced_costs: Numbers | None = None
    """None stands for those that the values and duals give."""


@dataclass(frozen=True, eq=False)
class Model:
    """Data are in the forms of `lossless`. `cost` and `constant` are matrices of one row, so that they are sparse."""

    variable_cones: Sequence[Cone]
    row_cones: Sequence[Cone]
    cost: Sparse
    a: Sparse
    constant: Sparse
    limits: Limits = field(default_factory=Limits.none)
    maximise: bool = False
    offset: Fraction = Fraction(0)
    quadratic: Sparse | None = None
    variable_names: Sequence[str] = ()
    row_names: Sequence[str] = ()
    """Of the first variables and the first rows. The others are named after their cones."""
    is_program: bool = False
    """Whether it was written as a linear or quadratic program, whose variables are called columns."""

    @property
    def width(self) -> int:
        """The number of variables."""
        return self.a.shape[1]

    @property
    def height(self) -> int:
        """The number of rows."""
        return self.a.shape[0]

    @property
    def sense(self) -> int:
        return -1 if self.maximise else 1

    @cached_property
    def cones(self) -> list[Cone]:
        return [*self.variable_cones, *self.row_cones]

    @cached_property
    def starts(self) -> Ints:
        return cone_starts(self.cones)

    @cached_property
    def is_polyhedral(self) -> bool:
        """Whether it is a linear or a quadratic program."""
        return all(cone.is_polyhedral for cone in self.cones)

    @cached_property
    def exact(self) -> Model:
        """With `Rational` data."""
        return self._with_data(lossless.exact)

    @cached_property
    def doubts(self) -> Model:
        """With each datum replaced by how far it may be from the number that was meant: 0 if it is exact."""
        return self._with_data(lambda data: DD.of(doubts_of(data)))

    def _with_data(self, convert: Callable[[Numbers], Numbers]) -> Model:
        matrices = {name: getattr(self, name) for name in ("cost", "a", "constant", "quadratic")}
        converted = {name: each and each.with_values(convert(each.values)) for name, each in matrices.items()}
        return replace(self, limits=replace(self.limits, values=convert(self.limits.values)), **converted)

    def names(self, scalars: Ints) -> list[str]:
        """Such as "supply", "x[3]" or "P[1,2]", for scalars in ascending order."""
        names: list[str] = []
        owners = np.searchsorted(self.starts, scalars, side="right") - 1
        for own in np.split(scalars, np.flatnonzero(np.diff(owners)) + 1) if len(scalars) else ():
            number, is_row = owners[len(names)], own[0] >= self.width
            listed, at = (self.row_names, own - self.width) if is_row else (self.variable_names, own)
            if at[0] < len(listed):
                names += [listed[k] for k in at.tolist()]
            else:
                names += self.cones[number].names(own - self.starts[number])
        return names

    def cone_name(self, number: int) -> str:
        """One that has none goes by its first and last scalars."""
        ends = np.unique([self.starts[number], self.starts[number + 1] - 1])
        return self.cones[number].name or f"cone of {' to '.join(self.names(ends))}"

    def name_of(self, constraint: Constraint) -> str:
        scalar, end = constraint
        return self.cone_name(self.cone_of(scalar)) if end is None else self.names(np.array([scalar]))[0]

    def gradients(self, scalars: Ints) -> Sparse:
        """A row for each."""
        rows, variables = np.flatnonzero(scalars >= self.width), np.flatnonzero(scalars < self.width)
        row, entry = Sparse.selection(scalars[rows] - self.width, self.height).terms(self.a)
        return Sparse.from_entries(
            (len(scalars), self.width),
            np.append(rows[row], variables),
            np.append(self.a.columns[entry], scalars[variables]),
            self.a.values[entry].followed_by(self.a.values.of(np.ones(len(variables)))),
        )

    def rows(self, values: N, ray: bool = False) -> N:
        model = self.like(values)
        rows = model.a.times(values)
        return rows if ray else rows + _dense(model.constant, rows)

    def reduced_costs(self, values: Numbers | None, duals: N, ray: bool = False) -> N:
        """Without `values`, a quadratic objective is taken at zero."""
        model = self.like(duals)
        reduced = -model.a.transposed_times(duals)
        if model.quadratic is not None and values is not None and not ray:
            reduced += model.quadratic.times(values)
        return reduced if ray else reduced + _dense(model.cost, reduced)

    def like(self, point: Numbers) -> Model:
        """With data that a point of this kind of number can be multiplied by."""
        return self.exact if isinstance(point, Rational) else self

    @cached_property
    def limited(self) -> Model:
        """The same, with each cone that only limits its scalars written as limits."""
        numbers = [k for k, cone in enumerate(self.cones) if cone.is_polyhedral and cone.block]
        lengths = np.diff(self.starts)[numbers]
        kinds = (self.cones[k].kind for k in numbers)
        relations = np.repeat([RELATIONS.index(kind) if kind in RELATIONS else LOWER for kind in kinds], lengths)
        signs = Limits(runs(self.starts[numbers], lengths), relations.astype(np.intp), DD.zeros(len(relations)))
        limits = self.limits[self.limits.relations != NONE].followed_by(signs)
        return self._without_cones({k for k, cone in enumerate(self.cones) if cone.is_polyhedral}, limits)

    @cached_property
    def intervals(self) -> Intervals:
        """Of a polyhedral model: for each variable, and for each row less its constant."""
        limits, absent = self.limited.limits, np.zeros(self.width + self.height, dtype=bool)
        constants = lossless.exact(self.constant.values).scattered(self.width + self.constant.columns, len(absent))
        ends, intervals = (
            (lossless.exact(limits.values) - constants[limits.scalars]).exact,
            Intervals.of(absent, absent),
        )
        for end in (LOWER, UPPER):
            chosen = np.isin(limits.relations, (end, EQUAL))
            intervals.ends[end, limits.scalars[chosen]] = ends[chosen]
            intervals.present[end, limits.scalars[chosen]] = True
        return intervals

    @cached_property
    def constraints(self) -> list[Constraint]:
        """Each limit, with an equation as two, and then each cone that is more than limits."""
        limits = self.limited.limits
        listed = zip(limits.scalars.tolist(), limits.relations.tolist(), strict=True)
        ends = [Constraint(scalar, end) for scalar, each in listed for end in (LOWER, UPPER) if each in (end, EQUAL)]
        return ends + [Constraint(int(self.starts[k])) for k, cone in enumerate(self.cones) if not cone.is_polyhedral]

    def without(self, constraints: Iterable[Constraint]) -> Model:
        """It has the same scalars, so points and names carry over."""
        dropped, limits = set(constraints), self.limited.limits
        gone = np.zeros((2, self.width + self.height), dtype=bool) if len(limits) else np.zeros((2, 0), dtype=bool)
        for scalar, end in dropped:
            if end is not None:
                gone[end, scalar] = True
        lower, upper = (np.isin(limits.relations, (end, EQUAL)) & ~gone[end, limits.scalars] for end in (LOWER, UPPER))
        limits = replace(limits, relations=np.select([lower & upper, lower], [EQUAL, LOWER], UPPER))[lower | upper]
        return self.limited._without_cones({self.cone_of(scalar) for scalar, end in dropped if end is None}, limits)

    def relaxed(self, shifts: Mapping[Constraint, Fraction]) -> Model:
        """Each limit moves outward by its shift. A cone's scalars get that multiple of the identity added."""
        model = self
        for (scalar, end), shift in shifts.items():
            if end is None:
                model = model._with_identity_added(self.cone_of(scalar), Rational.from_fractions([shift]))
            elif scalar >= self.width and self.cones[self.cone_of(scalar)].kind is ConeKind.NONNEGATIVE:
                model = model._with_added(np.array([scalar - self.width]), Rational.from_fractions([shift]))
            else:
                model, limits = model.without([Constraint(scalar, end)]), self.limited.limits
                own = limits.values[(limits.scalars == scalar) & np.isin(limits.relations, (end, EQUAL))]
                moved = lossless.added(own, Rational.from_fractions([-shift if end == LOWER else shift]))
                model = replace(
                    model, limits=model.limits.followed_by(Limits(np.array([scalar]), np.array([end]), moved))
                )
        return model

    def cone_of(self, scalar: int) -> int:
        return int(np.searchsorted(self.starts, scalar, side="right")) - 1

    def _without_cones(self, numbers: set[int], limits: Limits) -> Model:
        cones = [replace(cone, kind=ConeKind.SCALARS) if k in numbers else cone for k, cone in enumerate(self.cones)]
        count = len(self.variable_cones)
        return replace(self, variable_cones=cones[:count], row_cones=cones[count:], limits=limits)

    def _with_identity_added(self, number: int, multiple: Rational) -> Model:
        """A cone of variables first becomes one of further rows, which copy them."""
        model, cone, first = self, self.cones[number], int(self.starts[number]) - self.width
        if first < 0:
            cone, copies = cone.copied()
            first, height = self.height, self.height + cone.length
            a = lossless.joined((height, self.width), [(self.a, 0, 0), (copies, first, int(self.starts[number]))])
            model = self._without_cones({number}, self.limits)
            model = replace(
                model, row_cones=[*model.row_cones, cone], a=a, constant=replace(self.constant, shape=(1, height))
            )
        return model._with_added(first + cone.diagonal, multiple)

    def _with_added(self, rows: Ints, amount: Rational) -> Model:
        added = Sparse(self.constant.shape, 0 * rows, rows, lossless.simplest(amount[0 * rows]))
        return replace(self, constant=lossless.matrix_sum(self.constant, added))


class Constraint(NamedTuple):
    """One limit of a scalar, or the cone that begins at it."""

    scalar: int
    end: int | None = None
    """`LOWER` or `UPPER`; None for a cone."""


def _dense(row: Sparse, like: Numbers) -> Numbers:
    vector = row.dense()[0]
    return vector if isinstance(like, Rational) else vector.plain
