"""Problems and points from NumPy and SciPy arrays, and points back as arrays."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from prviewer.formats.common import limits
from prviewer.formats.common.layout import Layout
from prviewer.formats.common.messages import UNSYMMETRIC
from prviewer.formats.common.nonzeros import MisfitError, Nonzeros, exact_fraction, is_sparse
from prviewer.formats.factors import factored_from
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.errors import InputError
from prviewer.model.footprint import require_room_for_a_point
from prviewer.model.problem import Problem, Side, settled
from prviewer.model.solution import Solution
from prviewer.numerics import lossless
from prviewer.numerics.decimals import DIGITS, digits_needed, texts
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import Rational, as_fraction


class PointArrays(NamedTuple):
    """X and Z have one array for each block."""

    x: list[NDArray[Any]]
    y: NDArray[Any]
    z: list[NDArray[Any]]


def problem_from_arrays(
    blocks: Sequence[tuple[str, int] | int],
    c: Any,
    a: Any,
    b: Any,
    *,
    side: str = "x",
    maximize: bool = False,
    offset: float | str | Decimal | Fraction = 0,
    name: str = "",
) -> Problem:
    """The problem: minimise (or maximise) <C, X> + offset such that <A_i, X> = b_i, with X in the cone.

    With `side="y"` it is instead: minimise (or maximise) b'y + offset such that C - sum y_i A_i is in the cone.

    `blocks` gives the cone as (kind, size) pairs. The kinds are "psd", "hermitian", "diagonal"
    (nonnegative scalars), "lorentz", "rotated_lorentz" and "free". As in SDPA files, a bare n
    means ("psd", n), and -n means ("diagonal", n).

    `c` is a list with a matrix or vector for each block, dense or sparse, or None for a zero block.
    With one block, the list may be left out. It may also be one flat vector: the blocks end to end,
    each matrix whole and row by row. `a` is a list with such an item for each constraint, or one
    matrix with a flat row for each. Only the symmetric or Hermitian part of a matrix counts.

    Every number is taken as exactly what it is: a float, an int, a Decimal, a Fraction, or a string
    such as "0.1" or "1/6".
    """
    if side not in tuple(Side):
        raise InputError(f'side is {side!r}; expected "x" or "y"')
    layout = Layout(_blocks_from(blocks))
    right_side = _vector(b, "b")
    m = right_side.shape[0]
    limits.require_problem_fits(layout.blocks, m)
    data = Nonzeros.stacked([_flat(c, layout, "c"), *_constraints(a, layout, m)], layout.length)
    rows, indices = np.divmod(data.indices, layout.length)
    _require_real_blocks(data, layout)
    stored, symmetric = layout.stored(m + 1, rows, indices, data.real, data.imaginary)
    sign = 1 if bool(maximize) == (side == Side.Y) else -1
    cost, matrix = stored.split_first_row()
    problem = Problem.of_rows(
        layout.blocks,
        cost.signed(sign if side == Side.X else 1),
        matrix.signed(sign if side == Side.Y else 1),
        right_side.dense(),
        side=Side(side),
        sign=sign,
        offset=as_fraction(exact_fraction(offset, "offset")),
        name=str(name),
        notes=() if symmetric else (UNSYMMETRIC,),
    )
    return settled(problem)


def solution_from_arrays(
    problem: Problem, x: Any = None, y: Any = None, z: Any = None, *, factors: Any = None
) -> Solution:
    """A start, from any of X, y and Z. X and Z take the forms that `c` takes in `problem_from_arrays`.

    y has the sign for which b'y plus the offset is the problem's own objective value, so for an SDPA
    file it holds the file's own variables. For a problem from arrays Z = C - sum y_i A_i, except that
    Z = sum y_i A_i - C when maximising over X.

    If any number is a fraction or has more than 34 digits, the whole point is kept exactly.

    `factors` gives X as VV': V for the problem's one matrix block, or a list with a V for each. `x` then holds only
    the blocks of scalars, if any, and Z is C - A*y.
    """
    if factors is not None:
        return solution_from_arrays(problem, y=y).changed(x=factored_from(problem, factors, x))
    if x is not None or z is not None:
        require_room_for_a_point(problem)
    layout = Layout(problem.blocks)
    given = {label: _flat(part, layout, label) for label, part in (("x", x), ("z", z)) if part is not None}
    for part in given.values():
        _require_real_blocks(part, layout)
    if y is not None:
        given["y"] = _vector(y, "y")
        if given["y"].size != problem.m:
            raise MisfitError(f"y has {given['y'].size} entries, but the problem has {problem.m} constraints")
    digits = max((_digits(values) for part in given.values() for values in (part.real, part.imaginary)), default=DIGITS)

    def dense(part: Nonzeros, values: Numbers) -> Numbers:
        return (lossless.exact(values) if digits > DIGITS else values.plain).scattered(part.indices, part.size)

    def stored(part: Nonzeros) -> Numbers:
        return layout.stored_vector(dense(part, part.real), dense(part, part.imaginary) if part.imaginary else None)

    flat_x, flat_z = (stored(given[label]) if label in given else None for label in "xz")
    multipliers = None if y is None else dense(given["y"], given["y"].real if problem.sign > 0 else -given["y"].real)
    return Solution(flat_x, multipliers, flat_z, digits=digits)


def _digits(values: Numbers | None) -> int:
    """What it takes to write the numbers that no double-double equals."""
    if not isinstance(values, Rational):
        return DIGITS
    return digits_needed(values[~values.equals(values.plain)])


def solution_to_arrays(problem: Problem, solution: Solution, *, decimals: bool = False) -> PointArrays:
    """X, y and Z, as `solution_from_arrays` takes them.

    The arrays hold doubles, complex in Hermitian blocks. With `decimals` they hold Decimal objects
    of `solution.digits` digits, and a Hermitian block has shape (2, n, n): its real part and its imaginary part.
    """
    layout = Layout(problem.blocks)
    x, y, z = solution.parts(problem)
    if (len(x), len(y)) != (problem.length, problem.m):
        raise InputError("the solution belongs to another problem")

    def plain(values: Numbers) -> NDArray[Any]:
        if decimals:
            return np.array([Decimal(text) for text in texts(values, solution.digits)], dtype=object).reshape(
                values.shape
            )
        return values.hi + 0.0

    def by_block(flat: Numbers) -> list[NDArray[Any]]:
        real, imaginary = layout.real_and_imaginary(flat)
        arrays = [plain(problem.block_of(real, index)) for index in range(len(layout.blocks))]
        for index in np.flatnonzero(layout.is_hermitian).tolist():
            parts = arrays[index], plain(problem.block_of(imaginary, index))
            arrays[index] = np.stack(parts) if decimals else parts[0] + 1j * parts[1]
        return arrays

    return PointArrays(by_block(x), plain(y if problem.sign > 0 else -y), by_block(z))


def _blocks_from(specs: Any) -> list[Block]:
    if not isinstance(specs, list | tuple | np.ndarray):
        raise InputError('blocks must be a list, such as [("psd", 3), ("diagonal", 2)]')
    blocks = []
    for index, spec in enumerate(specs):
        match spec:
            case Block(kind, size):
                pass
            case Integral():
                kind, size = BlockKind.PSD if int(spec) > 0 else BlockKind.DIAGONAL, abs(int(spec))
            case (str(word), Integral() as count) if word in tuple(BlockKind):
                kind, size = BlockKind(word), int(count)
            case _:
                kinds = ", ".join(BlockKind)
                raise InputError(f"blocks[{index}] is {spec!r}; expected (kind, size), with a kind among {kinds}")
        least = 2 if kind is BlockKind.ROTATED_LORENTZ else 1
        if size < least:
            raise InputError(f"blocks[{index}] has size {size}; a {kind} block needs at least {least}")
        blocks.append(Block(kind, limits.require_count(size, "rows in one block")))
    limits.require_problem_fits(blocks, 0)
    return blocks


def _vector(value: Any, label: str) -> Nonzeros:
    vector = Nonzeros.of(value, label)
    if vector.size not in (0, max(vector.shape, default=1)):
        raise InputError(f"{label} must be a vector, but has shape {vector.shape}")
    if vector.imaginary:
        raise InputError(f"{label} must be real")
    limits.require_count(vector.size, f"entries in {label}")
    return vector.flattened()


def _constraints(a: Any, layout: Layout, m: int) -> list[Nonzeros]:
    if is_sparse(a) or (isinstance(a, np.ndarray) and a.ndim == 2):
        if a.shape != (m, layout.length):
            raise InputError(f"a has shape {a.shape}, but b and the blocks call for {(m, layout.length)}")
        return [Nonzeros.of(a, "a")]
    if not isinstance(a, list | tuple | np.ndarray):
        raise InputError("a must be a list with an item for each constraint, or a matrix with a row for each")
    if len(a) != m:
        raise InputError(f"a has {len(a)} constraints, but b has {m} entries")
    return [_flat(row, layout, f"a[{index}]") for index, row in enumerate(a)]


def _flat(value: Any, layout: Layout, label: str) -> Nonzeros:
    """One flat vector, from any of the forms that users may give."""
    blocks = layout.blocks
    if value is None:
        return Nonzeros.none(layout.length)
    if isinstance(value, list | tuple) and len(value) == len(blocks):
        parts = [_block(part, blocks[k], f"{label}[{k}]") for k, part in enumerate(value)]
        return Nonzeros.stacked(parts, 1).flattened()
    if isinstance(value, list | tuple) and any(part is None or getattr(part, "ndim", 0) > 1 for part in value):
        raise MisfitError(f"{label} has {len(value)} blocks, but the problem has {len(blocks)} ({layout})")
    whole = Nonzeros.of(value, label)
    if whole.size == layout.length and (whole.size == max(whole.shape, default=1) or _is_stack(whole.shape, blocks)):
        return whole.flattened()
    if len(blocks) == 1:
        return _block(value, blocks[0], label)
    raise MisfitError(
        f"{label} has shape {whole.shape}; expected a list of {len(blocks)} blocks ({layout}) "
        f"or a flat vector of length {layout.length}"
    )


def _is_stack(shape: tuple[int, ...], blocks: Sequence[Block]) -> bool:
    return all(shape == (len(blocks), *[block.size] * (1 + block.is_matrix)) for block in blocks)


def _block(value: Any, block: Block, label: str) -> Nonzeros:
    n = block.size
    if value is None:
        return Nonzeros.none(block.length)
    part = Nonzeros.of(value, label)
    if block.kind is BlockKind.HERMITIAN and part.shape == (2, n, n) and not part.imaginary:
        both = part.dense()
        return Nonzeros((n * n,), np.arange(n * n), both[: n * n], both[n * n :])
    if block.kind is BlockKind.DIAGONAL and part.shape == (n, n):
        if (part.indices % (n + 1)).any():
            raise InputError(f"{label} has entries off the diagonal, but the block is diagonal")
        return Nonzeros((n,), part.indices // (n + 1), part.real, part.imaginary)
    if part.size != block.length or not (part.shape == (n, n) or part.size == max(part.shape, default=1)):
        expected = (n, n) if block.is_matrix else (n,)
        raise MisfitError(f"{label} has shape {part.shape}, but a {block.kind} block of size {n} has shape {expected}")
    return part.flattened()


def _require_real_blocks(data: Nonzeros, layout: Layout) -> None:
    """Only Hermitian blocks may have imaginary parts."""
    indices = data.indices % layout.length
    if data.imaginary and (stray := data.imaginary.nonzero & ~layout.in_hermitian(indices)).any():
        index = int(layout.entry(indices[stray])[0][0])
        raise InputError(f'block {index} has complex entries, but its kind is not "hermitian"')
