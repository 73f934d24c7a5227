"""From a basis that HiGHS proposes to an exact vertex, by iterative refinement and then exact pivots."""

from collections.abc import Callable
from itertools import islice
from typing import TYPE_CHECKING

from prviewer.method.linear.program import Program
from prviewer.method.linear.simplex import pivots
from prviewer.method.linear.vertex import Basis, Vertex

if TYPE_CHECKING:
    from prviewer.method.linear.highs import Proposer

OnVertex = Callable[[Vertex], object]

_MOST_REFINEMENTS, _MOST_PIVOTS = 12, 1000  # refinements gain some 8 digits each; exact pivots are slow


def proposer_for(program: Program) -> "Proposer":
    """HiGHS is loaded only now, since its library may clash with that of OR-Tools."""
    from prviewer.method.linear.highs import Proposer

    return Proposer(program)


def solved(program: Program) -> Vertex:
    """It is optimal unless there is none or the pivots run out."""
    proposer = proposer_for(program)
    return pivoted(refined(proposer, proposer.through_the_interior() or Basis.of_rows(program)))


def refined(proposer: "Proposer", basis: Basis, on_vertex: OnVertex = lambda _: None) -> Vertex:
    """The last vertex that HiGHS leads to. If it is optimal, it is solved for in full."""
    for _ in range(_MOST_REFINEMENTS):
        on_vertex(vertex := Vertex(proposer.program, basis, rough=True))
        vertex = vertex.in_full() if vertex.is_optimal else vertex
        if vertex.is_optimal or (better := proposer.refinement(vertex)) is None or better.equals(basis):
            break
        basis = better
    return vertex


def pivoted(vertex: Vertex, on_vertex: OnVertex = lambda _: None) -> Vertex:
    last = vertex.in_full()
    for each in islice(pivots(last), _MOST_PIVOTS):
        on_vertex(last := each)
    return last
