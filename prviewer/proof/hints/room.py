"""How far each entry of a point can move, and which are meant to be zero."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from prviewer.model.problem import Problem, Side
from prviewer.model.spectra import min_eigenvalue
from prviewer.numerics.numbers import Floats, Ints, Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse, largest_by, power_scales

FURTHEST_MOVE = 1e-6
"""A point further than this from feasible, relative to its size, is not repaired."""

_NEGLIGIBLE = (1e-29, 1e-24, 1e-19, 1e-14, 1e-11, 1e-8)  # from the noise of double-doubles to a solver's own
_FEW_ENTRIES = 50_000  # of A, up to which an exact solve that fails costs little
_FURTHEST_LARGE_MOVE = 1e-24  # with more, only a point that is right in double-double is worth one
_LARGEST_SIZE = 1e150  # above this squares overflow, and the errors cannot be measured
_LEAST_ROOM = 1e-10
"""Weights further apart than this would let pivoting prefer rounding errors to true entries."""


def room(flat: Floats, diagonals: tuple[Ints, Ints], free: Any) -> Floats:
    """Weights up to 1 that rank the entries by how far each can move and stay in the cone."""
    own = np.flatnonzero((diagonals[0] == diagonals[1]) & (diagonals[0] == np.arange(len(flat))) & ~free)
    shares = np.abs(flat[own]) / np.abs(flat[own]).max(initial=1e-300)
    least = max(shares.min(initial=_LEAST_ROOM, where=shares > 0), 1e-40)
    roots = np.ones(len(flat))
    roots[own] = np.maximum(shares, least) ** (np.log(_LEAST_ROOM) / np.log(least) / 2)
    return roots[diagonals[0]] * roots[diagonals[1]]


def negligible_rows(flat: Floats, diagonals: tuple[Ints, Ints], free: Any) -> Iterator[Any]:
    """Ever larger sets of indices to make exactly zero: the rows whose diagonal entry is negligible."""
    least, last = np.where(free, np.inf, np.minimum(flat[diagonals[0]], flat[diagonals[1]])), -1
    size = 1 + np.abs(flat).max(initial=0)
    if least.min(initial=0) < -FURTHEST_MOVE * size:
        yield np.zeros(len(flat), dtype=bool)
        return
    for negligible in (0.0, *_NEGLIGIBLE):
        face = least <= negligible * size
        if (count := int(np.count_nonzero(face))) > last:
            yield face
        last = count


def room_of_y(a: Sparse, room_of_z: Floats, zero: Any) -> Floats:
    """Roughly how far each entry of y can move. The indices `zero` of Z are seen to by equations."""
    return power_scales(a.rows, a.values.hi / np.where(zero, 1.0, room_of_z)[a.columns], a.shape[0])


def room_of_unknowns(problem: Problem, side: Side, point: Numbers) -> Floats:
    """About how far each entry of y, or of X's upper triangles, can move before the point leaves the cone."""
    a, free, (first, second) = problem.a, problem.indices.free, problem.indices.diagonals
    roots = np.sqrt(np.abs((point if side is Side.X else problem.slack(point)).hi))
    moves = roots[first] * roots[second]
    if side is Side.X:
        moves = np.where(free, np.maximum(moves, np.ldexp(1.0, problem.units.x)), moves)[problem.indices.upper]
    else:
        strains = np.where(free[a.columns], 0.0, a.values.hi / (moves[a.columns] + 1e-300))
        moves = 1 / np.maximum(largest_by(a.rows, strains, problem.m), np.ldexp(1.0, -problem.units.y))
    return np.clip(np.nan_to_num(moves), 1e-300, 1e300)


def is_nearly_feasible(problem: Problem, side: Side, point: Numbers) -> bool:
    """Whether exact arithmetic is worth its time. On a large problem that takes a point of double-double accuracy."""
    units = problem.units
    if side is Side.X:
        flat, residual = point.doubled(-units.x), problem.residual(point.plain).doubled(units.y - units.value).hi
    else:
        flat = problem.slack(point.plain).doubled(-units.z)
        residual = flat.hi[problem.indices.free]
    size = 1 + max(
        np.abs(part.hi).max(initial=0) for part in (flat, point.doubled(-(units.x if side is Side.X else units.y)))
    )
    if not size < _LARGEST_SIZE:
        return isinstance(point, Rational)
    allowed = FURTHEST_MOVE if len(problem.a.rows) <= _FEW_ENTRIES else _FURTHEST_LARGE_MOVE
    return bool(max(np.abs(residual).max(initial=0), -min_eigenvalue(problem, flat)) <= allowed * size)
