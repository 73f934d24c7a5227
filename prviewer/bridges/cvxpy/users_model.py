"""The model as its user wrote it, and where its variables and constraints lie in CVXPY's conic program."""

import inspect
from collections.abc import Iterator
from typing import Any, NamedTuple

import cvxpy
import numpy as np
from cvxpy.constraints import SOC, NonNeg, SvecPSD, Zero
from cvxpy.reductions.cvx_attr2constr import lower_value
from scipy import sparse

from prviewer.model.cones import Cone, ConeKind
from prviewer.numerics.numbers import Bools, Floats

_KINDS: dict[Any, ConeKind] = {
    Zero: ConeKind.ZERO,
    NonNeg: ConeKind.NONNEGATIVE,
    SOC: ConeKind.LORENTZ,
    SvecPSD: ConeKind.PSD,
}


def model_with(solver_cache: Any) -> cvxpy.Problem | None:
    """The model being solved. CVXPY tells a solver neither its sense nor its names, so we look among our callers."""
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        model = frame.f_locals.get("problem")
        if isinstance(model, cvxpy.Problem) and model._solver_cache is solver_cache:
            return model
    return None


class Names(NamedTuple):
    variables: list[str]
    """For each entry of CVXPY's stacked variable, such as X[0,1]."""
    visible: Bools
    """Whether the user may see its value."""
    cones: list[Cone]
    """Of its rows, each named by the label of the user's constraint, or else by its place in their list."""


def names_in(stuffed: Any, model: cvxpy.Problem | None) -> Names:
    users = {variable.id: variable for variable in (model.variables() if model else ())}
    all_found = bool(users) and users.keys() <= {variable.id for variable in stuffed.variables}
    names: list[str] = []
    visible: list[bool] = []
    for variable in sorted(stuffed.variables, key=lambda each: stuffed.var_id_to_col[each.id]):
        own = users.get(variable.id, variable)
        if own.size != variable.size and own.ndim == 2:  # a symmetric matrix, by its upper triangle
            indices = np.transpose(np.triu_indices(own.shape[0])).tolist()
        else:
            shape = own.shape if own.size == variable.size else (variable.size,)
            indices = [index[::-1] for index in np.ndindex(shape[::-1])]
        names += [f"{own.name()}[{','.join(map(str, index))}]" if index else own.name() for index in indices]
        visible += [variable.id in users or not all_found] * variable.size
    return Names(names, np.array(visible, bool), list(_cones(stuffed, model)))


def _cones(stuffed: Any, model: cvxpy.Problem | None) -> Iterator[Cone]:
    successors, own = _chain(model).compose_constr_id_map() if model else {}, model.constraints if model else []
    labels = {successors.get(each.id, each.id): each.label or f"constraints[{k}]" for k, each in enumerate(own)}
    for constraint in stuffed.constraints:
        name, kind = labels.get(constraint.id, f"auxiliary {constraint.id}"), _KINDS[type(constraint)]
        count = len(constraint.cone_sizes()) if kind in (ConeKind.LORENTZ, ConeKind.PSD) else 1
        kind = ConeKind.NONNEGATIVE if kind is ConeKind.LORENTZ and constraint.size == count else kind
        yield from (Cone(kind, constraint.size // count, f"{name}[{k}]" if count > 1 else name) for k in range(count))


def held_values(stuffed: Any, model: cvxpy.Problem) -> Floats:
    """The stacked variable as far as the user's variables hold it, and NaN elsewhere."""
    stacked = np.full(stuffed.x.size, np.nan)
    sizes = {variable.id: variable.size for variable in stuffed.variables}
    successors = _chain(model).compose_var_id_map()
    for variable in model.variables():
        for number, part in zip(successors.get(variable.id, [variable.id]), _real_parts(variable), strict=False):
            if sizes.get(number) == part.size:
                stacked[stuffed.var_id_to_col[number] :][: part.size] = part
    return stacked


def held_duals(stuffed: Any, model: cvxpy.Problem) -> Floats:
    """The duals of the program's rows as far as the last solution has them, and NaN elsewhere."""
    successors = _chain(model).compose_constr_id_map()
    found = (model.solution and model.solution.dual_vars) or {}
    duals = {successors.get(number, number): dual for number, dual in found.items()}
    return np.concatenate([[], *(_by_row(each, duals.get(each.id)) for each in stuffed.constraints)])


def _chain(model: cvxpy.Problem) -> Any:
    """The reductions that have just led from the model to us."""
    return model._cache.solving_chain


def _real_parts(variable: cvxpy.Variable) -> Iterator[Floats]:
    """What CVXPY keeps of a value: its real and imaginary parts, without the entries that its structure implies."""
    value = variable.value_sparse if variable.sparse_idx is not None else variable.value
    if value is None:
        return
    value = value.toarray() if sparse.issparse(value) else np.asarray(value)
    if variable.is_complex() and variable.ndim == 2 and variable.is_hermitian():
        yield from (part[np.triu_indices(len(value), k)] for k, part in enumerate((value.real, value.imag)))
    else:
        parts = [value.imag] if variable.is_imag() else [value.real, value.imag]
        yield from (np.ravel(lower_value(variable, part), "F") for part in parts)


def _by_row(constraint: Any, dual: Any) -> Floats:
    if dual is not None and isinstance(constraint, SvecPSD) and np.ndim(dual) >= 2:
        if np.iscomplexobj(dual):
            dual = np.block([[dual.real, -dual.imag], [dual.imag, dual.real]]) / 2
        dual = dual[..., *np.triu_indices(dual.shape[-1])].ravel()
    is_whole = dual is not None and np.size(dual) == constraint.size
    return np.ravel(np.real(dual), "F") if is_whole else np.full(constraint.size, np.nan)
