"""The second winner. A large point may be the best in full and useless in doubles."""

from prviewer.method.evidence import Evidence
from prviewer.model.quality import Quality, measure, rounding_loss
from prviewer.model.solution import Solution
from prviewer.numerics import clock

_ORDINARY_ERROR = 1e-9  # rounding a well-posed problem's solution costs less than this
_ON_A_FACE = 1e-14  # and a lift from a face is worth trying for anything above this


def best_in_doubles(evidence: Evidence, best: Solution, quality: Quality) -> Solution | None:
    """The point with the least error after rounding. None if the best one will do."""
    log, problem = evidence.log, evidence.problem

    def error(point: Solution) -> float:
        clock.poll()
        return measure(problem, point.rounded(problem)).worst_error

    if not log.steps or evidence.rays:
        return None
    enough = min(log.steps[0].quality.worst_error / 2, _ON_A_FACE if evidence.faces.links else _ORDINARY_ERROR)
    if best.z is None and quality.worst_error + 2.0**-51 * rounding_loss(problem, best) <= enough:
        return None
    if (least := error(chosen := best)) <= enough:
        return None
    others = [log.steps[0].point, log.earlier.solution_for_doubles if log.earlier else None]
    if evidence.last_pair is not None and evidence.last_pair[0].faces.links:
        others.append(evidence.last_pair[0].for_doubles(evidence.last_pair[1]))
    for point in filter(None, others):
        if (rounded := error(point)) < least:
            least, chosen = rounded, point
    for step in sorted(log.steps, key=lambda step: step.quality.worst_error):
        if step.quality.worst_error < least and (rounded := error(step.point)) < least:
            least, chosen = rounded, step.point
    return None if chosen is best else chosen.rounded(problem)
