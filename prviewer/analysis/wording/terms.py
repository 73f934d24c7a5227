"""A problem in its user's terms: its size, which side is the primal, and what its constraints are called.

The names of the six errors are `error_names` in `model/quality.py`, as the prover needs them too.
"""

from collections import defaultdict
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from prviewer.analysis.wording.words import counted, listed
from prviewer.model.blocks import BlockKind
from prviewer.model.constraint_table import cone_of_block
from prviewer.model.model import Model
from prviewer.model.problem import Problem, Side

_SORTS = {
    BlockKind.DIAGONAL: "linear",
    BlockKind.FREE: "free",
    BlockKind.LORENTZ: "cone",
    BlockKind.ROTATED_LORENTZ: "cone",
}


def program_of(problem: Problem) -> Model | None:
    """The model, if it was written as a linear or quadratic program."""
    return problem.model if problem.reformulation and problem.model.is_program else None


def program_kind(program: Model) -> str:
    return "quadratic program" if program.quadratic else "linear program"


def size_text(problem: Problem, between: str = "; ") -> str:
    """Such as "21 variables; 1 matrix inequality (10×10)", or "linear program; 96 rows and 79 columns"."""
    if program := program_of(problem):
        rows, columns = program.a.shape
        return f"{program_kind(program)}{between}{counted(rows, 'row')} and {counted(columns, 'column')}"
    in_y, sizes = problem.side is Side.Y, defaultdict[str, list[int]](list)
    for block in problem.blocks:
        kind = "linear" if block.length == 1 and block.kind is not BlockKind.FREE else _SORTS.get(block.kind, "matrix")
        sizes[kind].append(block.size)
    parts = []
    if orders := sizes["matrix"]:
        span = " to ".join(f"{order}×{order}" for order in sorted({min(orders), max(orders)}))
        nouns = ("matrix inequality", "matrix inequalities") if in_y else ("PSD matrix", "PSD matrices")
        parts.append(f"{counted(len(orders), *nouns)} ({span})")
    parts += [counted(len(sizes["cone"]), "second-order cone")] * bool(sizes["cone"])
    if count := sum(sizes["linear"]):
        parts.append(
            counted(count, "linear inequality", "linear inequalities")
            if in_y
            else counted(count, "nonnegative variable")
        )
    if count := sum(sizes["free"]):
        parts.append(counted(count, "equation" if in_y else "free variable"))
    return between.join([counted(problem.m, "variable" if in_y else "equation"), *parts])


def role(problem: Problem, side: Side) -> str:
    """The primal is the side that the user posed."""
    return "primal" if side is problem.side else "dual"


def model_side(model: str) -> Side:
    """The side that a probe's model, or a cut, seeks a point of. Records say "primal" for X, whatever was posed."""
    return Side.X if model.startswith("primal") else Side.Y


def model_role(problem: Problem, model: str) -> str:
    """A record's model or cause, such as "primal" or "dual_cut", as the user should read it: "primal" or "dual"."""
    return role(problem, model_side(model))


def part_names(problem: Problem) -> tuple[str, str]:
    """What X and Z are to the user."""
    if program_of(problem) is None:
        return "X", "Z"
    return ("slack", "multiplier") if problem.side is Side.X else ("multiplier", "slack")


def error_labels(problem: Problem) -> tuple[str, ...]:
    """For err1 to err6 in a legend."""
    of_x, of_y = role(problem, Side.X), role(problem, Side.Y)
    cones = (f"{of_x} sign", f"{of_y} sign") if problem.is_linear else ("X cone", "Z cone")
    return of_x, cones[0], of_y, cones[1], "gap", "X•Z"


@dataclass(frozen=True, eq=False)
class Names:
    """Such as "row R7" or "column X1", for whatever stands for one of a program's own. Keys count from 0."""

    constraints: dict[int, str]
    indices: dict[int, str]
    """Of X and Z: the row or the column whose slack and multiplier are there."""

    def constraint(self, index: int) -> str:
        return self.constraints.get(index) or f"constraint {index + 1}"

    def listed(self, indices: list[int]) -> str:
        """Such as "constraints 2, 5 and 7"."""
        names = list(map(self.constraint, indices))
        noun = names[0].split()[0]
        if len(names) > 1 and noun != "bound" and all(name.startswith(noun) for name in names):
            return f"{noun}s {listed([name.removeprefix(f'{noun} ') for name in names])}"
        return listed(names)


def block_names(problem: Problem) -> dict[int, str]:
    """Of the blocks that are the user's cones."""
    return {block: problem.model.cone_name(number) for block, number in cone_of_block(problem).items()}


def block_text(problem: Problem, index: int) -> str:
    """Such as "block 3", or its name if the user wrote no blocks."""
    return (block_names(problem).get(index) if problem.reformulation else None) or f"block {index + 1}"


def matrix_name(model: Model, number: int) -> str:
    """A cone's name, or that of the variable which it simply holds."""
    cone, rows = model.cones[number], np.arange(*model.starts[number : number + 2])
    used = model.gradients(rows)
    is_plain = (np.abs(used.values.hi) == 1).all() and len(np.unique(used.rows)) == len(used.rows)
    names = (
        {model.cones[k].name for k in map(model.cone_of, used.columns.tolist())} if is_plain and cone.owners else set()
    )
    return (
        names.pop()
        if len(names) == 1 and not np.isin(model.constant.columns + model.width, rows).any()
        else model.cone_name(number)
    )


_known = WeakKeyDictionary[Problem, Names]()


def names_of(problem: Problem) -> Names:
    if problem not in _known:
        _known[problem] = _names(problem) if problem.reformulation else Names({}, {})
    return _known[problem]


def _names(problem: Problem) -> Names:
    model, (of_x, of_y) = problem.model, problem.form.scalars
    names = model.names(np.arange(model.width + model.height))
    if not model.is_program:
        return Names({k: f"constraint {k + 1} ({names[each]})" for k, each in enumerate(of_y.tolist())}, {})
    names = [f"{'column' if k < model.width else 'row'} {name}" for k, name in enumerate(names)]
    bounds = [
        f"bound of {name}" if k < model.width and problem.side is Side.X else name for k, name in enumerate(names)
    ]
    indices = {k: (names if k < model.width else bounds)[each] for k, each in enumerate(of_x.tolist()) if each >= 0}
    return Names({k: bounds[each] for k, each in enumerate(of_y.tolist()) if each >= 0}, indices)
