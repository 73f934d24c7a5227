"""The value among points of moderate size, which is the one that the author of rounded data meant.

Where a side has no interior, a change in the last bits of the data can move the optimum far, by way of huge points.
A path that keeps its residuals in step with its gap stays away from those for as long as it can.
"""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from prviewer.method.conclusion import is_answered
from prviewer.method.evidence import Evidence
from prviewer.method.interior_point.initial_point import cold, completed, lifted
from prviewer.method.interior_point.self_dual_embedding import CentralPath
from prviewer.method.interior_point.state import State
from prviewer.method.multiprecision.central_path import is_affordable
from prviewer.method.nearby.best_point import narrowest, sharpened
from prviewer.method.presolve.presolver import presolve
from prviewer.method.presolve.reduction import Contradiction
from prviewer.method.presolve.stack import PresolveStack
from prviewer.method.stages.phase_one import milestones
from prviewer.model.activity import Activity, during
from prviewer.model.problem import Side
from prviewer.model.quality import measure
from prviewer.model.result import Certificate, CertificateKind
from prviewer.model.rounded_data import looks_rounded
from prviewer.model.solution import Solution
from prviewer.model.steps import StepKind
from prviewer.model.verdict import relative_width, scale_of
from prviewer.numerics.dd import DD
from prviewer.numerics.decimals import DIGITS
from prviewer.proof.certificates import passes_as_ray
from prviewer.proof.nearby import Jansson

_NARROW = 1e-14  # bounds that no plateau would improve on
_ROUNDING = 1e-15  # what computing in doubles leaves of an exact dependence
_WIDE = 1e-11  # conditional bounds that leave room for a better value
_SENSITIVE = Fraction(1, 10**5)  # the share of the value that the rounding of the data must be able to move it by
_DEFECT_OF_ROUNDING = 1e-12  # by which a ray may fail for data that were rounded to doubles
_PATIENCE = 12  # steps in which the bounds do not narrow


def needs_plateau_first(evidence: Evidence) -> bool:
    """Whether a large problem has equations that rounding may have set apart. As written, it can then take hours."""
    if is_affordable(evidence.faces.core) or evidence.rays:
        return False
    return (
        isinstance(chain := evidence.presolved, PresolveStack)
        and not chain.is_exact
        and looks_rounded(evidence.problem)
    )


def needs_plateau(evidence: Evidence) -> bool:
    """Whether the bounds or the point as written fall short, or may be due to the rounding of the data."""
    if evidence.nearby is not None:
        return False
    problem, quality = evidence.problem, evidence.best_point(proof := evidence.bounds.proof(DIGITS))[1]
    if (
        not evidence.rays
        and not is_answered(evidence)
        and max(relative_width(problem, proof), quality.worst_error) > _NARROW
    ):
        return True
    moderate = Solution(DD.of(np.ldexp(1.0, problem.units.x)), DD.of(np.ldexp(1.0, problem.units.y)))
    return evidence.is_within_rounding(moderate, _SENSITIVE * scale_of(problem, quality.objective(problem.side)))


@during(Activity.FOLLOWING_THE_PATH)
def find_plateau(evidence: Evidence) -> None:
    """Follow the path of the whole problem, from the start and if need be from nothing. Sets `evidence.nearby`."""
    log, jansson = evidence.log, Jansson(evidence.problem)
    chain = presolve(evidence.problem, _ROUNDING if jansson.is_doubtful else 0.0)
    if isinstance(chain, Contradiction):
        return
    first = len(log.measured)
    if not chain.core.length:
        log.record(StepKind.CENTRING, chain.lift(Solution(chain.core.c, chain.core.b)))
    elif not _follow(evidence, chain, start := log.given) and start is not None:
        log.record_event(StepKind.COLD_START)
        _follow(evidence, chain, start := None)
    with log.proving():
        evidence.nearby = narrowest(evidence.problem, log.measured)
    if (
        evidence.nearby
        and chain.core.length
        and jansson.is_doubtful
        and is_affordable(chain.core)
        and relative_width(evidence.problem, evidence.nearby) > _WIDE
    ):
        _follow(evidence, chain, start, eagerly=True)
        with suppress(np.linalg.LinAlgError):
            if best := sharpened(evidence.problem, chain, evidence.nearby, log.measured[first:]):
                log.record(StepKind.FACIAL_REDUCTION, *best)
                evidence.plateau, evidence.nearby = (
                    best[0],
                    replace(evidence.nearby, objective=best[1].objective(evidence.problem.side)),
                )


def _follow(evidence: Evidence, chain: PresolveStack, given: Solution | None, eagerly: bool = False) -> bool:
    """Whether it came near an optimum, or to a ray. It ends when neither its errors nor its bounds shrink."""
    log, problem, jansson = evidence.log, evidence.problem, Jansson(evidence.problem)
    run, seeks_rays = State(log, chain), log.settings.data == "rounded" and jansson.is_doubtful
    least_width, least_error, idle, gap = np.inf, np.inf, 0, np.inf
    with suppress(np.linalg.LinAlgError):
        start = cold(run.problem, roominess=1e4 if eagerly else 1)
        if given is not None:
            start = lifted(run.problem, completed(run.unscaled, chain.restrict(given.plain)), 1e-17)
        path = CentralPath(chain, run.unscaled, start, lambda space: run.note_rescaling("newton", space))
        for is_milestone in milestones(path, eagerly):
            if is_milestone and seeks_rays and _is_ray_as_meant(evidence, path):
                return True
            y = path.point(Side.Y)
            points = [
                (each, measure(problem, each))
                for each in (Solution(path.inner_x(), y), Solution(path.point(Side.X), y))
            ]
            point, quality = min(points, key=lambda each: each[1].worst_error)
            log.record(StepKind.PATH_FOLLOWING, point, quality)
            width, error = jansson.estimated_width(point, quality), quality.worst_error
            is_closing = eagerly and path.gap < 0.9 * gap and error < 1e3 * least_error
            gains, gap = width < 0.9 * least_width or error < 0.9 * least_error or is_closing, float(path.gap)
            idle = 0 if gains else idle + (eagerly or least_width < np.inf)
            least_width, least_error = min(least_width, width), min(least_error, error)
            if idle > _PATIENCE or error < log.settings.tolerance / 10:
                break
    return least_width < np.inf


def _is_ray_as_meant(evidence: Evidence, path: CentralPath) -> bool:
    """Rounding can break a ray on the boundary of the cone, and leave only huge feasible points."""
    for side in Side:
        if passes_as_ray(evidence.problem, side, ray := path.direction(side), _DEFECT_OF_ROUNDING):
            evidence.rays_as_meant[side] = Certificate(CertificateKind.RAY, side, ray, False)
    return bool(evidence.rays_as_meant)
