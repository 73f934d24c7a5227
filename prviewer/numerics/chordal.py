"""The chordal extension of a sparse symmetric pattern, which is the pattern of its Cholesky factor."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from prviewer.numerics import clock
from prviewer.numerics.numbers import Ints
from prviewer.numerics.superlu import are_long, minimum_degree

_PEELINGS = 10


def eliminated(pattern: Any) -> Iterator[tuple[int, int, set[int]]]:
    """In a minimum-degree order: each vertex, its parent or -1, and its later neighbours. Use each set at once."""
    order = minimum_degree(sparse.csc_array(pattern))
    position = np.argsort(order).tolist()
    starts, neighbours = pattern.indptr.tolist(), pattern.indices.tolist()
    waiting: dict[int, set[int]] = {}
    for vertex in order.tolist():
        clock.poll()
        later, own = waiting.pop(vertex, set()), position[vertex]
        later.update(each for each in neighbours[starts[vertex] : starts[vertex + 1]] if position[each] > own)
        later.discard(vertex)
        parent = min(later, key=position.__getitem__, default=-1)
        yield vertex, parent, later
        if later:
            smaller, larger = sorted((later, waiting.get(parent, set())), key=len)
            larger |= smaller
            waiting[parent] = larger


def column_counts(pattern: Any, most: float) -> Ints | None:
    """The entries in each column of the factor; None if there seem to be more than `most` in all."""
    if pattern.shape[0] ** 2 / 8 > most and _widest_level(pattern) ** 2 / 8 > most:  # even its ordering would be slow
        return None
    counts, total = np.zeros(pattern.shape[0], np.intp), 0
    for vertex, _, later in eliminated(pattern):
        counts[vertex] = len(later) + 1
        total += len(later) + 1
        if total + len(later) ** 2 / 2 > most:  # the later neighbours are a clique
            return None
    return counts


def _widest_level(pattern: Any) -> int:
    """Of a breadth-first search, once trees, chains and hubs are gone. A level separates, and a half of it fills."""
    for _ in range(_PEELINGS):
        lengths = np.diff(pattern.indptr)
        kept = np.flatnonzero((lengths > 3) & ~are_long(lengths, len(lengths)))
        if not len(kept):
            return 0
        pattern = pattern[kept][:, kept]
    distances = dijkstra(pattern, indices=int(np.diff(pattern.indptr).argmax()), unweighted=True)
    return int(np.bincount(distances[np.isfinite(distances)].astype(np.intp)).max())


def clique_tree(pattern: Any, cost: Callable[[int, int], float]) -> tuple[list[Ints], Ints]:
    """Cliques that cover the pattern, each after its parent, and their parents, with -1 for a root.

    A clique joins its parent if that costs less. `cost` takes its size, and that of its overlap with its parent.
    """
    steps = [(vertex, parent, list(later)) for vertex, parent, later in eliminated(pattern)]
    sizes = {vertex: [len(later) + 1, len(later)] for vertex, _, later in steps}
    joins = set[int]()
    for vertex, parent, _ in steps:
        if parent >= 0:
            (size, overlap), (above, its_overlap) = sizes[vertex], sizes[parent]
            if cost(above + size - overlap, its_overlap) <= cost(size, overlap) + cost(above, its_overlap):
                joins.add(vertex)
                sizes[parent][0] += size - overlap
    cliques, parents, owner = list[list[int]](), list[int](), {-1: -1}
    for vertex, parent, later in reversed(steps):
        if vertex not in joins:
            cliques.append(later)
            parents.append(owner[parent])
        owner[vertex] = owner[parent] if vertex in joins else len(cliques) - 1
        cliques[owner[vertex]].append(vertex)
    return [np.array(each, np.intp) for each in cliques], np.array(parents, np.intp)
