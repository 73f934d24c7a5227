"""The question of one probe, "is the optimum below θ?", as a linear map on K × R₊ × R₊.

M(θ)(X, τ, ρ) = (A(X) - τb, <C,X> - θτ + ρ). An interior point of its kernel gives an X of value
below θ, and one of its row space a y of value above θ. A vector here is (X̃, τ̃, ρ̃), flat.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from prviewer.method.interior_point.iterates import Anchor
from prviewer.numerics.numbers import Floats


@dataclass(frozen=True, eq=False)
class Scaling:
    """A scaled space, with the scales of the two scalars: τ = tau τ̃ and ρ = rho ρ̃."""

    anchor: Anchor
    tau: float = 1.0
    rho: float = 1.0

    @staticmethod
    def central(anchor: Anchor) -> Scaling:
        """For an anchor near X̃ = Z̃ = √μ e, which then stands for the identity of both models."""
        mu = abs(float(anchor.x @ anchor.z)) / anchor.space.cone.rank
        return Scaling(anchor, mu**-0.5, mu**0.5)

    @property
    def mu(self) -> float:
        """That of the pair for which it is central."""
        return self.rho / self.tau


class Embedding:
    """Its rows differ from the factorised Ã by one column and one row, so a new θ costs no factorisation.

    The objective row is shifted by the anchor's y, to (Z̃, b'y - θ, 1), all of the size of the gap.
    """

    def __init__(self, scaling: Scaling, theta: Fraction) -> None:
        self.scaling, self.anchor = scaling, scaling.anchor
        self._delta = float(theta - self.anchor.dual.value)
        self._column = scaling.tau * self.anchor.x_in_span
        self._known_row, self._known_null = self.vector_of_z(self.anchor.z), self.vector_of_x(self.anchor.x)
        self._objective = self._known_row - self._onto_constraints(self.anchor.z_in_span, self._known_row[-2])

    def vector_of_x(self, x: Floats) -> Floats:
        """The point of the kernel that stands for a feasible X̃."""
        return np.append(x, [1 / self.scaling.tau, (self._delta - self.anchor.z @ x) / self.scaling.rho])

    def vector_of_z(self, z: Floats) -> Floats:
        """The point of the row space that stands for a feasible Z̃."""
        return np.append(z, [((self.anchor.z - z) @ self.anchor.x - self._delta) * self.scaling.tau, self.scaling.rho])

    def tau(self, null: Floats) -> float:
        return float(null[-2]) * self.scaling.tau

    def kappa(self, row: Floats) -> float:
        """The multiplier of the objective row."""
        return float(row[-1]) / self.scaling.rho

    def onto_rows(self, vector: Floats) -> Floats:
        """The anchor's two vectors are taken out first, so the error is relative to the distance from them."""
        along_row = _component(vector, self._known_row)
        rest = vector - along_row - _component(vector, self._known_null)
        in_span = self.anchor.space.projector.project(rest[:-2])
        return along_row + self._onto_constraints(in_span, rest[-2]) + _component(rest, self._objective)

    def onto_kernel(self, vector: Floats) -> Floats:
        return vector - self.onto_rows(vector)

    def _onto_constraints(self, in_span: Floats, tau_part: float) -> Floats:
        """Onto the rows (R, -<R, column>, 0), for R in the span of Ã."""
        column = self._column
        r = in_span - column * (column @ in_span + tau_part) / (1 + column @ column)
        return np.append(r, [-(r @ column), 0.0])


def _component(vector: Floats, direction: Floats) -> Floats:
    return direction * (vector @ direction / (direction @ direction))
