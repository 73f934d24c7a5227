"""A problem in its user's terms: its size, which side is the primal, and what its constraints are called.

The names of the six errors are `error_names` in `model/quality.py`, as the prover needs them too.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from prviewer.analysis.wording.words import block_summary, counted, listed
from prviewer.model.blocks import BlockKind
from prviewer.model.problem import Problem, Readout, Side
from prviewer.numerics.numbers import Ints
from prviewer.numerics.sparse import Sparse

SIDE_NAMES = {Side.X: "(P)", Side.Y: "(D)"}


@dataclass(frozen=True, eq=False)
class Program:
    """A linear or quadratic program, as its file has it."""

    columns: Readout
    rows: Readout | None
    is_quadratic: bool

    @property
    def kind(self) -> str:
        return "quadratic program" if self.is_quadratic else "linear program"

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows.names) if self.rows else 0, len(self.columns.names)


def program_of(problem: Problem) -> Program | None:
    readouts = {readout.title: readout for readout in problem.readouts}
    return Program(readouts["Columns"], readouts.get("Rows"), not problem.is_linear) if "Columns" in readouts else None


def size_text(problem: Problem, between: str = "; ") -> str:
    """Such as "21 constraints; PSD 10×10", or "linear program; 96 rows and 79 columns"."""
    if program := program_of(problem):
        rows, columns = program.shape
        return f"{program.kind}{between}{counted(rows, 'row')} and {counted(columns, 'column')}"
    return f"{counted(problem.m, 'constraint')}{between}{block_summary(problem.blocks)}"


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


_known = WeakKeyDictionary[Problem, Names]()


def names_of(problem: Problem) -> Names:
    if problem not in _known:
        program = program_of(problem)
        _known[problem] = _of_program(problem, program) if program else Names(_of_readouts(problem), {})
    return _known[problem]


def _of_readouts(problem: Problem) -> dict[int, str]:
    """Each constraint whose multiplier is, by itself, one of the named values."""
    names: dict[int, str] = {}
    for readout in reversed(problem.readouts):
        for matrix in readout.fields.values():
            index = matrix.columns - problem.length
            chosen = _alone(matrix.rows) & (index >= 0) & (index < problem.m) & (np.abs(matrix.values.hi) == 1)
            pairs = zip(index[chosen].tolist(), matrix.rows[chosen].tolist(), strict=True)
            names |= {each: f"constraint {each + 1} ({readout.names[row]})" for each, row in pairs}
    return names


def _of_program(problem: Problem, program: Program) -> Names:
    """Values and duals are entries of (X, y). The rest are bounds of columns, and slacks, which A ties to those."""
    named = _entries("column", program.columns, program.columns.fields["value"])
    if program.rows:
        named |= _entries("row", program.rows, program.rows.fields["dual"])
    constraints = {key - problem.length: name for key, name in named.items() if 0 <= key - problem.length < problem.m}
    indices = {key: name for key, name in named.items() if key < problem.length}
    a = problem.a
    if problem.side is Side.X:
        unnamed = ~np.isin(a.rows, list(constraints)) & np.isin(a.columns, list(indices))
        pairs = zip(a.rows[unnamed].tolist(), a.columns[unnamed].tolist(), strict=True)
        constraints |= {row: f"bound of {indices[place]}" for row, place in pairs}
    squares = np.repeat([block.kind is BlockKind.ROTATED_LORENTZ for block in problem.blocks], np.diff(problem.starts))
    ties = _alone(a.columns) & ~squares[a.columns]
    pairs = zip(a.rows[ties].tolist(), a.columns[ties].tolist(), strict=True)
    return Names(constraints, {place: constraints[row] for row, place in pairs if row in constraints} | indices)


def _entries(noun: str, readout: Readout, matrix: Sparse) -> dict[int, str]:
    pairs = zip(matrix.columns.tolist(), matrix.rows.tolist(), strict=True)
    return {column: f"{noun} {readout.names[row]}" for column, row in pairs}


def _alone(indices: Ints) -> np.ndarray:
    return np.bincount(indices)[indices] == 1
