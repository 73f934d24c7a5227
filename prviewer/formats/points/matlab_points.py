"""Points in MATLAB files: SeDuMi's x, y and z, SDPT3's cells X, y and Z, and Mosek's res.sol.itr.

Each program's converter orders the blocks of an SDPA problem in its own way, and the file does not
say which was used. Of the orders that fit, the one that best meets the problem's equations is taken.
"""

import io
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from prviewer.formats.arrays import solution_to_arrays
from prviewer.formats.common.layout import Layout
from prviewer.formats.common.matlab.matrix import Matrix, block_diagonal_indices, numeric, parts
from prviewer.formats.common.messages import ANOTHER_PROBLEM
from prviewer.formats.factors import factor_arrays, factored_from, in_order, is_written_whole
from prviewer.formats.points.fitting import misfit, with_consistent_y
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.errors import InputError, require_memory
from prviewer.model.footprint import require_room_for_a_point
from prviewer.model.problem import BYTES_PER_INDEX, Problem, Side
from prviewer.model.solution import Origin, Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Numbers

Unpacker = Callable[[Layout], NDArray[Any]]
"""Gives a flat vector with the blocks in the layout's order, or raises InputError if they do not fit."""

_FIELDS = {
    BlockKind.FREE: "f",
    BlockKind.DIAGONAL: "l",
    BlockKind.LORENTZ: "q",
    BlockKind.ROTATED_LORENTZ: "r",
    BlockKind.PSD: "s",
    BlockKind.HERMITIAN: "s",
}
X_NAMES, _Y_NAMES, _Z_NAMES = ("x", "X", "x0", "X0"), ("y", "y0"), ("z", "Z", "z0", "Z0", "S", "s")
_SDPT3_MERGES_BELOW = 100  # its read_sdpa gathers the smaller matrix blocks in one last part


def is_point(variables: Mapping[str, Any]) -> bool:
    return any(name in variables for name in (*X_NAMES, *_Y_NAMES, "barx", "xx")) or bool(_numbered(variables, "V"))


def _numbered(fields: Mapping[str, Any], letter: str) -> dict[int, str]:
    """The names of these arrays, by number; -1 for none."""
    return {int(name[1:] or -1): name for name in fields if re.fullmatch(letter + "[0-9]{0,9}", name)}


def _read_factor(fields: Mapping[str, Any], problem: Problem) -> Solution:
    def array(name: str) -> NDArray[Any]:
        matrix = numeric(fields[name], name)
        require_memory(BYTES_PER_INDEX * matrix.size, name)
        return matrix.flat().reshape(matrix.shape, order="F")

    given = _numbered(fields, "X")
    scalars = [
        array(given[k]) if k in given and not block.is_matrix else None for k, block in enumerate(problem.blocks)
    ]
    x = factored_from(problem, list(map(array, in_order(_numbered(fields, "V")))), scalars)
    return Solution.of_factor(x, _multipliers(fields, problem))


def read_point(fields: Mapping[str, Any], variables: Mapping[str, Any], problem: Problem) -> Solution:
    """The point in `fields`, which is the whole file or a struct among its `variables`."""
    if _numbered(fields, "V") and not _present(fields, ("x", "X")):
        return _read_factor(fields, problem)
    require_room_for_a_point(problem)
    if "y" not in fields and all(name in fields for name in "xXY"):  # SDPA-M, in SDPA's own letters
        vector = numeric(fields["x"], "x")
        fields = {"X": fields["Y"], "y": replace(vector, values=-vector.values), "Z": fields["X"]}
    x, z = (
        _mosek_parts(fields) if "barx" in fields or "xx" in fields else (_part(fields, n) for n in (X_NAMES, _Z_NAMES))
    )
    y = _multipliers(fields, problem)
    if x is None and y is None and z is None:
        raise InputError("its x, y and z are empty")
    layout = Layout(problem.blocks)
    candidates, failures = [], []
    for order in _orders(problem):
        reordered, indices = Layout([problem.blocks[k] for k in order]), layout.indices_of(order)
        try:
            flats = [unpack and unpack(reordered) for unpack in (x, z)]
        except InputError as failure:
            failures.append(failure.cause)
            continue
        own_x, own_z = (None if f is None else layout.stored_vector(*parts(f[np.argsort(indices)])) for f in flats)
        candidates.append(with_consistent_y(problem, Solution(own_x, y, own_z)))
    if not candidates:
        raise InputError(f"{failures[0]}: {ANOTHER_PROBLEM}")
    best = min(candidates, key=lambda point: misfit(problem, point)) if len(candidates) > 1 else candidates[0]
    return replace(best, origin=origin_of(fields, variables))


def _orders(problem: Problem) -> list[tuple[int, ...]]:
    def by(key: Callable[[Block], int]) -> tuple[int, ...]:
        return tuple(sorted(range(len(problem.blocks)), key=lambda k: key(problem.blocks[k])))

    sedumi = by(lambda block: "flqrs".index(_field(block, scalars_first=False)))
    fromsdpa = by(lambda block: "flqrs".index(_field(block, scalars_first=True)))
    written = fromsdpa if problem.side is Side.Y else sedumi
    read_sdpa = by(lambda block: block.is_matrix and 1 < block.size < _SDPT3_MERGES_BELOW)
    return list(dict.fromkeys([written, sedumi, fromsdpa, by(lambda _: 0), read_sdpa]))


def _field(block: Block, scalars_first: bool) -> str:
    """Its field in SeDuMi's K. Converters from SDPA count blocks of order 1 among the scalars."""
    return "l" if scalars_first and block == Block(BlockKind.PSD, 1) else _FIELDS[block.kind]


def _present(fields: Mapping[str, Any], names: tuple[str, ...]) -> str | None:
    return next((name for name in names if getattr(fields.get(name), "size", 0)), None)


def _multipliers(fields: Mapping[str, Any], problem: Problem) -> Numbers | None:
    if (name := _present(fields, _Y_NAMES)) is None:
        return None
    y = numeric(fields[name], name).flat()
    if np.iscomplexobj(y):  # the imaginary parts belong to the equations that K.ycomplex adds
        y = np.concatenate([y.real, y.imag if 2 * len(y) == problem.m else y.imag[y.imag != 0]])
    if len(y) != problem.m:
        raise InputError(
            f"{name} has {len(y):,} entries, but the problem has {problem.m:,} constraints: {ANOTHER_PROBLEM}"
        )
    return DD.of(y)


def _part(fields: Mapping[str, Any], names: tuple[str, ...]) -> Unpacker | None:
    if (name := _present(fields, names)) is None:
        return None
    value = fields[name]
    cells = [numeric(cell, name) for cell in (value.ravel() if isinstance(value, np.ndarray) else [value])]
    if len(cells) == 1 and 1 in cells[0].shape:
        # Read row by row, a Hermitian matrix that was stored column by column is its own conjugate.
        return lambda layout: _of_length(cells[0].flat().conj(), layout.length, name, layout)
    return lambda layout: _from_cells(cells, name, layout)


def _of_length(flat: NDArray[Any], length: int, name: str, layout: Layout) -> NDArray[Any]:
    if len(flat) != length:
        raise InputError(f"{name} has {len(flat):,} entries, but the problem's blocks ({layout}) call for {length:,}")
    return flat


def _from_cells(cells: list[Matrix], name: str, layout: Layout) -> NDArray[Any]:
    """Each cell holds one block, or several as a longer vector or a block-diagonal matrix."""
    flat, ends, first = np.zeros(layout.length, dtype=complex), np.cumsum([0, *layout.sizes]), 0
    misfitting = InputError(f"the cells of {name} do not fit the problem's blocks ({layout})")
    for cell in filter(lambda cell: cell.size, cells):
        last = int(np.searchsorted(ends, ends[first] + max(cell.shape)))
        if last == len(ends) or ends[last] != ends[first] + max(cell.shape):
            raise misfitting
        flat[layout.starts[first] + block_diagonal_indices(cell, name, Layout(layout.blocks[first:last]))] = cell.values
        first = last
    if first != len(layout.blocks):
        raise misfitting
    return flat


def _mosek_parts(fields: Mapping[str, Any]) -> tuple[Unpacker | None, Unpacker | None]:
    def flat(name: str) -> NDArray[Any]:
        return numeric(fields[name], name).flat().real if _present(fields, (name,)) else np.zeros(0)

    def unpacker(packed: NDArray[Any], name: str) -> Unpacker | None:
        def unpack(layout: Layout) -> NDArray[Any]:
            indices, whole = layout.packed_indices(), np.zeros(layout.length)
            whole[indices] = whole[layout.mirror(indices)] = _of_length(packed, len(indices), name, layout)
            return whole

        return unpack if len(packed) else None

    slacks = flat("slx")
    for name, sign in (("sux", -1), ("snx", 1)):
        if len(other := flat(name)) == len(slacks):
            slacks = slacks + sign * other
    x, z = np.concatenate([flat("xx"), flat("barx")]), np.concatenate([slacks, flat("bars")])
    return unpacker(x, "xx with barx"), unpacker(z, "slx with bars")


def origin_of(fields: Mapping[str, Any], variables: Mapping[str, Any]) -> Origin | None:
    def number(value: object) -> float | None:
        with suppress(InputError):
            if (matrix := numeric(value, "")).size == 1:
                return float(matrix.flat().real[0])
        return None

    info: dict[str, Any] = next(
        (variables[name] for name in ("INFO", "info") if isinstance(variables.get(name), dict)), {}
    )
    if isinstance(fields.get("solsta"), str):
        solver, status = "Mosek", fields["solsta"]
    elif isinstance(info.get("phasevalue"), str):
        solver, status = "SDPA", info["phasevalue"]
    elif (code := number(info.get("termcode"))) is not None:
        solver, status = "SDPT3", f"termcode {code:g}"
    elif (code := number(info.get("numerr"))) is not None:
        solver, status = "SeDuMi", f"numerr {code:g}"
    else:
        return None
    iterations = number(info.get("iter", info.get("iteration")))
    return Origin(
        solver, status, int(iterations) if iterations and 0 < iterations < 1e9 else None, number(variables.get("time"))
    )


def write_matlab(file: BinaryIO, problem: Problem, solution: Solution) -> None:
    """x, y, z and K as SeDuMi has them, and X and Z as cells with a block each, in the problem's order.

    A factor is written too, and alone if X is large.
    """
    from scipy.io import savemat

    variables = factor_arrays(problem, solution)
    variables |= (
        _whole(problem, solution) if is_written_whole(problem, solution) else {"y": problem.sign * variables["y"]}
    )
    content = io.BytesIO()  # savemat seeks, which a packed file cannot
    savemat(content, variables, oned_as="column")
    file.write(content.getbuffer())


def _whole(problem: Problem, solution: Solution) -> dict[str, Any]:
    order, arrays = _orders(problem)[0], solution_to_arrays(problem, solution)
    blocks = [problem.blocks[k] for k in order]
    listed = {name: [b for b in blocks if _field(b, problem.side is Side.Y) == name] for name in "flqrs"}
    cone: dict[str, Any] = {name: float(sum(block.size for block in listed[name])) for name in "fl"}
    cone |= {name: np.array([[float(block.size) for block in listed[name]]]) for name in "qrs"}
    if hermitian := [k + 1.0 for k, block in enumerate(listed["s"]) if block.kind is BlockKind.HERMITIAN]:
        cone["scomplex"] = np.array([hermitian])
    variables = {"y": problem.sign * arrays.y, "K": cone}
    for name, by_block in (("x", arrays.x), ("z", arrays.z)):
        variables[name] = np.concatenate([by_block[k].ravel(order="F") for k in order])
        variables[name.upper()] = np.fromiter(by_block, dtype=object, count=len(by_block))
    return variables
