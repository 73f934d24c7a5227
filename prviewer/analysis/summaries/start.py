"""What a start is worth before any run: its errors, whether it is inside the cone, how well it is centred."""

import numpy as np

from prviewer.analysis.measures.centrality import centrality
from prviewer.analysis.selection import select
from prviewer.analysis.wording.digits import decimal_text
from prviewer.analysis.wording.words import counted, listed, rough
from prviewer.model.problem import Problem
from prviewer.model.quality import Quality, error_names, worst_error_name
from prviewer.model.result import Result
from prviewer.model.solution import Origin, Solution

_WELL_CENTRED = 0.1  # of the mean: the usual wide neighbourhood of the central path


def start_report(result: Result) -> list[tuple[str, str]]:
    """Labels and texts; empty if there was no start."""
    start, quality = result.start, result.steps[0].quality
    if start is None:
        return []
    end = select(result, None)
    dropped_at, values = end.start_dropped_at, (("X", quality.objective_x), ("y", quality.objective_y))
    return [
        *([("File", start.source)] if start.source else []),
        *([("Made by", _origin(start.origin))] if start.origin else []),
        *([("Parameters", start.origin.parameters)] if start.origin and start.origin.parameters else []),
        ("Parts given", _parts(start)),
        *([] if dropped_at is None else [("Dropped", f"at step {dropped_at}; the run began again from nothing")]),
        ("Worst error", f"{rough(quality.worst_error)} ({worst_error_name(result.problem, quality)})"),
        ("X", _position(quality.min_eigenvalue_x)),
        ("Z", _position(quality.min_eigenvalue_z)),
        ("Centring", _centring(result.problem, start, quality)),
        *(
            (f"err{k + 1}", f"{rough(quality.dimacs[k])} ({name})")
            for k, name in enumerate(error_names(result.problem))
        ),
        *((f"Value of {name}", decimal_text(value, 17)) for name, value in values if end.seeks_optimum),
    ]


def _centring(problem: Problem, start: Solution, quality: Quality) -> str:
    if start.compact(problem):
        return "not centred, as X has a low rank"
    inside = quality.min_eigenvalue_x > 0 and quality.min_eigenvalue_z > 0
    ratio = centrality(problem, start) if inside else None
    if ratio is None:
        return "does not apply, as there is no cone" if inside else "not centred, as it is not inside the cone"
    verdict = "well centred" if ratio >= _WELL_CENTRED else "poorly centred"
    return f"{verdict}: λmin(XZ) is {rough(ratio)} of the mean"


def _position(least: float) -> str:
    if least == np.inf:
        return "has no cone to lie in"
    if least == 0:
        return "on the boundary of the cone"
    return f"{'inside' if least > 0 else 'outside'} the cone, λmin {rough(least)}"


def _parts(start: Solution) -> str:
    given = ["a factor of X" if name == "X" and start.factored else name for name in start.given]
    defaults = (("X", "0", start.held_x), ("y", "0", start.y), ("Z", "C − A*y", start.z))
    taken = [f"{name} = {value}" for name, value, part in defaults if part is None]
    return (listed(given) or "none") + (f"; measured with {listed(taken)}" if taken else "")


def _origin(origin: Origin) -> str:
    details = [f"which said “{origin.status}”"] if origin.status else []
    details += [counted(origin.iterations, "iteration")] if origin.iterations is not None else []
    details += [f"{rough(origin.seconds)} s"] if origin.seconds is not None else []
    return ", ".join([origin.solver, *details])
