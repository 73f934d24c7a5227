"""Bounds that a MATLAB file gives as arrays of doubles, and the problems that they make. No datum is changed."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from prviewer.formats.common import limits
from prviewer.formats.common.layout import Layout
from prviewer.formats.common.matlab.fields import Fields
from prviewer.formats.common.matlab.matrix import Matrix, numeric
from prviewer.formats.common.messages import EQUAL_BOUNDS
from prviewer.formats.common.placeholders import looks_infinite
from prviewer.formats.problems.linear_program import Bounds
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem
from prviewer.numerics import lossless
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats
from prviewer.numerics.sparse import Sparse

LOWER_NAMES, UPPER_NAMES = ("lo", "lb", "LB", "lbounds"), ("hi", "ub", "UB", "ubounds")

_LEAST_PLACEHOLDER = 1e20  # smaller bounds need no look at their digits


def bound_array(value: object, name: str, absent: float, notes: list[str]) -> Matrix:
    """Real numbers, or `absent`: the infinity that lifts the bound, for which a placeholder may stand."""
    if not isinstance(value, Matrix) or value.values.imag.any():
        raise InputError(f"{name} is not an array of real numbers")
    values = value.values.real
    large = np.unique(values[np.isfinite(values) & (np.sign(absent) * values >= _LEAST_PLACEHOLDER)]).tolist()
    if placeholders := [number for number in large if looks_infinite(repr(number))]:
        notes.append(f"Limits in {name} that look like placeholders, such as {placeholders[0]:g}, count as infinite.")
    lifted = np.isin(values, [absent, *placeholders])
    numeric(replace(value, values=np.where(lifted, 1.0, values)), name)
    return replace(value, values=np.where(lifted, absent, values))


def bound_vector(fields: Fields, name: str | None, count: int, absent: float, notes: list[str]) -> Floats:
    """One bound for each of `count` things. A single number serves for all, and an empty array means none."""
    if name is None or not fields.filled(name):
        return np.full(count, absent)
    given = bound_array(fields.take(name), fields.label(name), absent, notes)
    if given.size not in (1, count):
        raise InputError(f"{fields.label(name)} has {given.size:,} entries, but there are {count:,} to bound")
    return np.broadcast_to(given.flat(), count)


def named_bounds(names: Sequence[str], lower: Floats, upper: Floats) -> dict[str, Bounds]:
    pairs = zip(map(Decimal, lower.tolist()), map(Decimal, upper.tolist()), strict=True)
    return dict(zip(names, pairs, strict=True))


def numbered(letter: str, count: int) -> list[str]:
    return [f"{letter}{k + 1}" for k in range(count)]


def with_bounded_entries(problem: Problem, lower: Floats, upper: Floats, notes: list[str]) -> Problem:
    """(P) with each entry of the flat X between two bounds. Those that its cone implies are left out."""
    layout, every = Layout(problem.blocks), np.arange(problem.length)
    mirror = layout.mirror(every)
    lower, upper = np.maximum(lower, lower[mirror]), np.minimum(upper, upper[mirror])
    signed = np.array([block.is_matrix or block.kind is BlockKind.DIAGONAL for block in problem.blocks])
    lower = np.where(signed[layout.entry(every)[0]] & (every == mirror) & (lower <= 0), -np.inf, lower)
    indices = every[(every <= mirror) & (np.isfinite(lower) | np.isfinite(upper))]
    if (layout.in_hermitian(indices) & (indices != mirror[indices])).any():
        raise InputError("it bounds complex entries of a Hermitian block, which have no order")
    each, halves = np.tile(np.arange(len(indices)), 2), DD.of(np.full(2 * len(indices), 0.5))
    entries = Sparse.from_entries((len(indices), problem.length), each, np.append(indices, mirror[indices]), halves)
    return with_bounded_rows(problem, entries, lower[indices], upper[indices], notes)


def with_bounded_rows(problem: Problem, rows: Sparse, lower: Floats, upper: Floats, notes: list[str]) -> Problem:
    """(P) with lower <= rows @ X <= upper, as further equations whose slacks join a last, diagonal block."""
    apart = lower != upper
    groups = [np.flatnonzero(kept) for kept in (~apart, apart & np.isfinite(lower), apart & np.isfinite(upper))]
    equal, above, below = map(len, groups)
    count, (m, length) = above + below, problem.a.shape
    if not equal + count:
        return problem
    notes += [EQUAL_BOUNDS] if equal else []
    blocks = (*problem.blocks, *([Block(BlockKind.DIAGONAL, count)] if count else []))
    limits.require_problem_fits(blocks, m + equal + count)
    slacks = Sparse((count, count), np.arange(count), np.arange(count), DD.of(np.repeat([-1.0, 1], [above, below])))
    parts = [(rows.take_rows(group), m + top, 0) for group, top in zip(groups, (0, equal, equal + above), strict=True)]
    right_sides = DD.of(np.concatenate([lower[groups[0]], lower[groups[1]], upper[groups[2]]]))
    return replace(
        problem,
        blocks=blocks,
        c=lossless.concatenated([problem.c, DD.zeros(count)]),
        a=lossless.joined(
            (m + equal + count, length + count), [(problem.a, 0, 0), *parts, (slacks, m + equal, length)]
        ),
        b=lossless.concatenated([problem.b, right_sides]),
    )
