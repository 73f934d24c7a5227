"""What certificates and diagnoses say: that a side is infeasible, or has no interior."""

from collections.abc import Iterator

from prviewer.analysis.findings.finding import Finding, ViewKey
from prviewer.analysis.summaries.feasibility import face_text, result_accounts
from prviewer.analysis.wording.terms import SIDE_NAMES
from prviewer.analysis.wording.words import counted
from prviewer.model.result import CertificateKind, Result, SideStatus


def feasibility_findings(result: Result) -> Iterator[Finding]:
    for account in result_accounts(result):
        name = SIDE_NAMES[account.side] + (
            ", the side that you posed," if account.side is result.problem.side else ", the dual of your problem,"
        )
        certificates = account.certificates
        proved = bool(certificates) and all(each.proved for each in certificates)
        standing = "proved" if proved else "checked but not proved"
        if account.status is SideStatus.INFEASIBLE:
            steps = sum(each.kind is CertificateKind.REDUCING_DIRECTION for each in certificates)
            evidence = f"a chain of {counted(steps, 'reducing direction')}" if steps else "a ray"
            text = f"is infeasible, as {evidence} shows" if proved else f"seems infeasible, as {evidence} suggests"
            yield Finding(f"{name} {text} ({standing}).", ViewKey.FEASIBILITY, warning=True)
        elif account.status is SideStatus.NO_INTERIOR:
            lack = "has no interior" if proved else "seems, to working precision, to have no interior"
            face = next((face_text(result.problem, each) for each in reversed(certificates) if each.face), "")
            text = f"{name} {lack}" + (f"{': ' if proved else '; if so, '}{face}." if face else ".")
            yield Finding(text, ViewKey.FEASIBILITY, warning=True)
