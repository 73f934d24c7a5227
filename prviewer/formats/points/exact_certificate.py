"""Exactly feasible rational points as JSON, in the letters or names of the user's own file."""

import json
from fractions import Fraction
from typing import Any

import numpy as np

from prviewer.formats.common.atomic import replacing
from prviewer.formats.common.source import FilePath
from prviewer.formats.points.semidefinite_hints import hint_for
from prviewer.model.blocks import BlockKind
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem, Side
from prviewer.model.result import Exact, Result
from prviewer.model.solution import Solution
from prviewer.model.values import tables
from prviewer.numerics.decimals import MOST_DIGITS
from prviewer.numerics.rational import Objects, Rational, exactly


def write_exact(path: FilePath, result: Result) -> None:
    """Write the exact points that `certify` gave a result."""
    if result.exact is None:
        raise InputError("this result has no exact points yet; prviewer.certify(result) finds them")
    write_exact_points(path, result.problem, result.exact)


def write_exact_points(path: FilePath, problem: Problem, exact: Exact) -> None:
    content = {"problem": problem.name, **bounds_object(exact)}
    if _is_sdpa(problem):
        content |= _in_sdpa_letters(problem, exact)
    else:
        content |= {"tables": _tables(problem, exact), "standard_form": _in_blocks(problem, exact)}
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


def _is_sdpa(problem: Problem) -> bool:
    cones = all(block.kind in (BlockKind.PSD, BlockKind.DIAGONAL) for block in problem.blocks)
    return cones and not problem.has_names and (problem.side, problem.sign, problem.offset) == (Side.Y, -1, 0)


def _in_sdpa_letters(problem: Problem, exact: Exact) -> dict[str, Any]:
    """The file's x is -y, its Y is X, and its slack is Z."""
    slack = None if exact.y is None else (problem.exact or problem).slack(exact.y)
    hints = {
        name: [hint_for(part) if part.ndim == 2 else None for part in _parts(problem, flat)]
        for name, flat in (("slack", slack), ("Y", exact.x))
        if flat is not None
    }
    return {"x": None if exact.y is None else _texts(-exact.y.exact), "Y": _entries(problem, exact.x), "hints": hints}


def _entries(problem: Problem, flat: Rational | None) -> list[list[int | str]] | None:
    if flat is None:
        return None
    return [
        [block, index[0] + 1, index[-1] + 1, str(value)]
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
    return np.vectorize(str, otypes=[object])(values).tolist()
