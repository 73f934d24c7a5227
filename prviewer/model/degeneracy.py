"""The user's constraints that can never hold strictly, and their equations that depend on each other."""

from collections.abc import Iterable
from itertools import islice

import numpy as np

from prviewer.model.model import Model
from prviewer.model.problem import Problem, Side
from prviewer.numerics.elimination import Elimination
from prviewer.numerics.numbers import Ints, Numbers
from prviewer.numerics.rational import Rational

_MOST_DEPENDENCES = 100  # each takes an exact solve


def exposed_scalars(problem: Problem, directions: Iterable[Numbers]) -> Ints:
    """Those that these reducing directions of the user's side rest on. For a cone, its first."""
    exposed, model = np.zeros(problem.length, dtype=bool), problem.model
    for vector in directions:
        flat = vector if problem.side is Side.Y else problem.like(vector).a.transposed_times(vector)
        exposed |= flat.nonzero & ~problem.indices.free
    scalars = np.setdiff1d(problem.form.scalars[0][exposed], -1)
    cones = np.searchsorted(model.starts, scalars, side="right") - 1
    return np.unique(np.where([model.cones[k].is_polyhedral for k in cones.tolist()], scalars, model.starts[cones]))


def written_names(model: Model, scalars: Ints) -> tuple[str, ...]:
    """Of the constraints that the user wrote on these scalars."""
    names: list[str] = []
    for scalar, name in zip(scalars.tolist(), model.names(scalars), strict=True):
        cone = model.cones[number := model.cone_of(scalar)]
        names += cone.owners or [name if cone.is_polyhedral else model.cone_name(number)]
    return tuple(dict.fromkeys(names))


def dependent_equations(model: Model) -> tuple[tuple[str, ...], ...]:
    """Least sets of equations whose left sides are exactly dependent: one for each that could be left out.

    Those within one constraint of a modelling language, as in an equation of symmetric matrices, are passed over.
    """
    scalars = model.width + np.flatnonzero(model.intervals.meet[model.width :])
    normals, names = model.exact.gradients(scalars), model.names(scalars)
    spanning = Elimination(normals, np.ones(model.width)).independent_rows
    if len(spanning) == len(scalars):
        return ()
    combinations, found = Elimination(normals.take_rows(spanning).transposed, np.ones(len(spanning))), []
    for row in islice(np.setdiff1d(np.arange(len(scalars)), spanning), _MOST_DEPENDENCES):
        if (weights := combinations.solve(Rational.of(normals.take_rows(row[None]).dense()[0]))) is not None:
            rows = np.union1d(spanning[weights.nonzero], row)
            if len(rows) > 1 and len(written_names(model, scalars[rows])) > 1:
                found.append(tuple(names[k] for k in rows.tolist()))
    return tuple(found)
