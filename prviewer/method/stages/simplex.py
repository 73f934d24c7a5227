"""The stage for linear and quadratic programs, which offers an exact optimal pair or an exact ray."""

from itertools import chain, repeat

from prviewer.method.evidence import Evidence
from prviewer.method.linear.iterative_refinement import OnVertex, mended, pivoted, proposer_for, solved
from prviewer.method.linear.structure import Structure
from prviewer.method.linear.vertex import Basis, Vertex
from prviewer.method.status import Status
from prviewer.model.activity import Activity, during
from prviewer.model.steps import DOUBLE_DOUBLE, StepKind


@during(Activity.PIVOTING)
def solve_by_simplex(evidence: Evidence) -> Status:
    evidence.restrict_to(evidence.faces.first(0))  # exact points need none of an earlier run's faces
    structure = Structure(evidence.problem)
    start, kinds = evidence.log.given, chain([StepKind.VERTEX], repeat(StepKind.PIVOTING))

    def show(vertex: Vertex) -> None:
        evidence.record_unproved(
            next(kinds), structure.pair(vertex.values, vertex.rates, vertex.duals), digits=DOUBLE_DOUBLE
        )

    proposer, basis = proposer_for(structure.program), None
    if start is not None and start.of(evidence.problem.side) is not None:
        basis = proposer.near(*structure.values_and_duals(start))
    basis = basis or proposer.through_the_interior()
    vertex = basis and mended(proposer, basis, show)
    if not (vertex and vertex.is_optimal):
        if _is_refuted(evidence, structure, show):
            return Status.CONVERGED
        vertex = pivoted(vertex or mended(proposer, Basis.of_rows(structure.program), show), show)
    if vertex.is_optimal:
        pair = structure.pair(vertex.values, vertex.rates, vertex.duals)
        evidence.offer_exact(pair) if vertex.is_exact else evidence.offer(pair.plain)
    return Status.of(vertex.is_optimal)


def _is_refuted(evidence: Evidence, structure: Structure, show: OnVertex) -> bool:
    """Whether the program is shown to be infeasible or unbounded, by two others that always have an optimum."""
    own, elastic = evidence.problem.side, structure.program.elastic()
    show(nearest := solved(elastic))
    if elastic.cost.dot(nearest.values[: elastic.width]) > 0:
        return evidence.offer_ray(own, structure.other_point(nearest.rates, nearest.duals))
    steepest = solved(structure.program.directions())
    if is_unbounded := evidence.offer_ray(own.opposite, structure.own_point(steepest.values, is_direction=True)):
        evidence.offer_feasible(own, structure.own_point(nearest.values))
    return is_unbounded
