"""A start from the model's last answer, whoever gave it.

CVXPY hands back only the user's own variables and duals. The whole conic answer can still be had
from SCS, Clarabel and ourselves, if they were given the program that we are. Otherwise the parts
that CVXPY added are inferred.
"""

from dataclasses import dataclass
from typing import Any

import cvxpy
import numpy as np
from cvxpy import settings as words

from prviewer.bridges.cvxpy.inference import with_inferred_parts
from prviewer.bridges.cvxpy.translation import Program, Translation
from prviewer.bridges.cvxpy.users_model import held_duals, held_values
from prviewer.bridges.starts import DIVERGED
from prviewer.model.solution import Origin, Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats

KEPT = "prviewer's start"
"""Under this key, the attributes of a solution carry a whole answer to the next solve."""

_PROJECTED = 1e-3  # how far CVXPY may have moved a value, to give it the sign that was declared


@dataclass(frozen=True, eq=False)
class Answer:
    """In the order of our program's columns and rows."""

    variables: DD
    duals: DD


def keep_clarabels_answer(model: cvxpy.Problem) -> None:
    cached: Any = model._solver_cache.get(cvxpy.CLARABEL)
    if model.solution is not None and hasattr(cached, "get_solution"):
        found = cached.get_solution()
        model.solution.attr[KEPT] = {"x": found.x, "y": found.z, "by_columns": True}


def recovered_start(model: cvxpy.Problem, stuffed: Any, translation: Translation) -> Solution | None:
    """None if the model's variables hold no values."""
    program, values = translation.program, held_values(stuffed, model)
    held = ~np.isnan(values)
    if not held.any():
        return None
    answer = _whole_answer(model, program)
    if answer is None or not np.allclose(answer.variables.hi[held], values[held], _PROJECTED, _PROJECTED):
        parts = with_inferred_parts(program, values, held_duals(stuffed, model), _minimised_value(model))
        answer = Answer(*map(DD.of, parts))
    if not (np.abs(np.r_[answer.variables.hi, answer.duals.hi]) < DIVERGED).all():
        return None
    return translation.solution(answer.variables, answer.duals, _origin(model))


def _whole_answer(model: cvxpy.Problem, program: Program) -> Answer | None:
    if model.solution is None or model.solver_stats is None:
        return None
    by_scs = model.solver_stats.solver_name == cvxpy.SCS
    kept = model.solution.attr.get(words.EXTRA_STATS if by_scs else KEPT)
    if isinstance(kept, dict) and len(kept["y"]) == len(program.b):
        duals = np.array(kept["y"], float)
        duals = _by_rows(duals, program.dims.psd) if kept.get("by_columns") else duals
        kept = Answer(DD.of(np.array(kept["x"], float)), DD.of(duals / np.sqrt(program.weights)))
    return kept if isinstance(kept, Answer) and (len(kept.duals), len(kept.variables)) == program.a.shape else None


def _by_rows(duals: Floats, orders: list[int]) -> Floats:
    """Clarabel goes down the columns of each upper triangle, and we go along its rows."""
    places = [np.arange(len(duals) - sum(order * (order + 1) // 2 for order in orders))]
    first = len(places[0])
    for order in orders:
        row, column = np.triu_indices(order)
        places.append(first + column * (column + 1) // 2 + row)
        first += len(row)
    return duals[np.concatenate(places)]


def _minimised_value(model: cvxpy.Problem) -> float:
    sense = -1 if isinstance(model.objective, cvxpy.Maximize) else 1
    return np.nan if model.value is None else sense * float(model.value)


def _origin(model: cvxpy.Problem) -> Origin | None:
    if (stats := model.solver_stats) is None:
        return None
    iterations = None if stats.num_iters is None else int(stats.num_iters)
    return Origin(stats.solver_name, model.status, iterations, stats.solve_time)
