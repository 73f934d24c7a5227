"""`prviewer refine`: read, run, write, report."""

import os
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from prviewer.analysis.findings.gathering import hurrying
from prviewer.analysis.reports.plain import text_report
from prviewer.bridges.budget import Budget, Grace
from prviewer.cli import ANSWERED, BAD_INPUT, ENDED_SHORT, json_objects, outputs, terminal
from prviewer.cli.arguments import chosen_settings, solver_parameters
from prviewer.cli.progress import Progress
from prviewer.cli.stopping import StopRequest
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem
from prviewer.model.result import Exact, Result, Termination
from prviewer.model.settings import DECLARATIONS, Settings
from prviewer.model.solution import Solution
from prviewer.model.steps import Step
from prviewer.numerics import clock
from prviewer.session.checkpoints import Checkpointer, recoverable
from prviewer.session.inputs import problem_and_run, read_solution

_STOPPED_SECONDS = 1.0  # for the findings, once the user has asked to stop
_CHECKPOINTS_MENTIONED = 3  # the newest; more would bury the progress


def run(arguments: Namespace, more_outputs: Sequence[outputs.Output] = ()) -> int:
    settings, parameters = Settings(**chosen_settings(arguments)), solver_parameters(arguments)
    if arguments.start and arguments.start_with:
        raise InputError("give a START or --start-with, not both")
    with StopRequest() as stop, Progress(arguments.quiet) as progress:
        should_stop = progress.ticking(stop)
        problem, saved = Budget(settings, arguments.began).read(lambda: problem_and_run(arguments.problem), should_stop)
        earlier = None if arguments.start or arguments.start_with else saved
        wanted = [*outputs.requested(arguments, problem), *more_outputs]
        continued = None if earlier is None else arguments.problem
        outputs.refuse_bad_paths(wanted, [arguments.problem, arguments.start], continued)
        abandoned = _offer_recovery(continued, progress)

        settings = settings if earlier is None else _continuing(earlier.settings, arguments)
        budget = Budget(settings, arguments.began)
        if earlier is not None:
            start = earlier.start
        elif arguments.start_with:
            start = _solver_start(arguments.start_with, parameters, problem, budget, progress, should_stop)
        else:
            start = arguments.start and budget.read(lambda: read_solution(arguments.start, problem), should_stop)

        checkpointer = Checkpointer(problem, start, settings, earlier.steps if earlier else (), known=earlier)
        try:
            with clock.listening(Grace(budget, should_stop)):  # until the run has a point to give
                result = _refined(problem, earlier or start, budget.left(), checkpointer, progress, should_stop)
            result = replace(
                _certified(result, progress, should_stop) if arguments.exact else result, settings=settings
            )
            stop.patient = True
            progress.clear()
            all_written, safe = outputs.deliver(wanted, result, progress.say)
            if safe:
                checkpointer.discard()
        finally:
            checkpointer.close()
            if os.path.isfile(checkpointer.path):  # noqa: PTH113 (never raises)
                progress.clear()
                terminal.complain(f"the run's last checkpoint is {checkpointer.path}; 'prviewer refine' continues it")
    with suppress(OSError):
        if abandoned and all_written and arguments.session and not arguments.session.samefile(abandoned):
            abandoned.unlink()
    with hurrying(_STOPPED_SECONDS if stop.made else budget.seconds_to_report()):
        report(result, arguments.json)
    return BAD_INPUT if not all_written else ANSWERED if result.termination.answered else ENDED_SHORT


def report(result: Result, as_json: bool) -> None:
    if as_json:
        json_objects.print_object(json_objects.run_object(result))
    else:
        terminal.answer(text_report(result))


def _continuing(earlier: Settings, arguments: Namespace) -> Settings:
    """The saved settings under the given ones. The limits that stopped the earlier run are lifted."""
    no_limits: dict[str, Any] = {name: None for name, declared in DECLARATIONS.items() if declared.optional}
    return replace(earlier, **no_limits | chosen_settings(arguments))


def _offer_recovery(continued: Path | None, progress: Progress) -> Path | None:
    """Mention the checkpoints of killed runs. If one of them is being continued, return it."""
    found = recoverable()
    if own := next((path for path in found if continued and path.resolve() == continued.resolve()), None):
        return own
    for path in found[:_CHECKPOINTS_MENTIONED]:
        progress.say(f"A run was killed. Give its checkpoint to 'prviewer refine' to continue it, or delete it: {path}")
    return None


def _solver_start(
    solver: str,
    parameters: str,
    problem: Problem,
    budget: Budget,
    progress: Progress,
    should_stop: Callable[[], bool],
) -> Solution:
    from prviewer.bridges.starts import describe, start_with

    def should_stop_solver() -> bool:
        progress.show(f"{solver} is finding a start")
        return should_stop() or budget.is_spent()

    start = start_with(solver, problem, parameters, should_stop_solver)
    progress.say(describe(start))
    return start


def _certified(result: Result, progress: Progress, should_stop: Callable[[], bool]) -> Result:
    from prviewer.method.certify import certify

    progress.show("seeking exact points", 1.0)
    try:
        return certify(result, should_stop=should_stop)
    except (KeyboardInterrupt, MemoryError):
        return replace(result, exact=result.exact or Exact(None, None, None, None))


def _refined(
    problem: Problem,
    start: Result | Solution | None,
    settings: Settings,
    checkpointer: Checkpointer,
    progress: Progress,
    should_stop: Callable[[], bool],
) -> Result:
    """The run's result or, if even the method's own guards fail, what it had reached."""
    from prviewer.method.solve import keeping_proofs, refine

    def on_step(step: Step) -> None:
        checkpointer.on_step(step)
        progress.show_step(step, settings.tolerance)

    try:
        with keeping_proofs(checkpointer.on_proof):
            return refine(problem, start, settings, on_step=on_step, should_stop=should_stop)
    except (KeyboardInterrupt, MemoryError) as error:
        so_far = checkpointer.so_far()
        if so_far is None:
            raise
        if isinstance(error, KeyboardInterrupt):
            return so_far
        return replace(so_far, termination=Termination.NUMERICAL_ERROR, message=f"Memory ran out. {so_far.message}")
