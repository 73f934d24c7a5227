"""Exact solutions of sparse linear equations: Markowitz's elimination, and FLINT once what is left is dense."""

import heapq
from collections import defaultdict
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, nmod_mat

from prviewer.numerics import clock
from prviewer.numerics.algebraic import Field
from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.rational import ZERO, Rational, as_floats
from prviewer.numerics.sparse import Sparse

Row = dict[int, fmpq]

_PRIME = 2**31 - 1
"""Rows that are independent modulo a prime are independent. The converse is only likely, so results are checked."""

_PIVOT_SHARE = fmpq(1, 16)  # of the largest weighted entry of its row
_DENSE_UPDATE = 400  # entries changed by one pivot, above which FLINT is the quicker if the rest is dense too
_DENSE_RATIO = 10  # the rest is dense once one entry in so many is not zero
_STALE_COST = 4  # a row waits again if its cost is this much over twice the next row's
_DEPENDENT = 1e-11  # a pivot in doubles that is smaller is taken for zero
_MOST_UNKNOWNS = 2000  # rational ones, of a dense system over a field: a minute's work
_OPERATIONS_AN_UPDATE = 1e4  # for the clock


class Elimination:
    """Solves `matrix @ d = r`, moving as few unknowns as there are independent rows, and those with most `room`."""

    def __init__(self, matrix: Sparse, room: Floats) -> None:
        self._matrix = matrix
        self._rows: list[Row] = [{} for _ in range(matrix.shape[0])]
        self._users: dict[int, set[int]] = defaultdict(set)
        values = Rational.of(matrix.values).exact.tolist()
        for i, j, value in zip(matrix.rows.tolist(), matrix.columns.tolist(), values, strict=True):
            self._rows[i][j] = value
            self._users[j].add(i)
        self._room = Rational.of(np.ldexp(1.0, np.frexp(room)[1])).exact.tolist()
        self._steps: list[tuple[int, int, Row, list[tuple[int, fmpq]]]] = []
        """Each pivot's row and column, the entries of that row, and its multiples in later rows."""
        self._eliminate()
        self._dense = _DenseRest({i: row for i, row in enumerate(self._rows) if row}, room)

    @property
    def independent_rows(self) -> Ints:
        """Almost surely they span the others."""
        return np.array(sorted([step[0] for step in self._steps] + self._dense.rows), dtype=np.intp)

    def solve(self, right_side: Rational) -> Rational | None:
        """None if there is no solution."""
        r, d = right_side.exact.tolist(), [ZERO] * self._matrix.shape[1]
        for i, _, _, multiples in self._steps:
            if r[i]:
                for k, factor in multiples:
                    r[k] -= factor * r[i]
        for j, value in self._dense.solve(r):
            d[j] = value
        for i, j, row, _ in reversed(self._steps):
            clock.poll()
            d[j] = (r[i] - sum((value * d[k] for k, value in row.items() if d[k]), ZERO)) / row[j]
        solution = Rational(d)
        return None if (self._matrix.times(solution) - right_side).nonzero.any() else solution

    def _eliminate(self) -> None:
        rows, users = self._rows, self._users
        entries, live = len(self._matrix.rows), sum(map(bool, rows))
        queue = sorted((self._pivot_of(i)[0], i) for i, row in enumerate(rows) if row)
        while queue:
            clock.poll()
            _, i = heapq.heappop(queue)
            if not (row := rows[i]):
                continue
            cost, j = self._pivot_of(i)
            if queue and cost > 2 * queue[0][0] + _STALE_COST:
                heapq.heappush(queue, (cost, i))
                continue
            if cost > _DENSE_UPDATE and _DENSE_RATIO * entries > live * min(live, len(users)):
                return
            clock.poll(cost * _OPERATIONS_AN_UPDATE)
            rows[i], multiples, entries, live = {}, [], entries - len(row), live - 1
            for column in row:
                users[column].remove(i)
            for k in list(users[j]):
                other, before = rows[k], len(rows[k])
                multiples.append((k, factor := other[j] / row[j]))
                for column, value in row.items():
                    if left := other.get(column, ZERO) - factor * value:
                        other[column] = left
                        users[column].add(k)
                    else:
                        del other[column]
                        users[column].remove(k)
                entries, live = entries + len(other) - before, live - (not other)
                if len(other) == 1:
                    heapq.heappush(queue, (0, k))
            del users[j]
            self._steps.append((i, j, row, multiples))
            for column in row:
                if len(users.get(column, ())) == 1:
                    heapq.heappush(queue, (0, next(iter(users[column]))))

    def _pivot_of(self, i: int) -> tuple[int, int]:
        """How many entries the best pivot of this row would change, and its column."""
        sizes = [(abs(value) * self._room[j], j) for j, value in self._rows[i].items()]
        least = max(sizes)[0] * _PIVOT_SHARE
        count, _, j = min((len(self._users[j]), -size, j) for size, j in sizes if size >= least)
        return (count - 1) * (len(sizes) - 1), j


class _DenseRest:
    """A square, invertible part of the rows that are left, with their whole rank."""

    def __init__(self, rows: dict[int, Row], room: Floats) -> None:
        self.rows: list[int] = []
        if not rows:
            return
        names, columns = np.array(list(rows)), np.array(sorted({j for row in rows.values() for j in row}))
        dense = Rational.zeros((len(names), len(columns)))
        for at, row in enumerate(rows.values()):
            dense.exact[at, np.searchsorted(columns, list(row))] = list(row.values())
        order = preferred_columns(dense, room[columns])
        chosen = order[: len(names)]
        chosen = chosen[independent_columns(dense[:, chosen])]
        if len(chosen) < len(names) < len(columns):
            chosen = order[independent_columns(dense[:, order])]
        kept = np.arange(len(names))
        kept = kept if len(chosen) == len(names) else independent_columns(dense[:, chosen].transposed)
        square = dense[np.ix_(kept, chosen)]
        self.rows, self._columns = names[kept].tolist(), columns[chosen].tolist()
        self._square, self._operations = as_flint(square), _solving_operations(square)

    def solve(self, right_side: list[fmpq]) -> list[tuple[int, fmpq]]:
        if not any(values := [right_side[i] for i in self.rows]):
            return []
        clock.poll(self._operations)
        solution = self._square.solve(fmpq_mat(len(values), 1, values))
        return list(zip(self._columns, solution.entries(), strict=True))


class FieldElimination:
    """The same over a number field. Doubles choose a square part, which is then solved power by power of α."""

    def __init__(self, matrix: Sparse, room: Floats, field: Field) -> None:
        from scipy.linalg import qr

        self._matrix, self._field, d = matrix, field, field.degree
        clock.poll(20.0 * matrix.shape[0] * matrix.shape[1] * min(matrix.shape))
        rough = matrix.rounded().toarray() * room
        rough /= np.abs(rough).max(1, keepdims=True, initial=1e-300)
        r, order = qr(rough, mode="r", pivoting=True)
        self._columns = order[: np.count_nonzero(np.abs(r.diagonal()) > _DEPENDENT)]
        self._rows = qr(rough[:, self._columns].T, mode="r", pivoting=True)[1][: len(self._columns)]
        if len(self._rows) * d > _MOST_UNKNOWNS:
            raise np.linalg.LinAlgError("the system is too large")
        part, square = (
            matrix.take_rows(self._rows).take_columns(self._columns),
            Rational.zeros((len(self._rows) * d,) * 2),
        )
        for i, j, value in zip(part.rows * d, part.columns * d, Rational.of(part.values).exact, strict=True):
            clock.poll()
            square.exact[i : i + d, j : j + d] = field.multiplication(value)
        self._square, self._operations = as_flint(square), _solving_operations(square)

    def solve(self, right_side: Rational) -> Rational | None:
        """None if no solution is found."""
        clock.poll(self._operations)
        try:
            found = self._square.solve(
                as_flint(self._field.coefficients(right_side[self._rows]).transposed.reshape(-1, 1))
            )
        except ZeroDivisionError:
            return None
        numbers = self._field.numbers(Rational(found.entries()).reshape(-1, self._field.degree).transposed)
        solution = numbers.scattered(self._columns, self._matrix.shape[1])
        return None if (self._matrix.times(solution) - right_side).nonzero.any() else solution


def as_flint(matrix: Rational) -> fmpq_mat:
    return fmpq_mat(matrix.shape[0], matrix.shape[1], matrix.exact.ravel().tolist())


def preferred_columns(matrix: Rational, weights: Floats | float = 1.0) -> Ints:
    """All the columns, in the order in which pivoted QR takes them once they are weighted."""
    from scipy.linalg import qr

    rough = np.zeros(matrix.shape)
    rough[matrix.nonzero] = np.nan_to_num(as_floats(matrix.exact[matrix.nonzero]), posinf=1e300, neginf=-1e300)
    rough = rough / np.abs(rough).max(1, keepdims=True, initial=1e-300) * (weights / np.max(weights))
    clock.poll(20.0 * rough.size * min(rough.shape))
    return qr(rough / np.abs(rough).max(1, keepdims=True, initial=1e-300), mode="r", pivoting=True)[1]


def independent_columns(matrix: Rational) -> Ints:
    """The first columns that are independent. Almost surely they span the others."""
    height, width = matrix.shape
    residues = nmod_mat(as_flint(matrix).numer_denom()[0], _PRIME)
    clock.poll(10.0 * height * width * min(height, width))
    reduced, rank = residues.rref()
    return _pivots(reduced, rank)


def echelon(matrix: Rational, order: Ints) -> tuple[Ints, Rational]:
    """The first columns in `order` that span the others, and a basis of the rows that is the identity on those."""
    clock.poll(_solving_operations(matrix) * max(abs(matrix.shape[1] - matrix.shape[0]) / 10, 1))
    reduced, rank = as_flint(matrix[:, order]).rref()
    basis = Rational(reduced.entries()[: rank * len(order)]).reshape(rank, len(order))
    return order[_pivots(reduced, rank)], basis[:, np.argsort(order)]


def _pivots(reduced: Any, rank: int) -> Ints:
    pivots, column = [], 0
    for row in range(rank):
        while reduced[row, column] == 0:
            column += 1
        pivots.append(column)
    return np.array(pivots, dtype=np.intp)


def _solving_operations(matrix: Rational) -> float:
    """Dixon's lifting takes a product with the matrix for each word of a determinant."""
    sample = matrix.exact.ravel()[:: 1 + matrix.exact.size // 1000]
    bits = np.mean([value.height_bits() for value in sample]) if len(sample) else 0
    return float(min(matrix.shape) ** 3 * (50 + 5 * bits * (1 + bits / 60)))
