"""The struct `prob` of Mosek's MATLAB toolbox.

minimise c'x + x'Qx/2 + <barc, X> + cfix   such that   blc <= a x + <bara, X> <= buc,   blx <= x <= bux,
parts of x lie in `cones`,   f x + <barf, X> + g lies in `accs`,   and each matrix of X is semidefinite
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from prviewer.formats.common import limits
from prviewer.formats.common.matlab.fields import Fields
from prviewer.formats.common.messages import RELAXED
from prviewer.formats.problems.linear_program import LinearProgram
from prviewer.formats.problems.matlab_bounds import bound_vector, named_bounds, numbered
from prviewer.formats.problems.mosek_cones import affine_cones, member_cones, zero_based
from prviewer.model.cones import Cone, ConeKind
from prviewer.model.errors import InputError, require_memory
from prviewer.model.limits import EQUAL, LOWER, NONE, UPPER, Limits
from prviewer.model.model import Model
from prviewer.model.problem import Problem, Side
from prviewer.numerics import lossless
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.sparse import Sparse
from prviewer.proof.reformulations.standard_form import in_standard_form

_BYTES_PER_SCALAR = 500  # its name, its bounds, and its rows in the matrices that pose it and read it back
_UNREAD = {"qcval": "quadratic constraints; write them as cones", "djcs": "disjunctive constraints"}


def is_mosek(variables: Mapping[str, Any]) -> bool:
    marks = ("blc", "buc", "blx", "bux", "accs")
    return "bardim" in variables or ("a" in variables and any(name in variables for name in marks))


def read_mosek(prob: Fields) -> Problem:
    if name := prob.filled(*_UNREAD):
        raise InputError(f"{prob.label(name)} is not read: it gives {_UNREAD[name]}")
    task = _Task(prob)
    if not (task.members or task.affine_cones or len(task.orders)):
        problem = task.linear_program().problem()
    elif prob.filled("qoval"):
        raise InputError(f"{prob.label('qoval')} makes the objective quadratic, which Mosek does not allow with cones")
    else:
        problem = in_standard_form(_conic_model(task), Side.X if task.lengths else None)
    if (ints := prob.struct("ints")).filled("sub"):
        count = len(zero_based(ints, "sub", task.n))
        task.notes.append(f"The file marks {count} of its variables as integer ({ints.label('sub')}). {RELAXED}")
    return problem.changed(notes=tuple(task.notes))


class _Task:
    """The data, checked. A row of them runs over the n scalars and then over each matrix's lower triangle."""

    def __init__(self, prob: Fields) -> None:
        self._prob = prob
        self.notes: list[str] = []
        a, f = prob.real("a"), prob.real("f")
        self.n = limits.require_count(max(a.shape[1], f.shape[1], *map(prob.size, ("c", "blx", "bux"))), "variables")
        self.m = limits.require_count(max(a.shape[0], prob.size("blc"), prob.size("buc")), "constraints")
        self.orders = np.array(prob.sizes("bardim"), dtype=np.intp)
        if len(self.orders) != prob.real("bardim").size:
            raise InputError(f"{prob.label('bardim')} holds a 0")
        self.lengths = [order * (order + 1) // 2 for order in self.orders.tolist()]
        self.width = self.n + sum(self.lengths)
        if not self.width:
            raise InputError("the problem has no variables")
        self.members, self.affine_cones = member_cones(prob, self.n), affine_cones(prob)
        count = sum(cone.length for cone in self.affine_cones)
        scalars = self.width + self.m + count
        require_memory(_BYTES_PER_SCALAR * scalars, f"{scalars:,} variables and constraints")
        self.lower, self.upper = self._bounds("blc", "blx", -np.inf), self._bounds("buc", "bux", np.inf)
        costs = Sparse.from_dense(DD.of(self._vector("c", self.n)[None]))
        self.c = self._with_matrices(costs, "barc")
        self.a = self._with_matrices(self._matrix("a", self.m), "bara")
        self.f, self.g = self._with_matrices(self._matrix("f", count), "barf"), self._vector("g", count)
        self.offset = Fraction(self._vector("cfix", 1)[0])
        self.maximise = self._maximises(constant=not (len(self.c.rows) or prob.filled("qoval")))

    def _bounds(self, of_rows: str, of_scalars: str, absent: float) -> Floats:
        counts = {of_rows: self.m, of_scalars: self.n}
        return np.concatenate([bound_vector(self._prob, name, counts[name], absent, self.notes) for name in counts])

    def _vector(self, name: str, count: int) -> Floats:
        if (given := self._prob.real(name)).size not in (0, count):
            raise InputError(f"{self._prob.label(name)} has {given.size:,} entries, but {count:,} are called for")
        return given.flat() if given.size else np.zeros(count)

    def _matrix(self, name: str, count: int) -> Sparse:
        if (given := self._prob.real(name)).size and given.shape != (count, self.n):
            found = f"{given.shape[0]:,} by {given.shape[1]:,}"
            raise InputError(f"{self._prob.label(name)} is {found}, but the rest calls for {count:,} by {self.n:,}")
        return Sparse.from_entries((count, self.n), given.rows, given.columns, DD.of(given.values))

    def _with_matrices(self, scalars: Sparse, name: str) -> Sparse:
        bar, count = self._prob.struct(name), scalars.shape[0]
        values = bar.real("val").flat()
        rows = np.zeros(len(values), dtype=np.intp) if name == "barc" else zero_based(bar, "subi", count, len(values))
        matrix = zero_based(bar, "subj", len(self.orders), len(values))
        order = self.orders[matrix]
        high, low = _lower_triangle(bar, "subk", "subl", order)
        indices = np.cumsum([self.n, *self.lengths])[matrix] + low * order - low * (low + 1) // 2 + high
        shape = (count, self.width)
        return lossless.joined(shape, [(scalars, 0, 0), (self._summed(shape, rows, indices, values, name), 0, 0)])

    def _summed(self, shape: tuple[int, int], rows: Ints, columns: Ints, values: Floats, name: str) -> Sparse:
        _, first, position = np.unique(rows * shape[1] + columns, return_index=True, return_inverse=True)
        if len(first) == len(values):
            return Sparse.from_entries(shape, rows, columns, DD.of(values))
        self.notes.append(f"{self._prob.label(name)} gives some entries more than once. Their values were added.")
        sums = lossless.summed(DD.of(values), position, len(first))
        return Sparse.from_entries(shape, rows[first], columns[first], sums)

    def _maximises(self, constant: bool) -> bool:
        label = self._prob.label("objsense")
        if not self._prob.filled("objsense"):
            note = f"Mosek takes the sense from its command, so this was minimised. Set {label} = 'max' to maximise."
            self.notes += [] if constant else [note]
            return False
        word = self._prob.take("objsense")
        sense = word.lower().removeprefix("msk_objective_sense_")[:3] if isinstance(word, str) else ""
        if sense not in ("min", "max"):
            raise InputError(f"{label} must be 'min' or 'max'")
        return sense == "max"

    def names(self) -> tuple[list[str], list[str]]:
        """Of the rows and of the scalars: the file's own, if each has a different one."""
        given = self._prob.take("names")

        def listed(field: str, letter: str, count: int) -> list[str]:
            cells = given.get(field, []) if isinstance(given, dict) else []
            names = [cell for cell in np.ravel(cells) if isinstance(cell, str) and cell]
            return names if len(set(names)) == len(names) == count else numbered(letter, count)

        return listed("con", "c", self.m), listed("var", "x", self.n)

    def linear_program(self) -> LinearProgram:
        values, shape = self._prob.real("qoval").flat(), (self.n, self.n)
        high, low = _lower_triangle(self._prob, "qosubi", "qosubj", np.full(len(values), self.n))
        half = self._summed(shape, high, low, values, "qoval")
        off = half.rows != half.columns
        quadratic = lossless.matrix_sum(
            half, Sparse.from_entries(shape, half.columns[off], half.rows[off], half.values[off])
        )
        rows, columns = (
            named_bounds(names, self.lower[part], self.upper[part])
            for names, part in zip(self.names(), (slice(self.m), slice(self.m, None)), strict=True)
        )
        return LinearProgram(rows, columns, self.c, self.a, self.maximise, self.offset, quadratic)


def _lower_triangle(fields: Fields, row: str, column: str, orders: Ints) -> tuple[Ints, Ints]:
    high, low = (zero_based(fields, name, orders, len(orders)) for name in (row, column))
    if (above := high < low).any():
        k = above.argmax() + 1
        raise InputError(f"{fields.label(row)}({k}) is less than {column}({k}), but Mosek takes lower triangles only")
    return high, low


def _conic_model(task: _Task) -> Model:
    """After the file's own rows come the cones that are no run of x, and then `accs`."""
    m, n, lower, upper = task.m, task.n, task.lower.copy(), task.upper
    variable_cones, signed, scattered = _scalar_cones(task)
    lower[m:][signed & (lower[m:] <= 0)] = -np.inf
    has_lower, equal = np.isfinite(lower), lower == upper
    has_upper = np.isfinite(upper) & ~equal
    first = np.flatnonzero(has_lower | has_upper | (np.arange(m + n) < m))
    second = np.flatnonzero(has_lower & has_upper)
    cases, limited = [equal[first], has_lower[first], has_upper[first]], np.append(first, second)
    limits = Limits(
        np.where(limited < m, task.width + limited, limited - m),
        np.append(np.select(cases, [EQUAL, LOWER, UPPER], NONE), np.full(len(second), UPPER)),
        DD.of(np.append(np.select(cases, [lower[first], lower[first], upper[first]], 0.0), upper[second])),
    )
    copies = Sparse.selection(np.concatenate([np.arange(0), *(members for _, members in scattered)]), task.width)
    top, cones = m + copies.shape[0], [Cone(kind, len(members)) for kind, members in scattered] + task.affine_cones
    row_names, names = task.names()
    return Model(
        variable_cones + [Cone(ConeKind.PSD_DOUBLED, length, f"barx{k}") for k, length in enumerate(task.lengths, 1)],
        [Cone(ConeKind.SCALARS, m), *(replace(cone, name=f"cone {k}") for k, cone in enumerate(cones, 1))],
        task.c,
        lossless.joined((top + len(task.g), task.width), [(task.a, 0, 0), (copies, m, 0), (task.f, top, 0)]),
        Sparse.from_dense(DD.of(np.append(np.zeros(top), task.g)[None])),
        limits,
        task.maximise,
        task.offset,
        variable_names=names,
        row_names=row_names,
    )


def _scalar_cones(task: _Task) -> tuple[list[Cone], np.ndarray, list[tuple[ConeKind, Ints]]]:
    """Cones that cover x in its order, the entries that they keep nonnegative, and the cones that are left over."""
    signed, covered = task.lower[task.m :] == 0, np.zeros(task.n, dtype=bool)
    heads, scattered = {}, []
    for kind, members in task.members:
        if kind is ConeKind.ZERO or (np.diff(members) != 1).any() or covered[members].any():
            scattered.append((kind, members))
            continue
        heads[int(members[0])], covered[members] = Cone(kind, len(members)), True
        signed[members] = np.arange(len(members)) < (1 if kind is ConeKind.LORENTZ else 2)
    single = {True: Cone(ConeKind.NONNEGATIVE, 1), False: Cone(ConeKind.FREE, 1)}
    cones = [heads.get(k) or single[bool(signed[k])] for k in range(task.n) if k in heads or not covered[k]]
    return cones, signed, scattered
