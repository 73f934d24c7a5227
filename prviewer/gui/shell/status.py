"""How things stand, in a sentence for the banner."""

from collections.abc import Callable
from functools import partial

from prviewer.analysis.selection import may_have_optimum
from prviewer.analysis.summaries.feasibility import STATUS_WORDS
from prviewer.analysis.summaries.headline import headline
from prviewer.analysis.wording.words import rough
from prviewer.gui.kit.notice import Level, Notice
from prviewer.gui.state.document import Document
from prviewer.gui.state.run_names import run_letter
from prviewer.gui.state.workspace import Workspace
from prviewer.model.activity import Gauge
from prviewer.model.problem import Problem, Side
from prviewer.model.quality import worst_error_name
from prviewer.model.result import Diagnosis, Termination

_LEVELS: dict[str, Level] = {"proved": "good", "conditional": "info", "open": "warning"}
_READINGS: dict[Gauge | None, str] = {
    Gauge.EIGENVALUE_X: "least eigenvalue of X",
    Gauge.EIGENVALUE_Z: "least eigenvalue of Z",
    Gauge.GAP: "gap",
    Gauge.XI: "ξ",
    Gauge.ERRORS_LEFT: "share of the errors left",
    Gauge.FACES: "reductions",
}
_CUT_SHORT = (Termination.INTERRUPTED, Termination.TIME_LIMIT, Termination.ITERATION_LIMIT)


def status(workspace: Workspace, continue_run: Callable[[], object]) -> Notice:
    document, shown = workspace.document, workspace.shown
    if document is None or shown is None:
        return Notice("info", "")
    if workspace.runner.running:
        return _progress(workspace)
    if shown is not document.history:
        back = ("Back to the problem", lambda: workspace.show_run(0))
        return Notice("info", f"{shown.title}. {headline(shown.result).text}", (back,), details=shown.result.message)
    if not document.has_run:
        return Notice("info", _readiness(document))
    result = document.result
    offers = (("Continue", continue_run),) if result.termination in _CUT_SHORT else ()
    standing, text = headline(result)
    level: Level = "infeasible" if standing == "proved" and not may_have_optimum(result) else _LEVELS[standing]
    return Notice(level, text, offers, details=result.message)


def _sides(problem: Problem, diagnosis: Diagnosis) -> str:
    own, dual = (diagnosis.x_side, diagnosis.y_side)[:: 1 if problem.side is Side.X else -1]
    return f"Your problem: {STATUS_WORDS[own.status]}. Its dual: {STATUS_WORDS[dual.status]}."


def _progress(workspace: Workspace) -> Notice:
    runner, control = workspace.runner, workspace.runner.control
    assert control
    run, moment, spent = control.run, control.moment, control.seconds - control.stage_began
    notes = [f"{spent:.0f} s so far"] * (spent >= 1)
    notes += [f"{_READINGS[moment.gauge]} {rough(moment.value)}"] if moment.gauge in _READINGS else []
    stage = f": {moment.stage.text}" + f" ({'; '.join(notes)})" * bool(notes)
    doing = "Paused" if runner.paused else control.activity
    if runner.stopping:
        doing = "Stopping, and keeping the best point" if run and not run.title else "Stopping"
    text = f"{doing}{stage}, at {control.seconds:.1f} s."
    if run and run.steps:
        step, of_run = run.steps[-1], f"{run.title}: " if run.title else ""
        text += f" {of_run}Step {step.index} has a worst error of {rough(step.quality.worst_error)}."
    level: Level = "info" if runner.paused else "busy"
    if (number := workspace.worked_on) == workspace.shelf.current:
        return Notice(level, text)
    offer = (f"Show run {run_letter(number)}", partial(workspace.select, number))
    return Notice(level, f"Run {run_letter(number)}, which is not on show. {text}", (offer,))


def _readiness(document: Document) -> str:
    quality, diagnosis = document.result.quality, document.result.diagnosis
    if diagnosis:
        return f"Diagnosed. {_sides(document.problem, diagnosis)}"
    if document.answers:
        return f"{len(document.answers)} answers are open. The scorecard compares them, and Refine all runs from each."
    if document.start is None:
        return "Ready. Run solves it from a cold start. For a warm start, open a solver's answer, or choose a solver."
    name = worst_error_name(document.problem, quality)
    return f"Ready. The warm start's worst error is {rough(quality.worst_error)} ({name}). Run refines it."
