"""Chooses how the scaled constraints are factorised."""

from enum import Enum, auto
from functools import cached_property

import numpy as np

from prviewer.method.cones.layout import ConeLayout
from prviewer.method.cones.product import Stacks
from prviewer.method.kkt.projectors import Basis, LongBasis, NormalEquations, Projector
from prviewer.method.kkt.scaled_rows import ScaledRows
from prviewer.method.kkt.schur_complement import SchurComplement
from prviewer.model.activity import Activity, during
from prviewer.numerics import clock
from prviewer.numerics.normal_equations import by_augmented_lu, by_cholesky, by_triangular_factor, triangular_factor
from prviewer.numerics.superlu import Ordering

GOOD_ENOUGH = 1e-4
"""The error of a projection above which the next route is taken."""
_MOST_DEFLATIONS = 6  # a factor that is wrong in more directions is wrong in many
_SMALL = 4e6  # the operations of a QR below which a written-out basis is quickest
_MOST_ENTRIES, _MOST_LONG_ENTRIES = 3e8, 5e7  # of the scaled constraints written out: about 2.5 GB either way


class Route(Enum):
    """From the cheapest to the most accurate."""

    GRAM = auto()
    SPARSE_LU = auto()
    SPLIT_GRAM = auto()
    QR = auto()
    LONG_QR = auto()


class KKTSolver:
    """Factorises by the cheapest route that is still accurate. One that failed is not tried again."""

    def __init__(self, problem: ConeLayout) -> None:
        self.problem, self._rows = problem, ScaledRows(problem)
        self._ordering, self._free = Ordering(), None if problem.free is None else problem.free.rounded
        entries = float(problem.m) * problem.cone.dimension if problem.free is None else np.inf
        self.small = 2 * entries * problem.m < _SMALL
        qr = 2 * entries * problem.m + self._rows.flops
        self._flops = {Route.QR: qr} if entries <= _MOST_ENTRIES else {}
        if 0 < entries <= _MOST_LONG_ENTRIES:
            self._flops[Route.LONG_QR] = 15 * qr
        if not self.small:
            sparse = self._rows.flops + 3e4 * self._rows.nonzeros
            gram = self._schur.flops + min(problem.m**3 / 2, sparse / 10)
            if sparse < qr:
                self._flops[Route.SPARSE_LU] = sparse
            if problem.free is None and gram < min(self._flops.values(), default=np.inf):
                self._flops[Route.GRAM] = gram
            split, fits = 2 * self._schur.flops + 5.0 * problem.m**3, 5 * problem.m**2 <= _MOST_ENTRIES
            if problem.free is None and self._schur.has_large_blocks and split < qr / 2 and fits:
                self._flops[Route.SPLIT_GRAM] = split
        self._routes = [route for route in Route if route in self._flops]
        self.start_afresh()

    def start_afresh(self) -> None:
        self.route = self._routes[0]

    @property
    def flops(self) -> float:
        """The cost of a factorisation, in operations at the speed of a matrix product."""
        return self._flops[self.route]

    @property
    def is_long(self) -> bool:
        return self.route is Route.LONG_QR

    def is_strained(self, projector: Projector) -> bool:
        """Whether doubles are giving out on the factorisation."""
        return self.is_long or (self.route is Route.QR and projector.error > GOOD_ENOUGH / 10)

    @cached_property
    def _schur(self) -> SchurComplement:
        return SchurComplement(self.problem, self._rows)

    def sharpen(self) -> bool:
        """Move to the next route, if there is one."""
        if self.route is self._routes[-1]:
            return False
        self.route = self._routes[self._routes.index(self.route) + 1]
        return True

    @during(Activity.FACTORISING)
    def factorise(self, g: Stacks) -> Projector:
        """Raises LinAlgError if no route works."""
        while True:
            try:
                projector = clock.aside(lambda: self._by_route(g), self.flops)
            except np.linalg.LinAlgError:
                if not self.sharpen():
                    raise
            else:
                if projector.error <= GOOD_ENOUGH or not self.sharpen():
                    return projector

    def _by_route(self, g: Stacks) -> Projector:
        problem = self.problem
        match self.route:
            case Route.GRAM:
                projector = NormalEquations(problem, g, by_cholesky(*self._schur.matrix(g), self._ordering))
                for _ in range(_MOST_DEFLATIONS):
                    if projector.error > GOOD_ENOUGH:
                        projector.deflate()
                return projector
            case Route.SPARSE_LU:
                return NormalEquations(problem, g, by_augmented_lu(self._rows.sparse(g), self._free))
            case Route.SPLIT_GRAM:
                gram, rows = self._schur.split_matrix(g)
                factor = triangular_factor(np.concatenate([rows, np.linalg.cholesky(gram).T]))
                return NormalEquations(problem, g, by_triangular_factor(factor))
            case Route.QR if self.small:
                return Basis(problem.cone, self._rows.packed(g))
            case Route.QR:
                return NormalEquations(problem, g, by_triangular_factor(triangular_factor(self._rows.packed(g))))
            case _:
                return LongBasis(problem.cone, self._rows.packed_long(g))
