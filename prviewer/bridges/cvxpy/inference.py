"""The parts of an optimal pair that CVXPY has discarded, as far as linear equations give them from the rest."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsmr

from prviewer.bridges.cvxpy.translation import Program
from prviewer.numerics.numbers import Floats

_MOST_ITERATIONS = 1000  # of the fit, which is only a start and must cost little beside the run
_FIT_TOLERANCE = 1e-14  # near the rounding of the values that it fits


@np.errstate(all="ignore")
def with_inferred_parts(program: Program, variables: Floats, duals: Floats, value: float) -> tuple[Floats, Floats]:
    """With a number for each NaN, by least squares on the equations, the value and complementarity."""
    a, b, c, dims = program.a, program.b, program.c, program.dims
    tight = np.r_[np.ones(dims.zero), np.nan_to_num(duals[dims.zero :][: dims.nonneg])]
    binding = sparse.diags_array(tight, shape=(len(tight), len(b)))
    equations = [(binding @ a, binding @ b)]
    equations += [(sparse.csr_array(c[None]), np.array([value - program.d]))] if np.isfinite(value) else []
    variables = _fitted(_on_their_limits(program, variables), equations)

    slacks, weights = b - a @ variables, program.weights
    stationarity = a.T @ sparse.diags_array(weights), -c
    complementarity = _products_with(slacks, program), np.zeros(len(b))
    gap = sparse.csr_array((weights * slacks)[None]), np.zeros(1)
    return variables, _fitted(duals, [stationarity, complementarity, gap])


def _on_their_limits(program: Program, variables: Floats) -> Floats:
    """Fills in each variable that the objective presses against known limits alone, as it does a t >= |x|."""
    unknown, dims = np.isnan(variables), program.dims
    entries = sparse.coo_array(program.a @ sparse.diags_array(unknown.astype(float)))
    entries.eliminate_zeros()
    rows, columns, signs = entries.row, entries.col, np.sign(program.c)
    is_limit = (np.bincount(rows)[rows] == 1) & (rows >= dims.zero) & (rows < dims.zero + dims.nonneg)
    pressed = ~np.isin(columns, columns[~is_limit]) & (entries.data * signs[columns] < 0)
    limits = (program.b - program.a @ np.nan_to_num(variables))[rows] / entries.data
    tightest = np.full(len(variables), np.nan)
    np.fmax.at(tightest, columns[pressed], (signs[columns] * limits)[pressed])
    return np.where(unknown, signs * tightest, variables)


def _products_with(slacks: Floats, program: Program) -> sparse.coo_array:
    """Multiplies the duals by the slacks, in the inequalities and in the second-order cones."""
    dims = program.dims
    heads = np.arange(dims.zero + dims.nonneg)
    heads = np.r_[heads, np.repeat(len(heads) + np.cumsum([0, *dims.soc])[:-1], dims.soc)].astype(int)
    rows = np.arange(dims.zero, len(heads))
    tails = rows[heads[rows] != rows]
    places = np.r_[rows, tails, heads[tails]], np.r_[rows, heads[tails], tails]
    return sparse.coo_array((slacks[np.r_[heads[rows], tails, tails]], places), (len(slacks),) * 2)


def _fitted(vector: Floats, equations: list[tuple[sparse.sparray, Floats]]) -> Floats:
    unknown = np.isnan(vector)
    fitted = np.where(unknown, 0.0, vector)
    if unknown.any():
        matrices, sides = zip(*equations, strict=True)
        matrix = sparse.vstack(matrices, format="csc")
        misfit = np.concatenate(sides) - matrix @ fitted
        stop = {"atol": _FIT_TOLERANCE, "btol": _FIT_TOLERANCE, "maxiter": _MOST_ITERATIONS}
        fitted[unknown] = lsmr(matrix[:, unknown], misfit, **stop)[0]
    return fitted
