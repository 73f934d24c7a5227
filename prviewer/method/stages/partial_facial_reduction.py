"""The rays and faces that need no iteration: a start that is a ray, and reducing directions that the data show."""

from prviewer.method.evidence import Evidence
from prviewer.method.status import Status
from prviewer.model.activity import Activity, during
from prviewer.model.problem import Side
from prviewer.proof.face_search import partially_reduced


@during(Activity.SEEKING_A_FACE)
def reduce_partially(evidence: Evidence) -> Status:
    if evidence.log.earlier is None and (start := evidence.start) is not None:
        # Solvers hand over a claim of infeasibility as a start with one side only.
        given = {side: part for side in Side if (part := start.of(side)) is not None and part.nonzero.any()}
        if len(given) == 1 and any(evidence.offer_ray(side.opposite, part) for side, part in given.items()):
            evidence.start = None
            return Status.CONVERGED
    evidence.restrict_to(partially_reduced(evidence.faces))
    return Status.CONVERGED
