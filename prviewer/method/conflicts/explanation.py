"""The way in: what a diagnosis means for the user's own constraints, in the time that this is worth."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from time import process_time

import numpy as np

from prviewer.method.conflicts.repairs import with_each_amount, with_repair
from prviewer.method.conflicts.runaway import runaway
from prviewer.method.conflicts.search import Search
from prviewer.method.iteration_log import Halt, IterationLog
from prviewer.model.activity import unwatched
from prviewer.model.conflict import Conflict
from prviewer.model.degeneracy import dependent_equations, exposed_scalars, written_names
from prviewer.model.errors import InputError
from prviewer.model.footprint import is_worth_writing_out
from prviewer.model.problem import Side
from prviewer.model.result import Certificate, CertificateKind, Diagnosis, SideStatus, Termination
from prviewer.numerics import clock

_AMOUNTS_SECONDS = {True: 0.4, False: 20.0}
"""For the members' amounts, by whether the model is linear and may have thousands; with a quarter of the search's."""
_DEPENDENCE_SECONDS = 2.0  # dense equations are slow to eliminate exactly


@unwatched()
def explained(diagnosis: Diagnosis, limits: IterationLog, seconds: float = np.inf) -> Diagnosis:
    """Of the log's problem, within its limits and so many processor seconds."""
    problem, deadline = limits.problem, process_time() + seconds
    if not is_worth_writing_out(problem):
        return diagnosis
    own, other = (diagnosis.x_side, diagnosis.y_side)[:: 1 if problem.side is Side.X else -1]
    if own.status is SideStatus.INFEASIBLE:
        return replace(diagnosis, conflict=diagnosis.conflict or find_conflict(limits, own.certificates, seconds))
    with _until(limits, deadline):
        directions = [each.vector for each in own.certificates if each.kind is CertificateKind.REDUCING_DIRECTION]
        if directions:
            diagnosis = replace(
                diagnosis, never_strict=written_names(problem.model, exposed_scalars(problem, directions))
            )
        if other.status is SideStatus.INFEASIBLE:
            diagnosis = replace(diagnosis, runaway=runaway(problem.model))
    with _until(limits, min(deadline, process_time() + min(_DEPENDENCE_SECONDS, seconds / 20))):
        return replace(diagnosis, dependent=dependent_equations(problem.model))
    return diagnosis


def find_conflict(limits: IterationLog, chain: Sequence[Certificate] = (), seconds: float = np.inf) -> Conflict | None:
    """Of the log's problem, within its limits and so many processor seconds. With no `chain` it must be linear."""
    began, search = process_time(), Search(limits.problem, chain)
    with _until(limits, began + seconds):
        search.run()
    if (conflict := search.conflict()) is None:
        return None
    with _until(limits, began + seconds):
        conflict = with_repair(search.system, conflict)
    allowed = _AMOUNTS_SECONDS[limits.problem.model.is_polyhedral] + (process_time() - began) / 4
    with _until(limits, min(began + seconds, process_time() + allowed)):
        for better in with_each_amount(search.system, conflict, search.refutations):
            conflict = better
    return conflict


@contextmanager
def _until(limits: IterationLog, deadline: float) -> Iterator[None]:
    def listen(ahead: float) -> None:
        limits.poll(ahead)
        if process_time() > deadline:
            raise clock.OutOfTime

    try:
        with clock.listening(listen), suppress(Halt, clock.OutOfTime, np.linalg.LinAlgError, MemoryError, InputError):
            yield
    except KeyboardInterrupt:
        limits.end(Termination.INTERRUPTED)
