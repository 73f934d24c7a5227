"""How near a point inside the cone is to the central path."""

import numpy as np

from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution
from prviewer.model.spectra import real_form
from prviewer.numerics import eigen
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats
from prviewer.numerics.products import congruence, matmul


def centrality(problem: Problem, point: Solution) -> float | None:
    """The least eigenvalue of XZ over their mean, for a point inside the cone: 1 on the central path."""
    x, _, z = (part.plain for part in point.parts(problem))
    products = [np.empty(0), *(_products(block, x[at], z[at]).ravel() for block, _, at in problem.indices.alike)]
    values = np.concatenate(products)
    return max(0.0, float(values.min() / values.mean())) if len(values) and values.mean() > 0 else None


def _products(block: Block, x: DD, z: DD) -> Floats:
    """The eigenvalues of XZ for a stack of blocks, scaled so that they add up to <X,Z>."""
    match block.kind:
        case BlockKind.FREE:
            return np.empty(0)
        case BlockKind.DIAGONAL:
            return x.hi * z.hi
        case BlockKind.PSD:
            return _matrix_products(*(part.reshape(-1, block.size, block.size) for part in (x, z)))
        case BlockKind.HERMITIAN:
            return _matrix_products(*(real_form(part.reshape(-1, block.size, block.size)) for part in (x, z)))[:, ::2]
        case BlockKind.LORENTZ | BlockKind.ROTATED_LORENTZ:
            total = _row_sums(x * z)
            product = _determinants(block, x) * _determinants(block, z) / 4
            larger = total / 2 + np.sqrt(np.maximum(total**2 / 4 - product, 0.0))
            return np.stack([product / np.where(larger > 0, larger, 1.0), larger])


def _matrix_products(x: DD, z: DD) -> Floats:
    values, vectors = eigen.eigh(x)
    root = vectors * np.sqrt(np.maximum(values, 0.0))[:, None, :]
    return np.asarray(np.linalg.eigvalsh(congruence(z, root).hi), float)


def _determinants(block: Block, stack: DD) -> Floats:
    head = 1 if block.kind is BlockKind.LORENTZ else 2
    first, rest = stack[:, :1] * stack[:, head - 1 : head] * float(head), stack[:, head:]
    return _row_sums(DD.concatenate([first, -(rest * rest)], 1))


def _row_sums(rows: DD) -> Floats:
    return matmul(rows, np.ones((rows.shape[1], 1))).hi[:, 0]
