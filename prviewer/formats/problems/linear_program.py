"""A linear or convex quadratic program with named rows and columns and bounds on both, as its readers gather it."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from prviewer.formats.common.words import Number
from prviewer.model.cones import Cone, ConeKind
from prviewer.model.limits import EQUAL, LOWER, UPPER, Limits
from prviewer.model.model import Model
from prviewer.model.problem import Problem
from prviewer.numerics import lossless
from prviewer.numerics.rational import exactly
from prviewer.numerics.sparse import Sparse
from prviewer.proof.reformulations.standard_form import in_standard_form

Bounds = tuple[Number, Number]
"""Lower and upper; either may be infinite. Neither is nonzero and below `lossless.SMALLEST` in size."""

ZERO, INFINITY = Decimal(0), Decimal("Infinity")
FREE, NONNEGATIVE, BINARY = (-INFINITY, INFINITY), (ZERO, INFINITY), (ZERO, Decimal(1))


@dataclass(frozen=True, eq=False)
class LinearProgram:
    rows: dict[str, Bounds]
    columns: dict[str, Bounds]
    cost: Sparse
    a: Sparse
    maximise: bool
    offset: Fraction
    quadratic: Sparse | None = None
    """The symmetric Q of the objective c'v + v'Qv/2."""

    def problem(self) -> Problem:
        height, width = self.a.shape
        model = Model(
            [Cone(ConeKind.SCALARS, width)],
            [Cone(ConeKind.SCALARS, height)],
            self.cost,
            self.a,
            Sparse.zeros((1, height)),
            self._limits(),
            self.maximise,
            self.offset,
            self.quadratic if self.quadratic and len(self.quadratic.rows) else None,
            list(self.columns),
            list(self.rows),
            is_program=True,
        )
        return in_standard_form(model)

    def _limits(self) -> Limits:
        """Equations, lower limits and upper ones; of each, the rows' before the columns'."""
        bounds = [*enumerate(self.rows.values(), len(self.columns)), *enumerate(self.columns.values())]
        listed = [(k, EQUAL, low) for k, (low, high) in bounds if low == high]
        for end in (LOWER, UPPER):
            listed += [(k, end, ends[end]) for k, ends in bounds if ends[LOWER] != ends[UPPER] and is_finite(ends[end])]
        scalars, relations = np.array([each[:2] for each in listed], dtype=np.intp).reshape(-1, 2).T
        words = [str(limit if isinstance(limit, Decimal) else exactly(limit)) for _, _, limit in listed]
        return Limits(scalars, relations, lossless.of_words(words))


def is_finite(limit: Number) -> bool:
    return not isinstance(limit, Decimal) or limit.is_finite()


def with_zero(bounds: Bounds) -> Bounds:
    """The relaxation of a semi-continuous column, which is 0 or else within its bounds."""
    return min(bounds[0], ZERO), max(bounds[1], ZERO)
