"""What is known of each side, as certificates and as a status."""

import numpy as np

from prviewer.method import messages
from prviewer.method.evidence import Evidence
from prviewer.model.problem import Problem, Side
from prviewer.model.result import Certificate, CertificateKind, Diagnosis, SideDiagnosis, SideStatus
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import normalised


def certificates_of(evidence: Evidence, with_interiors: bool) -> tuple[Certificate, ...]:
    """The user's side first. Each has its reducing directions, and then a ray or a point inside the face.

    The points are left out unless they are needed to tell an unbounded problem.
    """
    own, found = evidence.problem.side, list[Certificate]()
    for side in (own, own.opposite):
        found += evidence.rays.get(side) or evidence.faces.certificates(side)
        if (
            with_interiors
            and side is own
            and side in evidence.interior
            and len(evidence.rays.get(own.opposite, ())) > 1
        ):
            found.append(interior_point(evidence, side))
    return tuple(found)


def interior_point(evidence: Evidence, side: Side) -> Certificate:
    point = evidence.interior[side].point
    if evidence.faces.of(side.opposite):
        point = evidence.lifter.feasible(side, evidence.faces.restrict_point(side, point))
    return Certificate(CertificateKind.INTERIOR_POINT, side, point, True)


def diagnosis_of(evidence: Evidence, certificates: tuple[Certificate, ...]) -> Diagnosis | None:
    """None for a run that met nothing but a well-posed problem."""
    if not (certificates or evidence.has_had_phase_one or evidence.rays_as_meant or evidence.earlier_sides):
        return None
    return Diagnosis(
        *(side_diagnosis(evidence, side, tuple(each for each in certificates if each.side is side)) for side in Side)
    )


def side_diagnosis(evidence: Evidence, side: Side, chain: tuple[Certificate, ...], name: str = "") -> SideDiagnosis:
    """The side needs a `name` if the evidence is of another problem than the user's."""
    problem, name = evidence.problem, name or messages.subject(evidence.problem, side)
    if not chain and side in evidence.earlier_sides:
        return evidence.earlier_sides[side]
    if side in evidence.rays:
        margin = _ray_margin(problem, side, chain[0].vector) if len(chain) == 1 else 0.0
        return SideDiagnosis(SideStatus.INFEASIBLE, margin, messages.infeasible(name, chain), chain)
    if side in evidence.rays_as_meant:
        return SideDiagnosis(
            SideStatus.UNDECIDED, 0.0, messages.infeasible_as_meant(name), (evidence.rays_as_meant[side],)
        )
    if side in evidence.suspected_rays:
        return SideDiagnosis(SideStatus.UNDECIDED, 0.0, messages.suspected(name), evidence.suspected_rays[side][-1:])
    if directions := evidence.faces.of(side):
        feasible = side in evidence.interior and (side is problem.side or not evidence.faces.of(side.opposite))
        return SideDiagnosis(SideStatus.NO_INTERIOR, 0.0, messages.no_interior(name, len(directions), feasible), chain)
    if side in evidence.interior:
        return SideDiagnosis(SideStatus.STRICTLY_FEASIBLE, 0.0, messages.strictly_feasible(name, None), chain)
    return SideDiagnosis(SideStatus.UNDECIDED, 0.0, messages.undecided(name, evidence.log.halt))


def _ray_margin(problem: Problem, side: Side, ray: Numbers) -> float:
    """Minus the share of itself by which each entry of b, or of C, must change before the ray fails."""
    data, ray = problem.b if side is Side.X else problem.c, normalised(ray)
    return -abs(float(problem.value_of(side.opposite, ray))) / (float(np.abs(data.hi) @ np.abs(ray.hi)) or 1.0)
