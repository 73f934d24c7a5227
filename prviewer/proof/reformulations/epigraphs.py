"""A convex quadratic objective as rotated cones, exactly: a sparse LDL' in fractions makes it a sum of squares."""

import heapq
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from flint import fmpq

from prviewer.model.cones import Cone, ConeKind
from prviewer.model.errors import InputError
from prviewer.model.model import Model, Point
from prviewer.numerics import clock, lossless
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Ints, Numbers
from prviewer.numerics.rational import ONE, ZERO, Rational
from prviewer.numerics.sparse import Sparse

Row = dict[int, fmpq]

_LARGEST_MULTIPLE = 16  # of one square's leading variable, unless no other pivot is left


class Epigraphs:
    """Each d (l'v)²/2 of the objective becomes d t, for a new t with new rows (t, 1, l'v) in a rotated cone."""

    def __init__(self, model: Model) -> None:
        self._above = self.model = model
        if model.quadratic is None:
            return
        weights, lines = _squares(model.quadratic, model.variable_names, model.maximise)
        (height, width), count, each = model.a.shape, len(weights), np.arange(len(weights))
        self._weights, self._lines = lossless.exact(weights), lossless.exact_matrix(lines)
        ones, shape = DD.of(np.ones(count)), (height + 3 * count, width + count)
        heads = Sparse((3 * count, count), 3 * each, each, ones)
        tails = Sparse((3 * count, width), 3 * lines.rows + 2, lines.columns, lines.values)
        middles = Sparse((1, 3 * count), 0 * each, 3 * each + 1, ones)
        self.model = replace(
            model,
            variable_cones=[*model.variable_cones, Cone(ConeKind.FREE, count)],
            row_cones=[*model.row_cones, *[Cone(ConeKind.ROTATED_LORENTZ, 3)] * count],
            cost=lossless.joined((1, shape[1]), [(model.cost, 0, 0), (Sparse.from_dense(weights[None]), 0, width)]),
            a=lossless.joined(shape, [(model.a, 0, 0), (tails, height, 0), (heads, height, width)]),
            constant=lossless.joined((1, shape[0]), [(model.constant, 0, 0), (middles, 0, height)]),
            limits=replace(model.limits, scalars=model.limits.scalars + count * (model.limits.scalars >= width)),
            quadratic=None,
        )

    def restrict(self, point: Point, ray: bool) -> Point:
        """Then t = (l'v)²/2, and the cone's dual is d (1, t, -l'v)."""
        if self.model is self._above:
            return point
        values, duals, reduced_costs = point
        like = duals if values is None else values
        assert like is not None
        u = like.zeros(len(self._weights)) if values is None or ray else self._lines.times(values)
        t, d = (u * u).doubled(-1), u if ray else self._weights if isinstance(u, Rational) else self._weights.plain
        of_cones = u.concatenate([part[:, None] for part in (d, d * t, -(d * u))], 1).reshape(-1)
        parts = (values, t), (duals, of_cones), (reduced_costs, u.zeros(len(u)))
        return Point(*(None if part is None else part.followed_by(more) for part, more in parts))

    def lift(self, point: Point) -> Point:
        values, duals, _ = point
        height, width = self._above.a.shape
        return Point(None if values is None else values[:width], None if duals is None else duals[:height])

    def scalars(self, own: Ints) -> Ints:
        """Those above, or -1 for the new ones."""
        height, width = self._above.a.shape
        rows = own - self.model.width
        return np.where(own < width, own, np.where((rows >= 0) & (rows < height), width + rows, -1))


def _squares(form: Sparse, names: Sequence[str], maximise: bool) -> tuple[Numbers, Sparse]:
    """Weights d and rows l with v'Qv = Σ d (l'v)². Raises `InputError` unless each d has the sign that is convex."""
    rows: dict[int, Row] = {}
    for i, j, value in zip(form.rows.tolist(), form.columns.tolist(), lossless.exact(form.values).exact, strict=True):
        rows.setdefault(i, {})[j] = value
    priorities = {i: _priority(i, row) for i, row in rows.items()}
    queue, weights, lines = sorted(priorities.values()), [], []
    while queue:
        clock.poll()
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
        f"it curves {bend} along a direction that moves the column {name[:40]!r}"
    )
