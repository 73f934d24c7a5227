"""Opening a problem or a start, whose format is told from its content."""

import os
from collections.abc import Callable, Mapping
from enum import StrEnum
from pathlib import Path
from typing import Any

from prviewer.formats.common.matlab.variables import Variables
from prviewer.formats.common.source import FilePath, blaming, decode, read_bytes, stem
from prviewer.formats.detection import HEAD_BYTES, Content, content_of
from prviewer.formats.points.csdp import read_csdp
from prviewer.formats.points.linear.readers import read_linear_answer
from prviewer.formats.points.matlab_own_terms import read_matlab_point
from prviewer.formats.points.matlab_points import is_point
from prviewer.formats.points.npz import read_npz
from prviewer.formats.points.sdpa_result import read_sdpa_result
from prviewer.formats.problems import matlab_problems
from prviewer.formats.problems.cbf import read_cbf
from prviewer.formats.problems.lp import read_lp
from prviewer.formats.problems.mps import read_mps
from prviewer.formats.problems.sdpa import read_sdpa
from prviewer.formats.unread import advice_on
from prviewer.model.errors import InputError
from prviewer.model.footprint import require_room_for_a_point
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution


class FileKind(StrEnum):
    PROBLEM = "problem"
    START = "start"
    SESSION = "session"
    SOLVE_LOG = "solve_log"
    UNKNOWN = "unknown"


_KINDS = {
    **dict.fromkeys((Content.SDPA, Content.CBF, Content.MPS, Content.LP), FileKind.PROBLEM),
    **dict.fromkeys((Content.CSDP, Content.SDPA_RESULT, Content.LINEAR_ANSWER, Content.ZIP), FileKind.START),
    Content.HDF5: FileKind.SESSION,
    Content.SOLVE_LOG: FileKind.SOLVE_LOG,
}
_LOOKS_LIKE = {
    **dict.fromkeys((Content.SDPA, Content.CBF, Content.MPS, Content.LP), "a problem"),
    Content.SDPA_RESULT: "a result of SDPA",
    Content.LINEAR_ANSWER: "an LP solver's answer",
    Content.ZIP: "a zip or .npz archive",
    Content.HDF5: "an HDF5 file, such as a saved session",
    Content.SOLVE_LOG: "a log of PDLP",
}
_MISHAPS = {
    Content.EMPTY: "the file is empty",
    Content.OCTAVE_TEXT: "it is in Octave's text format; save it again with `save -v7`",
    Content.MATLAB_4: "it is a MATLAB 4 file, which is not read; load it and save it again with `save -v7`",
    Content.LFS_POINTER: "it is a Git LFS pointer, not the file itself; fetch that with `git lfs pull`",
    Content.WEB_PAGE: "it is a web page; download the raw file instead",
}
_PROBLEM_FORMATS = "Problems are read from SDPA, CBF, MPS and LP files, and from SeDuMi, SDPT3 and Mosek .mat files"
_START_FORMATS = (
    "Starts are read from the files of CSDP, DSDP, SDPA, HiGHS, Gurobi, CPLEX, SCIP, CBC and GLPK, "
    "and from basis, .mat and .npz files"
)


def identify(path: FilePath) -> FileKind:
    """What a file seems to hold, from its beginning or its variables. One that cannot be read is unknown."""
    try:
        with blaming(path):
            if not os.path.isfile(path):  # noqa: PTH113 - a look into a pipe would use up its content
                return FileKind.UNKNOWN
            content = content_of(read_bytes(path, HEAD_BYTES))
            if content is not Content.MATLAB:
                return _KINDS.get(content, FileKind.UNKNOWN)
            variables = Variables(read_bytes(path))
            if not matlab_problems.is_problem(variables) and _find(variables, is_point) is not None:
                return FileKind.START
            return FileKind.UNKNOWN if _find(variables, matlab_problems.is_problem) is None else FileKind.PROBLEM
    except InputError:
        return FileKind.UNKNOWN


def read_problem(path: FilePath) -> Problem:
    """Read an SDPA, CBF, MPS, LP, SeDuMi, SDPT3 or Mosek problem, plain or packed."""
    with blaming(path):
        return parse_problem(read_bytes(path)).changed(name=stem(path), source=Path(path).name)


def read_solution(path: FilePath, problem: Problem) -> Solution:
    """Read a point of `problem`, whole or in part, as a solver or `write_solution` wrote it."""
    with blaming(path):
        return parse_solution(read_bytes(path), problem).changed(source=Path(path).name)


def parse_problem(data: bytes) -> Problem:
    content = content_of(data)
    if content not in _KINDS and (advice := advice_on(data[:HEAD_BYTES])):
        raise InputError(advice)
    match content:
        case Content.SDPA:
            return read_sdpa(decode(data))
        case Content.CBF:
            return read_cbf(decode(data))
        case Content.MPS:
            return read_mps(decode(data))
        case Content.LP:
            return read_lp(decode(data))
        case Content.MATLAB:
            variables = Variables(data)
            if (fields := _find(variables, matlab_problems.is_problem)) is None:
                raise _lacking(variables, matlab_problems.WANTED)
            return matlab_problems.read_problem(fields, variables)
        case Content.CSDP | Content.OTHER_TEXT:
            try:
                return read_sdpa(decode(data))
            except InputError as error:
                hint = "It looks more like a solution than a problem" if content is Content.CSDP else _PROBLEM_FORMATS
                raise InputError(f"{error.cause}. {hint}", line=error.line) from None
    raise _unexpected(content, "a problem", _PROBLEM_FORMATS)


def parse_solution(data: bytes, problem: Problem) -> Solution:
    if (content := content_of(data)) not in (Content.ZIP, Content.MATLAB):  # those may hold a factor
        require_room_for_a_point(problem)
    match content:
        case Content.SDPA_RESULT:
            return read_sdpa_result(decode(data), problem)
        case Content.LINEAR_ANSWER:
            return read_linear_answer(decode(data), problem)
        case Content.ZIP:
            return read_npz(data, problem)
        case Content.MATLAB:
            variables = Variables(data)
            if (fields := _find(variables, is_point)) is None:
                raise _lacking(variables, "x, y or z of SeDuMi, nor X, y or Z of SDPT3, nor res.sol.itr of Mosek")
            return read_matlab_point(fields, variables, problem)
        case Content.CSDP:
            return read_csdp(decode(data), problem)
        case Content.SDPA if not _is_sdpa_problem(data):  # a y of whole numbers can look like a header
            return read_csdp(decode(data), problem)
        case Content.EMPTY if data and not problem.m:  # the point 0 when there is no y
            return Solution()
        case Content.OTHER_TEXT:
            try:
                return read_csdp(decode(data), problem)
            except InputError as error:
                raise InputError(f"{error.cause}. {_START_FORMATS}", line=error.line) from None
    raise _unexpected(content, "a solution", _START_FORMATS)


def _is_sdpa_problem(data: bytes) -> bool:
    try:
        return bool(len(read_sdpa(decode(data)).a.rows))
    except InputError:
        return False


def _find(variables: Mapping[str, Any], holds: Callable[[Mapping[str, Any]], bool]) -> Mapping[str, Any] | None:
    """The file's own variables if they are what is sought, or else the one struct among them that is."""
    level = {"": variables}
    while level:
        found = [name for name, fields in level.items() if holds(fields)]
        found = [name for name in found if name.endswith(".itr")] or found  # Mosek may keep a basic solution too
        if len(found) > 1:
            raise InputError(f"it is not clear which to read of {', '.join(name[1:] for name in found)}; save only one")
        if found:
            return level[found[0]]
        level = {
            f"{name}.{field}": value
            for name, fields in level.items()
            for field, value in fields.items()
            if isinstance(value, dict)
        }
    return None


def _lacking(variables: Mapping[str, Any], wanted: str) -> InputError:
    names = ", ".join(ascii(name)[1:-1] for name in list(variables)[:12]) or "none"
    return InputError(f"it holds neither {wanted}. Its variables are: {names}")


def _unexpected(content: Content, wanted: str, formats: str) -> InputError:
    if content in _LOOKS_LIKE:
        return InputError(f"it is {_LOOKS_LIKE[content]}, not {wanted}")
    return InputError(_MISHAPS.get(content, f"its format is not known. {formats}"))
