"""The model as its user wrote it, and where its variables and constraints lie in CVXPY's conic program."""

import inspect
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import cvxpy
import numpy as np
from cvxpy.constraints import SOC, NonNeg, SvecPSD, Zero
from cvxpy.reductions.cvx_attr2constr import lower_value
from scipy import sparse

from prviewer.bridges.cvxpy.owners import labelled, owners_in, users_variables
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
    models = (each.get("problem") for each in _callers())
    return next(
        (each for each in models if isinstance(each, cvxpy.Problem) and each._solver_cache is solver_cache), None
    )


def transformation() -> str:
    """What CVXPY did to the user's model, if the objective that it hands over is not theirs."""
    for each in _callers():
        if isinstance(model := each.get("self"), cvxpy.Problem):
            if each.get("gp"):
                return "took logarithms of the model (gp=True)"
            if each.get("qcp") and not model.is_dcp():
                return "bisects on a series of feasibility problems (qcp=True)"
    return ""


def _callers() -> Iterator[dict[str, Any]]:
    """The local variables of each, from the nearest outward."""
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        yield frame.f_locals


class Names(NamedTuple):
    variables: list[str]
    """For each entry of CVXPY's stacked variable, such as X[0,1]."""
    visible: Bools
    """Whether the user may see its value."""
    variable_cones: list[Cone]
    cones: list[Cone]
    """Of its rows, each named by the label of the user's constraint, or else by its place in their list."""
    rows: list[str]
    """For each linear row, which come first."""


def names_in(stuffed: Any, model: cvxpy.Problem | None) -> Names:
    users = {variable.id: variable for variable in (model.variables() if model else ())}
    all_found = bool(users) and users.keys() <= {variable.id for variable in stuffed.variables}
    names: list[str] = []
    visible: list[bool] = []
    variable_cones, standing_in = [], users_variables(model) if model else {}
    for variable in sorted(stuffed.variables, key=lambda each: stuffed.var_id_to_col[each.id]):
        own = users.get(variable.id, variable)
        if own.size != variable.size and own.ndim == 2:  # a symmetric matrix, by its upper triangle
            names += [f"{own.name()}[{i},{j}]" for i, j in np.transpose(np.triu_indices(own.shape[0])).tolist()]
        else:
            names += _entries(own.name(), own.shape if own.size == variable.size else (variable.size,))
        visible += [variable.id in users or not all_found] * variable.size
        is_auxiliary = model is not None and variable.id not in standing_in
        variable_cones.append(
            Cone(ConeKind.FREE, variable.size, standing_in.get(variable.id, own).name(), is_auxiliary=is_auxiliary)
        )
    return Names(names, np.array(visible, bool), variable_cones, *_rows(stuffed, model))


def _rows(stuffed: Any, model: cvxpy.Problem | None) -> tuple[list[Cone], list[str]]:
    owned, written = (owners_in(stuffed, model), labelled(model)) if model else ({}, {})
    cones, names, uses = list[Cone](), list[str](), Counter[str]()
    for constraint in stuffed.constraints:
        owners, is_auxiliary, is_complex = owned.get(constraint.id, ((f"constraint {constraint.id}",), False, False))
        name, kind, size = (
            f"atom of {owners[0]}" if is_auxiliary else owners[0],
            _KINDS[type(constraint)],
            constraint.size,
        )
        uses[name] += 1
        own, name = written.get(name), name if uses[name] == 1 else f"{name} (part {uses[name]})"
        count = len(constraint.cone_sizes()) if kind in (ConeKind.LORENTZ, ConeKind.PSD) else 1
        if kind in (ConeKind.ZERO, ConeKind.NONNEGATIVE):
            names += _entries(name, () if size == 1 else own.shape if own is not None and own.size == size else (size,))
        kind = ConeKind.NONNEGATIVE if kind is ConeKind.LORENTZ and size == count else kind
        cones += [
            Cone(
                kind,
                size // count,
                f"{name}[{k}]" if count > 1 else name,
                owners,
                is_auxiliary,
                is_complex and kind is ConeKind.PSD,
            )
            for k in range(count)
        ]
    return cones, names


def _entries(name: str, shape: tuple[int, ...]) -> list[str]:
    """In CVXPY's order, with the first index running fastest."""
    return [f"{name}[{','.join(map(str, index[::-1]))}]" if index else name for index in np.ndindex(shape[::-1])]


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
