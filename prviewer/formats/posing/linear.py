"""A linear or convex quadratic program with named rows and columns and bounds on both, posed in standard form."""

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from prviewer.formats.common import lossless
from prviewer.formats.common.sparse_data import identity, joined, negated, product
from prviewer.formats.common.words import Number
from prviewer.formats.posing.conic import Cone, ConeKind, ConicModel, pose
from prviewer.formats.posing.squares import as_squares
from prviewer.model.problem import Problem, Readout, Side
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import exactly
from prviewer.numerics.sparse import Sparse

Bounds = tuple[Number, Number]
"""Lower and upper; either may be infinite. Neither is nonzero and below `limits.SMALLEST` in size."""

ZERO, INFINITY = Decimal(0), Decimal("Infinity")
FREE, NONNEGATIVE, BINARY = (-INFINITY, INFINITY), (ZERO, INFINITY), (ZERO, Decimal(1))

_MANY_COLUMNS = 500  # with fewer, (D) is quick whatever the shape, and keeps the columns as y


@dataclass(frozen=True, eq=False)
class LinearProgram:
    rows: dict[str, Bounds]
    columns: dict[str, Bounds]
    c: Numbers
    a: Sparse
    maximise: bool
    offset: Fraction
    quadratic: Sparse
    """The symmetric Q of the objective c'v + v'Qv/2."""


def is_finite(limit: Number) -> bool:
    return not isinstance(limit, Decimal) or limit.is_finite()


def with_zero(bounds: Bounds) -> Bounds:
    """The relaxation of a semi-continuous column, which is 0 or else within its bounds."""
    return min(bounds[0], ZERO), max(bounds[1], ZERO)


def _side_for(limit_count: int, column_count: int) -> Side:
    return Side.X if column_count > max(_MANY_COLUMNS, 2 * limit_count) else Side.Y


def pose_linear(program: LinearProgram) -> Problem:
    """As (D), where y holds the columns; but as (P) if many columns would make that far the larger."""
    row_count, column_count = program.a.shape
    signed = [low == 0 and not is_finite(high) for low, high in program.columns.values()]
    bounds = [
        *program.rows.values(),
        *(FREE if s else pair for s, pair in zip(signed, program.columns.values(), strict=True)),
    ]
    groups = {
        ConeKind.ZERO: [(k, low) for k, (low, high) in enumerate(bounds) if low == high],
        ConeKind.NONNEGATIVE: [(k, low) for k, (low, high) in enumerate(bounds) if low != high and is_finite(low)],
        ConeKind.NONPOSITIVE: [(k, high) for k, (low, high) in enumerate(bounds) if low != high and is_finite(high)],
    }
    limited = [k for group in groups.values() for k, _ in group]
    words = [
        str(limit if isinstance(limit, Decimal) else exactly(limit)) for group in groups.values() for _, limit in group
    ]
    right_sides, count = lossless.of_words(words), len(limited)
    choice = Sparse.from_entries((count, len(bounds)), np.arange(count), limited, DD.of(np.ones(count)))
    rows_and_columns = joined((len(bounds), column_count), [(program.a, 0, 0), (identity(column_count), row_count, 0)])

    # The columns that are merely nonnegative go last, so that as (P) they make one block of X.
    order = np.argsort(signed, kind="stable")
    ordering = Sparse.from_entries((column_count,) * 2, order, np.arange(column_count), DD.of(np.ones(column_count)))
    side = Side.Y if len(program.quadratic.rows) else _side_for(count, column_count)
    if side is Side.X:
        variable_cones = [Cone(ConeKind.FREE, column_count - sum(signed)), Cone(ConeKind.NONNEGATIVE, sum(signed))]
    else:
        order, ordering = np.arange(column_count), identity(column_count)
        variable_cones = [Cone(ConeKind.NONNEGATIVE if s else ConeKind.FREE, 1) for s in signed]
    row_cones = [Cone(kind, len(group)) for kind, group in groups.items()]
    matrix = product(product(choice, rows_and_columns), ordering)
    model = ConicModel(
        variable_cones, row_cones, program.c[order], matrix, -right_sides, program.maximise, program.offset
    )
    posed = pose(_with_squares(model, *as_squares(program.quadratic, list(program.columns), program.maximise)), side)

    values = product(ordering, posed.variables.take_rows(np.arange(column_count)))
    own_rows = joined((row_count, len(bounds)), [(identity(row_count), 0, 0)])
    duals = product(product(own_rows, choice.transposed), posed.duals.take_rows(np.arange(count)))
    reduced_costs = posed.affine(negated(program.a.transposed), duals, program.c)
    reduced_costs = joined(values.shape, [(reduced_costs, 0, 0), (product(program.quadratic, values), 0, 0)])
    readouts = (
        Readout("Columns", tuple(program.columns), {"value": values, "reduced cost": reduced_costs}),
        Readout("Rows", tuple(program.rows), {"activity": product(program.a, values), "dual": duals}),
    )
    return lossless.settled(replace(posed.problem, readouts=tuple(readout for readout in readouts if readout.names)))


def _with_squares(model: ConicModel, weights: Numbers, lines: Sparse) -> ConicModel:
    """Each d (l'v)²/2 of the objective becomes d t, for a new variable t with (t, 1, l'v) in a rotated cone."""
    if not (count := len(weights)):
        return model
    (height, width), each = model.a.shape, np.arange(count)
    heads = Sparse((3 * count, count), 3 * each, each, DD.of(np.ones(count)))
    tails = Sparse((3 * count, width), 3 * lines.rows + 2, lines.columns, lines.values)
    return replace(
        model,
        variable_cones=[*model.variable_cones, Cone(ConeKind.FREE, count)],
        row_cones=[*model.row_cones, *[Cone(ConeKind.ROTATED_LORENTZ, 3)] * count],
        c=lossless.concatenated([model.c, weights]),
        a=joined((height + 3 * count, width + count), [(model.a, 0, 0), (tails, height, 0), (heads, height, width)]),
        constant=lossless.concatenated([model.constant, DD.of(np.tile([0.0, 1.0, 0.0], count))]),
    )
