"""Large sparse problems whose optima are known without a solver."""

import numpy as np
from flint import arb, ctx
from scipy import sparse

import prviewer


def problem_of(order, cost, rows, sides, scalars=0, maximize=True):
    """Matrices are dictionaries of their upper triangles. Scalar k is the entry (order + k, order + k)."""

    def flat(matrices):
        entries = {}
        for k, matrix in enumerate(matrices):
            for (i, j), value in matrix.items():
                for place in [i * order + j, j * order + i] if i < order else [order**2 + i - order]:
                    entries[k, place] = value
        at = tuple(zip(*entries, strict=True))
        return sparse.csr_array((list(entries.values()), at), (len(matrices), order**2 + scalars), dtype=float)

    blocks = [order, -scalars] if scalars else [order]
    return prviewer.problem_from_arrays(blocks, flat([cost]), flat(rows), sides, maximize=maximize)


def cycles(*lengths):
    """Max-cut on odd cycles, times 4, and its optimum to 100 digits. A cycle of length 1 is a lone vertex."""
    cost, first = {}, 0
    for length in lengths:
        for k in range(length * (length > 1)):
            cost[first + k, first + k] = 2
            cost[tuple(sorted((first + k, first + (k + 1) % length)))] = -1
        first += length
    with ctx.workdps(110):
        optimum = sum(2 * n * (1 + (arb.pi() / n).cos()) for n in lengths).str(100, radius=False)
    return problem_of(first, cost, [{(i, i): 1} for i in range(first)], [1] * first), optimum


def cycle_factor(length, turns=None):
    """The optimal one, unless the number of turns is given."""
    angles = 2 * np.pi * (length // 2 if turns is None else turns) * np.arange(length) / length
    return np.column_stack([np.cos(angles), np.sin(angles)])


def bounded_path(order):
    """Maximise the sum of X[i, i+1] with X[i, i] + X[i+1, i+1] + a slack = 2. The optimum is order - 1."""
    rows = [{(i, i): 1, (i + 1, i + 1): 1, (order + i, order + i): 1} for i in range(order - 1)]
    cost = {(i, i + 1): 0.5 for i in range(order - 1)}
    return problem_of(order, cost, rows, [2] * (order - 1), scalars=order - 1), order - 1
