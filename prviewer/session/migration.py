"""Sessions of versions 1 and 2 have no model. That of a linear or quadratic program follows from their readouts."""

import numpy as np

from prviewer.model.blocks import BlockKind
from prviewer.model.cones import Cone, ConeKind
from prviewer.model.limits import EQUAL, LOWER, UPPER, Limits
from prviewer.model.model import Model
from prviewer.model.problem import Problem, Side
from prviewer.numerics import lossless
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse


def program_of_readouts(problem: Problem) -> Model:
    """Raises KeyError if it is no such program. The caller checks that its standard form is the problem."""
    names = {readout.title: readout.names for readout in problem.readouts}
    fields = {
        heading: lossless.exact_matrix(each) for table in problem.readouts for heading, each in table.fields.items()
    }
    width, values, exact = len(names["Columns"]), fields["value"], problem.rational
    activities, duals = (fields.get(name, values.take_rows(np.arange(0))) for name in ("activity", "dual"))
    cost = values.times(exact.c.followed_by(exact.b, Rational.zeros(1))).signed(problem.sign)
    a, quadratic = (each @ values.transposed for each in (activities, fields["reduced cost"]))

    # Each limit is an entry of Z, or an equation with its slack. It is a row's, or else that of its only column.
    owners = np.full(problem.length + problem.m, -1)
    if problem.side is Side.Y:
        owners[exact.a.columns], signs = exact.a.rows, np.zeros(problem.length)
        signs[exact.a.columns] = -problem.sign * exact.a.values.hi
        signs[duals.columns] = -problem.sign * duals.values.hi
        owners[duals.columns] = width + duals.rows
        squares = np.repeat(
            [block.kind is BlockKind.ROTATED_LORENTZ for block in problem.blocks], np.diff(problem.starts)
        )
        chosen = np.flatnonzero((owners[: problem.length] >= 0) & ~squares)
        relations = np.select([problem.indices.free, signs > 0], [EQUAL, LOWER], UPPER)
        limits = Limits(owners[: problem.length], relations, exact.c * np.where(signs > 0, -1, 1))[chosen]
    else:
        owners[values.columns], signs = values.rows, np.zeros(problem.m)
        is_slack, of_equations = owners[exact.a.columns] < 0, owners[problem.length :]
        of_equations[exact.a.rows[~is_slack]] = owners[exact.a.columns[~is_slack]]
        owners[duals.columns], signs[exact.a.rows[is_slack]] = width + duals.rows, exact.a.values.hi[is_slack]
        signed = values.rows[~problem.indices.free[values.columns]]
        limits = Limits(of_equations, np.select([signs < 0, signs > 0], [LOWER, UPPER], EQUAL), exact.b)
        limits = limits.followed_by(Limits(signed, np.full(len(signed), LOWER), Rational.zeros(len(signed))))
    return Model(
        [Cone(ConeKind.SCALARS, width)],
        [Cone(ConeKind.SCALARS, a.shape[0])],
        Sparse.from_dense(cost[None]),
        a,
        Sparse.zeros((1, a.shape[0])),
        limits,
        problem.is_maximum,
        problem.offset,
        quadratic if len(quadratic.rows) else None,
        names["Columns"],
        names.get("Rows", ()),
        is_program=True,
    )
