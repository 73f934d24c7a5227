"""A point whose X is given as VV', to and from arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from prviewer.formats.common.nonzeros import MisfitError, Nonzeros
from prviewer.model.errors import InputError, require_memory
from prviewer.model.factored import Factored
from prviewer.model.pattern import has_pattern, row_starts, rows_and_columns
from prviewer.model.problem import BYTES_PER_INDEX, Problem
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Numbers

_LARGEST_ENTRY = 1e100
_MOST_WRITTEN_OUT = 4_200_000  # entries of an X that is written beside its factor


def factored_from(problem: Problem, factors: Any, x: Any = None) -> Factored:
    """`factors` is one matrix, or a list with one for each matrix block, or for each block. `x` has the scalars."""
    blocks, firsts = problem.blocks, row_starts(problem.blocks)
    if not has_pattern(blocks):
        raise InputError("a factor is taken only if the problem's blocks are real matrices and nonnegative scalars")
    matrices = [k for k, block in enumerate(blocks) if block.is_matrix]
    is_list = isinstance(factors, list | tuple) and (len(factors) != firsts[-1] or len(factors) == len(blocks))
    given = [each for each in factors if each is not None] if is_list else [factors]
    if len(matrices) == 1 and len(given) == blocks[matrices[0]].size > 1:
        given = [factors]
    if len(given) != len(matrices) or not matrices:
        raise MisfitError(f"it has {len(given)} factors, but the problem has {len(matrices)} matrix blocks")
    parts = {k: _matrix(each, f"V{k + 1}", blocks[k].size) for k, each in zip(matrices, given, strict=True)}
    v, d = DD.zeros((firsts[-1], max(part.shape[1] for part in parts.values()))), DD.zeros(firsts[-1])
    for k, part in parts.items():
        place = slice(*firsts[k : k + 2]), slice(part.shape[1])
        v.hi[place], v.lo[place] = part.hi, part.lo
    if x is not None and not (isinstance(x, list | tuple) and len(x) == len(blocks)):
        raise MisfitError(f"beside a factor, x must be a list of {len(blocks)} blocks, with None for each matrix")
    is_missing = np.zeros(len(d), dtype=bool)
    for k in sorted(set(range(len(blocks))) - set(matrices)):
        rows = slice(*firsts[k : k + 2])
        if x is None or x[k] is None:
            is_missing[rows] = True
        else:
            part = _matrix(x[k], f"x[{k}]", blocks[k].size)[:, 0]
            d.hi[rows], d.lo[rows] = part.hi, part.lo
    return _with_slacks(problem, Factored(blocks, v, d), is_missing) if is_missing.any() else Factored(blocks, v, d)


def _matrix(value: Any, label: str, order: int) -> Numbers:
    """A vector is one column, and a factor that lies on its side is turned."""
    part = Nonzeros.of(value, label)
    if part.imaginary:
        raise InputError(f"{label} must be real")
    if len(part.shape) > 2 or order not in part.shape or not part.size:
        raise MisfitError(f"{label} has shape {part.shape}, but its block has {order} rows")
    require_memory(BYTES_PER_INDEX * part.size, f"{label}, of shape {part.shape},")
    values = part.dense().plain
    if not (np.abs(values.hi) <= _LARGEST_ENTRY).all():
        raise InputError(f"{label} has an entry that is larger than {_LARGEST_ENTRY:g}")
    return values.reshape(order, -1) if part.shape[0] == order else values.reshape(-1, order).transposed


def _with_slacks(problem: Problem, x: Factored, is_missing: Any) -> Factored:
    """A missing scalar that only one constraint names takes up that one's residual, if it can."""
    a, rows = problem.plain.a, rows_and_columns(problem.blocks, problem.a.columns)[0]
    residual = problem.plain.b - (a.values * x.at(a.columns)).summed(a.rows, problem.m)
    own = np.flatnonzero(is_missing[rows] & (np.bincount(rows)[rows] == 1))
    own = own[residual.hi[a.rows[own]] * a.values.hi[own] > 0]
    own = own[np.unique(a.rows[own], return_index=True)[1]]
    slacks = DD.of(residual[a.rows[own]]) / a.values[own]
    return Factored(x.blocks, x.v, x.d + slacks.scattered(rows[own], len(x.d)))


def in_order(numbered: Mapping[int, Any]) -> list[Any]:
    return [numbered[number] for number in sorted(numbered)]


def is_written_whole(problem: Problem, solution: Solution) -> bool:
    return solution.factored is None or problem.length <= _MOST_WRITTEN_OUT


def factor_arrays(problem: Problem, solution: Solution) -> dict[str, Any]:
    """In doubles: V1, V2, ... by block, and X0, X1, ... for the blocks of scalars. Empty unless X is a factor."""
    if (x := solution.factored) is None:
        return {}
    arrays = {}
    for k, block in enumerate(problem.blocks):
        if block.is_matrix:
            arrays[f"V{k + 1}"] = x.factor_of(k).hi
        else:
            arrays[f"X{k}"] = x.at(np.arange(*problem.starts[k : k + 2])).hi
    return arrays | {"y": np.zeros(problem.m) if solution.y is None else problem.sign * solution.y.hi}
