"""CVXPY's conic program, min c'x + d s.t. Ax + s = b with s in K, as a model whose rows are s.

No number is rounded: PSD rows come as plain triangles, with no √2.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from prviewer.bridges.cvxpy.users_model import Names
from prviewer.formats.common.placeholders import looks_infinite
from prviewer.model.errors import InputError
from prviewer.model.model import Model, Point
from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Origin, Solution
from prviewer.numerics import lossless
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats
from prviewer.numerics.sparse import Sparse
from prviewer.proof.reformulations.standard_form import in_standard_form


@dataclass(frozen=True, eq=False)
class Program:
    """CVXPY's data, with no infinite limit."""

    a: sparse.csr_array
    b: Floats
    c: Floats
    d: float
    dims: Any

    @property
    def weights(self) -> Floats:
        """How often each row counts in a product of duals and slacks: twice, if it is off a matrix's diagonal."""
        triangles = [2.0 - np.equal(*np.triu_indices(order)) for order in self.dims.psd]
        return np.concatenate([np.ones(len(self.b) - sum(map(len, triangles))), *triangles])


@dataclass(frozen=True, eq=False)
class Translation:
    program: Program
    problem: Problem

    def read(self, point: Solution, ray: bool = False) -> tuple[DD, DD]:
        """CVXPY's variable and its duals. A missing X or y counts as zero."""
        values, duals, _ = self.problem.form.lift(Solution(*point.plain.pair(self.problem)), ray)
        assert values is not None and duals is not None
        return values.plain, duals.plain * (self.problem.model.sense / self.program.weights)

    def solution(self, variables: DD, duals: DD, origin: Origin | None) -> Solution:
        point = Point(variables, duals * (self.problem.model.sense * self.program.weights))
        return replace(self.problem.form.restrict(point), origin=origin)

    @cached_property
    def as_stated(self) -> Problem:
        """As (D), in which y is CVXPY's variable and Z begins with the slacks of its equations."""
        model = self.problem.model
        return self.problem if self.problem.side is Side.Y else in_standard_form(model, Side.Y, y_sign=-model.sense)


def translate(a: Any, b: Floats, c: Floats, d: float, dims: Any, maximised: bool, names: Names) -> Translation:
    """`maximised` says that the user's objective is the negative of this one."""
    a, b, notes = _without_infinities(sparse.csr_array(a), b, dims)
    a.eliminate_zeros()
    if (largest := np.abs(np.r_[a.data, b, c, d]).max()) > lossless.LARGEST:
        raise InputError(f"the model holds a number of size {largest:g}, above the limit of {lossless.LARGEST:g}")
    entries, sense, (rows, columns) = a.tocoo(), -1 if maximised else 1, a.shape
    model = Model(
        names.variable_cones,
        names.cones,
        Sparse.from_dense(DD.of(sense * c[None])),
        Sparse.from_entries(a.shape, entries.row, entries.col, DD.of(-entries.data)),
        Sparse.from_dense(DD.of(b[None])),
        maximise=maximised,
        offset=sense * Fraction(float(d)),
        variable_names=names.variables,
        row_names=names.rows,
    )
    # Once free variables are eliminated, (P) has rows - columns constraints and (D) columns - dims.zero.
    as_x = rows > dims.zero and rows - columns < columns - dims.zero
    as_x &= np.abs(np.r_[a.data, c[c != 0]]).min(initial=1) >= lossless.SMALLEST  # or halving might round
    problem = in_standard_form(model, Side.Y, bool(as_x), -1 if as_x else -sense).changed(
        name="CVXPY model", notes=notes
    )
    return Translation(Program(a, b, c, float(d), dims), problem)


def _without_infinities(a: sparse.csr_array, b: Floats, dims: Any) -> tuple[sparse.csr_array, Floats, tuple[str, ...]]:
    """An inequality with an infinite side always holds or never does, as do 0 <= 1 and 0 <= -1."""
    infinite, notes = np.isinf(b), []
    for row in np.flatnonzero(~infinite & (np.abs(b) > lossless.LARGEST)):
        infinite[row] = looks_infinite(repr(float(b[row])))
        notes = [f"Limits such as {abs(b[row]):g} count as infinite."]
    if infinite[: dims.zero].any() or infinite[dims.zero + dims.nonneg :].any():
        raise InputError("the model has an infinite constant in an equation or a cone")
    return sparse.csr_array(sparse.diags_array(1.0 - infinite) @ a), np.where(infinite, np.sign(b), b), tuple(notes)
