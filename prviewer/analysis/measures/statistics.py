"""The sizes, sparsity and scaling of a problem's data."""

from collections import Counter

import numpy as np

from prviewer.analysis.wording.terms import program_kind, program_of, size_text
from prviewer.analysis.wording.words import block_shape, listed, rough
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.model import Model
from prviewer.model.problem import Problem, Side
from prviewer.numerics.numbers import Floats, Ints


def statistics(problem: Problem) -> list[tuple[str, str]]:
    """Labels and texts. Nonzeros count a symmetric pair once, as files do."""
    if program := program_of(problem):
        return _of_program(problem, program)
    unknowns = sum(map(dimension, problem.blocks))
    in_a, in_c = _unknowns_among(problem, problem.a.columns), _unknowns_among(problem, problem.cost.columns)
    return [
        ("Posed as", _posed(problem)),
        ("Size", size_text(problem)),
        ("Blocks", _blocks(problem)),
        ("Unknowns in X", f"{unknowns:,}"),
        ("Nonzeros in A", _share(in_a, unknowns * problem.m)),
        ("Nonzeros in b", _share(int(np.count_nonzero(problem.b.hi)), problem.m)),
        ("Nonzeros in C", _share(in_c, unknowns)),
        ("Range of |A|", _range(problem.a.values.hi)),
        ("Range of |b|", _range(problem.b.hi)),
        ("Range of |C|", _range(problem.cost.values.hi)),
        ("Row norms of A", _range(row_norms(problem), with_median=True)),
    ]


def _of_program(problem: Problem, program: Model) -> list[tuple[str, str]]:
    (rows, columns), entries = program.a.shape, program.a.values.hi
    form = (
        "X holds the columns and the slacks, y the duals, and Z the multipliers of the inequalities"
        if problem.side is Side.X
        else "y holds the columns, Z the slacks, and X the multipliers of the rows and bounds"
    )
    return [
        ("Kind", f"a {program_kind(program)}, to be {'maximised' if problem.is_maximum else 'minimised'}"),
        ("Rows", f"{rows:,}"),
        ("Columns", f"{columns:,}"),
        ("Nonzeros", _share(len(entries), rows * columns)),
        ("Their range", _range(entries)),
        ("Range of costs", _range(program.cost.values.hi)),
        ("Range of limits", _range(program.limits.values.hi)),
        ("Solved as", form),
    ]


def dimension(block: Block) -> int:
    """The real unknowns in a block."""
    return block.size * (block.size + 1) // 2 if block.kind is BlockKind.PSD else block.length


def row_norms(problem: Problem) -> Floats:
    """The Frobenius norm of each A_i."""
    norms = np.zeros(problem.m)
    rows, firsts = np.unique(problem.a.rows, return_index=True)
    norms[rows] = np.hypot.reduceat(np.abs(problem.a.values.hi), firsts)
    return norms


def _unknowns_among(problem: Problem, indices: Ints) -> int:
    """How many of these places of the flat vector are not below the diagonal of a PSD block."""
    blocks = np.searchsorted(problem.starts, indices, side="right") - 1
    orders = np.array([block.size if block.kind is BlockKind.PSD else block.length for block in problem.blocks], int)
    row, column = np.divmod(indices - problem.starts[blocks], orders[blocks])
    return int(np.count_nonzero(row <= column))


def _blocks(problem: Problem) -> str:
    shapes = [
        block_shape(block) + f" ({count:,} blocks)" * (count > 1)
        for block, count in Counter(problem.blocks).most_common()
    ]
    return listed(shapes, 6) or "none"


def _posed(problem: Problem) -> str:
    sense = "maximisation" if problem.is_maximum else "minimisation"
    return f"a {sense} over " + (
        "X; its dual has the variables y and the slack Z"
        if problem.side is Side.X
        else "y, with the slack Z; its dual has the variable X"
    )


def _share(count: int, indices: int) -> str:
    return f"{count:,} ({rough(100 * count / indices)}%)" if indices else "0"


def _range(values: Floats, with_median: bool = False) -> str:
    sizes = np.abs(values[values != 0])
    if not len(sizes):
        return "no nonzeros"
    least, most = rough(sizes.min()), rough(sizes.max())
    if least == most:
        return f"all {most}"
    return f"{least} to {most}" + (f", median {rough(float(np.median(sizes)))}" if with_median else "")
