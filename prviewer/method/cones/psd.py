"""PSD blocks of one order as one part of the cone. Points, factors and frames are (count, n, n) arrays."""

from collections.abc import Callable
from functools import partial

import numpy as np

from prviewer.numerics import clock, eigen, products
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats, Ints

Operation = Callable[[Floats, Floats], Floats]

_LARGE_ORDER = 100  # from which products outweigh the calls of Python
_LEAST_SQUARE = 1e-8  # of the largest; doubles then give half its digits


class Matrices:
    def __init__(self, count: int, order: int) -> None:
        self.count, self.order, self.length = count, order, count * order**2
        self.shape: tuple[int, ...] = (count, order, order)
        self.is_large = order >= _LARGE_ORDER
        """Whether products take most of the time, so that it pays to do without some."""
        self.dimension = count * order * (order + 1) // 2
        self.diagonal_indices = np.add.outer(np.arange(count) * order**2, np.arange(order) * (order + 1)).ravel()

    def mirror(self) -> Ints:
        return np.arange(self.length).reshape(self.shape).mT.ravel()

    def symmetric(self, point: Floats) -> Floats:
        return (point + point.mT) / 2

    def outer(self, operation: Operation, values: Floats) -> Floats:
        return operation(values[:, :, None], values[:, None, :])

    def jordan_product(self, left: Floats, right: Floats) -> Floats:
        return self.symmetric(times(left, right))

    def largest_row_sum(self, squares: Floats) -> float:
        return float(squares.sum(-1).max())

    def inverse(self, point: Floats) -> Floats:
        return inverse(point)

    def min_eigenvalue(self, point: Floats) -> float:
        return float(np.linalg.eigvalsh(point).min())

    def decompose(self, point: Floats) -> tuple[Floats, Floats]:
        return np.linalg.eigh(point)

    def decompose_long(self, point: DD) -> tuple[Floats, Floats]:
        return eigen.eigh(point)

    def compose(self, values: Floats, frames: Floats) -> Floats:
        return products.symmetric_product(self.stretched(frames, values), frames.mT)

    def congruence(self, point: Floats, factor: Floats) -> Floats:
        return products.symmetric_product(factor.mT, point @ factor)

    def long_congruence(self, point: DD, factor: Floats, magnification: float) -> DD:
        clock.poll(60.0 * self.length * self.order)
        return products.congruence(point, factor, magnification * self.order if self.is_large else np.inf)

    def square(self, factor: Floats) -> Floats:
        return times(factor, factor.mT)

    def multiple(self, root: float) -> Floats:
        return np.tile(root * np.eye(self.order), (self.count, 1, 1))

    def root(self, point: Floats) -> Floats:
        return np.asarray(np.linalg.cholesky(point), dtype=float)

    def stretched(self, frames: Floats, values: Floats) -> Floats:
        return frames * values[:, None, :]

    def stretch(self, values: Floats, frames: Floats, g: Floats) -> tuple[Floats, Floats]:
        return self.compose(values, frames), self.compose(1 / values, frames)

    def balance(self, x_root: Floats, z_root: Floats, g: Floats) -> tuple[Floats, Floats]:
        product, work = z_root.mT @ x_root, 30.0 * self.length * self.order
        if self.is_large:  # half the time of an SVD, and as good for a pair that is fairly central
            squares, frames = clock.aside(partial(np.linalg.eigh, product.mT @ product), work / 2)
            if (squares[:, 0] > _LEAST_SQUARE * squares[:, -1]).all():
                return x_root @ frames[..., ::-1].copy() / squares[:, None, ::-1] ** 0.25, np.sqrt(squares[:, ::-1])
        _, values, frame = clock.aside(partial(np.linalg.svd, product), work)
        return x_root @ frame.mT / np.sqrt(values)[:, None, :], values

    def mean_squares(self, factor: Floats) -> Floats:
        return (factor * factor).sum((1, 2)) / self.order

    def largest_entry(self, factor: Floats) -> float:
        return float(np.abs(factor).max())

    def as_matrices(self, g: Floats, frames: Floats | None) -> tuple[Floats, Floats | None]:
        return g, frames


class Scalars(Matrices):
    """Blocks of order 1, on which a call of LAPACK for each would be wasted."""

    def symmetric(self, point: Floats) -> Floats:
        return point

    def min_eigenvalue(self, point: Floats) -> float:
        return float(point.min())

    def decompose(self, point: Floats) -> tuple[Floats, Floats]:
        return point[:, 0], np.ones(point.shape)

    def compose(self, values: Floats, frames: Floats) -> Floats:
        return self.stretched(frames, values) * frames

    def congruence(self, point: Floats, factor: Floats) -> Floats:
        return point * factor * factor

    def root(self, point: Floats) -> Floats:
        if not (point > 0).all():
            raise np.linalg.LinAlgError("a scalar is not positive")
        return np.sqrt(point)

    def balance(self, x_root: Floats, z_root: Floats, g: Floats) -> tuple[Floats, Floats]:
        values = np.abs(x_root * z_root)
        return x_root / np.sqrt(values), values


def times(a: Floats, b: Floats) -> Floats:
    """`a @ b` for stacks of square matrices. NumPy's own is slow on many of order 1."""
    return a * b if a.shape[-1] == 1 else a @ b


def inverse(a: Floats) -> Floats:
    return 1 / a if a.shape[-1] == 1 else np.asarray(np.linalg.inv(a), dtype=float)
