"""An infeasible model's conflict, as CVXPY's own constraints and duals."""

from dataclasses import replace
from typing import Any

import cvxpy
import numpy as np

from prviewer.bridges.cvxpy.owners import labelled
from prviewer.bridges.cvxpy.translation import Translation
from prviewer.method.conflicts.explanation import explained
from prviewer.method.iteration_log import IterationLog
from prviewer.model.result import Result
from prviewer.model.settings import Settings
from prviewer.numerics.numbers import Floats
from prviewer.numerics.rational import normalised
from prviewer.numerics.threads import one_thread

_SHARE = 20  # times what the run and its own search took


def with_whole_conflict(result: Result, settings: Settings) -> Result:
    """A run gives its conflict only a share of its own time."""
    if not (diagnosis := result.diagnosis) or not diagnosis.conflict or diagnosis.conflict.irreducible:
        return result
    with one_thread(), np.errstate(all="ignore"):
        again = explained(
            replace(diagnosis, conflict=None), IterationLog(result.problem, None, settings), _SHARE * result.seconds
        )
    return replace(result, diagnosis=again) if again.conflict and again.conflict.irreducible else result


def constraints_in_conflict(result: Result, model: cvxpy.Problem | None) -> list[Any]:
    conflict = result.diagnosis and result.diagnosis.conflict
    names = {member.name for member in conflict.members} if conflict else set()
    return [constraint for name, constraint in labelled(model).items() if name in names] if model else []


def duals_of_conflict(translation: Translation, result: Result, otherwise: Floats) -> Floats:
    conflict = result.diagnosis and result.diagnosis.conflict
    if not conflict or conflict.ray is None:
        return otherwise
    return normalised(conflict.ray).hi * (result.problem.model.sense / translation.program.weights)
