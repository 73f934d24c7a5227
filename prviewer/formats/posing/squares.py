"""A convex quadratic form as a sum of squares, exactly: a sparse LDL' in fractions."""

import heapq
from collections.abc import Sequence

import numpy as np
from flint import fmpq

from prviewer.formats.common import lossless
from prviewer.formats.common.words import shown
from prviewer.model.errors import InputError
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import ONE, ZERO, Rational
from prviewer.numerics.sparse import Sparse

Row = dict[int, fmpq]

_LARGEST_MULTIPLE = 16  # of one square's leading variable, unless no other pivot is left


def as_squares(form: Sparse, names: Sequence[str], maximise: bool) -> tuple[Numbers, Sparse]:
    """Weights d and rows l with v'Qv = Σ d (l'v)². Raises `InputError` unless each d has the sign that is convex."""
    rows: dict[int, Row] = {}
    for i, j, value in zip(form.rows.tolist(), form.columns.tolist(), lossless.exact(form.values).exact, strict=True):
        rows.setdefault(i, {})[j] = value
    priorities = {i: _priority(i, row) for i, row in rows.items()}
    queue, weights, lines = sorted(priorities.values()), [], []
    while queue:
        priority = heapq.heappop(queue)
        if priorities.get(i := priority[-1]) != priority:
            continue
        del priorities[i]
        if not (row := rows.pop(i)):
            continue
        if not (weight := row.pop(i, ZERO)) or (weight < 0) != maximise:
            raise _not_convex(names[i], maximise)
        weights.append(weight)
        lines.append({i: ONE} | _eliminated(rows, i, row, weight))
        for j in row:
            priorities[j] = _priority(j, rows[j])
            heapq.heappush(queue, priorities[j])
    entries = lossless.simplest(Rational([value for line in lines for value in line.values()]))
    owners = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    matrix = Sparse.from_entries((len(lines), len(names)), owners, [j for line in lines for j in line], entries)
    return lossless.simplest(Rational(weights)), matrix


def _priority(i: int, row: Row) -> tuple[bool, int, int]:
    """The shortest row first, of those whose diagonal entry is not small."""
    return max(map(abs, row.values()), default=ZERO) > _LARGEST_MULTIPLE * abs(row.get(i, ZERO)), len(row), i


def _eliminated(rows: dict[int, Row], i: int, row: Row, weight: fmpq) -> Row:
    """Takes the square that variable i leads off the other rows, and returns its other coefficients."""
    multiples = {j: value / weight for j, value in row.items()}
    for j, multiple in multiples.items():
        del rows[j][i]
        for k, value in row.items():
            if k >= j:
                rows[j][k] = rows[k][j] = left = rows[j].get(k, ZERO) - multiple * value
                if not left:
                    del rows[j][k]
                    rows[k].pop(j, None)
    return multiples


def _not_convex(name: str, maximise: bool) -> InputError:
    shape, bend = ("concave, as it must be to be maximised", "up") if maximise else ("convex", "down")
    return InputError(
        f"the quadratic objective is not {shape}: taken exactly as written, "
        f"it curves {bend} along a direction that moves the column {shown(name)}"
    )
