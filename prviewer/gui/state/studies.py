"""Checking a run or a start, and seeking exact points. Both add no step, and can be stopped."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from prviewer.analysis.reports.checking import audit_report, completed
from prviewer.analysis.wording.words import counted, rough
from prviewer.gui.kit.notice import Level, Notice
from prviewer.gui.state.document import Document
from prviewer.gui.state.runner import Control
from prviewer.gui.state.workspace import Workspace
from prviewer.method.certify import certify
from prviewer.model.result import CertificateKind, Exact
from prviewer.numerics import clock
from prviewer.session.audit import Audit, audit, audit_point


@dataclass(frozen=True)
class Checked:
    subject: str
    level: Level
    verdict: str
    report: str
    """As `prviewer check` prints it."""


def check(workspace: Workspace, of_start: bool, on_done: Callable[[Checked], object]) -> None:
    """Measure and prove afresh the start of the document on show, or all that its run claims."""
    document = workspace.document
    assert document
    start = document.result.start if of_start else None

    def work(control: Control) -> Checked:
        problem, point = completed(document.problem, start) if start else (document.problem, None)
        found = audit_point(problem, point) if point else audit(problem, document.result, control.should_stop)
        level, verdict = _verdict(found, is_run=start is None)
        return Checked(_subject(document, of_start), level, verdict, audit_report(problem, found))

    study(workspace, "Checking", work, on_done)


def find_exact(workspace: Workspace, on_done: Callable[[Exact], object]) -> None:
    """The exact points of the run on show. They stay with it, and are sought unless they are the whole answer."""
    document = workspace.document
    assert document
    known = document.result.exact
    if known and (known.chain or known.optimum(document.problem) is not None):
        on_done(known)
        return

    def keep(exact: Exact) -> None:
        workspace.keep_exact(document.number, exact)
        on_done(exact)

    unhurried = document.with_result(seconds=0.0).result  # the run may have used up its time limit
    study(
        workspace,
        "Seeking exact points",
        lambda control: certify(unhurried, should_stop=control.should_stop).exact,
        keep,
    )


def study(
    workspace: Workspace,
    activity: str,
    work: Callable[[Control], Any],
    on_done: Callable[[Any], object],
    document: Document | None = None,
) -> None:
    """Stop ends it, and then its answer is dropped."""

    def attempt(control: Control) -> tuple[Any, bool]:
        def listen(_: float) -> None:
            if control.should_stop():
                raise KeyboardInterrupt

        with suppress(KeyboardInterrupt), clock.listening(listen):
            return work(control), control.stopping
        return None, True

    def finish(outcome: tuple[Any, bool]) -> None:
        answer, stopped = outcome
        workspace.told.emit(Notice("info", f"{activity} was stopped.", fleeting=True)) if stopped else on_done(answer)

    workspace.take_up(document, only_studying=True)
    workspace.runner.start(activity, attempt, finish, workspace.fail)


def _subject(document: Document, of_start: bool) -> str:
    if of_start:
        return f"{document.start_name or 'the start'}, for {document.name}"
    return f"the run {document.history.title}"


def _verdict(found: Audit, is_run: bool) -> tuple[Level, str]:
    if found.failed_claims:
        return "error", f"Not confirmed: {counted(len(found.failed_claims), 'claim')} of this run did not hold."
    proof, has_ray = found.proof, any(each.kind is CertificateKind.RAY for each in found.certificates)
    ends = [end for end, bound in (("lower", proof.lower_bound), ("upper", proof.upper_bound)) if bound is not None]
    proved = "both bounds" if proof.complete else f"only the {ends[0]} bound" if ends else "no bound"
    evidence = f"The worst error is {rough(found.quality.worst_error)}, and the check proves {proved}."
    opening = "Confirmed: every claim of this run holds. " * is_run
    if has_ray:
        return "good", f"{opening}The check proves a Farkas certificate, so your problem or its dual is infeasible."
    return "good" if proof.complete else "warning", opening + evidence
