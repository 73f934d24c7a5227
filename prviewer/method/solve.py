"""The front door of the method. `stages/table.py` has the route that every problem takes from here."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

import numpy as np

from prviewer.method.conclusion import conclude, so_far
from prviewer.method.conflicts.explanation import explained
from prviewer.method.evidence import Evidence
from prviewer.method.iteration_log import Halt, IterationLog, OnStep, ShouldStop
from prviewer.method.stages.table import STAGES, Stage, run_stages
from prviewer.method.thread_count import threads_for
from prviewer.model.activity import Activity, during
from prviewer.model.footprint import require_room_to_refine
from prviewer.model.problem import Problem
from prviewer.model.result import Result, Termination
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.numerics import clock
from prviewer.numerics.threads import using_threads

_EXPLAINING_SECONDS, _EXPLAINING_SHARE = {True: 3.0, False: 0.3}, 3.0
"""Finding the constraints to blame may take so long, by whether they have names, and so many times the run's time."""

_keeper: ContextVar[Callable[[Result], object] | None] = ContextVar("keeper", default=None)


@contextmanager
def keeping_proofs(keep: Callable[[Result], object]) -> Iterator[None]:
    """After each stage of a run inside, `keep` gets all that it has proved, to be given to `Result.unfinished`."""
    token = _keeper.set(keep)
    try:
        yield
    finally:
        _keeper.reset(token)


def refine(
    problem: Problem,
    start: Solution | Result | None = None,
    settings: Settings | None = None,
    *,
    on_step: OnStep | None = None,
    should_stop: ShouldStop | None = None,
) -> Result:
    """Refine `start`, or solve from nothing, or continue an earlier result. The outcome is never worse.

    `on_step` gets each new step. `should_stop` is asked often, and may block to pause the run.
    A limit, a stop and Ctrl+C all return the best point so far.
    """
    return run(STAGES, problem, start, settings, on_step, should_stop)


def run(
    stages: Sequence[Stage],
    problem: Problem,
    start: Solution | Result | None,
    settings: Settings | None,
    on_step: OnStep | None = None,
    should_stop: ShouldStop | None = None,
) -> Result:
    require_room_to_refine(problem)
    with using_threads(threads_for(problem, settings or Settings())), np.errstate(all="ignore"):
        log = IterationLog(problem, start, settings or Settings(), on_step, should_stop)
        evidence, keep = Evidence(log), _keeper.get()
        with clock.listening(log.poll), log.recording():
            try:
                log.begin()
                run_stages(evidence, lambda: keep(so_far(evidence)) if keep else None, stages)
            except Halt as halt:
                log.end(halt.termination)
            except KeyboardInterrupt:
                log.end(Termination.INTERRUPTED)
            except np.linalg.LinAlgError:
                log.end(Termination.NUMERICAL_ERROR)
            result = conclude(evidence)
        if result.diagnosis is None or (evidence.rays and result.termination is Termination.OPTIMAL):
            return result  # an optimum despite a ray is that of the data as they were meant
        with log.recording(), during(Activity.EXPLAINING):
            seconds = _EXPLAINING_SECONDS[problem.has_names] + _EXPLAINING_SHARE * result.seconds
            diagnosis = explained(result.diagnosis, log, seconds)
        return replace(result, diagnosis=diagnosis, seconds=log.seconds, activity=tuple(log.activity))
