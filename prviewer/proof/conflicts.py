"""Why linear constraints with a ray are irreducible: any but one of them are independent, and so hold as equations."""

import numpy as np

from prviewer.model.conflict import Conflict
from prviewer.model.model import Constraint, Model
from prviewer.numerics.elimination import Elimination
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import Rational


def is_circuit(model: Model, limits: list[Constraint]) -> bool:
    """Given an exact ray that rests on each of these limits: whether it is their only linear dependence."""
    normals = model.exact.gradients(np.array([each.scalar for each in limits]))
    return len(Elimination(normals, np.ones(model.width)).independent_rows) == len(limits) - 1


def point_without(model: Model, conflict: Conflict, index: int) -> Numbers | None:
    """Values that meet all the members but this one."""
    if conflict.members[index].point is not None or not conflict.irreducible:
        return conflict.members[index].point
    others = [part for number, member in enumerate(conflict.members) if number != index for part in member.parts]
    scalars, ends = np.array(others, dtype=np.intp).reshape(-1, 2).T
    equations = Elimination(model.exact.gradients(scalars), np.ones(model.width))
    return equations.solve(Rational(model.intervals.ends[ends, scalars]))
