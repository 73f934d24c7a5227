"""Diagnoses and certificates in words."""

from dataclasses import dataclass, replace

import numpy as np

from prviewer.analysis.measures.mosaic import Entry
from prviewer.analysis.selection import may_have_optimum
from prviewer.analysis.wording.terms import block_text, names_of
from prviewer.analysis.wording.words import capitalised, counted, listed, rough
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem, Side
from prviewer.model.result import Certificate, CertificateKind, Diagnosis, Result, SideDiagnosis, SideStatus

STATUS_WORDS = {
    SideStatus.STRICTLY_FEASIBLE: "strictly feasible",
    SideStatus.INFEASIBLE: "infeasible",
    SideStatus.NO_INTERIOR: "no interior (Slater's condition fails)",
    SideStatus.UNDECIDED: "undecided",
}


@dataclass(frozen=True, eq=False)
class SideAccount:
    """All that is known of one side's feasibility."""

    side: Side
    title: str
    status: SideStatus | None
    """None if nothing has examined this side."""
    lines: list[tuple[str, str]]
    diagnosed: bool = False
    run: Result | None = None
    certificates: tuple[Certificate, ...] = ()

    @property
    def status_text(self) -> str:
        if self.status is SideStatus.STRICTLY_FEASIBLE and not self.diagnosed:
            return "feasible"  # the point behind a bound may lie on a face
        return "not known" if self.status is None else STATUS_WORDS[self.status]


def diagnosis_accounts(problem: Problem, diagnosis: Diagnosis) -> list[SideAccount]:
    return [_diagnosed(problem, Side.X, diagnosis.x_side), _diagnosed(problem, Side.Y, diagnosis.y_side)]


def result_accounts(result: Result) -> list[SideAccount]:
    """From the result's certificates, or else its diagnosis, or else its bounds. An infeasible side comes first,
    and otherwise the user's.
    """
    accounts = (replace(_account(result, side), certificates=_certificates(result, side)) for side in Side)
    return sorted(
        accounts, key=lambda each: (each.status is not SideStatus.INFEASIBLE, each.side is not result.problem.side)
    )


def certificate_entries(problem: Problem, certificate: Certificate) -> dict[int, str]:
    """The names of those entries of its vector that are not zero."""
    names, nonzero = names_of(problem), np.flatnonzero(certificate.vector.nonzero).tolist()
    if (certificate.side is Side.X) != (certificate.kind is CertificateKind.INTERIOR_POINT):
        return {index: names.constraints.get(index) or f"y{index + 1}" for index in nonzero}
    upper = np.intersect1d(nonzero, problem.indices.upper).astype(int).tolist()
    return {place: names.indices.get(place) or f"X in {Entry.at(problem, place).text}" for place in upper}


def face_text(problem: Problem, certificate: Certificate) -> str:
    """The ranks that a reducing direction leaves to a feasible X or Z."""
    matrix = "X" if certificate.side is Side.X else "Z"
    orders = [_order(block) for block in problem.blocks]
    if len(certificate.face) != len(orders):
        return f"a feasible {matrix} has rank at most {sum(certificate.face):,}"
    ranks = np.minimum(certificate.face, orders)
    cut = np.flatnonzero(ranks < orders).tolist()
    if cut and all(problem.blocks[index].kind is BlockKind.DIAGONAL for index in cut):
        return f"every feasible {matrix} is zero in {counted(sum(orders) - ranks.sum(), 'entry', 'entries')}"
    if len(orders) == 1 or not 0 < len(cut) <= 3:
        which = f", with {counted(len(cut), 'block')} held below full rank" if len(orders) > 1 and cut else ""
        return f"a feasible {matrix} has rank at most {ranks.sum():,} of {sum(orders):,}{which}"
    limits = [f"{ranks[index]:,} of {orders[index]:,} in {block_text(problem, index)}" for index in cut]
    return f"a feasible {matrix} has rank at most {listed(limits)}"


def _order(block: Block) -> int:
    return {BlockKind.FREE: 0, BlockKind.LORENTZ: 2, BlockKind.ROTATED_LORENTZ: 2}.get(block.kind, block.size)


def _side_diagnosis(result: Result, side: Side) -> SideDiagnosis | None:
    if result.diagnosis is None:
        return None
    return result.diagnosis.x_side if side is Side.X else result.diagnosis.y_side


def _certificates(result: Result, side: Side) -> tuple[Certificate, ...]:
    own, diagnosed = tuple(each for each in result.certificates if each.side is side), _side_diagnosis(result, side)
    return own or (diagnosed.certificates if diagnosed else ())


def _account(result: Result, side: Side) -> SideAccount:
    problem, diagnosed, certificates = result.problem, _side_diagnosis(result, side), _certificates(result, side)
    status = _shown_by(certificates)
    seeks_optimum = may_have_optimum(result)
    if diagnosed and diagnosed.status is SideStatus.UNDECIDED and not (seeks_optimum or diagnosed.run or certificates):
        diagnosed = None  # a run that has found a ray does not examine the other side
    if diagnosed and (status in (None, diagnosed.status) or certificates == diagnosed.certificates):
        return _diagnosed(problem, side, diagnosed, certificates)
    if status is not None:
        return SideAccount(side, _title(problem, side), status, _certificate_lines(problem, certificates))
    is_upper = (side is Side.X) == (problem.sign > 0)
    bound = result.upper_bound if is_upper else result.lower_bound
    if bound is None and not seeks_optimum:
        return SideAccount(side, _title(problem, side), None, [("Evidence", "none sought, as the other is infeasible")])
    if bound is None:
        why_not = result.proof.why_no_upper if is_upper else result.proof.why_no_lower
        return SideAccount(side, _title(problem, side), None, [("No bound", why_not or "no point backs one")])
    proved = (result.proof.upper_bound if is_upper else result.proof.lower_bound) is not None
    point = f"the point behind the {'upper' if is_upper else 'lower'} bound" if seeks_optimum else "a feasible point"
    lines = [("Evidence", f"{point}, {_standing(proved)}")]
    return SideAccount(side, _title(problem, side), SideStatus.STRICTLY_FEASIBLE, lines)


def _shown_by(certificates: tuple[Certificate, ...]) -> SideStatus | None:
    kinds = {each.kind for each in certificates}
    meanings = (
        (CertificateKind.RAY, SideStatus.INFEASIBLE),
        (CertificateKind.REDUCING_DIRECTION, SideStatus.NO_INTERIOR),
        (CertificateKind.INTERIOR_POINT, SideStatus.STRICTLY_FEASIBLE),
    )
    return next((status for kind, status in meanings if kind in kinds), None)


def _diagnosed(
    problem: Problem, side: Side, found: SideDiagnosis, certificates: tuple[Certificate, ...] = ()
) -> SideAccount:
    unmeasured = found.status is SideStatus.STRICTLY_FEASIBLE and not found.margin
    lines = [
        ("Verdict", found.message),
        *(
            []
            if unmeasured
            else [("Margin", f"{rough(found.margin)} (above 0 there is an interior point, and below 0 no point)")]
        ),
    ]
    evidence = _certificate_lines(problem, certificates or found.certificates)
    lines = evidence + lines if found.status is SideStatus.INFEASIBLE else lines + evidence
    return SideAccount(side, _title(problem, side), found.status, lines, True, found.run)


def _certificate_lines(problem: Problem, certificates: tuple[Certificate, ...]) -> list[tuple[str, str]]:
    lines = []
    for number, certificate in enumerate(certificates, 1):
        label = "Certificate" if len(certificates) == 1 else f"Certificate {number}"
        lines.append((label, f"{_meaning(certificate)}, {_standing(certificate.proved)}"))
        if certificate.face:
            lines.append(("Face exposed", face_text(problem, certificate)))
    return lines


def _meaning(certificate: Certificate) -> str:
    on_x = certificate.side is Side.X
    match certificate.kind:
        case CertificateKind.INTERIOR_POINT:
            return "an X inside the cone with A(X) = b" if on_x else "a y with C − A*y inside the cone"
        case CertificateKind.RAY:
            return (
                "a Farkas certificate: a ray y with −A*y in the cone and b'y > 0"
                if on_x
                else "a Farkas certificate: a ray X in the cone with A(X) = 0 and ⟨C,X⟩ < 0"
            )
        case CertificateKind.REDUCING_DIRECTION:
            return (
                "a reducing direction y with b'y = 0" if on_x else "a reducing direction X with A(X) = 0 and ⟨C,X⟩ = 0"
            )


def _standing(proved: bool) -> str:
    return "proved in rigorous arithmetic" if proved else "checked in double-double but not proved"


def _title(problem: Problem, side: Side) -> str:
    return capitalised(problem.name_of(side))
