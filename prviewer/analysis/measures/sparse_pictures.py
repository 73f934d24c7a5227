"""What the views show of a large sparse problem: the ends of its spectra, its pattern and its cliques."""

from dataclasses import dataclass

import numpy as np

from prviewer.analysis.measures.pairing import IN_NEITHER, IN_X, IN_Z, Pairing
from prviewer.analysis.selection import Selection
from prviewer.model.factored import Factored, bits_for
from prviewer.model.pattern import row_starts
from prviewer.model.problem import Problem
from prviewer.model.quality import on_pattern
from prviewer.model.solution import Solution
from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.sparse_spectrum import low_end

_BEYOND_THE_RANK = 12  # pairs
_MOST_CELLS = 800  # along a side of a picture


def spectrum_ends(selection: Selection, x: Factored) -> Pairing:
    """Of each matrix, only X's largest eigenvalues and Z's least. X's diagonal part counts as its least entry."""
    problem, point = selection.result.problem, selection.point
    pattern, firsts = problem.pattern, row_starts(problem.blocks)
    entries, _, z = on_pattern(problem, x, point)
    count = x.v.shape[1] + _BEYOND_THE_RANK
    lows = [
        [z.hi[pattern.diagonal[rows]]]
        for rows in np.split(pattern.scalars, np.searchsorted(pattern.scalars, firsts[1:-1]))
    ]
    for rows, part in zip(pattern.components, pattern.parts(z), strict=True):
        lows[int(np.searchsorted(firsts, rows[0], "right")) - 1].append(low_end(part, count, bits_for(point.digits)))
    xs, zs, places = [], [], []
    for index, block in enumerate(problem.blocks):
        own, of_z = slice(*firsts[index : index + 2]), np.concatenate(lows[index])
        if block.is_matrix:
            order = np.arange(min(count, block.size))
            squares = np.linalg.svd(x.factor_of(index).hi, compute_uv=False) ** 2
            of_x, of_z = np.append(squares, np.zeros(count)) + x.d.hi[own].min(), np.sort(of_z)
        else:
            order = np.argsort(of_z - (of_x := entries.hi[pattern.diagonal[own]]), kind="stable")
        xs.append(of_x[order])
        zs.append(of_z[order])
        places.append(order)
    all_x, all_z, starts = np.concatenate(xs), np.concatenate(zs), np.cumsum([0, *map(len, xs)], dtype=np.intp)
    small = np.sqrt(max(selection.quality.worst_error, 1e-30))
    in_x, in_z = (each > small * np.abs(each).max() for each in (all_x, all_z))
    support = np.where(in_x == in_z, IN_NEITHER, np.where(in_x, IN_X, IN_Z))
    omitted = np.diff(firsts) - np.diff(starts)
    is_clear = selection.is_near_optimum and (support[starts[1:] - 1] == IN_Z)[omitted > 0].all()
    merged, known = np.lexsort([all_z - all_x, -support]), support if is_clear else None
    return Pairing(all_x, all_z, starts, np.concatenate(places), known, merged, support != IN_NEITHER, 1e-300, omitted)


@dataclass(frozen=True, eq=False)
class Overview:
    """Two square pictures, in which a cell stands for so many rows and columns, and shows the largest among them."""

    rows_a_cell: int
    name: str
    sizes: Floats
    """Of Z, or of C if there is no y, with the blocks down the diagonal."""
    cliques: Floats
    """The order of the clique that holds each entry, with the rows in the order of elimination."""
    clique_orders: Ints


def overview(problem: Problem, point: Solution) -> Overview:
    pattern = problem.pattern
    step = -(-pattern.order // _MOST_CELLS)
    sizes, shown = np.zeros((2, -(-pattern.order // step), -(-pattern.order // step)))
    values = pattern.data()[0] if point.y is None else pattern.slack(point.y.plain)
    np.maximum.at(sizes, (pattern.rows // step, pattern.columns // step), np.abs(values.hi))
    cliques, position, known = [] if pattern.fill is None else pattern.clique_tree[0], np.full(pattern.order, -1), 0
    for clique in cliques:
        new = clique[position[clique] < 0]
        position[new], known = pattern.order - 1 - known - np.arange(len(new)), known + len(new)
        cells = np.ix_(*[np.unique(position[clique] // step)] * 2)
        shown[cells] = np.maximum(shown[cells], len(clique))
    return Overview(step, "C" if point.y is None else "Z", sizes, shown, np.array(list(map(len, cliques)), np.intp))
