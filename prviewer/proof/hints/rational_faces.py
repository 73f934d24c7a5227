"""Guesses the face of the cone that a point is approaching.

The ranks come from a gap in the eigenvalues, and each range is taken for a subspace with a basis of simple fractions.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from flint import fmpq

from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem
from prviewer.model.spectra import head_count, reflected, spectra
from prviewer.numerics import clock, eigen
from prviewer.numerics.algebraic import Field
from prviewer.numerics.dd import EPSILON
from prviewer.numerics.integer_relations import CHANCE_BITS, recognised
from prviewer.numerics.long import Long
from prviewer.numerics.numbers import Floats, Ints, Numbers
from prviewer.numerics.rational import Rational, binary_order, exactly, normalised, simplified
from prviewer.proof.subspaces import Span

_LEAST_GAP = 30  # the ratio of two neighbouring eigenvalues that may mark a rank
_MOST_GAPS = 3  # each costs exact solves
_EVEN_SPECTRUM = 3 * np.log(_LEAST_GAP)  # one with no gap, whose logarithms span less, has no zero in it
_TOLERANCES = (1e-13, 1e-10, 1e-7, 1e-5, 1e-3, 2e-2)  # of a basis: from that of doubles to roots of a solver's errors
_LONG_TOLERANCES = (1e-20, 1e-35, 1e-60, 1e-110)  # of a long point's, whose fractions may be intricate
_ODDS = 10  # against a fraction being so near by chance
_CLEAR_RANK = (1e-11, 1e-7)  # no eigenvalue lies between these shares of the largest
_LONG_BITS = 400  # enough for the least of those tolerances
_BITS_A_PASS = 30  # that a correction in doubles can be counted on to gain
_ALGEBRAIC_BITS, _DOUBLE_DOUBLE_BITS = 1000, 100  # the most that a point can give
_SHARES_OF_BITS = (0.9, 0.45, 0.22)  # on the central path; off it; and with no strictly complementary optimum
_DIRECTION_BITS = 400  # dividing by its largest entry has made a direction's fractions long


def guessed_faces(problem: Problem, point: Numbers, units: Ints, is_direction: bool) -> Iterator[dict[int, Span]]:
    """The likeliest first. `units` are the exponents of the point's natural size, or of a direction's ratios."""
    for spans, tilted, threshold in _ranks(problem, point, units, is_direction):
        yield from (spans | simple for simple in _simple_spans(tilted, isinstance(point, Rational)))
        if is_direction and any(each.is_tilted(threshold) for each in tilted.values()):
            yield spans | {
                index: each.rows_used(threshold) for index, each in tilted.items() if each.has_gaps(threshold)
            }


def algebraic_faces(
    problem: Problem, point: Numbers, units: Ints, is_direction: bool, field: Field | None
) -> Iterator[dict[int, Span]]:
    """The same, with bases in one number field. A range is off by about a power of the eigenvalues that vanish."""
    for spans, tilted, _ in _ranks(problem, point, units, is_direction):
        if not tilted:
            yield spans
            continue
        most = _ALGEBRAIC_BITS if isinstance(point, Rational) else _DOUBLE_DOUBLE_BITS
        rests, accuracies = zip(*(each.long_basis(most) for each in tilted.values()), strict=True)
        entries = np.concatenate([rest.exact.ravel() for rest in rests]).tolist()
        for bits in (int(share * min(accuracies)) for share in _SHARES_OF_BITS):
            if bits > CHANCE_BITS and (numbers := recognised(entries, bits, field)) is not None:
                parts = np.split(Rational(numbers).exact, np.cumsum([rest.exact.size for rest in rests]))
                yield spans | {
                    index: Span(each.kept, Rational(part.reshape(rest.shape)))
                    for (index, each), part, rest in zip(tilted.items(), parts, rests, strict=False)
                }
                break


def _ranks(
    problem: Problem, point: Numbers, units: Ints, is_direction: bool
) -> Iterator[tuple[dict[int, Span], dict[int, "_Tilted"], float]]:
    """For each threshold, the blocks whose face it settles, and those whose range is still to be guessed."""
    point = point.doubled(-units)
    point = normalised(point) if is_direction else point
    if not np.isfinite(point.hi).all():
        return
    values = spectra(problem, point)
    for threshold in _thresholds(problem, values, is_direction):
        spans, tilted = {}, dict[int, _Tilted]()
        for index, (block, each) in enumerate(zip(problem.blocks, values, strict=True)):
            rank, indices = int(np.count_nonzero(each > threshold)), slice(*problem.starts[index : index + 2])
            if rank == len(each):
                continue
            if block.kind is BlockKind.DIAGONAL or block.size == 1:
                spans[index] = Span(point.hi[indices] > threshold)
            elif rank:
                tilted[index] = _Tilted(block, point[indices], units[indices], rank)
            else:
                spans[index] = Span(np.zeros(block.size, dtype=bool))
        yield spans, tilted, threshold


def roughly_exposed(problem: Problem, exposing: Numbers, units: Ints) -> dict[int, Span]:
    """The face orthogonal to a point with a clear rank, with no rounding to simple fractions. It proves nothing."""
    point = normalised(exposing.doubled(-units))
    values = spectra(problem, point)
    every, spans = np.abs(np.concatenate(values)), {}
    if ((every > _CLEAR_RANK[0]) & (every < _CLEAR_RANK[1])).any():
        return {}
    for index, (block, each) in enumerate(zip(problem.blocks, values, strict=True)):
        rank, indices = int(np.count_nonzero(each > _CLEAR_RANK[0])), slice(*problem.starts[index : index + 2])
        if rank and (block.kind is BlockKind.DIAGONAL or rank == block.size):
            spans[index] = Span(point.hi[indices][:: 1 + block.size * block.is_matrix] <= _CLEAR_RANK[0])
        elif rank:
            spans[index] = _Tilted(block, point[indices], units[indices], rank).complement()
    return spans


def _thresholds(problem: Problem, values: list[Floats], is_direction: bool) -> list[float]:
    """Levels in the widest gaps of the spectrum. A point that is no direction may vanish whole."""
    resolved = [
        each if block.kind is BlockKind.DIAGONAL else np.maximum(each, 100 * EPSILON * each.max(initial=0))
        for block, each in zip(problem.blocks, values, strict=True)
    ]
    every = np.concatenate([*resolved, [] if is_direction else [1.0]])
    noise = max(-np.concatenate([[0.0], *values]).min(), 1e-300)
    logs = np.log(np.sort(np.maximum(every, noise)))
    gaps = np.diff(logs)
    levels = [float(np.exp(logs[k + 1]) / 5) for k in np.argsort(-gaps)[:_MOST_GAPS] if gaps[k] > np.log(_LEAST_GAP)]
    if is_direction and not levels and gaps.sum() < _EVEN_SPECTRUM:
        return [0.0]  # it is definite, and leaves nothing of the cone
    return sorted(levels) if is_direction else levels  # a direction of a higher rank saves links


def _simple_spans(tilted: dict[int, "_Tilted"], is_long: bool) -> Iterator[dict[int, Span]]:
    seen = []
    for tolerance in _TOLERANCES + _LONG_TOLERANCES * is_long:
        spans = {}
        for index, each in tilted.items():
            if (span := each.span(tolerance)) is None:
                break
            spans[index] = span
        else:
            rests = [span.rest and span.rest.exact.tolist() for span in spans.values()]
            if rests not in seen:
                seen.append(rests)
                yield spans


class _Tilted:
    """A matrix or a Lorentz cone of which some, but not all, is left."""

    def __init__(self, block: Block, part: Numbers, units: Ints, rank: int) -> None:
        self._block, self._rank, self._part = block, rank, part.reshape(block.size, -1)
        self._units = units[:: block.size + 1] // 2 if block.is_matrix else units

    @cached_property
    def kept(self) -> np.ndarray:
        from scipy.linalg import qr

        basis = self._basis if self._block.is_matrix else self._basis[: head_count(self._block)]
        return np.isin(np.arange(self._block.size), qr(basis.T, mode="r", pivoting=True)[1][: self._rank])

    @cached_property
    def _basis(self) -> Floats:
        return eigen.eigh(self._part.plain[None])[1][0, :, -self._rank :] if self._block.is_matrix else self._part.hi

    @cached_property
    def _rest(self) -> Floats:
        return np.linalg.solve(self._basis[self.kept].T, self._basis[~self.kept].T).T

    @cached_property
    def _long_rest(self) -> Rational:
        return self._refined_rest(_LONG_BITS).rational()

    def _refined_rest(self, bits: int) -> Long:
        """The rows that are not kept, as combinations of those that are."""
        part = self._part[:, self.kept] if self._block.is_matrix else self._part
        columns = Long.nearest(Rational.of(normalised(part)), bits)
        square, rest = columns[self.kept], Long.of(self._rest)
        inverse = Long.of(np.linalg.pinv(square.floats(), rtol=1e-15).astype(np.float64))
        for _ in range(bits // _BITS_A_PASS):
            rest = (rest + (columns[~self.kept] - rest @ square) @ inverse).rounded(bits)
        return rest

    def long_basis(self, bits: int) -> tuple[Rational, int]:
        """Those combinations in the problem's own units, and the bits to which the point has this rank."""
        part, rest, kept = Rational.of(normalised(self._part)), self._refined_rest(bits), self.kept
        if self._block.is_matrix:
            whole = Long.nearest(part, bits)
            defect = np.abs((whole[~kept] - rest @ whole[kept]).rational().exact).max()
        else:
            edge = part.doubled(self._units[:, None] - self._units[0]).exact[:, 0]
            defect = abs((edge * reflected(self._block, edge)).sum())
        accuracy = min(bits, -binary_order(defect)) if defect else bits
        return rest.rational().doubled(self._units[~kept, None] - self._units[kept]), accuracy

    def span(self, tolerance: float) -> Span | None:
        """None unless each entry of the basis is near a fraction that is simpler than chance would make it."""
        kept, rest = self.kept, self._long_rest.exact if tolerance in _LONG_TOLERANCES else self._rest
        simple = Rational.zeros(rest.shape)
        for i, j in zip(*np.nonzero(np.abs(rest.astype(float)) > tolerance), strict=True):
            clock.poll()
            unit = fmpq(2) ** int(self._units[~kept][i] - self._units[kept][j])
            simple.exact[i, j] = simplified(exactly(rest[i, j]) * unit, allowed := exactly(tolerance) * unit)
            if _ODDS * simple.exact[i, j].q ** 2 * allowed > 1:
                return None
        return Span(kept, simple if simple.nonzero.any() else None)

    def complement(self) -> Span:
        kept, rest = self.kept, np.where(np.abs(self._rest) > _CLEAR_RANK[0], self._rest, 0.0)
        return Span(~kept, Rational.of(-np.ldexp(rest, self._units[~kept, None] - self._units[kept]).T))

    def is_tilted(self, threshold: float) -> bool:
        return self._block.is_matrix and int(self.rows_used(threshold).kept.sum()) > self._rank

    def has_gaps(self, threshold: float) -> bool:
        return self._block.is_matrix and not self.rows_used(threshold).kept.all()

    def rows_used(self, threshold: float) -> Span:
        """The equations may leave no choice on these rows, however intricate the range is."""
        return Span(self._part.hi.diagonal() > threshold / self._block.size)


def roundings(point: Numbers, units: Ints, ladder: Sequence[int], is_direction: bool) -> Iterator[Rational]:
    """With each number of bits, in its natural units, and at last as it is. A direction's largest entry becomes 1."""
    scaled = Rational.of(point).doubled(-units)
    if is_direction and scaled.nonzero.any():
        scaled = Rational(scaled.exact / np.abs(scaled.exact).max())
    rough = scaled.hi
    for bits in ladder if np.isfinite(rough).all() else ():
        yield Rational.of(np.rint(np.ldexp(rough, bits))).doubled(units - bits)
    yield Long.nearest(scaled, _DIRECTION_BITS).rational().doubled(units) if is_direction else Rational.of(point)
