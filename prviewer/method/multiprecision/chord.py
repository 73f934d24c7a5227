"""Any number of digits from one factorisation in doubles, where the optimum is strictly complementary.

Chord steps on A(X) = b, XZ + ZX = 0 have long residuals. Their Jacobian is that of a central point beside the
optimum, so it stays regular on degenerate problems. A sliver of a strictly feasible pair is mixed in at the end.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from prviewer.method.cones.layout import ConeLayout
from prviewer.method.cones.product import join
from prviewer.method.kkt.nt_scaling import NTScaling
from prviewer.method.kkt.solver import KKTSolver
from prviewer.model import activity
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution
from prviewer.numerics import clock
from prviewer.numerics.dd import DD
from prviewer.numerics.long import Long, SparseLong
from prviewer.numerics.numbers import Floats
from prviewer.numerics.rational import Rational, binary_order, exactly

_CENTRAL_LEVELS = ((1e-9, 0.5), (1e-6, 0.0))
"""μ is a share of the product of two eigenvalues that stay, of X and of Z, each at some quantile. The second is for
graded spectra, and needs a far more careful factorisation.
"""

_MARGIN_BITS = 45  # between the least eigenvalues and the errors that are left
_LEAST_GAIN = 4  # bits a step


def chord_steps(core: Problem, inside: Solution, goal: Fraction, on_step: Callable[[int], None]) -> Solution | None:
    """A strictly feasible pair of an exact core problem with a gap of `goal`, from one that is nearly optimal.

    None if the steps do not converge. `on_step` is told the digits of the arithmetic as they rise.
    """
    problem = ConeLayout(core.plain)
    x, y, _ = (part.plain for part in inside.parts(core.plain))
    x, gap = problem.from_core(x), core.plain.c.dot(x) - core.plain.b.dot(y)
    if not gap > goal or not np.abs(x.hi).max() * np.abs(problem.slack(y).hi).max():  # zero shows no ranks
        return None
    sliver = binary_order(exactly(goal / gap)) - 1
    for level in _CENTRAL_LEVELS:
        if (solution := _Chord(core, problem, x, y, level, sliver).solved(on_step)) is not None:
            return solution
    return None


class _Chord:
    def __init__(
        self, core: Problem, problem: ConeLayout, x: DD, y: DD, level: tuple[float, float], sliver: int
    ) -> None:
        self._problem, self._sliver, cone = problem, sliver, problem.cone
        z = problem.slack(y)
        x_size, z_size = (float(np.abs(part.hi).max()) for part in (x, z))
        leads, frames = cone.decompose(x.hi / x_size - z.hi / z_size)
        x_values, z_values = (np.abs(cone.congruence(part.hi, frames)[cone.diagonal_indices]) for part in (x, z))
        self._gap_bits = math.frexp(float(x.dot(z)) / cone.rank / (x_size * z_size))[1]
        mu = level[0] * math.prod(
            np.quantile(each, level[1]) for each in (x_values[leads > 0], z_values[leads <= 0]) if len(each)
        )
        central = np.where(leads > 0, x_values, mu / z_values)
        self._frames, self._size = frames, math.frexp(x_size * z_size)[1]
        self._weights = np.sqrt(cone.outer(np.multiply, central) / mu) / cone.outer(np.add, central)
        self._space = NTScaling(KKTSolver(problem), cone.stretched(frames, np.sqrt(central / math.sqrt(mu))))

        self._bits = bits = _MARGIN_BITS + 60 - sliver - self._gap_bits
        a = core.a.take_columns(np.argsort(problem.layout_indices))
        self._a = SparseLong(a, bits)
        self._b, self._c = (Long.nearest(Rational.of(part), bits) for part in (core.b, problem.from_core(core.c)))
        self._inside = self._x, self._y = Long.of_dd(x), Long.of_dd(y)

    def solved(self, on_step: Callable[[int], None]) -> Solution | None:
        error, shown, enough = 0, self._gap_bits, self._gap_bits + self._sliver - _MARGIN_BITS // 2
        while error > enough:
            clock.poll()
            bits = min(self._bits, 130 - min(error, self._gap_bits))
            last, error = error, self._step(bits, complementary=True)
            if error > last - _LEAST_GAIN:
                return None
            activity.report(activity.Gauge.ERRORS_LEFT, 2.0 ** min(error - self._gap_bits, 0))
            if error < 2 * shown and error > enough:
                shown = error
                on_step(round(bits * math.log10(2)))
        self._x, self._y = (
            now + (inside - now).doubled(self._sliver)
            for now, inside in zip((self._x, self._y), self._inside, strict=True)
        )
        for _ in range(2):
            self._step(self._bits, complementary=False)
        return self._solution()

    def _step(self, bits: int, complementary: bool) -> int:
        """Returns the exponent of the error before it, relative to the sizes of X and Z."""
        cone, projector, x = self._problem.cone, self._space.projector, self._x.rounded(bits)
        residual = self._b - self._a.times(x, bits)
        product = self._product(x, bits) if complementary else residual
        order = product.order
        wanted = DD.of(residual.floats(-order))
        total = np.zeros(cone.length)
        if complementary:
            total = -2 * cone.congruence(cone.symmetric(product.floats(-order)), self._frames) * self._weights
        change = total - projector.project(total) + projector.least_norm(wanted)
        self._x = (x + Long.of(self._unscaled(change), exponent=order)).rounded(bits)
        if complementary:
            self._y = (self._y - Long.of(projector.multipliers(total - change).hi, exponent=order)).rounded(bits)
        return order - self._size

    def _product(self, x: Long, bits: int) -> Long:
        cone, z = self._problem.cone, (self._c - self._a.times(self._y, bits, transposed=True)).rounded(bits)
        spans = zip(cone.spans, cone.groups, strict=True)
        parts = [x[span].reshape(k, n, n).times(z[span].reshape(k, n, n), bits).reshape(-1) for span, (k, n) in spans]
        return Long.concatenate(parts)

    def _unscaled(self, change: Floats) -> Floats:
        cone = self._problem.cone
        return cone.symmetric(join(g @ each @ g.mT for g, each in zip(self._space.g, cone.split(change), strict=True)))

    def _solution(self) -> Solution:
        return Solution(self._problem.to_core(self._x.rational()), self._y.rational())
