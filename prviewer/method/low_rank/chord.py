"""Chord steps with long residuals, and two ways from their limit to a pair that is strictly feasible on both sides."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from prviewer.method.low_rank.cliques import Inner
from prviewer.method.low_rank.descent import Descent
from prviewer.method.low_rank.newton import Newton, Tangent
from prviewer.model.factored import Factored, bits_for
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.decimals import DIGITS
from prviewer.numerics.long import Long, SparseLong, pattern_product, row_products
from prviewer.numerics.numbers import Floats, Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse_spectrum import lowest

_PENALTY, _SHIFT = 1e10, 1e-10
_MOST_MARGIN = 1e-13  # a first step towards a larger one could leave the reach of one factorisation
_PATIENCE = 4  # steps that do not halve the residuals
_SETTLED = 1e5
_RETRIES = 1, 1e-3, 1e-6
"""A pair is offered once its residuals are within so much of its margins."""


class _Iterate(NamedTuple):
    v: Long
    y: Long
    excesses: Floats
    """The margins that X and Z need to cover their residuals, as multiples of those that were asked for."""


def with_margins(descent: Descent, gap: float, digits: int) -> Iterator[Solution]:
    """Optimal if C loses ε and X gains δ times the identity, which costs about `gap`."""
    quadratic = descent.quadratic
    traces = np.array([quadratic.slack(descent.y).diagonal().sum(), np.vdot(descent.v, descent.v)])
    margins = np.minimum(gap / 2 / quadratic.value_unit / np.maximum(traces, 1), max(_MOST_MARGIN, 100 * descent.error))
    retries = list(_RETRIES)
    for v, y, excesses in _steps(descent, margins, margins, digits):
        if excesses.max() < retries[0]:
            yield _pair(descent, v, np.full(quadratic.order, margins[0]), y, digits)
            if not (retries := [each for each in retries if each <= excesses.max()]):
                break


def towards_inner(descent: Descent, gap: float, digits: int, inner: Inner) -> Iterator[Solution]:
    """The optimum, moved a little towards an interior pair. Margins would move one that is not unique by far."""
    quadratic, bits, z = descent.quadratic, bits_for(digits), descent.quadratic.slack(descent.y)
    inner_z = quadratic.slack(inner.y)
    costs = np.array([np.vdot(inner.v, z @ inner.v) + inner.d @ z.diagonal(), np.vdot(descent.v, inner_z @ descent.v)])
    shares = np.minimum(gap / 2 / quadratic.value_unit / np.maximum(costs, 1e-300), 0.5)
    margins = shares * [inner.d.min(), lowest(inner_z, 1, 0.0, descent.work.of_z)[0][0]]
    if not (margins > 0).all():
        return
    best = None
    for each in _steps(descent, 0 * margins, margins, digits):
        best = each if best is None or each.excesses.max() < best.excesses.max() else best
        if each.excesses.max() < _RETRIES[1]:
            break
    for retry in (1e3, *_RETRIES) if best else ():
        assert best is not None
        of_x, of_y = np.minimum(shares * np.maximum(best.excesses / retry, 1), 0.5)
        root = math.sqrt(of_x)
        rest = Fraction(math.isqrt(int((1 - Fraction(root) ** 2) * 4**bits)), 2**bits)
        v = best.v.reshape(-1, 1) @ Long.nearest(Rational.from_fractions([rest]).reshape(1, 1), bits)
        v = Long.concatenate([v.reshape(*best.v.shape), Long.of(root * inner.v * quadratic.v_units[:, None])])
        y = best.y + Long.of(of_y * (inner.y - descent.y) * quadratic.y_units)
        yield _pair(descent, v.rounded(bits), of_x * inner.d, y, digits)


def _steps(descent: Descent, shifts: Floats, margins: Floats, digits: int) -> Iterator[_Iterate]:
    """Until they gain no more. X has the first shift added to its diagonal, and C has the second taken from its own."""
    quadratic, bits = descent.quadratic, bits_for(digits)
    pattern, units = quadratic.pattern, quadratic.v_units[:, None]

    def on_diagonal(values: Floats) -> Long:
        return Long.of(DD.of(values).scattered(pattern.diagonal, len(pattern)).hi, bits)

    cost, rows, sides = pattern.data(exact=True)
    a, used = SparseLong(rows, bits), np.unique(rows.columns)
    b = Long.nearest(Rational.of(sides), bits) - a.times(on_diagonal(shifts[0] * quadratic.v_units**2), bits)
    c = Long.nearest(Rational.of(cost), bits) - on_diagonal(shifts[1] * quadratic.value_unit / quadratic.v_units**2)
    position = np.minimum(np.searchsorted(used, np.arange(len(pattern))), len(used) - 1)
    v, y = Long.of(descent.v * units), Long.of(descent.y * quadratic.y_units)
    newton = Newton(tangent := Tangent(descent.work, descent.v, _PENALTY), quadratic.slack(descent.y), _SHIFT)
    inverse, before, idle = np.linalg.pinv(descent.v), np.inf, 0
    while idle < _PATIENCE:
        slack = (c - a.times(y, bits, transposed=True)).rounded(bits)
        entries = row_products(v, pattern.rows[used], pattern.columns[used]).rounded(bits)[position]
        gradient = pattern_product(slack, pattern.graph, v).floats() * units / quadratic.value_unit
        h = (a.times(entries, bits) - b).floats() * quadratic.row_scales / 2
        size = max(np.abs(gradient).max(), np.abs(h).max(), 1e-308)
        gradient, h = gradient / size, h / size
        excesses = size / margins * [30 * np.linalg.norm(h), 4 * np.linalg.norm(inverse @ gradient)]
        yield _Iterate(v, y, excesses)
        before, idle = size, idle + (not size < before / 2)
        if excesses[1] < min(excesses[0], 1) / _SETTLED:  # more would only drift along the optimal face
            gradient *= 0
        right = np.concatenate([gradient.ravel(), np.zeros(len(h))])
        step = newton.solve(right, h, max(0.3 / excesses.max(), 1e-6) if excesses.max() > 3 else 0.1)
        w = tangent.multipliers(right + newton.curve(step))
        v = (v + Long.of(size * step[: gradient.size].reshape(gradient.shape) * units)).rounded(bits)
        y = (y + Long.of(size * w * quadratic.y_units)).rounded(bits)


def _pair(descent: Descent, v: Long, d: Floats, y: Long, digits: int) -> Solution:
    def in_digits(values: Long) -> Numbers:
        return values.rational() if digits > DIGITS else values.nearest_dd()

    quadratic = descent.quadratic
    diagonal = in_digits(Long.of(d * quadratic.v_units**2, bits_for(digits)))
    return Solution.of_factor(Factored(quadratic.pattern.problem.blocks, in_digits(v), diagonal), in_digits(y), digits)
