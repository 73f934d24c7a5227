"""Any symmetric V is X̃ - Z̃ for one pair of interior points with X̃Z̃ = μe. One eigendecomposition finds them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from prviewer.method.cones.product import Cone, Stacks, transposed
from prviewer.numerics.anderson import Anderson
from prviewer.numerics.numbers import Floats

_SLACK = 0.7  # the share of each eigenvalue that a mismatch may take away


@dataclass(frozen=True, eq=False)
class Split:
    """Complementary points, by their eigenvalues in common frames."""

    cone: Cone
    x: Floats
    frames: Stacks
    mu: float

    @staticmethod
    def of(cone: Cone, difference: Floats, mu: float) -> Split:
        values, frames = cone.decompose(difference)
        larger = (np.sqrt(values**2 + 4 * mu) + np.abs(values)) / 2
        return Split(cone, np.where(values > 0, larger, mu / larger), frames, mu)

    @property
    def z(self) -> Floats:
        return self.mu / self.x

    def at_level(self, mu: float) -> Split:
        """The smaller of each pair takes most of the change."""
        return Split(self.cone, self.x * (mu / self.mu) ** (1 / (1 + (self.x / self.z) ** 2)), self.frames, mu)

    def tolerates(self, mismatch: Floats) -> bool:
        """Whether X̃ + mismatch and Z̃ - mismatch are well inside the cone."""
        sides = (self.x, mismatch), (self.z, -mismatch)
        return all(self.cone.cholesky(self.cone.diagonal(_SLACK * v) + change) is not None for v, change in sides)

    def relative_size(self, mismatch: Floats) -> float:
        room = np.minimum(self.cone.outer(np.multiply, self.x), self.cone.outer(np.multiply, self.z))
        return math.sqrt(self.cone.largest_row_sum(mismatch**2 / room))

    def moved(self, mismatch: Floats, mixer: Anderson) -> Split:
        """A change of V moves X̃ by the share ω of each entry and Z̃ by the rest; the weights undo that."""
        cone = self.cone
        omega = cone.outer(np.add, self.x) / cone.outer(np.add, self.x + self.z)
        step = cone.congruence(mismatch / (1 - 2 * omega * (1 - omega)), transposed(self.frames))
        return Split.of(cone, mixer.next(cone.compose(self.x - self.z, self.frames), step), self.mu)
