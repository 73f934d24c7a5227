"""The eigenvalues of X and Z in complementary pairs, and the ranks that they point to.

At an optimum XZ = 0, so of each pair at least one vanishes. Under strict complementarity just one
does, and near the optimum it is smaller than its partner by the order of the duality gap.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prviewer.analysis.measures.long_spectra import long_spectra
from prviewer.analysis.selection import Selection, whole_parts
from prviewer.model.blocks import BlockKind
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution
from prviewer.numerics.dd import EPSILON
from prviewer.numerics.numbers import Bools, Floats, Ints, Numbers
from prviewer.numerics.rational import Rational

IN_X, IN_NEITHER, IN_Z = 1, 0, -1
_RESOLUTION = 1e-30  # of double-double
_LEAST_SEPARATION = 5.0  # decades between what stays and what vanishes, below which no rank is claimed
_HUGE = 12.0  # decades above the size that the data suggest
_LARGE = 3.0  # decades above that size, beyond which an eigenvalue does not set its side's level
_EARLIER = 100  # a trend is taken from a point whose error was this many times larger
_LEAST_FALL = 1.5  # of those two decades, which the product of a pair must have fallen by
_ONE_SIDED = 0.6  # of that fall, by which one side must have fallen more than the other
_AUDIBLE = 1e4  # times the noise: below that, an eigenvalue holds still only because it can fall no further
_UNDECIDED_SHARE = 0.2  # of the separation: a pair that lies closer together than this vanishes on both sides
_CLEAR_SHARE = 0.5  # and one that lies closer than this may only be in other units than the rest


@dataclass(frozen=True, eq=False)
class Pairing:
    """All blocks end to end. In each, X's eigenvalues descend and Z's ascend; diagonal blocks pair by entry."""

    x: Floats
    z: Floats
    starts: Ints
    entries: Ints
    """The place of each pair in its block, which for a diagonal block is the entry's own."""
    support: Ints | None
    """IN_X, IN_Z or IN_NEITHER: which of each pair stays positive. None if the point is too rough to tell."""
    merged: Ints
    """The pairs of all blocks in one row, from those where X leads most to those where Z does."""
    clear: Bools
    """The pairs whose members are far enough apart to draw conclusions from."""
    resolution: float
    """The share of a block's largest eigenvalue below which the point's digits say nothing. 0 for an exact point."""
    omitted: Ints | int = 0
    """By block, the last pairs that are left out, in all of which Z stays positive if `support` is known."""

    @property
    def is_exact(self) -> bool:
        return self.resolution == 0

    def span(self, block: int) -> slice:
        return slice(self.starts[block], self.starts[block + 1])

    @cached_property
    def orders(self) -> Ints:
        return np.diff(self.starts)

    @cached_property
    def blocks(self) -> Ints:
        """The block of each pair."""
        return np.repeat(np.arange(len(self.orders)), self.orders)

    def count(self, support: int) -> Ints:
        """By block: the rank of X, the rank of Z, or the pairs that vanish on both sides."""
        chosen = self.blocks[:0] if self.support is None else self.blocks[self.support == support]
        return np.bincount(chosen, minlength=len(self.orders)) + self.omitted * (support == IN_Z)

    def gap(self, block: int) -> tuple[float, float] | None:
        """The least eigenvalue of X that stays and the largest that vanishes, if the block has both."""
        if self.support is None:
            return None
        sizes, stays = np.abs(self.x[self.span(block)]), self.support[self.span(block)] == IN_X
        return (float(sizes[stays].min()), float(sizes[~stays].max())) if 0 < stays.sum() < len(stays) else None


def pair_at(selection: Selection) -> Pairing:
    problem, point = selection.result.problem, selection.exact_optimum or selection.point
    _, x, _, z = whole_parts(problem, point)
    diagonal = [index for index, block in enumerate(problem.blocks) if block.kind is BlockKind.DIAGONAL]
    entries = {index: _by_lead(problem.block_of(x, index), problem.block_of(z, index)) for index in diagonal}
    xs, zs = _eigenvalues(problem, point, entries)
    starts = np.cumsum([0, *map(len, xs)], dtype=np.intp)
    indices = [entries[index] if index in entries else np.arange(len(values)) for index, values in enumerate(xs)]
    now = _joined(xs), _joined(zs)
    if point is selection.point:
        resolution = 10.0 ** (3 - min(point.digits, 300)) if isinstance(x, Rational) else _RESOLUTION
        support, clear = _estimated(selection, now, entries, min(resolution, EPSILON))
    else:
        support = (np.sign(now[0]) - np.sign(now[1])).astype(np.intp)
        clear, resolution = support != IN_NEITHER, 0.0
    merged = np.lexsort([_log(now[1]) - _log(now[0]), *([] if support is None else [-support])])
    return Pairing(*now, starts, np.concatenate([starts[:0], *indices]), support, merged, clear, resolution)


def resolved(problem: Problem, pairing: Pairing, values: Floats) -> Floats:
    """X's or Z's eigenvalues, with zero for those that rounding alone could have made."""
    largest = np.zeros(len(problem.blocks))
    np.maximum.at(largest, pairing.blocks, np.abs(values))
    largest *= [block.kind is not BlockKind.DIAGONAL for block in problem.blocks]
    return np.where(np.abs(values) < pairing.resolution * largest[pairing.blocks], 0.0, values)


def _estimated(
    selection: Selection, now: tuple[Floats, Floats], entries: dict[int, Ints], epsilon: float
) -> tuple[Ints | None, Bools]:
    """The support, and the pairs in which it is clear."""
    problem = selection.result.problem
    leads = _leads(problem, *now, selection.quality.worst_error, epsilon) if selection.is_near_optimum else None
    if leads is None:
        return None, np.zeros(len(now[0]), bool)
    support = (np.sign(leads[-1]) * (np.abs(leads[-1]) > _UNDECIDED_SHARE)).astype(np.intp)
    if (support == IN_NEITHER).any() and (earlier := selection.earlier(_EARLIER)):
        then_x, then_z = map(_joined, _eigenvalues(problem, earlier.point, entries))
        support = np.where(support == IN_NEITHER, _trend(problem, (then_x, then_z), now), support)
    return support, np.abs(leads).min(axis=0) > _CLEAR_SHARE


def _eigenvalues(problem: Problem, point: Solution, entries: dict[int, Ints]) -> tuple[list[Floats], list[Floats]]:
    _, x, _, z = whole_parts(problem, point)
    xs, zs = [values[::-1] for values in long_spectra(problem, x, point.digits)], long_spectra(problem, z, point.digits)
    for index, order in entries.items():
        xs[index], zs[index] = problem.block_of(x, index).hi[order], problem.block_of(z, index).hi[order]
    return xs, zs


def _joined(parts: list[Floats]) -> Floats:
    return np.concatenate([np.empty(0), *parts])


def _trend(problem: Problem, then: tuple[Floats, Floats], now: tuple[Floats, Floats]) -> Ints:
    """Tapia's indicator: a pair belongs to the side that has held still, above the noise, while the other fell."""
    falls, audible = [], []
    for before, after, unit in zip(then, now, _units(problem), strict=True):
        falls.append(_resolved(before, unit) - _resolved(after, unit))
        audible.append(after > _AUDIBLE * _noise(after, unit))
    fall, lead = falls[0] + falls[1], falls[1] - falls[0]
    clear = (fall > _LEAST_FALL) & (np.abs(lead) > _ONE_SIDED * fall) & np.where(lead > 0, *audible)
    return np.where(clear, np.sign(lead), IN_NEITHER).astype(np.intp)


def _by_lead(x: Numbers, z: Numbers) -> Ints:
    return np.argsort(_log(z.hi) - _log(x.hi), kind="stable")


def _log(values: Floats) -> Floats:
    return np.log10(np.maximum(np.abs(values), 1e-300))


def _leads(problem: Problem, x: Floats, z: Floats, error: float, epsilon: float) -> Floats | None:
    """How far X leads in each pair, from -1 to 1.

    In the first row each side is measured against its largest, and in the last against the median of those that stay.
    """
    if not len(x) or not (np.isfinite(x).all() and np.isfinite(z).all()):
        return None
    unit_x, unit_z = _units(problem)
    x, z = _resolved(x, unit_x, epsilon), _resolved(z, unit_z, epsilon)
    level_x, level_z = (
        float(np.clip(x.max(), unit_x, unit_x + _LARGE)),
        float(np.clip(z.max(), unit_z, unit_z + _LARGE)),
    )
    separation, leads = 0.0, []
    for _ in range(3):
        separation = min(level_x + level_z - float(np.quantile(x + z, 0.9)), 2 - np.log10(max(error, epsilon)))
        lead = np.maximum(x - level_x, -separation) - np.maximum(z - level_z, -separation)
        leads.append(lead / max(separation, _LEAST_SEPARATION))
        margin = _UNDECIDED_SHARE * max(separation, 0.0)
        level_x = _level(x[lead > margin], unit_x)
        level_z = _level(z[lead < -margin], unit_z)
    return None if separation < _LEAST_SEPARATION else np.array(leads)


def _level(logs: Floats, unit: float) -> float:
    """The median of those that stay, but for the huge ones of an optimum that is not attained."""
    moderate = logs[logs < unit + _HUGE]
    return float(np.median(moderate if len(moderate) else logs)) if len(logs) else unit


def _units(problem: Problem) -> tuple[float, float]:
    """Logarithms of the sizes that the data suggest for X and Z. They matter where one vanishes whole."""
    a, b, c = (np.abs(part.hi).max(initial=0) for part in (problem.a.values, problem.b, problem.c))
    return float(np.log10(b / a if a and b else 1.0)), float(np.log10(c or 1.0))


def _noise(values: Floats, unit: float, epsilon: float = EPSILON) -> float:
    """What the arithmetic, or any negative eigenvalue, shows to be no different from zero."""
    return float(max(-values.min(), epsilon * max(values.max(), 10.0**unit)))


def _resolved(values: Floats, unit: float, epsilon: float = EPSILON) -> Floats:
    return np.log10(np.maximum(values, _noise(values, unit, epsilon)))
