"""The scaled space X = G X̃ G', Z̃ = G'ZG, in which every step works.

X and y stay in double-double. Their images here have the size of the gap, so doubles suffice for
them however small the gap is. G is a plain double and counts as exact.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from prviewer.method.cones.product import Stacks, inverses, products, transposed
from prviewer.method.kkt.projectors import ROUNDING, Projector
from prviewer.method.kkt.solver import KKTSolver
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats


class NTScaling:
    def __init__(self, kkt: KKTSolver, g: Stacks) -> None:
        self.kkt, self.g = kkt, g
        self.problem, self.cone = kkt.problem, kkt.problem.cone

    @staticmethod
    def unscaled(kkt: KKTSolver) -> NTScaling:
        return NTScaling(kkt, kkt.problem.cone.multiple(1.0))

    @cached_property
    def projector(self) -> Projector:
        """Factorised on first use."""
        return self.kkt.factorise(self.g)

    @cached_property
    def inverse(self) -> Stacks:
        return inverses(self.g)

    @cached_property
    def magnification(self) -> float:
        """By how much a rounding of X can grow in X̃: about the square of G's condition number."""
        return float((self.cone.mean_squares(self.g) * self.cone.mean_squares(self.inverse)).max())

    def rescaled(self, factors: Stacks) -> NTScaling:
        return NTScaling(self.kkt, products(self.g, factors))

    def unscale(self, scaled: Floats, error: float = 0.0) -> DD:
        """G X̃ G', whose image may be off by `error`."""
        excess = self.magnification * (ROUNDING * float(np.abs(scaled).max()) / error if error else 1.0)
        if error and excess < 1:
            return DD.of(self.cone.symmetric(self.cone.congruence(scaled, transposed(self.g))))
        return self.cone.long_congruence(DD.of(self.cone.symmetric(scaled)), transposed(self.g), excess)

    def scale(self, z: DD) -> Floats:
        """G'ZG. The cancellation happens in double-double, and the result is well scaled."""
        return self.cone.long_congruence(z, self.g, self.magnification).hi
