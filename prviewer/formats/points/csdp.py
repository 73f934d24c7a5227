"""CSDP and DSDP solutions and SDPA initial points: -y, then Z as matrix 1, then X as matrix 2.

Blocks that these programs lack are written too. Entry k of any vector block is (k, k). A Hermitian
block has its real part on and above the diagonal, and its imaginary part below.
"""

import re
from collections.abc import Iterator

import numpy as np

from prviewer.formats.common.layout import Layout
from prviewer.formats.common.messages import ANOTHER_PROBLEM
from prviewer.formats.common.sdpa_entries import (
    Entries,
    comma_hint,
    has_entry_lines,
    require_whole_entries,
    without_punctuation,
)
from prviewer.formats.common.words import Words, parse_point, refuse_first
from prviewer.model.errors import InputError
from prviewer.model.factored import Factored
from prviewer.model.problem import Problem
from prviewer.model.quality import on_pattern
from prviewer.model.solution import Solution
from prviewer.numerics.decimals import texts
from prviewer.numerics.numbers import Bools, Ints, Numbers

_DSDP_FAULT = (
    "DSDP numbers blocks wrongly unless the only diagonal block is last. "
    "In that case keep only the file's first line, which is a usable start"
)
_DSDP_NUMBER = re.compile(r"-?[0-9]\.[0-9]{22}e[+-][0-9]+")
_LINES_AT_ONCE = 1 << 14


def read_csdp(text: str, problem: Problem) -> Solution:
    """A sparse point, or the dense form of an SDPA initial point."""
    words, layout, m = Words.of(without_punctuation(text)), Layout(problem.blocks), problem.m
    try:
        return _read_sparse(words, text, layout, m)
    except InputError:
        if len(words) != m + 2 * layout.length or ("{" not in text and has_entry_lines(words[m:])):
            raise
    (vector, z, x), digits = parse_point(words[:m], words[m : m + layout.length], words[m + layout.length :])
    return Solution(layout.stored_vector(x, x), -vector, layout.stored_vector(z, z), digits=digits)


def _vector_length(words: Words, m: int) -> int:
    """How many numbers come before the first entry. The vector may be wrapped over lines."""
    bounds = words.line_starts()
    if len(bounds) > 1 and bounds[1] == m:
        return m
    first = bounds[:-1][np.diff(bounds) >= 5]
    first = first[first > 0] if m else first
    entry_like = np.isin(words[first].plain_integers(), (1, 2))
    for k in (1, 2, 3):
        entry_like &= words[first + k].plain_integers() > 0
    return int(first[entry_like.argmax()]) if entry_like.any() else len(words)


def _read_sparse(words: Words, text: str, layout: Layout, m: int) -> Solution:
    count = _vector_length(words, m)
    if count != m:
        parse_point(words[:count])
        line = int(words.lines[0]) if len(words) else 1
        cause = f"this start has {count} numbers in y, but the problem has {m} constraints"
        hint = comma_hint(text, line) if count > m else ""
        raise InputError(f"{cause}: {ANOTHER_PROBLEM}, or is damaged{hint}", line=line)
    require_whole_entries(words[m:], text)
    (vector, numbers), digits = parse_point(words[:m], words[m + 4 :: 5])
    entries = Entries.of(words[m:], numbers)
    refuse_first(
        (entries.matrix < 1) | (entries.matrix > 2),
        entries.lines,
        lambda k: f"an entry of a solution begins with 1 (for Z) or 2 (for X), not {entries.matrix[k]}",
    )
    or_dsdp = "" if layout.is_matrix[:-1].all() else f", or DSDP wrote it: {_DSDP_FAULT}"
    entries.require_inside(layout, f". So {ANOTHER_PROBLEM}{or_dsdp}")
    _refuse_dsdps_numbering(words[:m], entries, layout)
    matrix, indices, values, _ = entries.placed(layout)
    z, x = (
        _from_triangles(layout, values[own].scattered(indices[own], layout.length)) if own.any() else None
        for own in (matrix == 1, matrix == 2)
    )
    return Solution(x, -vector, z, digits=digits)


def _refuse_dsdps_numbering(y: Words, entries: Entries, layout: Layout) -> None:
    """Its misplaced entries may well fit. It shows by its 23 digits, and by a diagonal block that it left empty."""
    empty = np.setdiff1d(np.flatnonzero(~layout.is_matrix[:-1]), entries.block)
    if len(empty) and len(entries.block) and any(map(_DSDP_NUMBER.fullmatch, y.texts())):
        cause = f"the diagonal block {empty[0] + 1} has no entries, and DSDP seems to have written this: {_DSDP_FAULT}"
        raise InputError(cause, line=int(entries.lines[0]))


def _from_triangles(layout: Layout, written: Numbers) -> Numbers:
    """Hermitian blocks as we store them, from the real part above the diagonal and the imaginary part below."""
    if not layout.is_hermitian.any():
        return written
    indices = np.arange(layout.length)
    mirror = layout.mirror(indices)
    below = (indices > mirror) & layout.in_hermitian(indices)
    imaginary = written[below].scattered(below, layout.length)
    return written[np.minimum(indices, mirror)] + (imaginary - imaginary[mirror])


def csdp_text(problem: Problem, solution: Solution) -> Iterator[str]:
    """The pieces of a file that serves as a CSDP solution and as a sparse SDPA initial point."""
    layout, factored = Layout(problem.blocks), solution.compact(problem)
    labels = [f"{k} " for k in range(1, max(len(layout.blocks), int(layout.sizes.max(initial=0))) + 1)]
    _, y, z = parts = solution.parts(problem) if factored is None else on_pattern(problem, factored, solution)
    yield " ".join(texts(-y, solution.digits)) + "\n"
    pieces = _pieces(problem, layout, parts[0], z) if factored is None else _of_factor(problem, layout, factored, z)
    for matrix, indices, values in pieces:
        block, row, column = (index.tolist() for index in layout.entry(indices))
        lines = zip(block, row, column, texts(values, solution.digits), strict=True)
        yield "".join([f"{matrix} {labels[k]}{labels[i]}{labels[j]}{value}\n" for k, i, j, value in lines])


def _of_factor(problem: Problem, layout: Layout, x: Factored, z: Numbers) -> Iterator[tuple[str, Ints, Numbers]]:
    """A few rows at a time, so that X is never held whole."""
    pattern, entries = problem.pattern, x.entries()
    upper = (pattern.rows <= pattern.columns) & z.nonzero
    yield "1", pattern.indices[upper], z[upper]
    full = np.unique(layout.entry(pattern.indices[pattern.rows != pattern.columns])[0])
    for start in range(0, layout.length, _LINES_AT_ONCE):
        block, row, column = layout.entry(indices := np.arange(start, min(start + _LINES_AT_ONCE, layout.length)))
        values = entries(indices := indices[(row == column) | ((row < column) & np.isin(block, full))])
        yield "2", indices[values.nonzero], values[values.nonzero]


def _pieces(problem: Problem, layout: Layout, x: Numbers, z: Numbers) -> Iterator[tuple[str, Ints, Numbers]]:
    is_written = _written_indices(problem, layout)
    for matrix, flat in (("1", z), ("2", x)):
        real, imaginary = layout.real_and_imaginary(flat)
        below = layout.mirror(np.arange(layout.length)) < np.arange(layout.length)
        written = real.followed_by(imaginary)[np.arange(layout.length) + layout.length * below]
        nonzero = np.flatnonzero(written.nonzero & is_written)
        for start in range(0, len(nonzero), _LINES_AT_ONCE):
            indices = nonzero[start : start + _LINES_AT_ONCE]
            yield matrix, indices, written[indices]


def _written_indices(problem: Problem, layout: Layout) -> Bools:
    """Only the diagonal of a block whose data are all diagonal.

    CSDP keeps such a block as a vector, and would put entry (i, j) in the place of (i, i). Nothing depends on the rest.
    """
    block, row, column = layout.entry(np.arange(layout.length))
    has_data = problem.c.nonzero | (np.bincount(problem.a.columns, minlength=layout.length) > 0)
    return (row == column) | np.isin(block, block[has_data & (row != column)]) | layout.is_hermitian[block]


def dense_initial_point_text(problem: Problem, solution: Solution) -> Iterator[str]:
    """The pieces of a dense SDPA initial point. A Hermitian block is the sum of its real and imaginary parts."""
    x, y, z = solution.parts(problem)

    def braced(vector: Numbers) -> str:
        return "{" + ", ".join(texts(vector, solution.digits)) + "}"

    yield braced(-y) + "\n"
    for flat in (z, x):
        yield "{\n"
        for index, block in enumerate(problem.blocks):
            part = problem.block_of(flat, index)
            if block.is_matrix:
                yield "{ " + ",\n  ".join(braced(part[row]) for row in range(block.size)) + " }\n"
            else:
                yield braced(part) + "\n"
        yield "}\n"
