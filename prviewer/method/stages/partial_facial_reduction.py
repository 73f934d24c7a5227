"""What can be known before any step: from an earlier run, from the start, and from the data."""

from prviewer.method.evidence import Evidence
from prviewer.model.activity import Activity, during
from prviewer.model.problem import Side
from prviewer.model.result import CertificateKind, Result
from prviewer.model.solution import Solution
from prviewer.proof.certificates import replayed
from prviewer.proof.face_search import visibly_reduced


@during(Activity.SEEKING_A_FACE)
def reduce_at_a_glance(evidence: Evidence) -> Solution | None:
    """Returns the point of the user's problem to go on from."""
    earlier, start = evidence.log.earlier, evidence.log.given
    if earlier is not None:
        if earlier.bounding_point is not None and earlier.proof.complete and evidence.faces.links:
            start = earlier.bounding_point  # no direction has been added to it, so it has kept its digits
    elif start is not None:
        # Solvers hand over a claim of infeasibility as a start with one side only.
        given = {side: part for side in Side if (part := start.of(side)) is not None and part.nonzero.any()}
        if len(given) == 1 and any(evidence.offer_ray(side.opposite, part) for side, part in given.items()):
            return None
    evidence.restrict_to(visibly_reduced(evidence.faces))
    return start


@during(Activity.PROVING)
def resume(evidence: Evidence) -> None:
    """Take over what an earlier run established, as far as it passes its checks again."""
    if (earlier := evidence.log.earlier) is not None:
        with evidence.log.proving():
            _recall_certificates(evidence, earlier)
            _recall_bounds(evidence, earlier)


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
