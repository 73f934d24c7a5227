"""Exactly feasible points and rays as JSON, in the letters or names of the user's own file."""

import json
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from prviewer.formats.common.atomic import replacing
from prviewer.formats.common.source import FilePath
from prviewer.formats.common.target_forms import CbfForm, MpsForm, SdpaForm, is_sdpa
from prviewer.formats.points.semidefinite_hints import hint_for
from prviewer.model.blocks import BlockKind
from prviewer.model.cones import Cone, ConeKind
from prviewer.model.conflict import Conflict
from prviewer.model.errors import InputError
from prviewer.model.model import Point
from prviewer.model.problem import Problem, Side
from prviewer.model.result import Exact, Result
from prviewer.model.solution import Solution
from prviewer.model.values import Matrix, matrices, tables
from prviewer.numerics.algebraic import Algebraic, squares
from prviewer.numerics.decimals import MOST_DIGITS
from prviewer.numerics.rational import Objects, Rational, exactly
from prviewer.proof.conflicts import point_without

Writer = Callable[[Rational], Any]

_MOST_POINTS = 200  # each takes an exact solve
_MOST_FACTORED, _SHORT_BITS = 40, 100  # the order and the denominators beyond which nobody reads an LDL'


def write_exact(path: FilePath, result: Result) -> None:
    """Write the exact points that `certify` gave a result."""
    if result.exact is None:
        raise InputError("this result has no exact points yet; prviewer.certify(result) finds them")
    write_exact_points(path, result.problem, result.exact, result.conflict)


def write_exact_points(path: FilePath, problem: Problem, exact: Exact, conflict: Conflict | None = None) -> None:
    """A problem that is not in SDPA or MPS gets a part for each file that `write_problem` can make of it."""
    content = {"problem": problem.name, **bounds_object(exact)}
    if field := exact.field:
        content["field"] = {"minimal_polynomial": field.polynomial, "interval": list(map(str, field.interval))}
    if is_sdpa(problem):
        content |= _for_sdpa(SdpaForm(problem), exact)
    else:
        content |= {"tables": _tables(problem, exact), "standard_form": _in_blocks(problem, exact)}
        content |= _parts_by_format(problem, exact) if problem.exact else {}
    if conflict is not None and rests_on(problem, exact, conflict):
        content["conflict"] = _conflict(problem, conflict)
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
    with replacing(path) as temporary:
        temporary.write_text(f"{{\n{lines}\n}}\n", encoding="ascii")


def bounds_object(exact: Exact) -> dict[str, Any]:
    bounds = {"lower_bound": exact.lower_bound, "upper_bound": exact.upper_bound}
    return {key: None if bound is None else fraction_text(bound) for key, bound in bounds.items()} | {
        "sharp": exact.sharp
    }


def fraction_text(value: Fraction) -> str:
    """Of any length, which Python's own integers refuse."""
    return str(exactly(value))


def rests_on(problem: Problem, exact: Exact, conflict: Conflict) -> bool:
    """Whether the ray uses no constraint but the conflict's."""
    model, used = problem.model, np.zeros(problem.model.width + problem.model.height, dtype=bool)
    for each in exact.chain if exact.infeasible is problem.side else ():
        duals = problem.form.lift(Solution(y=each) if problem.side is Side.X else Solution(x=each), ray=True).duals
        assert duals is not None
        used |= model.reduced_costs(None, duals, ray=True).followed_by(duals).nonzero
    for scalar, end in conflict.constraints:
        used[scalar : model.starts[model.cone_of(scalar) + 1] if end is None else scalar + 1] = False
    return exact.infeasible is problem.side and not used.any()


def _conflict(problem: Problem, conflict: Conflict) -> dict[str, Any]:
    """For a program, with the nonzero values of a point that meets all the members but each one in turn."""
    model, count, points = problem.model, len(conflict.members), None
    if model.is_program and conflict.irreducible and count <= _MOST_POINTS:
        names, found = MpsForm(problem).columns, [point_without(model, conflict, k) for k in range(count)]
        if all(isinstance(each, Rational) for each in found):
            points = [{name: v for name, v in _by_name(names, Rational.of(each)).items() if v != "0"} for each in found]
    members = [{"name": each.name, "kind": each.kind, "limit": each.limit} for each in conflict.members]
    return {"members": members, "points": points}


def _parts_by_format(problem: Problem, exact: Exact) -> dict[str, Any]:
    parts, bounds = {}, bounds_object(exact)
    if problem.model.is_polyhedral:
        form = MpsForm(problem)
        write = [partial(_by_name, names) for names in (form.columns, form.rows)]
        values, duals = _written(form.point(Solution(exact.x, exact.y)), write)
        rays = _rays(form, exact, write)
        if problem.model.is_program and form.keeps_names:
            return rays
        parts["mps"] = bounds | {"tables": {"Columns": {"value": values}, "Rows": {"dual": duals}}} | rays
    if not problem.model.is_program:
        parts["cbf"] = bounds | _for_cbf(CbfForm(problem), exact)
        if (sdpa := SdpaForm(problem)).takes_points:
            lower, upper = exact.lower_bound, exact.upper_bound
            negated = Exact(None, None, upper and -upper, lower and -lower)
            parts["sdpa"] = (bounds if problem.sign < 0 else bounds_object(negated)) | _for_sdpa(sdpa, exact)
    return parts


def _for_sdpa(form: SdpaForm, exact: Exact) -> dict[str, Any]:
    """The file's x is -y, its Y is X, and its slack is Z."""
    point, write = form.point(Solution(exact.x, exact.y)), (_listed, partial(_entries, form.core))
    each = iter(matrices(form.model, point))
    by_block = [next(each) if block.is_matrix else Matrix("", None, None) for block in form.core.blocks]
    x, y = _written(point, write)
    return {"x": x, "Y": y} | _factors(exact, point, by_block, ("slack", "Y")) | _rays(form, exact, write)


def _for_cbf(form: CbfForm, exact: Exact) -> dict[str, Any]:
    model, point = form.model, form.point(Solution(exact.x, exact.y))
    write = [partial(_unpacked, cones) for cones in (model.variable_cones, [cone.dual for cone in model.row_cones])]
    values, duals = _written(point, write)
    factors = _factors(exact, point, matrices(model, point), ("values", "duals"))
    return {"values": values, "duals": duals} | factors | _rays(form, exact, write)


def _written(point: Point, write: Sequence[Writer]) -> list[Any]:
    return [None if part is None else each(Rational.of(part)) for each, part in zip(write, point[:2], strict=True)]


def _rays(form: SdpaForm | CbfForm | MpsForm, exact: Exact, write: Sequence[Writer]) -> dict[str, Any]:
    directions = [Solution(y=each) if exact.infeasible is Side.X else Solution(x=each) for each in exact.chain]
    chain = [_written(form.point(direction, True), write) for direction in directions]
    if chain and chain[0][0] is None:
        return {"infeasible": [duals for _, duals in chain]}
    return {"dual_infeasible": [values for values, _ in chain]} if chain else {}


def _factors(exact: Exact, point: Point, each: list[Matrix], names: tuple[str, str]) -> dict[str, Any]:
    """Hints for the verifier, unless there is a field, and the LDL' of the matrices that are short."""
    sides = {names[k]: [(m.value, m.dual)[k] for m in each] for k in (0, 1) if point[k] is not None}
    return {
        "hints": {
            name: [None if m is None or exact.field else hint_for(m.exact) for m in side]
            for name, side in sides.items()
        },
        "ldl": {name: [None if m is None else _ldl(m) for m in side] for name, side in sides.items()},
    }


def _ldl(matrix: Rational) -> list[dict[str, Any]] | None:
    if len(matrix) > _MOST_FACTORED or max(each.q.bit_length() for each in matrix.exact.ravel()) > _SHORT_BITS:
        return None
    return [{"d": _text(d), "l": _texts(column)} for d, column in squares(matrix.exact)]


def _listed(values: Rational) -> Any:
    return _texts(values.exact)


def _by_name(names: Sequence[str], values: Rational) -> dict[str, Any]:
    return dict(zip(names, _texts(values.exact), strict=True))


def _unpacked(cones: Sequence[Cone], packed: Rational) -> Any:
    """With no entry of a matrix doubled."""
    halved = [np.full(cone.length, cone.kind is ConeKind.PSD_DOUBLED) for cone in cones]
    for each, cone in zip(halved, cones, strict=True):
        each[cone.diagonal if cone.is_matrix else []] = False
    return _listed(packed.doubled(-1 * np.concatenate([np.zeros(0, dtype=bool), *halved])))


def _entries(problem: Problem, flat: Rational) -> list[list[Any]]:
    return [
        [block, index[0] + 1, index[-1] + 1, _text(value)]
        for block, part in enumerate(_parts(problem, flat), 1)
        for index, value in np.ndenumerate(part)
        if value and index[0] <= index[-1]
    ]


def _in_blocks(problem: Problem, exact: Exact) -> dict[str, Any]:
    """X and y as `solution_to_arrays` gives them with `decimals`."""
    blocks = [
        _texts(np.array([part + part.T, part - part.T]) / 2 if block.kind is BlockKind.HERMITIAN else part)
        for block, part in zip(problem.blocks, [] if exact.x is None else _parts(problem, exact.x), strict=False)
    ]
    return {
        "blocks": [[block.kind, int(block.size)] for block in problem.blocks],
        "X": None if exact.x is None else blocks,
        "y": None if exact.y is None else _texts(exact.y.exact * problem.sign),
    }


def _tables(problem: Problem, exact: Exact) -> dict[str, Any]:
    """By title, heading and name. A column that needs a missing side is null."""
    pair = Solution(exact.x, exact.y, digits=MOST_DIGITS)
    has_own, has_other = (pair.of(side) is not None for side in (problem.side, problem.side.opposite))
    known = {"value": has_own, "activity": has_own, "dual": has_other}
    known["reduced cost"] = has_other and (has_own or problem.model.quadratic is None)
    return {
        table.title: {
            heading: dict(zip(table.names, _texts(Rational.of(column).exact), strict=True)) if known[heading] else None
            for heading, column in table.columns.items()
        }
        for table in (tables(problem, pair) if problem.has_names and (has_own or has_other) else ())
    }


def _parts(problem: Problem, flat: Rational) -> list[Objects]:
    return [Rational.of(problem.block_of(flat, index)).exact for index in range(len(problem.blocks))]


def _texts(values: Objects) -> Any:
    return [_texts(each) for each in values] if values.ndim > 1 else list(map(_text, values))


def _text(value: Any) -> str | list[str]:
    return list(map(str, value.polynomial.coeffs())) if isinstance(value, Algebraic) else str(value)
