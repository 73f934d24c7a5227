"""A run that continues another takes over what that established, as far as it passes its checks again."""

from prviewer.method.evidence import Evidence
from prviewer.method.status import Status
from prviewer.model.activity import Activity, during
from prviewer.model.result import CertificateKind, Result
from prviewer.model.solution import Solution
from prviewer.proof.certificates import replayed


@during(Activity.PROVING)
def resume(evidence: Evidence) -> Status:
    earlier = evidence.log.earlier
    assert earlier is not None
    with evidence.log.proving():
        _recall_certificates(evidence, earlier)
        _recall_bounds(evidence, earlier)
    if earlier.bounding_point is not None and earlier.proof.complete and evidence.faces.links:
        evidence.start = earlier.bounding_point  # no direction has been added to it, so it has kept its digits
    return Status.CONVERGED


def _recall_bounds(evidence: Evidence, earlier: Result) -> None:
    if earlier.exact is not None and not evidence.faces.links:
        evidence.offer_exact(Solution(earlier.exact.x, earlier.exact.y))
    if earlier.bounding_point is not None and evidence.exact is None:
        evidence.bounds.offer_on_any_face(evidence.faces, earlier.bounding_point)


def _recall_certificates(evidence: Evidence, earlier: Result) -> None:
    faces, passed = replayed(evidence.faces, earlier.certificates)
    evidence.restrict_to(faces)
    for each in passed:
        if each.kind is CertificateKind.RAY:
            evidence.rays[each.side] = (*faces.certificates(each.side), each)
        elif each.kind is CertificateKind.INTERIOR_POINT:
            evidence.offer_interior(each.side, faces.restrict_point(each.side, each.vector))
