"""The stage for a linear program, which offers an exact optimal pair or an exact ray."""

from dataclasses import replace
from functools import partial
from itertools import chain, repeat

from prviewer.method.evidence import Evidence
from prviewer.method.linear.simplex import OnVertex, pivoted, proposer_for, refined, solved
from prviewer.method.linear.singleton_rows import Presolved
from prviewer.method.status import Status
from prviewer.model.activity import Activity, during
from prviewer.model.linear.vertex import Basis, Vertex
from prviewer.model.problem import Side
from prviewer.model.solution import Solution
from prviewer.model.steps import DOUBLE_DOUBLE, StepKind
from prviewer.numerics import clock

_OPERATIONS_A_PLACE = 1e4  # to put a program into fractions, or back into doubles


@during(Activity.PIVOTING)
def solve_by_simplex(evidence: Evidence) -> Status:
    evidence.restrict_to(evidence.faces.first(0))  # exact points need none of an earlier run's faces
    aside = partial(clock.aside, operations=_OPERATIONS_A_PLACE * evidence.problem.length)
    presolved, kinds = aside(lambda: Presolved(evidence.problem)), chain([StepKind.VERTEX], repeat(StepKind.PIVOTING))
    if ray := aside(presolved.crossed_limits):
        return Status.of(_refutes(evidence, evidence.problem.side, ray))

    def pair_at(vertex: Vertex) -> Solution:
        return presolved.solution(vertex.values, vertex.reduced_costs, vertex.duals)

    def show(vertex: Vertex) -> None:
        evidence.record_unproved(next(kinds), pair_at(vertex), DOUBLE_DOUBLE)

    proposer, (values, duals) = (
        aside(lambda: proposer_for(presolved.program)),
        presolved.values_and_duals(evidence.log.given or Solution()),
    )
    basis = (None if values is None else proposer.near(values, duals)) or proposer.through_the_interior()
    vertex = basis and refined(proposer, basis, show)
    if not (vertex and vertex.is_optimal):
        if _has_no_optimum(evidence, presolved, show):
            return Status.CONVERGED
        vertex = pivoted(vertex or refined(proposer, Basis.of_rows(presolved.program), show), show)
    if vertex.is_optimal:
        evidence.offer_exact(pair_at(vertex)) if vertex.is_exact else evidence.offer(pair_at(vertex).plain)
        evidence.exact = evidence.exact and replace(evidence.exact, basis=presolved.basis(vertex))
    return Status.of(vertex.is_optimal)


def _has_no_optimum(evidence: Evidence, presolved: Presolved, show: OnVertex) -> bool:
    """Whether the program is shown to be infeasible or unbounded, by two others that always have an optimum."""
    own, elastic = evidence.problem.side, presolved.program.elastic()
    show(nearest := solved(elastic))
    if elastic.cost.dot(nearest.values[: elastic.width]) > 0:
        return _refutes(evidence, own, presolved.solution(None, nearest.reduced_costs, nearest.duals, ray=True))
    steepest = solved(presolved.program.directions())
    if is_unbounded := _refutes(evidence, own.opposite, presolved.solution(steepest.values, None, None, ray=True)):
        evidence.offer_feasible(own, presolved.solution(nearest.values, None, None).of(own))
    return is_unbounded


def _refutes(evidence: Evidence, side: Side, ray: Solution) -> bool:
    return (vector := ray.of(side.opposite)) is not None and evidence.offer_ray(side, vector)
