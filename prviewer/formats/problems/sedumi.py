"""SeDuMi problems: min c'x such that A x = b, with x in the cone K. That is our (P) as it stands.

Linear programs are passed around in the same letters, with bounds in place of K.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from prviewer.formats.common import limits
from prviewer.formats.common.layout import Layout
from prviewer.formats.common.matlab.fields import Fields
from prviewer.formats.common.matlab.matrix import Matrix, is_zero, parts
from prviewer.formats.common.messages import RELAXED, SYMMETRIC_CONES_ONLY, UNSYMMETRIC
from prviewer.formats.problems import matlab_bounds as bounds
from prviewer.formats.problems.linear_program import LinearProgram
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem, settled
from prviewer.numerics.dd import DD

_OTHER_CONES = {"e": "exponential", "ep": "exponential", "ed": "dual exponential", "p": "power"}


def is_sedumi(variables: Mapping[str, Any]) -> bool:
    if "A" not in variables and "At" not in variables:
        return False
    return "K" in variables or "c" in variables or _has_aux(variables.get("aux"))


def _has_aux(aux: object) -> bool:
    """The SuiteSparse collection keeps a linear program's c, lo, hi and z0 in a struct beside A and b."""
    return isinstance(aux, dict) and "c" in aux


def read_sedumi(variables: Fields) -> Problem:
    notes: list[str] = []
    rest = variables.struct("aux") if "c" not in variables and _has_aux(variables.peek("aux")) else variables
    variables.pass_over("Zeros")  # where SuiteSparse's A had explicit zeros
    if "b" not in variables:
        raise InputError("a SeDuMi problem needs A or At, b, c and K, but b is missing")
    if "c" not in rest and "C" not in rest:
        notes.append("The file has no c, so the objective is 0, as in SeDuMi.")
    c = rest.numeric("c" if "c" in rest else "C")
    problem = _standard_form(variables, c, notes).changed(offset=_offset(rest, notes))
    problem = (_with_bounds if "K" in variables else _as_linear_program)(problem, rest, notes)
    return problem.changed(notes=tuple(notes))


def _standard_form(variables: Fields, c: Matrix, notes: list[str]) -> Problem:
    name = "At" if "At" in variables else "A"
    if "At" in variables and "A" in variables:
        variables.pass_over("A")
        notes.append("The file holds both A and At. At was read.")
    matrix, b, cone = variables.numeric(name), variables.numeric("b"), variables.struct("K")
    blocks = _blocks(cone, notes) if "K" in variables else [Block(BlockKind.DIAGONAL, c.size)] * bool(c.size)
    limits.require_problem_fits(blocks, 0, len(matrix.values))
    layout = Layout(blocks)
    try:
        at = _by_columns(matrix, name, layout, b, notes)
        m = limits.require_count(at.shape[1], "constraints")
        right_side = _vector(b, "b", m, f"{name} has {m:,} constraints").flat()
    except InputError as misfit:
        unknown = ", ".join(owner.label(field) for owner, field in cone.untaken() if field != "ycomplex")
        raise InputError(misfit.cause + (f". These are not SeDuMi's: {unknown}" if unknown else "")) from None
    c = _vector(c, "c", layout.length, f"K calls for {layout.length:,}")

    # SeDuMi imposes the real part of each equation, and the imaginary part of those listed in K.ycomplex.
    listed = _indices(cone, "ycomplex", m)
    extra = np.zeros(m, dtype=np.intp)
    extra[listed] = 1 + m + np.arange(len(listed))
    again = np.flatnonzero(extra[at.columns])
    rows = np.concatenate([np.zeros(len(c.values), dtype=np.intp), at.columns + 1, extra[at.columns[again]]])
    indices = layout.mirror(np.concatenate([c.indices, at.rows, at.rows[again]]))  # MATLAB goes column by column
    values = np.concatenate([c.values, at.values, 1j * at.values[again] if len(again) else []])
    stored, symmetric = layout.stored(1 + m + len(listed), rows, indices, *parts(values))
    if not symmetric:
        notes.append(UNSYMMETRIC)
    given = np.concatenate([c.values, at.values])
    if given.imag[~layout.in_hermitian(indices[: len(given)])].any() or np.delete(right_side.imag, listed).any():
        notes.append("Imaginary parts outside K.scomplex and K.ycomplex have no effect, as in SeDuMi.")
    b_ours = DD.of(np.concatenate([right_side.real, right_side.imag[listed]]))
    return settled(Problem.of_rows(layout.blocks, *stored.split_first_row(), b_ours))


def _offset(fields: Fields, notes: list[str]) -> Fraction:
    if fields.size("z0") != 1:  # a longer one is a start
        return Fraction(0)
    if constant := fields.real("z0").flat()[0]:
        notes.append(f"{fields.label('z0')} = {constant:g} was added to the objective.")
    return Fraction(constant)


def _as_linear_program(problem: Problem, fields: Fields, notes: list[str]) -> Problem:
    """With no K, a lower bound takes the place of x >= 0."""
    (m, n), low, high = problem.a.shape, fields.filled(*bounds.LOWER_NAMES), fields.filled(*bounds.UPPER_NAMES)
    if not low and (empty := next((name for name in bounds.LOWER_NAMES if name in fields), None)):
        raise InputError(f"{fields.label(empty)} is empty, which means 0 to some programs and -Inf to others; fill it")
    lower = bounds.bound_vector(fields, low, n, -np.inf, notes) if low else np.zeros(n)
    upper = bounds.bound_vector(fields, high, n, np.inf, notes)
    if not lower.any() and np.isinf(upper).all():
        notes.append("The file has no K, so every variable is nonnegative and A x = b, as in SeDuMi.")
        return problem
    between = f"{fields.label(low) if low else 0} <= x" + (f" <= {fields.label(high)}" if high else "")
    notes.append(f"The file has no K. It was read as min c'x such that A x = b and {between}.")
    rows = bounds.named_bounds(bounds.numbered("c", m), problem.b.hi, problem.b.hi)
    columns = bounds.named_bounds(bounds.numbered("x", n), lower, upper)
    return LinearProgram(rows, columns, problem.cost, problem.a, False, problem.offset).problem()


def _with_bounds(problem: Problem, fields: Fields, notes: list[str]) -> Problem:
    """Beside K, bounds are further constraints. Only a vector as long as x is plainly meant for x."""
    names = fields.filled(*bounds.LOWER_NAMES), fields.filled(*bounds.UPPER_NAMES)
    if not any(names):
        return problem
    lower, upper = (
        bounds.bound_vector(fields, name, problem.length, absent, notes)
        for name, absent in zip(names, (-np.inf, np.inf), strict=True)
    )
    if (bounded := bounds.with_bounded_entries(problem, lower, upper, notes)) is problem:
        return problem
    for name in filter(None, names):
        if fields.size(name) != problem.length and np.isfinite(fields.peek(name).flat()[0]):
            raise InputError(f"{fields.label(name)} is one number; to bound x beside K, give one for each variable")
    listed = " and ".join(fields.label(name) for name in names if name)
    notes.append(f"x must lie in K and also within {listed}. SeDuMi itself takes no bounds.")
    return bounded


def _blocks(cone: Fields, notes: list[str]) -> list[Block]:
    cone.pass_over(*(name for _, name in cone.untaken() if is_zero(cone.peek(name))))
    for field, kind in _OTHER_CONES.items():
        if not is_zero(cone.peek(field)):
            raise InputError(f"K.{field} declares {kind} cones; {SYMMETRIC_CONES_ONLY}")
    free, linear, lorentz, rotated, orders, complex_orders = map(cone.sizes, "flqrsz")
    if cone.sizes("xcomplex"):
        raise InputError("complex scalar variables (K.xcomplex) are not supported; split each into two real ones")
    if 1 in rotated:
        raise InputError("K.r holds a 1, but a rotated Lorentz cone has at least 2 entries")
    hermitian = set(_indices(cone, "scomplex", len(orders)))
    if hermitian and cone.numeric("s").indices[-1] >= len(orders):
        raise InputError("K.s holds a 0, so it is not clear which blocks K.scomplex counts")
    if complex_orders:
        notes.append("K.z was read as SeDuMi's list of Hermitian blocks, and not as SCS's count of equations.")
    for field in filter(cone.filled, ("rank", "dualrank")):  # YALMIP's, which as a rule repeat the last orders
        if any(rank < order for rank, order in zip(cone.sizes(field)[::-1], orders[::-1], strict=False)):
            notes.append(f"K.{field} limits the ranks of the blocks. {RELAXED}")
    return [
        *(Block(kind, sum(part)) for kind, part in ((BlockKind.FREE, free), (BlockKind.DIAGONAL, linear)) if part),
        *(Block(BlockKind.LORENTZ, size) for size in lorentz),
        *(Block(BlockKind.ROTATED_LORENTZ, size) for size in rotated),
        *(Block(BlockKind.HERMITIAN if k in hermitian else BlockKind.PSD, size) for k, size in enumerate(orders)),
        *(Block(BlockKind.HERMITIAN, size) for size in complex_orders),
    ]


def _indices(cone: Fields, field: str, count: int) -> list[int]:
    listed = sorted(set(cone.sizes(field)))
    if listed and listed[-1] > count:
        raise InputError(f"K.{field} holds {listed[-1]}, but there are only {count} to choose from")
    return [index - 1 for index in listed]


def _by_columns(matrix: Matrix, name: str, layout: Layout, b: Matrix, notes: list[str]) -> Matrix:
    """The matrix with a column for each constraint. Its shape tells which way it lies, unless it is square."""
    length = layout.length
    if matrix.shape == (0, 0) and not len(b.values):
        return Matrix.empty((length, 0))
    if length not in matrix.shape:
        shape = " by ".join(f"{count:,}" for count in matrix.shape)
        raise InputError(f"K ({layout}) calls for {length:,} variables, but {name} is {shape}")
    if matrix.shape[0] != matrix.shape[1]:
        return matrix if matrix.shape[0] == length else matrix.adjoint
    if length > 1:
        lines, other = ("columns", "A") if name == "At" else ("rows", "At")
        notes.append(
            f"{name} is square, so its shape does not tell which way it lies. Going by its name, its {lines} "
            f"were taken as the constraints. If they are not, save it as {other}."
        )
    return matrix if name == "At" else matrix.adjoint


def _vector(value: Matrix, name: str, length: int, expected: str) -> Matrix:
    """As in SeDuMi, a single 0 stands for a vector of zeros."""
    if value.size <= 1 and not len(value.values):
        return Matrix.empty((length, 1))
    if value.size != length:
        raise InputError(f"{name} has {value.size:,} entries, but {expected}")
    return value
