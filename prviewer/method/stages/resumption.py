"""A run that continues another takes over what that established, as far as it passes its checks again."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from prviewer.method.evidence import Evidence
from prviewer.method.status import Status
from prviewer.model.activity import Activity, during
from prviewer.model.footprint import is_worth_writing_out
from prviewer.model.problem import Side
from prviewer.model.result import CertificateKind, Diagnosis, Exact, Nearby, Proof, Result
from prviewer.model.solution import Solution
from prviewer.proof.certificates import replayed
from prviewer.proof.nearby import Jansson
from prviewer.proof.reformulations.faces import Faces
from prviewer.proof.unproved import Unproved


@during(Activity.PROVING)
def resume(evidence: Evidence) -> Status:
    earlier = evidence.log.earlier
    assert earlier is not None
    with evidence.log.proving(), suppress(np.linalg.LinAlgError):
        if earlier.exact is not None:
            _recall_exact(evidence, earlier.exact)
        _recall_certificates(evidence, earlier)
        if earlier.bounding_point is not None and not (evidence.exact and evidence.exact.sharp):
            _recall_bounds(evidence, earlier.bounding_point, earlier.proof)
        if earlier.diagnosis is not None:
            _recall_diagnosis(evidence, earlier.diagnosis, earlier)
        if earlier.nearby is not None:
            _recall_nearby(evidence, earlier.nearby)
    evidence.unchecked = None
    if earlier.bounding_point is not None and earlier.proof.complete and evidence.faces.links:
        evidence.start = earlier.bounding_point  # no direction has been added to it, so it has kept its digits
    return Status.CONVERGED


def _recall_exact(evidence: Evidence, exact: Exact) -> None:
    """Its points are feasible for the user's problem, so they need no face."""
    pair = Solution(exact.x, exact.y)
    if exact.field:
        for side, point in zip(Side, (exact.x, exact.y), strict=True):
            evidence.offer_algebraic(side, point)
        return
    if exact.sharp:
        evidence.offer_exact(pair)
        return
    x, y = (evidence.offer_feasible(side, pair.of(side)) for side in Side)
    x, y = (each if each and each.exact is not None else None for each in (x, y))
    if x or y:
        bracket = evidence.problem.user_bracket(y.value if y else None, x.value if x else None)
        evidence.exact = Exact(x.exact if x else None, y.exact if y else None, *bracket)


def _recall_bounds(evidence: Evidence, point: Solution, claimed: Proof) -> None:
    """Which face a bound was proved on is not kept, so each is tried until the claim is borne out."""
    bounds = evidence.bounds
    proved = bounds.offer_factored(point) if point.factored else {}
    for side in Side:
        if side in proved or (point.factored and not is_worth_writing_out(evidence.problem)):
            continue
        for count in range(len(evidence.faces.links), -1, -1):
            bounds.offer(faces := evidence.faces.first(count), side, faces.restrict(point).of(side))
            if bounds.bears_out(side, claimed):
                break


def _recall_diagnosis(evidence: Evidence, diagnosis: Diagnosis, earlier: Result) -> None:
    """The sides that have certificates of their own, as `diagnose` gives them."""
    for side, told in zip(Side, (diagnosis.x_side, diagnosis.y_side), strict=True):
        if told.certificates and all(each.side is not side for each in earlier.certificates):
            passed = replayed(Faces(evidence.problem), told.certificates)[1]
            if len(passed) == len(told.certificates):
                evidence.earlier_sides[side] = replace(told, certificates=tuple(passed))


def _recall_nearby(evidence: Evidence, nearby: Nearby) -> None:
    """Its objective may be that of the best point, which is measured again."""
    with suppress(Unproved):
        found = Jansson(evidence.problem).nearby(nearby.point)
        value = evidence.log.measured[0][1].objective(evidence.problem.side)
        is_sharpened = value == nearby.objective and found.lower_bound <= value <= found.upper_bound
        evidence.earlier_nearby = replace(found, objective=value) if is_sharpened else found


def _recall_certificates(evidence: Evidence, earlier: Result) -> None:
    faces, passed = replayed(evidence.faces, earlier.certificates)
    evidence.restrict_to(faces)
    for each in passed:
        if each.kind is CertificateKind.RAY:
            (evidence.rays if each.proved else evidence.suspected_rays)[each.side] = (
                *faces.certificates(each.side),
                each,
            )
        elif each.kind is CertificateKind.INTERIOR_POINT:
            evidence.offer_interior(each.side, faces.restrict_point(each.side, each.vector))
