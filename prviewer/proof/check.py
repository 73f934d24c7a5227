"""An independent verdict on anyone's solution."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from prviewer.model.errors import InputError
from prviewer.model.footprint import require_room_for_a_point
from prviewer.model.problem import Problem
from prviewer.model.quality import Quality, measure, worst_error_name
from prviewer.model.result import Proof
from prviewer.model.solution import Solution
from prviewer.numerics.clock import OutOfTime, listening
from prviewer.numerics.dd import DD
from prviewer.proof.bounds import prove
from prviewer.proof.face_search import partially_reduced
from prviewer.proof.reformulations.faces import Faces

_LARGEST_ENTRY = 1e290  # a little more would overflow when it is split for an exact product


@dataclass(frozen=True)
class Check:
    quality: Quality
    """The true errors of the solution. A missing X or y counts as zero."""
    proof: Proof
    message: str
    remark: str = ""
    """The part of the message that says how far a candidate is from the optimum."""


def check(problem: Problem, solution: Solution) -> Check:
    """Measure a solution, and prove what bounds it can. It may lack X, y or Z."""
    if (factored := solution.compact(problem)) is None:
        require_room_for_a_point(problem)
    elif factored.blocks != problem.blocks:
        raise InputError("the factor belongs to another problem")
    if solution.y is None and not problem.m:
        solution = solution.changed(y=DD.zeros(0))
    x = None if factored else solution.x
    parts = {"X": (x, problem.length), "y": (solution.y, problem.m), "Z": (solution.z, problem.length)}
    for name, (part, length) in parts.items():
        if part is not None and part.shape != (length,):
            raise InputError(f"{name} has {part.hi.size} entries, but this problem needs {length}")
        if part is not None and not (np.abs([part.hi, part.lo]) <= _LARGEST_ENTRY).all():
            raise InputError(f"{name} has an entry that is not a number, or is larger than {_LARGEST_ENTRY:g}")
    with np.errstate(all="ignore"):
        with listening(None):
            quality = measure(problem, solution)
        proof = prove(problem, solution)
        with suppress(OutOfTime):
            if not proof.complete and not factored and (faces := partially_reduced(Faces(problem))).links:
                proof = max(proof, prove(problem, solution, faces=faces), key=lambda each: each.complete)
    return Check(quality, proof, message(problem, solution, quality, proof))


def message(problem: Problem, solution: Solution, quality: Quality, proof: Proof) -> str:
    return f"{_errors_text(problem, solution, quality)} {_bounds_text(proof)}"


def _errors_text(problem: Problem, solution: Solution, quality: Quality) -> str:
    name = worst_error_name(problem, quality)
    text = f"The worst error is {quality.worst_error:.1e} ({name})" if quality.worst_error else "Every error is zero"
    missing = [name for name, part in (("X", solution.held_x), ("y", solution.y)) if part is None]
    return f"{text}, with the missing {' and '.join(missing)} taken as zero." if missing else f"{text}."


def _bounds_text(proof: Proof) -> str:
    lower, upper = proof.lower_bound, proof.upper_bound
    if lower is not None and upper is not None:
        return f"The optimum is proved to lie between {lower} and {upper}, which are {float(upper - lower):.1e} apart."
    sentences = [
        f"No {end} bound is proved, because {reason}."
        if bound is None
        else f"The optimum is proved to be {at} {bound}."
        for end, at, bound, reason in (
            ("lower", "at least", lower, proof.why_no_lower),
            ("upper", "at most", upper, proof.why_no_upper),
        )
    ]
    return " ".join(sentences)
