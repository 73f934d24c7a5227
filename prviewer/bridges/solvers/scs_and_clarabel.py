"""SCS and Clarabel. Both take (D) as: min -b'y s.t. T A*y + s = T C, with s in their cones.

T is an isometry from our flat vectors to their rows, so T' turns s into Z and their dual into X.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from prviewer.bridges.solvers.exchange import Answer
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem
from prviewer.numerics.numbers import Floats, Ints

_Triangle = Callable[[int], tuple[Ints, ...]]
_Entries = tuple[Ints, Ints, Floats]
_CONE_ORDER = ("z", "l", "q", "s")  # SCS's names for zero, nonnegative, Lorentz and PSD, in the order that it needs
_ROOT_HALF = np.sqrt(0.5)


@dataclass(frozen=True, eq=False)
class _ConicForm:
    cones: list[tuple[str, int]]
    isometry: sparse.csr_array
    a: sparse.csc_matrix
    b: Floats
    c: Floats
    m: int

    def answer(self, status: str, iterations: int, variable: Any, slack: Any, dual: Any) -> Answer:
        x, z = (self.isometry.T @ np.asarray(part, dtype=float) for part in (dual, slack))
        return Answer(status, iterations, x, np.asarray(variable, dtype=float)[: self.m], z)


def solve_scs(problem: Problem, parameters: dict[str, Any]) -> Answer:
    import scs

    form = _conic_form(problem, np.triu_indices)
    sizes = {name: [size for cone, size in form.cones if cone == name] for name in _CONE_ORDER}
    cones = sizes | {"z": sum(sizes["z"]), "l": sum(sizes["l"])}
    try:
        solver = scs.SCS({"A": form.a, "b": form.b, "c": form.c}, cones, **parameters)
    except (TypeError, ValueError) as error:
        raise InputError(f"SCS refused to start: {error}") from None
    out = solver.solve()
    status = out["info"]["status"]
    answer = form.answer(status, out["info"]["iter"], out["x"], out["s"], out["y"])
    return _as_claimed(answer, status.startswith("infeasible"), status.startswith("unbounded"))


def solve_clarabel(problem: Problem, parameters: dict[str, Any]) -> Answer:
    import clarabel

    form = _conic_form(problem, np.tril_indices)
    types = (clarabel.ZeroConeT, clarabel.NonnegativeConeT, clarabel.SecondOrderConeT, clarabel.PSDTriangleConeT)
    cones = [types[_CONE_ORDER.index(cone)](size) for cone, size in form.cones]
    settings = clarabel.DefaultSettings()
    for name, value in parameters.items():
        setattr(settings, name, value)
    try:
        solver = clarabel.DefaultSolver(sparse.csc_matrix((len(form.c),) * 2), form.c, form.a, form.b, cones, settings)
    except Exception as error:  # Clarabel raises nothing more specific
        raise InputError(f"Clarabel refused to start: {error}") from None
    out = solver.solve()
    status = str(out.status)
    answer = form.answer(status, out.iterations, out.x, out.s, out.z)
    return _as_claimed(answer, status.endswith("PrimalInfeasible"), status.endswith("DualInfeasible"))


def _as_claimed(answer: Answer, infeasible: bool, unbounded: bool) -> Answer:
    if infeasible:
        return replace(answer, y=None, z=None, is_ray=True)
    return replace(answer, x=None, z=None, is_ray=True) if unbounded else answer


def _conic_form(problem: Problem, triangle: _Triangle) -> _ConicForm:
    order = sorted(range(len(problem.blocks)), key=lambda index: _CONE_ORDER.index(_cone(problem.blocks[index])[0]))
    entries, height = [], 0
    for index in order:
        rows, columns, values = _isometry(problem.blocks[index], triangle)
        entries.append((rows + height, columns + problem.starts[index], values))
        height += int(rows.max(initial=-1)) + 1
    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    isometry = sparse.csr_array((values, (rows, columns)), (height, problem.length))
    a, c = sparse.csc_matrix(isometry @ problem.a.rounded().T), -problem.b.hi
    if problem.m == 0:  # both solvers need a variable
        a, c = sparse.csc_matrix((height, 1)), np.zeros(1)
    a.sort_indices()
    cones = [_cone(problem.blocks[index]) for index in order]
    return _ConicForm(cones, isometry, a, isometry @ problem.c.hi, c, problem.m)


def _cone(block: Block) -> tuple[str, int]:
    if block.kind is BlockKind.FREE:
        return "z", block.size
    if block.kind is BlockKind.DIAGONAL or block.size == 1:
        return "l", block.size
    if block.is_matrix:
        return "s", block.size * (2 if block.kind is BlockKind.HERMITIAN else 1)
    return "q", block.size


def _isometry(block: Block, triangle: _Triangle) -> _Entries:
    n, places = block.size, np.arange(block.size)
    if block.is_matrix and n > 1:
        return _svec(n, block.kind is BlockKind.HERMITIAN, triangle)
    if block.kind is BlockKind.ROTATED_LORENTZ:
        turn = _ROOT_HALF * np.array([1, 1, 1, -1])
        return np.r_[0, 0, 1, 1, places[2:]], np.r_[0, 1, 0, 1, places[2:]], np.r_[turn, np.ones(n - 2)]
    return places, places, np.ones(n)


def _svec(n: int, hermitian: bool, triangle: _Triangle) -> _Entries:
    """The scaled triangle of S, or of [[S, -K], [K, S]] / √2, from the stored S + K."""
    row, column = triangle(2 * n if hermitian else n)
    weight = np.where(row == column, 0.5, _ROOT_HALF) * (_ROOT_HALF if hermitian else 1.0)
    (row_half, i), (column_half, j) = np.divmod(row, n), np.divmod(column, n)
    in_s = row_half == column_half
    weight = weight * np.where(in_s, 1, row_half - column_half)
    places = np.arange(len(row))
    return np.r_[places, places], np.r_[i * n + j, j * n + i], np.r_[weight, np.where(in_s, weight, -weight)]
