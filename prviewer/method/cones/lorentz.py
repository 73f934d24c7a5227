"""All the Lorentz cones of a problem as one part of the cone, in closed form. Each has two eigenvalues.

A scaling is always a shear, or a shear after a turn, so it takes as little room as a point. The factors that change
a scaling are chosen to keep it so: each begins by undoing its turn.
"""

import numpy as np

from prviewer.method.cones.automorphisms import Automorphism, Layout, Shear, Turn
from prviewer.method.cones.psd import Operation
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats, Ints


class LorentzCones:
    def __init__(self, tails: Ints) -> None:
        """`tails` holds the length of each cone's w."""
        self.layout = layout = Layout(tails)
        self.count, self.order, self.length, self.dimension = layout.count, 2, layout.length, layout.length
        self.shape: tuple[int, ...] = (layout.length,)
        self.diagonal_indices = np.arange(2 * self.count).reshape(2, -1).T.ravel()
        self.identity = (np.arange(self.length) < 2 * self.count).astype(float)

    def mirror(self) -> Ints:
        return np.arange(self.length)

    def symmetric(self, point: Floats) -> Floats:
        return point

    def outer(self, operation: Operation, values: Floats) -> Floats:
        p, q = values.T
        return self.layout.join(operation(p, p), operation(q, q), self.layout.spread(operation(p, q)))

    def jordan_product(self, left: Floats, right: Floats) -> Floats:
        layout = self.layout
        (p, q, w), (r, s, v) = layout.split(left), layout.split(right)
        inner = layout.sums(w * v) / 2
        return layout.join(p * r + inner, q * s + inner, (layout.spread(p + q) * v + layout.spread(r + s) * w) / 2)

    def largest_row_sum(self, squares: Floats) -> float:
        p, q, w = self.layout.split(squares)
        return float((np.maximum(p, q) + self.layout.sums(w) / 2).max())

    def inverse(self, point: Floats) -> Floats:
        (p, q, w), determinant = self.layout.split(point), self._determinant(point)
        return self.layout.join(q / determinant, p / determinant, -w / self.layout.spread(determinant))

    def min_eigenvalue(self, point: Floats) -> float:
        return float(self._eigenvalues(point, self._determinant(point)).min())

    def decompose(self, point: Floats) -> tuple[Floats, Automorphism]:
        return self._eigenvalues(point, self._determinant(point)), self._frames(point)

    def decompose_long(self, point: DD) -> tuple[Floats, Automorphism]:
        p, q, w = self.layout.split(point)
        return self._eigenvalues(point.hi, (p * q - self.layout.sums(w * w) * 0.5).hi), self._frames(point.hi)

    def compose(self, values: Floats, frames: Automorphism) -> Floats:
        return frames.steps[0].of_diagonal(*values.T)

    def congruence(self, point: Floats, factor: Automorphism) -> Floats:
        return factor.mT(point)

    def long_congruence(self, point: DD, factor: Automorphism, magnification: float) -> DD:
        return factor.mT(point)

    def square(self, factor: Automorphism) -> Floats:
        return factor(self.identity)

    def multiple(self, root: float) -> Automorphism:
        roots = np.full(self.count, root)
        return Automorphism((Shear(self.layout, roots, roots, np.zeros(len(self.layout.owners))),))

    def root(self, point: Floats) -> Automorphism:
        determinant = self._determinant(point)
        if not (np.minimum(point[: self.count], determinant) > 0).all():
            raise np.linalg.LinAlgError("a point is outside a Lorentz cone")
        return self._root(point, np.sqrt(determinant))

    def stretched(self, frames: Automorphism, values: Floats) -> Automorphism:
        return self._root(self.compose(values**2, frames), values[:, 0] * values[:, 1])

    def stretch(self, values: Floats, frames: Automorphism, g: Automorphism) -> tuple[Automorphism, Automorphism]:
        turn = Automorphism(g.steps[1:])
        forth = turn @ self._turned(turn, self.stretched(frames, values))
        return forth, forth.inverse.mT

    def balance(self, x_root: Automorphism, z_root: Automorphism, g: Automorphism) -> tuple[Automorphism, Floats]:
        """First X̃ is made the identity, and then Z̃ is met half way."""
        turn = Automorphism(g.steps[1:])
        left, right = self._turned(turn, x_root), self._turned(turn, z_root)
        z = left.mT(right(DD.of(self.identity))).hi
        values = np.sqrt(self._eigenvalues(z, (left.shear.a * left.shear.b * right.shear.a * right.shear.b) ** 2))
        half_way = self.stretched(self._frames(z), values**-0.5)
        return turn @ left @ half_way @ self._frames(half_way.inverse(self.identity)), values

    def mean_squares(self, factor: Automorphism) -> Floats:
        shear = factor.shear
        return (shear.a**2 + shear.b**2 + self.layout.sums(shear.v**2) / 2) / 2

    def largest_entry(self, factor: Automorphism) -> float:
        return max(float(np.abs(part).max()) for part in (factor.shear.a, factor.shear.b, factor.shear.v))

    def as_matrices(self, g: Automorphism, frames: Automorphism | None) -> tuple[Floats, Floats | None]:
        """Diagonal matrices of order 2 with the singular values of G, and the frames at their angles to its axes."""
        gram = g.mT(self.identity)
        values = np.sqrt(self._eigenvalues(gram, (g.shear.a * g.shear.b) ** 2))
        if frames is None:
            return values[:, :, None] * np.eye(2), None
        first = self.compose(np.tile([1.0, 0.0], (self.count, 1)), frames)
        c, s = np.sqrt(np.abs(self.layout.split(self._frames(gram)(first))[:2]))
        return values[:, :, None] * np.eye(2), np.stack([c, s, s, -c], -1).reshape(-1, 2, 2)

    def _determinant(self, point: Floats) -> Floats:
        p, q, w = self.layout.split(point)
        return p * q - self.layout.sums(w * w) / 2

    def _eigenvalues(self, point: Floats, determinant: Floats) -> Floats:
        """The larger first. The one that would cancel comes from their product."""
        p, q, w = self.layout.split(point)
        outer = (p + q + np.copysign(np.sqrt((p - q) ** 2 + 2 * self.layout.sums(w * w)), p + q)) / 2
        inner = determinant / np.where(outer == 0, 1.0, outer)
        return np.stack([np.maximum(outer, inner), np.minimum(outer, inner)], -1)

    def _frames(self, point: Floats) -> Automorphism:
        layout, (p, q, w) = self.layout, self.layout.split(point)
        norm, half_difference = np.sqrt(layout.sums(w * w) / 2), (p - q) / 2
        lead = np.abs(half_difference) + np.sqrt(half_difference**2 + norm**2)
        tangent = norm / np.where(lead > 0, lead, 1.0)
        larger = 1 / np.sqrt(1 + tangent**2)
        c, s = np.where(p >= q, larger, tangent * larger), np.where(p >= q, tangent * larger, larger)
        return Automorphism((Turn(layout, c, s, w * layout.spread(c / np.where(norm > 0, norm, 1.0))),))

    def _root(self, point: Floats, root_of_determinant: Floats) -> Automorphism:
        """Cholesky's factor. The smaller of p and q may have been lost to rounding, so the determinant gives it."""
        p, q, w = self.layout.split(point)
        a = np.sqrt(np.where(p < q, (root_of_determinant**2 + self.layout.sums(w * w) / 2) / np.maximum(p, q), p))
        return Automorphism((Shear(self.layout, a, root_of_determinant / a, w / self.layout.spread(a)),))

    def _turned(self, turn: Automorphism, root: Automorphism) -> Automorphism:
        """The root of the turned point."""
        return self._root(turn(root.shear.square), root.shear.a * root.shear.b) if turn.steps else root
