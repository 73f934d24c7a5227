"""Which program's problem the variables of a MATLAB file are, and an account of those that its reader leaves."""

from collections.abc import Mapping
from typing import Any

from prviewer.formats.common.matlab.fields import Fields
from prviewer.formats.problems.matlab_bounds import LOWER_NAMES, UPPER_NAMES
from prviewer.formats.problems.mosek import is_mosek, read_mosek
from prviewer.formats.problems.sdpt3 import is_sdpt3, read_sdpt3
from prviewer.formats.problems.sedumi import is_sedumi, read_sedumi
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem

WANTED = "a SeDuMi problem (A or At, b, c, K) nor an SDPT3 problem (blk, At, C, b) nor Mosek's prob (a, blc, buc)"

_READERS = ((is_sdpt3, read_sdpt3), (is_sedumi, read_sedumi), (is_mosek, read_mosek))
_HARMLESS = {"ans", "pars", "param", "name", "title", "id", "date", "author", "ed", "kind", "notes"}
_BINDING = {
    **dict.fromkeys((*LOWER_NAMES, *UPPER_NAMES), "bounds on the variables"),
    **dict.fromkeys(("Aeq", "beq", "Aineq", "bineq", "Bt"), "further constraints"),
}
_BINDING_IN_A_BARE_LP = {
    **dict.fromkeys(("l", "u", "L", "U", "xl", "xu", "bl", "bu"), "bounds on the variables"),
    **dict.fromkeys(("rl", "ru", "lhs", "rhs", "sense", "ctype", "csense"), "the senses or limits of the rows"),
    **dict.fromkeys(("K", "cone", "cones", "dims", "G", "h"), "a conic constraint"),
    **dict.fromkeys(("H", "P", "Q"), "a quadratic objective"),
    **dict.fromkeys(("modelsense", "osense", "objsense"), "the sense of the objective"),
}
"""A, b and c with no K are only presumed to mean A x = b and x >= 0. Any of these says otherwise."""
_MOST_NAMED = 20  # a saved workspace may have hundreds


def is_problem(variables: Mapping[str, Any]) -> bool:
    return any(holds(variables) for holds, _ in _READERS)


def read_problem(values: Mapping[str, Any], variables: Mapping[str, Any]) -> Problem:
    """The problem in `values`, which is the whole file or a struct among its `variables`."""
    file = Fields(variables)
    read = next(read for holds, read in _READERS if holds(values))
    problem = read(file.within(values) or file)
    binding = _BINDING | (_BINDING_IN_A_BARE_LP if read is read_sedumi and "K" not in values else {})
    left = [(owner.label(name), name) for owner, name in file.untaken() if name not in _HARMLESS]
    for label, name in left:
        if name in binding:
            raise InputError(
                f"{label} seems to give {binding[name]}, which cannot be read in that form. "
                f"Write it into the other variables, or remove {label} if it is not meant"
            )
    if not left:
        return problem
    labels = [label for label, _ in left]
    more = f" and {len(labels) - _MOST_NAMED} more" if len(labels) > _MOST_NAMED else ""
    note = f"The problem was read without these variables of the file: {', '.join(labels[:_MOST_NAMED])}{more}."
    return problem.changed(notes=(*problem.notes, note))
