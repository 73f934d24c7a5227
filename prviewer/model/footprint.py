"""The memory that refining a problem takes, told from its shape alone."""

import numpy as np

from prviewer.model.blocks import BlockKind
from prviewer.model.errors import SMALL_BYTES, InputError, require_memory
from prviewer.model.problem import BYTES_PER_INDEX, Problem
from prviewer.numerics.memory import room, size_text
from prviewer.numerics.numbers import Ints

# Each figure is a little under the least that runs were measured to take, so that none is refused that would fit.
_BYTES_PER_PLACE = {  # for every index, and more for one that constraints use, which presolve cannot drop
    BlockKind.PSD: (180, 270),
    BlockKind.HERMITIAN: (1200, 400),
    BlockKind.DIAGONAL: (180, 600),
    BlockKind.LORENTZ: (180, 800),
    BlockKind.ROTATED_LORENTZ: (180, 800),
    BlockKind.FREE: (100, 0),
}
_MOST_WRITTEN_OUT = 1_100_000  # entries
_BYTES_PER_ENTRY = 100
_BYTES_PER_ROW, _BYTES_PER_FILL, _BYTES_PER_EXACT_ENTRY = 3000, 60, 500
_BYTES_PER_PAIR = 16  # of constraints that share a block: their Gram matrix and its factor


def bytes_to_refine(problem: Problem) -> int:
    """By the route that takes least."""
    return (
        min(bytes_in_factors(problem), bytes_if_dense(problem))
        if problem.is_large_and_sparse
        else bytes_if_dense(problem)
    )


def bytes_in_factors(problem: Problem) -> int:
    """If Z's Cholesky factor is too full to be counted, they are of no use."""
    if (rows := _BYTES_PER_ROW * sum(block.size for block in problem.blocks)) > room().size:
        return rows  # even the pattern would take long to find
    pattern = problem.pattern
    if pattern.fill is None:
        return bytes_if_dense(problem)
    fill = int(pattern.fill.sum())
    pairs = min(int(np.square(np.bincount(pattern.data()[1].columns)).sum()), problem.m**2)
    return rows + _BYTES_PER_FILL * (fill + pairs) + _BYTES_PER_EXACT_ENTRY * (len(pattern) + len(problem.a.rows))


def has_room_if_dense(problem: Problem) -> bool:
    return (needed := bytes_if_dense(problem)) <= SMALL_BYTES or needed <= room().size


def is_worth_writing_out(problem: Problem) -> bool:
    """Whether a point that is held as a factor is small enough to be made dense where that serves better."""
    return problem.length <= _MOST_WRITTEN_OUT


def bytes_if_dense(problem: Problem) -> int:
    """The least that a run takes, beyond the problem itself. Each step that it keeps adds to that."""
    every, used = np.array([_BYTES_PER_PLACE[block.kind] for block in problem.blocks]).reshape(-1, 2).T
    indices = int(every @ np.diff(problem.starts) + used @ _indices_used(problem))
    return indices + _BYTES_PER_ENTRY * len(problem.a.rows) + _BYTES_PER_PAIR * most_coupled(problem) ** 2


def require_room_to_refine(problem: Problem, dense: bool = False) -> None:
    """Raise `InputError`, with both figures, if a run could not fit in the memory that this process may have."""
    needed = bytes_if_dense(problem) if dense else bytes_to_refine(problem)
    if needed > SMALL_BYTES and needed > (left := room()).size:
        largest = max(problem.blocks, key=lambda block: block.length).size
        shape = f"{problem.m:,} constraint{'s' * (problem.m != 1)} and a block of size {largest:,}"
        raise InputError(f"refining a problem with {shape} needs at least {size_text(needed)} of memory, but {left}")


def require_room_for_a_point(problem: Problem) -> None:
    largest = max(problem.blocks, key=lambda block: block.length).size
    what = f"a problem with {problem.m:,} constraints and a block of size {largest:,}"
    require_memory(BYTES_PER_INDEX * (problem.length + problem.m), what)


def _owners(problem: Problem, indices: Ints) -> Ints:
    return np.searchsorted(problem.starts, indices, side="right") - 1


def _indices_used(problem: Problem) -> Ints:
    """In each block: the entries of a vector that constraints name, or the square of the rows of a matrix."""
    widths = np.array([block.size if block.is_matrix else 1 for block in problem.blocks], dtype=np.intp)
    indices = problem.a.columns
    owners = _owners(problem, indices)
    row_starts = np.unique(indices - (indices - problem.starts[owners]) % widths[owners])
    rows = np.bincount(_owners(problem, row_starts), minlength=len(widths))
    return np.where(widths > 1, rows**2, rows)


def most_coupled(problem: Problem) -> int:
    """The most constraints that one matrix block ties together, of those that presolve is likely to leave."""
    a, blocks = problem.a, problem.blocks
    owners = _owners(problem, a.columns)
    firsts = np.flatnonzero(np.diff(a.rows * len(blocks) + owners, prepend=-1))
    counts = np.bincount(owners[firsts], minlength=len(blocks)).tolist()
    free = sum(block.size for block in blocks if block.kind is BlockKind.FREE)  # each may take a constraint away
    independent = (
        min(count, block.length // 2) for count, block in zip(counts, blocks, strict=True) if block.is_matrix
    )
    return max(max(independent, default=0) - free, 0)
