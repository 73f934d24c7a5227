"""Constraints that cannot all hold, in the user's own names, and how far they must give way."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from prviewer.model.cones import ConeKind
from prviewer.model.limits import LOWER, UPPER
from prviewer.model.model import Constraint, Model
from prviewer.numerics.numbers import Numbers

END_NAMES = {LOWER: "lower", UPPER: "upper", None: None}


class Group(NamedTuple):
    """One constraint as its user wrote it: a limit, an equation, a cone, or all that CVXPY made of one of its own."""

    name: str
    own: list[int]
    """Numbers in `Model.constraints`."""
    auxiliary: list[int]
    """Those that define its atoms. They are dropped with it, but never relaxed, and other groups may share them."""


def groups_of(model: Model) -> list[Group]:
    scalars = np.array([each.scalar for each in model.constraints], dtype=np.intp)
    distinct, numbers = np.unique(scalars), np.searchsorted(model.starts, scalars, side="right") - 1
    names, meet = dict(zip(distinct.tolist(), model.names(distinct), strict=True)), model.intervals.meet
    groups: dict[object, Group] = {}
    for index, ((scalar, end), number) in enumerate(zip(model.constraints, numbers.tolist(), strict=True)):
        cone = model.cones[number]
        for owner in cone.owners:
            group = groups.setdefault(owner, Group(owner, [], []))
            (group.auxiliary if cone.is_auxiliary else group.own).append(index)
        if not cone.owners:
            key, name = (scalar,) if end is not None and meet[scalar] else index, names[scalar]
            groups.setdefault(key, Group(model.cone_name(number) if end is None else name, [], [])).own.append(index)
    return list(groups.values())


@dataclass(frozen=True, eq=False)
class Member:
    name: str
    kind: str
    """`row`, `column` or `constraint`."""
    limit: str | None
    """`lower` or `upper`, where the user wrote a limit or an equation of a file."""
    entries: tuple[str, ...]
    """Of a vector constraint, those that conflict."""
    parts: tuple[Constraint, ...]
    """What the ray rests on."""
    relaxes: tuple[Constraint, ...]
    """What `relax_by` shifts."""
    weight: float
    """Its share of the ray, once each constraint is scaled to size 1."""
    relax_by: Decimal | None = None
    """The least shift of it alone that makes the whole model feasible, rounded up. None if it was not worked out."""
    point: Numbers | None = None
    """Values that meet the other members: exactly if they are `Rational`, and else to within their rounding.

    Linear members need none, as `proof.conflicts.point_without` solves for it.
    """

    @staticmethod
    def of(model: Model, group: Group, parts: Sequence[int], weight: float, point: Numbers | None) -> "Member":
        used, own = (tuple(model.constraints[k] for k in each) for each in (parts, group.own))
        scalar, end = used[0]
        cone = model.cones[model.cone_of(scalar)]
        if not cone.owners:
            kind = "constraint" if not model.is_program else "column" if scalar < model.width else "row"
            limit = END_NAMES[end] if cone.kind in (ConeKind.SCALARS, ConeKind.ZERO) and len(used) == 1 else None
            return Member(group.name, kind, limit, (), used, used, weight, point=point)
        is_vector = len({each.scalar for each in own}) > 1
        entries = tuple(dict.fromkeys(map(model.name_of, sorted(set(used) & set(own))))) if is_vector else ()
        return Member(group.name, "constraint", None, entries, used, own, weight, point=point)


@dataclass(frozen=True, eq=False)
class Conflict:
    """The members are proved to have no point in common."""

    members: tuple[Member, ...]
    irreducible: bool
    """Whether it is proved that, without any one of them, the others have."""
    ray: Numbers | None
    """Duals of the model's rows, in the user's sign. None if it takes a chain of reducing directions."""
    repair: Decimal | None = None
    """The least total shift of limits and cones that makes the whole model feasible, rounded up."""
    shifts: tuple[tuple[Constraint, Decimal], ...] = ()
    """Those that make it up, each rounded up."""

    @property
    def constraints(self) -> set[Constraint]:
        return {part for member in self.members for part in member.parts}
