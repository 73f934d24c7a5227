"""What is known of the problem itself: empty and badly scaled constraints, infeasibility and a lack of interior."""

from collections.abc import Iterator

import numpy as np

from prviewer.analysis.findings.finding import Finding, Measure, ViewKey
from prviewer.analysis.measures.statistics import row_norms
from prviewer.analysis.summaries.blame import degeneracy_sentences
from prviewer.analysis.summaries.feasibility import face_text, result_accounts
from prviewer.analysis.wording.terms import names_of, program_of
from prviewer.analysis.wording.words import capitalised, counted, rough
from prviewer.model.problem import Problem, Side
from prviewer.model.result import CertificateKind, Result, SideStatus

_BADLY_SCALED = 1e6  # times the median norm: that takes most of a solver's eight digits


def data_findings(problem: Problem) -> Iterator[Finding]:
    norms = row_norms(problem)
    if len(empty := np.flatnonzero(norms == 0).tolist()):
        text = capitalised(names_of(problem).listed(empty)) + (" has" if len(empty) == 1 else " have")
        datum = "cost" if program_of(problem) and problem.side is Side.Y else "right-hand side"
        impossible = bool(problem.b.hi[empty].any())
        ending = f", and yet a {datum} that is not zero." if impossible else "."
        yield Finding(
            f"{text} no nonzero coefficient{ending}",
            ViewKey.RESIDUALS,
            impossible,
            constraint=empty[0],
            measure=Measure.ROW_NORM,
        )
    if not norms.any():
        return
    ratios = np.where(norms > 0, norms / np.quantile(norms[norms > 0], 0.5, method="lower"), 1.0)
    for outlying, worst, effect in (
        (ratios >= _BADLY_SCALED, int(ratios.argmax()), "Its residual can swamp theirs in the errors."),
        (ratios <= 1 / _BADLY_SCALED, int(ratios.argmin()), "The errors hardly see whether it is met."),
    ):
        if count := int(outlying.sum()):
            label = capitalised(names_of(problem).constraint(worst))
            others = f", the most extreme of {count:,} like it" if count > 1 else ""
            text = f"{label} is scaled {rough(ratios[worst], 1)} times the rest{others}. {effect}"
            yield Finding(text, ViewKey.RESIDUALS, warning=True, constraint=worst, measure=Measure.ROW_NORM)


def feasibility_findings(result: Result) -> Iterator[Finding]:
    for text in degeneracy_sentences(result.diagnosis) if result.diagnosis else ():
        yield Finding(text, ViewKey.FEASIBILITY, warning=True)
    for account in result_accounts(result):
        name = capitalised(result.problem.name_of(account.side))
        certificates = account.certificates
        proved = bool(certificates) and all(each.proved for each in certificates)
        standing = "proved" if proved else "checked but not proved"
        if account.status is SideStatus.INFEASIBLE:
            has_conflict = account.side is result.problem.side and result.diagnosis and result.diagnosis.conflict
            view = ViewKey.CONSTRAINTS if has_conflict else ViewKey.FEASIBILITY
            steps = sum(each.kind is CertificateKind.REDUCING_DIRECTION for each in certificates)
            evidence = f"a chain of {counted(steps, 'reducing direction')}" if steps else "a Farkas certificate"
            text = f"is infeasible, as {evidence} shows" if proved else f"seems infeasible, as {evidence} suggests"
            yield Finding(f"{name} {text} ({standing}).", view, warning=True)
        elif account.status is SideStatus.NO_INTERIOR:
            lack = (
                "has no interior (Slater's condition fails)"
                if proved
                else "seems, to working precision, to have no interior"
            )
            face = next((face_text(result.problem, each) for each in reversed(certificates) if each.face), "")
            text = f"{name} {lack}" + (f"{': ' if proved else '; if so, '}{face}." if face else ".")
            yield Finding(text, ViewKey.FEASIBILITY, warning=True)
