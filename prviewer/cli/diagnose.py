"""`prviewer diagnose`: whether each side has a strictly feasible point."""

from argparse import Namespace
from dataclasses import replace

from prviewer.analysis.reports.plain import diagnosis_report
from prviewer.bridges.budget import Budget
from prviewer.cli import ANSWERED, BAD_INPUT, ENDED_SHORT, json_objects, outputs, terminal
from prviewer.cli.arguments import chosen_settings
from prviewer.cli.progress import Progress
from prviewer.cli.stopping import StopRequest
from prviewer.method.diagnosis.sides import diagnose
from prviewer.method.iteration_log import IterationLog
from prviewer.model.problem import Problem, Side
from prviewer.model.result import Diagnosis, Result, SideStatus
from prviewer.model.settings import Settings
from prviewer.session.inputs import problem_and_run


def run(arguments: Namespace) -> int:
    settings = Settings(**chosen_settings(arguments))
    with StopRequest() as stop, Progress(arguments.quiet) as progress:
        budget = Budget(settings, arguments.began)
        problem, saved = budget.read(lambda: problem_and_run(arguments.problem), progress.ticking(stop))
        wanted = outputs.requested(arguments, problem)
        outputs.refuse_bad_paths(wanted, [arguments.problem], None if saved is None else arguments.problem)
        diagnosis = _diagnosed(problem, budget.left(), progress, stop)
        diagnosis = diagnosis.over(saved.diagnosis if saved else None)
        stop.patient = True
        progress.clear()
        all_written = True
        if wanted:
            result = replace(saved or _not_refined(problem, settings), diagnosis=diagnosis)
            all_written, _ = outputs.deliver(wanted, result, progress.say)
    if arguments.json:
        json_objects.print_object(json_objects.diagnosis_object(problem, diagnosis))
    else:
        terminal.answer(diagnosis_report(problem, diagnosis))
    decided = diagnosis.conflict is not None or SideStatus.UNDECIDED not in (
        diagnosis.x_side.status,
        diagnosis.y_side.status,
    )
    return BAD_INPUT if not all_written else ANSWERED if decided else ENDED_SHORT


def _diagnosed(problem: Problem, settings: Settings, progress: Progress, stop: StopRequest) -> Diagnosis:
    def on_run(side: Side, auxiliary: Problem) -> None:
        progress.lead = f"{problem.name_of(side)}: "

    return diagnose(
        problem,
        settings,
        on_run=on_run,
        on_step=lambda step: progress.show_step(step, settings.tolerance),
        should_stop=progress.ticking(stop),
    )


def _not_refined(problem: Problem, settings: Settings) -> Result:
    """A run of step 0 alone, to carry a diagnosis in a session."""
    journal = IterationLog(problem, None, settings)
    journal.begin()
    result = Result.unfinished(problem, None, settings, journal.steps)
    return replace(result, message="The problem was diagnosed, and has not been refined.")
