"""Tell what a handful of files is meant to be, and read them. No Qt: the reading is done off the GUI thread."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from prviewer.analysis.wording.words import listed
from prviewer.bridges.batch.summary import SUMMARY_NAME, is_summary
from prviewer.bridges.solve_log.timeline import SolveLog, read_solve_log
from prviewer.formats.reading import FileKind, identify
from prviewer.gui.state.document import Document
from prviewer.model.errors import InputError
from prviewer.session.inputs import read_answers, read_problem
from prviewer.session.load import load_session


@dataclass
class Plan:
    """The part that each file is to play."""

    problem: Path | None = None
    start: Path | None = None
    """With no `problem`, it is a start for the one that is open."""
    rivals: list[Path] = field(default_factory=list)
    """Further answers, to be scored beside the start."""
    session: Path | None = None
    overlays: list[Path] = field(default_factory=list)
    solve_logs: list[Path] = field(default_factory=list)
    summaries: list[Path] = field(default_factory=list)

    def __str__(self) -> str:
        parts = (
            ("the problem {}", [self.problem]),
            ("the answers {}" if self.rivals else "the start {}", [self.start, *self.rivals]),
            ("the session {}", [self.session]),
            ("{} for comparison", self.overlays),
            ("the solver log {}", self.solve_logs),
            ("the batch {}", self.summaries),
        )
        return listed([text.format(listed([p.name for p in paths if p])) for text, paths in parts if any(paths)], 6)


@dataclass(frozen=True, eq=False)
class Opened:
    document: Document | None
    overlays: list[Document]
    solve_logs: dict[Path, SolveLog]
    summaries: list[Path]


def plan_for(paths: Sequence[Path]) -> Plan:
    """Go by content, whatever the order. A file that is not recognised fills the empty part, whose reader says why."""
    plan, found = Plan(), {kind: list[Path]() for kind in FileKind}
    for path in paths:
        summary = path / SUMMARY_NAME if os.path.isdir(path) else path  # noqa: PTH112 (never raises)
        if (kind := identify(path)) is FileKind.UNKNOWN and is_summary(summary):
            plan.summaries.append(summary)
        else:
            found[kind].append(path)
    problems, starts, sessions = found[FileKind.PROBLEM], found[FileKind.START], found[FileKind.SESSION]
    for path in found[FileKind.UNKNOWN]:
        (starts if problems else problems).append(path)
    if len(problems) == 2 and not starts:  # some formats hold either
        starts.append(problems.pop())
    if sessions and bool(problems) != bool(starts):
        (starts if problems else problems).append(sessions.pop(0))
    if len(problems) > 1:
        raise InputError(f"Open one problem at a time, not {listed([path.name for path in problems])}.")
    plan.problem, plan.start, plan.rivals = next(iter(problems), None), next(iter(starts), None), starts[1:]
    plan.session = sessions.pop(0) if sessions and not problems else None
    plan.overlays, plan.solve_logs = sessions, found[FileKind.SOLVE_LOG]
    return plan


def carry_out(plan: Plan, current: Document | None) -> Opened:
    """Read everything, or raise `InputError`."""
    overlays = [Document.of_run(load_session(path), path) for path in plan.overlays]
    logs = {path: read_solve_log(path) for path in plan.solve_logs}
    return Opened(_document(plan, current), overlays, logs, plan.summaries)


def _document(plan: Plan, current: Document | None) -> Document | None:
    if plan.session:
        return Document.of_run(load_session(plan.session), plan.session)
    source: Path | None
    if plan.problem:
        problem, source = read_problem(plan.problem), plan.problem
    elif plan.start is None:
        return None
    elif current is None:
        raise InputError("this is a start; open its problem first, or both together", plan.start)
    else:
        problem, source = current.problem, current.source
    paths = [plan.start, *plan.rivals] if plan.start else []
    answers = read_answers(paths, problem)
    document = Document.before_run(problem, next(iter(answers), None), source, plan.start)
    return replace(document, answers=tuple(zip(paths, answers, strict=True))) if plan.rivals else document
